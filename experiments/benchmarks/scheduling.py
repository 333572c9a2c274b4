"""Online scheduling: the robust PTASes with every step's optimum, a workload log, and the stable average."""

import argparse
import time

import numpy as np

from experiments.benchmarks.harness import DATA, markdown, measure, publish
from robustopt import Instance, compare, generate, load
from robustopt.approx.online.scheduling.average import fast_stable_average

LOG = DATA / "swf" / "NASA-iPSC-1993-3.1-cln.first1000.swf"


def judged(instance: Instance, algorithms: str) -> list[object]:
    result = compare(instance, algorithms, params={"epsilon": 0.25})
    steps, ran = result.optimum.steps, [row for row in result.algorithms if row.status == "ok"]
    doubt = max((r.upper / r.lower - 1 for row in ran for r in row.step_ratios if not r.closed), default=0)
    ptas = result["general_robust_ptas"]
    outcome = ptas.ratio.text(5) if ptas.ratio else ptas.reason
    return [f"{sum(step.closed for step in steps)} of {len(steps)}", f"{doubt:.3%}", len(ran), outcome]


def random_events(objective: str, departures: float, events: int) -> list[object]:
    problem = generate("scheduling", jobs=events, machines=8, objective=objective, departures=departures).problem
    return judged(Instance(problem.replace(events=problem.events[:events])), "all")


def workload(objective: str, sample: int | None, departures: bool) -> list[object]:
    problem = load(LOG, machines=16, objective=objective, sample=sample).problem
    if departures:
        return judged(Instance(problem), "all")
    return judged(
        Instance(problem.replace(events=[e for e in problem.events if e.depart is None])), "general_robust_ptas"
    )


def average(jobs: int) -> float:
    sizes = np.random.default_rng(0).pareto(0.8, jobs)
    start = time.perf_counter()
    fast_stable_average(sizes, 1000)
    return time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="small instances, to see that it runs")
    quick = parser.parse_args().quick
    events, sample, jobs = (15, 20, 10**4) if quick else (200, None, 10**6)
    objectives = ("covering",) if quick else ("covering", "makespan", "lp_norm")

    def line(labels: list[object], target: str, function, *arguments) -> list[object]:
        run = measure(function, *arguments)
        return [*labels, *run.value, f"{run.seconds:.1f}", target, f"{run.megabytes:.0f}"]

    drawn = [line([o, d], "120", random_events, o, d, events) for o in objectives for d in (0, 0.3)]
    logs = [line([objective, "yes"], "300", workload, objective, sample, True) for objective in objectives]
    logs.append(line(["makespan", "no"], "none", workload, "makespan", sample, False))
    columns = ["steps proved", "widest ratio", "algorithms", "ratio of general_robust_ptas", "seconds", "target", "MiB"]
    publish(
        "scheduling",
        "Online scheduling",
        f"{events} events on 8 machines, with sizes from 1 to 100, at ε = 0.25. A time covers the step optima, every "
        "algorithm that applies, the referee and the claims. The memory target is 2 GB.",
        markdown(["objective", "share of departures", *columns], drawn),
        "The start of the NASA iPSC log on 16 machines; every ratio should be known to 1%. Few of its jobs run at "
        "once, so the last row keeps them all, for general_robust_ptas alone.",
        markdown(["objective", "departures", *columns], logs),
        f"Fast-Stable-Average takes {measure(average, jobs).value:.3f} seconds on {jobs:,} jobs; the target is 1.",
    )


if __name__ == "__main__":
    main()
