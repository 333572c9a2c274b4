"""Guessing reveals that are dear at a fractional point of the master problem."""

from collections.abc import Iterator

import numpy as np

from robustopt.models.robust.game import Game
from robustopt.problems.covering import Demands
from robustopt.problems.graph import Floats

_ROUTINGS = 5


def fresh_reveals(game: Game, stage: int, active: Demands, owned: Floats, dear: list[Demands]) -> Iterator[Demands]:
    """Endless guesses. Each keeps part of a dear reveal, or nothing, and adds the demands that cost most on top."""
    rng, count = game.rng, game.routings.count
    demands = np.array(sorted(active))
    sample = np.unique([0, count - 1, *rng.integers(max(0, count - 200), count, _ROUTINGS)])
    ways = game.routings[sample][:, demands].astype(float)
    unpaid = game.costs * np.maximum(0, 1 - owned)
    size = len(game.adversary.fill(game.problem, stage, active, demands[np.argsort(ways[0] @ unpaid)].tolist()))
    for turn in range(10**9):
        kept: list[int] = []
        if dear and turn % 3:
            base = np.searchsorted(demands, sorted(dear[rng.integers(len(dear))]))
            kept = rng.permutation(base)[: max(0, len(base) - rng.geometric(0.6))].tolist()
        weights, order = unpaid.copy(), []
        noise = np.exp(rng.normal(0, 0.25 if turn else 0, len(demands)))
        for place in range(size + 1):
            costs = ways @ weights
            scores = costs.min(axis=0) * noise
            scores[order] = -1
            if place == size:
                break
            order.append(kept[place] if place < len(kept) else int(scores.argmax()))
            weights[ways[costs[:, order[-1]].argmin(), order[-1]] > 0] = 0
        yield game.adversary.fill(game.problem, stage, active, demands[[*order, *np.argsort(-scores)]].tolist())
