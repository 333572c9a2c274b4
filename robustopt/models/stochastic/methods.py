"""The exact methods and the references of the stochastic family."""

import math
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from robustopt.deadline import Deadline
from robustopt.interval import Interval
from robustopt.models.catalog import Search, method, reference
from robustopt.models.formulations import serve
from robustopt.models.stochastic.bounds import PlanPolicy, foreseen, plain_plan
from robustopt.models.stochastic.extensive import (
    Offers,
    all_offers,
    expected_prices,
    fits,
    tree_model,
    worthwhile_offers,
)
from robustopt.results import Optimum
from robustopt.solver import Scale, solve
from robustopt.solver.scale import settle
from robustopt.tree_playout import StochasticInstance, expected_cost, plan_details
from robustopt.uncertainty.scenario_tree import Path
from robustopt.uncertainty.stochastic import TreeNode

_RESCALE = 64
"""If a solve improves on the value that set its scale by this factor, its bound is not trusted and it is redone."""


@method("auto", "stochastic")
def reduced_tree(instance: StochasticInstance, search: Search) -> Optimum:
    """The extensive form without the purchases that can be put off at no loss."""
    return _optimum(instance, search, partial(worthwhile_offers, deadline=search.deadline.share(0.5)))


@method("tree", "stochastic")
def full_tree(instance: StochasticInstance, search: Search) -> Optimum:
    """The extensive form with every item on offer at every node."""
    return _optimum(instance, search, all_offers)


def _optimum(instance: StochasticInstance, search: Search, offered: Callable[[TreeNode], Offers | None]) -> Optimum:
    root, deadline = instance.uncertainty.tree(instance.problem), search.deadline
    upper, policy = plain_plan(root, deadline.share(0.2))
    lower, name = 0.0, "bounds"

    def tell(bound: float) -> None:
        search.watch(Interval(min(max(lower, bound), upper), upper))

    tell(0.0)
    offers = offered(root) if upper and fits(root, deadline) else None
    while offers and upper and fits(root, deadline, offers):
        before = upper
        found, plan = _solve(root, offers, upper, deadline.share(0.9), tell)
        if plan and (cost := expected_cost(plan, root)) <= upper:
            upper, policy = cost, plan
        if upper > before / _RESCALE:
            lower, name = found, "tree" if found else name
            break
    if not settle(lower, upper, upper).closed and (known := foreseen(root, deadline).lower) > lower:
        lower, name = known, "bounds"
    tell(lower)

    details: dict[str, Any] = {"first_stage": sorted(policy.purchases.get((), ()))}
    details |= {"estimate": True} if instance.uncertainty.estimated else {}
    details |= plan_details(policy, root) if search.options.plans else {}
    return Optimum(value=settle(lower, upper, upper), method=name, details=details, policy=policy)


def _solve(
    root: TreeNode, offers: Offers, upper: float, deadline: Deadline, tell: Callable[[float], None]
) -> tuple[float, PlanPolicy | None]:
    """A lower bound, and the solver's plan if it has one. No plan as good as ``upper`` buys at a capped cost."""
    scale = Scale.around(upper, np.concatenate([expected_prices(node, offers) for node in offers]))
    if (model := tree_model(root, offers, partial(scale.down, cap=2 * upper), deadline.share(0.7))) is None:
        return 0.0, None
    outcome = solve(model, deadline, gap=scale.gap, on_bound=lambda bound: tell(scale.lower(bound)))
    chosen: dict[Path, set[int]] = defaultdict(set)
    for (node, item), buy in model.buy.items() if outcome.found else ():
        if buy.value > 0.5:
            chosen[model.paths[node]].add(item)
    plan = PlanPolicy({path: frozenset(items) for path, items in chosen.items()})
    return scale.lower(outcome.bound), plan if outcome.found else None


@reference("lp_relaxation", "stochastic")
def lp_relaxation(instance: StochasticInstance, search: Search) -> Interval:
    """The stochastic LP: the same scenario tree with fractional purchases."""
    root, deadline = instance.uncertainty.tree(instance.problem), search.deadline
    upper, nodes = plain_plan(root, deadline.share(0.2))[0], root.nodes()
    offers = worthwhile_offers(root, deadline) if fits(root, deadline) else None
    while offers and upper and fits(root, deadline, offers):
        before, scale = upper, Scale.around(upper)
        # Capped costs still give a lower bound, and the solution is costed again without the cap.
        model = tree_model(root, offers, partial(scale.down, cap=1e4 * upper), deadline.share(0.7), serve)
        if model is None or (outcome := solve(model, deadline, relax=True)).status != "optimal":
            break
        used = ((nodes[node], item, buy.value) for (node, item), buy in model.buy.items() if buy.value > 1e-11)
        upper = min(upper, math.fsum(node.weight * node.prices[item] * share for node, item, share in used))
        if upper > before / _RESCALE:
            return settle(scale.lower(outcome.bound), upper, upper)
    return Interval(0, upper)


@reference("wait_and_see", "stochastic")
def wait_and_see(instance: StochasticInstance, search: Search) -> Interval:
    """The expected cost with the scenario known at stage 0."""
    return foreseen(instance.uncertainty.tree(instance.problem), search.deadline)
