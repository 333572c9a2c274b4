"""The stable average: the mean load once every job above it has a machine of its own."""

import itertools
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

_SLACK = 1 + 1e-11
"""A job that equals the average stays in it, however their sum was rounded."""


@dataclass(frozen=True)
class StableAverage:
    value: float
    """A. It is 0 while there are fewer jobs than machines."""
    machines: int
    """w, the machines that are left for the jobs up to A. The instance is trivial if that is one."""
    looked_at: int = field(default=0, compare=False)
    """The sizes that the linear-time form went over, counting repeats."""


def stable_average(sizes: Iterable[float], machines: int) -> StableAverage:
    """Algorithm Stable-Average of Section 1.3.1, in O(n log n) time."""
    rising = sorted(sizes)
    for size, total in zip(reversed(rising), reversed(list(itertools.accumulate(rising))), strict=True):
        if size * machines <= total * _SLACK:
            return StableAverage(total / machines, machines)
        machines -= 1
    return StableAverage(0.0, machines)


def fast_stable_average(sizes: ArrayLike, machines: int) -> StableAverage:
    """Algorithm Fast-Stable-Average of Appendix A: bisection for the largest size q with q ≤ f(q), in O(n) time.

    The printed form can loop. Here the largest size is tried first, and each median tried leaves the undecided sizes.
    """
    undecided = np.asarray(sizes, dtype=float)
    below, above, looked_at = 0.0, 0, 0
    while undecided.size:
        middle = (undecided.size - 1) // 2
        size = np.partition(undecided, middle)[middle] if looked_at else undecided.max()
        looked_at += undecided.size
        larger = undecided[undecided > size]
        total = below + float(undecided[undecided <= size].sum())
        if size * (machines - above - larger.size) <= total * _SLACK:
            below, undecided = total, larger
        else:
            smaller = undecided[undecided < size]
            above, undecided = above + undecided.size - smaller.size, smaller
    return StableAverage(below / (machines - above), machines - above, looked_at)
