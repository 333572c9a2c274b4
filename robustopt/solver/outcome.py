"""What a solver call gives back."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Outcome:
    status: Literal["optimal", "infeasible", "stopped"]
    bound: float
    """No solution is better than this. Infinite when nothing is known yet, or when there is no solution."""
    objective: float | None = None
    """The solver's own figure for its best solution, if it has one."""
    values: NDArray[np.float64] | None = None
    """That solution by column, with integer columns rounded."""

    @property
    def found(self) -> bool:
        return self.objective is not None
