"""Rounded instances: sizes become powers of 1 + ε, and are known by their exponents."""

import math
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from fractions import Fraction

Counts = Counter[int]
"""The vector N: the number of jobs of size (1 + ε)^i, by i."""


def exponent(size: float, epsilon: float) -> int:
    """That of the largest power of 1 + ε that is not above a positive size."""
    return math.floor(math.log(size) / math.log1p(epsilon) + 1e-10)


@dataclass(frozen=True)
class IndexSet:
    """I = {low, ..., high}. Jobs up to ``small`` are grouped: that is ℓ* in Robust-PTAS II, and ℓ otherwise."""

    epsilon: float
    low: int
    small: int
    high: int

    @classmethod
    def around(cls, average: float, epsilon: float, fineness: int, grouping: int) -> "IndexSet":
        """From εA / (fineness · (1 + ε)) to 4A(1 + ε), with groups of at most εA / grouping."""
        low = -exponent(fineness * (1 + epsilon) / (epsilon * average), epsilon)
        small = low if grouping == fineness else exponent(epsilon * average / grouping, epsilon)
        return cls(epsilon, low, small, exponent(4 * average * (1 + epsilon), epsilon))

    def size(self, index: int) -> float:
        return float((1 + self.epsilon) ** index)

    def groups(self, exponents: Collection[int], less: Counts) -> int:
        """How many whole groups the small jobs make, beyond the rounded jobs ``less``."""
        volume = math.fsum(self.size(index - self.small) for index in exponents if index <= self.small)
        taken = math.fsum(count * self.size(index - self.small) for index, count in less.items())
        return math.floor(abs(volume - taken) + 1e-9)

    def big(self, exponents: Collection[int]) -> Counts:
        """The big jobs as they are, and the huge ones rounded down."""
        return Counter(min(index, self.high) for index in exponents if index > self.small)

    def grains(self, indices: Collection[int], *, exact: bool) -> tuple[dict[int, int], Fraction]:
        """Each size as a whole number of grains, and the grain. Distinct sizes stay distinct.

        Unless ``exact``, the smallest size has ``resolution(ε)`` grains and the others are rounded down.
        """
        base = 1 + Fraction(repr(self.epsilon))
        if exact:
            smallest = base.denominator ** (max(indices, default=self.low) - self.low)
            sizes = {index: int(smallest * base ** (index - self.low)) for index in indices}
        else:
            smallest = resolution(self.epsilon)
            sizes = {index: math.floor(smallest * self.size(index - self.low) + 1e-9) for index in indices}
        return sizes, Fraction(self.size(self.low)) / smallest


def resolution(epsilon: float) -> int:
    return math.ceil(2 / epsilon)


def rounding(exponents: Collection[int], indices: IndexSet) -> Counts:
    """Algorithm Rounding of Section 1.3.2."""
    return indices.big(exponents) + Counter({indices.small: indices.groups(exponents, Counter())})


def round_up_small(exponents: Collection[int], indices: IndexSet, counts: Counts, regrouped: int) -> Counts:
    """Algorithm Round-Up-Small of Section 1.3.4: that many of the smallest rounded jobs go into groups of size ℓ*."""
    finer: Counts = Counter()
    for index in sorted(index for index in counts if indices.low <= index < indices.small):
        finer[index] = max(counts[index] - regrouped, 0)
        regrouped -= counts[index] - finer[index]
    big = Counter({index: count for index, count in counts.items() if index > indices.small})
    return big + finer + Counter({indices.small: indices.groups(exponents, finer)})
