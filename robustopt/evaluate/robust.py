"""The referee of the robust family."""

import time

from robustopt.approx.catalog import Algorithm
from robustopt.deadline import Deadline
from robustopt.evaluate.catalog import coins, referee
from robustopt.evaluate.worst_case import worst_case
from robustopt.interval import Interval
from robustopt.options import Options
from robustopt.playout import RobustInstance, plan_details, purchases
from robustopt.policy import Policy
from robustopt.results import Evaluation


@referee("robust")
def judge_policy(instance: RobustInstance, algorithm: Algorithm, options: Options) -> Evaluation:
    problem = instance.problem
    tuning = Deadline(options.referee_seconds)

    def value_of(candidate: Policy) -> Interval:
        """For a tuned algorithm. All its questions together get about as long as the final verdict."""
        return worst_case(instance, candidate, tuning.share(0.25)).value

    start = time.perf_counter()
    policy = algorithm(instance, rng=coins(algorithm, options), referee=value_of)
    seconds = time.perf_counter() - start
    worst = worst_case(instance, policy, Deadline(options.referee_seconds))
    details = {
        "first_stage": sorted(purchases(problem, policy, ())[0]),
        "worst_case": [problem.demand_names(active) for active in worst.reveals],
    }
    plan = plan_details(instance, policy) if options.plans else {}
    return Evaluation(value=worst.value, seconds=seconds, details=details | plan, output=policy)
