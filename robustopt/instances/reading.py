"""The choices that turn a file into an instance.

This class is the command line's flags too, and its docstrings their help, so this module imports nothing heavy.
"""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    format: str | None = None
    """The file's format, when its content does not settle it."""
    problem: str | None = None
    """The problem to pose on the file's data, when not the one that its library publishes optima for."""
    k: Any = None
    """k-robust uncertainty: one comma-separated value a later stage. Overrides the file's."""
    inflation: Any = None
    """One comma-separated value a later stage, or break_even. Overrides the file's."""
    sample: int | None = None
    """Keep this many of the demands, points or jobs."""
    seed: int = 0
    """The seed of all random choices."""
    offline: bool = False
    """Pose the ordinary one-shot problem on the whole input."""
    machines: int | None = None
    """Scheduling: the number of machines."""
    objective: str | None = None
    """Scheduling: makespan, covering or lp_norm."""
    p: float | None = None
    """Scheduling: the p of lp_norm."""
    migration: float | None = None
    """Scheduling: the migration factor of the hindsight ratio."""
    budget: int | None = None
    """Trees and tours: the new edges a step of the hindsight ratio."""
    order: str | None = None
    """Trees and tours: the order of arrival; file, random, farthest or halving."""
    closure: bool | None = None
    """Trees and tours: replace the distances by shortest paths, which obey the triangle inequality."""


ADJUSTMENTS = ("machines", "objective", "p", "migration", "budget", "order", "closure")
"""The options that go to ``Problem.adjust``."""
