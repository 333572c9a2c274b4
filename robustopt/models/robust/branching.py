"""Branch and cut on what one stage buys."""

import heapq
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from robustopt.deadline import Deadline
from robustopt.models.robust.game import EPS, Answer, Game, Plan, items
from robustopt.models.robust.master import Master, Point
from robustopt.models.robust.routes import Mask
from robustopt.problems.covering import Demands
from robustopt.problems.graph import Floats

_WHOLE = 1e-7
_MAX_OPEN = 500_000


class Future(Protocol):
    """The stage being searched, as ``Decision`` is one."""

    game: Game
    stage: int
    master: Master

    def separate(self, owned: Floats, active: Demands, future: float, tries: int, deadline: Deadline) -> int: ...

    def worst(self, owned: Mask, active: Demands, enough: float, cutoff: float, deadline: Deadline) -> Answer: ...


@dataclass(order=True, frozen=True)
class _Node:
    bound: float
    lower: Mask = field(compare=False)
    upper: Mask = field(compare=False)
    branch: tuple[int, int, float] | None = field(default=None, compare=False)
    """The item branched on, the side, and how far that moved it."""


class BranchAndCut:
    """Bounds as in ``Stage.solve``, starting from a known plan."""

    def __init__(
        self,
        stage: Future,
        owned: Mask,
        active: Demands,
        start: Answer,
        enough: float = 0.0,
        cutoff: float = math.inf,
        watch: Callable[[Answer], None] = lambda _answer: None,
    ) -> None:
        self._stage, self._game, self._master = stage, stage.game, stage.master
        self._owned, self._active, self._best = owned, active, start
        self._enough, self._cutoff, self._watch = enough, cutoff, watch
        self._sunk = float(stage.master.costs @ owned)
        self._unsettled = math.inf
        """The least bound of the nodes that had to be given up."""
        self._examined: set[bytes] = set()
        self._gains, self._branched = np.zeros((2, len(owned))), np.zeros((2, len(owned)))
        self._heuristic_seconds = 0.0

    @property
    def _target(self) -> float:
        """Only plans that pay less than this are of interest."""
        return min(self._best.upper, self._cutoff)

    def _hopeless(self, bound: float) -> bool:
        return self._game.rounded(bound) >= self._target - EPS

    def run(self, deadline: Deadline) -> Answer:
        self._master.focus(self._active)
        self._clock = Deadline()
        heap = [_Node(self._best.lower, self._owned, np.ones_like(self._owned))]
        if self._stage.stage:
            self._examine(self._owned, deadline)
        while heap and not deadline.expired and self._best.upper > self._enough + EPS and len(heap) < _MAX_OPEN:
            node = heapq.heappop(heap)
            self._watch(self._answer(node.bound))
            if self._hopeless(node.bound):
                heap.clear()
                break
            for child in self._process(node, deadline):
                heapq.heappush(heap, child)
        return self._answer(heap[0].bound if heap else math.inf)

    def _answer(self, open_bound: float) -> Answer:
        lower = min(self._game.rounded(min(open_bound, self._unsettled)), self._target)
        return Answer(lower, self._best.upper, self._best.plan)

    def _process(self, node: _Node, deadline: Deadline) -> list[_Node]:
        master, root = self._master, node.branch is None
        master.restrict(node.lower, node.upper)
        bound, history = node.bound, []
        centre = None
        phase = deadline.share(0.5)
        while True:
            if (point := master.solve(deadline, self._target + self._sunk)) is None:
                return [_Node(bound, node.lower, node.upper, node.branch)]
            bound = max(bound, point.value - self._sunk)
            history.append(point.value - self._sunk)
            if root:
                self._watch(self._answer(bound))
            if self._hopeless(bound) or self._best.upper <= self._enough + EPS:
                self._learn(node, min(bound, self._target))
                return [] if self._hopeless(bound) else [_Node(bound, node.lower, node.upper, node.branch)]
            whole = point.owned > 0.5
            if np.abs(point.owned - whole).max(initial=0) <= _WHOLE:
                if self._stage.separate(whole.astype(float), self._active, point.future, 4, deadline):
                    continue
                if not self._examine(whole, deadline):
                    self._unsettled = min(self._unsettled, bound)
                    return []
                continue
            gap = self._target - bound
            if root and not self._stage.stage:
                if phase.expired or (len(history) > 25 and history[-1] - history[-25] < 0.01 * gap):
                    break
                centre = point.owned if centre is None else 0.7 * centre + 0.3 * point.owned
                level = master.levels(centre).max(initial=0)
                found = self._stage.separate(centre, self._active, level, 4, deadline)
                if not found and not self._stage.separate(point.owned, self._active, point.future, 20, deadline):
                    break
                continue
            if len(history) > TUNE["rounds"] + 3 * root or (
                len(history) > 1 and history[-1] - history[-2] < TUNE["tail"] * gap
            ):
                break
            if not self._stage.separate(point.owned, self._active, point.future + 0.02 * gap, TUNE["tries"], deadline):
                break
        self._learn(node, bound)
        children = self._branch(node, point, bound)
        self._guess(point, deadline)
        return children

    def _learn(self, node: _Node, bound: float) -> None:
        if node.branch:
            item, side, moved = node.branch
            self._gains[side, item] += max(0.0, bound - node.bound) / max(moved, 1e-3)
            self._branched[side, item] += 1

    def _branch(self, node: _Node, point: Point, bound: float) -> list[_Node]:
        """Fix what the reduced costs allow, and split on the item that promises to raise both sides' bounds most."""
        costs, reduced = self._master.costs, self._master.reduced_costs()
        settled = np.abs(reduced) > self._target + self._sunk - point.value + EPS
        lower, upper = (
            node.lower | (settled & (point.owned > 1 - _WHOLE)),
            node.upper & ~(settled & (point.owned < _WHOLE)),
        )
        moves = np.clip([point.owned, 1 - point.owned], 0, 1)
        typical = (self._gains.sum(axis=1) + 1e-3) / (self._branched @ costs + 1e-3)
        rates = (self._gains + typical[:, None] * (costs + 1e-3)) / (self._branched + 1)
        scores = np.where(moves.min(axis=0) > _WHOLE, (rates * moves).prod(axis=0), -1)
        item = int(scores.argmax())
        without, with_it = upper.copy(), lower.copy()
        without[item], with_it[item] = False, True
        return [
            _Node(bound, lower, without, (item, 0, moves[0, item])),
            _Node(bound, with_it, upper, (item, 1, moves[1, item])),
        ]

    def _guess(self, point: Point, deadline: Deadline) -> None:
        """Round the point and improve it on the cuts, for as long as that takes a fair share of the time."""
        if self._heuristic_seconds > TUNE["heur"] * self._clock.elapsed:
            return
        clock = Deadline()
        chosen = self._owned | (point.owned > self._game.rng.uniform(0.2, 0.8))
        for _ in range(15):
            value, chosen = self._master.polish(chosen, self._owned)
            if self._hopeless(value - self._sunk) or deadline.expired:
                break
            future = value - float(self._master.costs @ chosen)
            if not self._stage.separate(chosen.astype(float), self._active, future, 8, deadline):
                self._examine(chosen, deadline)
                break
        self._heuristic_seconds += clock.elapsed

    def _examine(self, chosen: Mask, deadline: Deadline) -> bool:
        """Find out what this purchase really leads to. False if that was tried before."""
        if chosen.tobytes() in self._examined:
            return False
        self._examined.add(chosen.tobytes())
        spent = float(self._master.costs @ (chosen & ~self._owned))
        known = self._game.rounded(self._master.levels(chosen).max(initial=0))
        if self._hopeless(spent + known):
            return True
        time = deadline if self._stage.stage else deadline.share(0.3)
        future = self._stage.worst(chosen, self._active, max(known, self._enough - spent), self._target - spent, time)
        if spent + future.upper < self._best.upper - EPS:
            self._best = Answer(0.0, spent + future.upper, Plan(items(chosen & ~self._owned), future.plan.after))
            self._watch(self._best)
        return True


import json
import os

TUNE = {"rounds": 2, "tail": 0.05, "tries": 3, "heur": 0.25} | json.loads(os.environ.get("TUNE", "{}"))
