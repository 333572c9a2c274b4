"""Figures to set beside the robust optimum."""

from robustopt.interval import Interval
from robustopt.models.catalog import Search, reference
from robustopt.models.formulations import serve
from robustopt.models.offline.cover import best_cover
from robustopt.models.robust import bounds
from robustopt.models.robust.progress import Progress
from robustopt.models.robust.tree import solve_tree, solver_costs, tree_fits, tree_model
from robustopt.playout import RobustInstance
from robustopt.solver import Scale, solve


@reference("lp_relaxation", "robust")
def lp_relaxation(instance: RobustInstance, search: Search) -> Interval:
    """The robust LP: the same decision tree with fractional purchases."""
    progress, deadline = Progress(instance), search.deadline
    bounds.start(progress, deadline.share(0.2))
    if not progress.upper:
        return Interval.of(0)
    scale = Scale.around(progress.upper)
    if not tree_fits(instance, deadline):
        return Interval(bounds.relaxed_subtree(instance, scale, deadline, formulation=serve), progress.upper)
    model = tree_model(instance, solver_costs(instance, scale), deadline, formulation=serve)
    outcome = solve(model, deadline, relax=True) if model is not None else None
    return (
        Interval.of(scale.lower(outcome.bound))
        if outcome and outcome.status == "optimal"
        else Interval(0, progress.upper)
    )


@reference("max_min", "robust")
def max_min(instance: RobustInstance, search: Search) -> Interval:
    """The dearest final scenario, served at stage-0 prices."""
    problem, adversary = instance.problem, instance.uncertainty
    level = {problem.all_demands}
    for stage in range(1, adversary.stages + 1):
        level = {child for active in level for child in adversary.reveals(problem, stage, active)}
    return Interval.largest(best_cover(problem, active, search.deadline).value for active in level)


@reference("thrifty_optimum", "robust")
def thrifty_optimum(instance: RobustInstance, search: Search) -> Interval:
    """The best policy that buys only at stage 0 and at one fixed later stage."""
    values = []
    for stage in range(1, instance.uncertainty.stages + 1):
        progress = Progress(instance)
        bounds.start(progress, search.deadline, [stage])
        if not progress.closed and tree_fits(instance, search.deadline):
            solve_tree(progress, search.deadline, acting=(0, stage))
        values.append(progress.value)
    return Interval(min(each.lower for each in values), min(each.upper for each in values))
