"""The exact methods of the robust family, as users choose them."""

from robustopt.models.catalog import Search, method
from robustopt.models.robust import bounds
from robustopt.models.robust.progress import Progress
from robustopt.models.robust.tree import solve_tree, tree_fits
from robustopt.playout import RobustInstance, plan_details, purchases
from robustopt.results import Optimum


@method("auto", "robust")
@method("tree", "robust")
def full_tree(instance: RobustInstance, search: Search) -> Optimum:
    """The whole decision tree or, where that is too large, cheap bounds."""
    progress, deadline = Progress(instance, search.watch), search.deadline
    bounds.start(progress, deadline.share(0.3))
    if not progress.closed:
        if tree_fits(instance, deadline):
            solve_tree(progress, deadline)
        else:
            bounds.scenario_bound(progress, deadline.share(0.3))
            progress.bound(bounds.relaxed_subtree(instance, progress.scale(), deadline), "bounds")
    return _optimum(progress, search)


def _optimum(progress: Progress, search: Search) -> Optimum:
    instance, policy = progress.instance, progress.policy
    details = {"first_stage": sorted(purchases(instance.problem, policy, ())[0])}
    plan = plan_details(instance, policy) if search.options.plans else {}
    return Optimum(value=progress.value, method=progress.method, details=details | plan, policy=policy)
