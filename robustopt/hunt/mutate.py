"""Small random changes to an instance: to its numbers, and to its structure."""

import copy
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import numpy as np

from robustopt.hunt.document import amounts, editable, lists, rebuilt
from robustopt.instances.instance import AnyInstance
from robustopt.results import Json

T = TypeVar("T")
Random = np.random.Generator
_SPREAD = 1e6
"""How far apart the positive numbers of one kind may drift, so that no ratio rests on a solver's last digits."""


def mutate(instance: AnyInstance, rng: Random, max_items: int) -> AnyInstance:
    """A neighbour with no more demands, jobs or points, and at most ``max_items`` sets or edges."""
    moves, odds = zip(*_MOVES, strict=True)
    for _ in range(200):
        document = editable(instance)
        for move in rng.choice(len(moves), size=rng.geometric(0.6), p=np.array(odds) / sum(odds)):
            moves[move](document, rng)
        fits = all(len(items) <= max_items for items in lists(document["problem"], "sets", "edges"))
        if fits and _tame(document) and (changed := rebuilt(document)) and changed != instance:
            return changed
    return instance


def _pick(options: Sequence[T], rng: Random) -> T:
    return options[int(rng.integers(len(options)))]


def _rounded(value: float) -> float:
    return float(f"{value:.5g}")


def _tame(document: Json) -> bool:
    sizes = [abs(slot.get()) for slot in amounts(document) if slot.get() and slot.key != "points"]
    return not sizes or max(sizes) <= _SPREAD * min(sizes)


def _nudge(document: Json, rng: Random) -> None:
    """Change a number, by anything from a thousandth to a multiple of itself."""
    if slots := list(amounts(document)):
        slot, step = _pick(slots, rng), rng.normal() * 10 ** rng.uniform(-2.5, 0.2)
        peers = [other.get() for other in slots if other.key == slot.key]
        if slot.key == "points" or not slot.get():
            slot.set(_rounded(slot.get() + step * (max(peers) - min(peers) or 1) / 2))
        else:
            slot.set(_rounded(slot.get() * np.exp(step)))


def _imitate(document: Json, rng: Random) -> None:
    """Make a number tie, or nearly tie, with another or with the sum of two: worst cases are full of ties."""
    if slots := list(amounts(document)):
        slot = _pick(slots, rng)
        peers = [other.get() for other in slots if other.key == slot.key]
        value = _pick(peers, rng) + (_pick(peers, rng) if rng.random() < 0.3 else 0)
        slot.set(_rounded(value * _pick([1, 1, 0.999, 1.001, 0.5], rng)))


def _reprice(document: Json, rng: Random) -> None:
    """Move every inflation together, which keeps them in order."""
    power = np.exp(rng.normal() * 10 ** rng.uniform(-1.5, 0))
    for slot in amounts(document):
        if slot.key == "inflation":
            slot.set(_rounded(min(1e4, max(1.01, slot.get()) ** min(power, 10))))


def _resize(document: Json, rng: Random) -> None:
    """Let one more demand stay active, or one fewer."""
    for sizes in lists(document, "k"):
        stage = rng.integers(len(sizes))
        sizes[stage] = min(max(1, sizes[stage] + _pick([-1, 1], rng)), len(document["problem"]["demands"]))


def _reorder(document: Json, rng: Random) -> None:
    """Change an order of arrival, or the order in which ties are broken."""
    problem = document["problem"]
    if found := [each for each in lists(problem, "events", "points", "distances", "demands") if len(each) > 1]:
        entries = _pick(found, rng)
        old, new = rng.integers(len(entries), size=2)
        for each in [entries, *(entries if entries is problem.get("distances") else ())]:
            each.insert(new, each.pop(old))


def _rewire(document: Json, rng: Random) -> None:
    """Move one end of an edge or of a demand pair."""
    problem = document["problem"]
    graphs = [list(each["edges"].values()) for each in problem.get("matroids", ()) if "edges" in each]
    pairs = [each for found in lists(problem, "edges", "demands") for each in found if isinstance(each, list)]
    if pairs := _pick(graphs, rng) if graphs else pairs:
        names = [name for pair in pairs for name in pair[:2]]
        pair, end = _pick(pairs, rng), rng.integers(2)
        if (name := _pick(names, rng)) != pair[1 - end]:
            pair[end] = name


def _toggle(document: Json, rng: Random) -> None:
    """Put a demand into a set or a scenario, or take it out."""
    uncertainty = document.get("uncertainty", {})
    groups = [*lists(document, "covers"), *lists(uncertainty, "demands"), *uncertainty.get("scenarios", ())]
    if groups and document["problem"]["demands"]:
        group, name = _pick(groups, rng), _pick(document["problem"]["demands"], rng)
        if name in group:
            group.remove(name)
        else:
            group.append(name)


def _transfer(document: Json, rng: Random) -> None:
    """Move an element to another stage, or to another block."""
    groups: list[Any] = list(lists(document, _pick(["arrive", "elements"], rng)))
    if sources := [group for group in groups if group]:
        source = _pick(sources, rng)
        _pick(groups, rng).append(source.pop(rng.integers(len(source))))


def _add_or_drop(document: Json, rng: Random) -> None:
    """Drop a set or an edge, or add a changed copy of one."""
    for items in lists(document["problem"], "sets", "edges"):
        if items and rng.random() < 0.5:
            del items[rng.integers(len(items))]
        elif items:
            twin = copy.deepcopy(_pick(items, rng))
            if isinstance(twin, dict):
                twin["covers"] = list(dict.fromkeys(twin["covers"] + _pick(items, rng)["covers"]))
            else:
                twin[1] = _pick(items, rng)[rng.integers(2)]
            items.append(twin)


_MOVES: list[tuple[Callable[[Json, Random], None], int]] = [
    (_nudge, 8),
    (_imitate, 4),
    (_reprice, 3),
    (_resize, 1),
    (_reorder, 2),
    (_rewire, 2),
    (_toggle, 2),
    (_transfer, 1),
    (_add_or_drop, 2),
]
