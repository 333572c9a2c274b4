"""What it costs to act in only two stages as the stages grow, and the integrality gap of the robust LP."""

import shutil
from collections import defaultdict

import robustopt
from experiments.studies.common import at_least, in_parallel, keep, publish, sweep
from robustopt import Interval
from robustopt.deadline import Deadline
from robustopt.hunt.evolution import Budget, Hunt
from robustopt.hunt.starts import Source
from robustopt.report.figures.catalog import Plot
from robustopt.report.figures.ratios import draw_series
from robustopt.report.style import panels
from robustopt.report.table import Table

STUDY = "price_of_thrift"
GRAPHS = "min_cut", "steiner_tree", "steiner_forest"
THRIFT_SEARCHES = [(problem, later) for problem in GRAPHS for later in (2, 3, 4)]
GAP_SEARCHES = [(problem, later) for problem in (*GRAPHS, "set_cover") for later in (1, 2, 3, 4)]


def settings(problem: str, later: int) -> dict:
    return {"demands": 5, "uncertainty.k": list(range(later, 0, -1))} | ({"nodes": 6} if problem in GRAPHS else {})


def push_price(case: tuple[str, int]) -> tuple[float, str]:
    problem, later = case
    worst = robustopt.search(
        "thrifty", generator=problem, settings=settings(*case), claim="GNV-conjecture", evaluations=500, time_limit=3600
    )
    return worst.score, keep(STUDY, f"{problem}-{later}", worst.instance, "thrifty")


def lp_gap(instance: robustopt.Instance) -> float:
    result = robustopt.compare(instance, "none", references="lp_relaxation")
    return (result.optimum.value / result.references["lp_relaxation"]).lower


def push_gap(case: tuple[str, int]) -> tuple[float, str]:
    problem, later = case
    source = Source(problem, settings(*case) | {"uncertainty.generator": "k_robust"})
    hunt = Hunt(source, lp_gap, lambda _: True, Budget(Deadline(3600), 500), seed=0, watch=lambda _: None)
    hunt.evolve()
    return hunt.best.score, keep(STUDY, f"gap-{problem}-{later}", hunt.best.instance, None)


def plot(title: str, caption: str, prices: dict, gaps: dict) -> Plot:
    figure, (left, right) = panels(2, columns=2)
    draw_series(left, prices, gaps)
    left.set(xlabel="later stages T", ylabel="thrifty optimum / optimum", title="The price of thrift")
    draw_series(right, gaps)
    right.set(xlabel="later stages T", ylabel="optimum / robust LP", title="The integrality gap")
    return Plot(title, caption, figure)


def marks(found: dict) -> dict:
    series = defaultdict(dict)
    for (problem, later), (score, _) in found.items():
        series[problem][later] = [Interval.of(score)]
    return series


def table(title: str, sampled: dict, found: dict) -> Table:
    cells = [
        [problem, later, len(each), Interval.mean(each), Interval.largest(each), found.get((problem, later), [None])[0]]
        for problem, by_stage in sorted(sampled.items())
        for later, each in sorted(by_stage.items())
    ]
    headers = "problem", "T", "instances", "mean", "worst sampled", "worst found"
    return Table(title, headers, cells, "Each search tried 500 instances, and need not have found the worst.")


def main() -> None:
    trials = sweep(STUDY)
    prices, gaps = defaultdict(lambda: defaultdict(list)), defaultdict(lambda: defaultdict(list))
    for trial in trials:
        problem, later, optimum = (
            trial.facts["problem"],
            trial.facts["stages"] - 1,
            Interval.from_json(trial.result["optimum"]),
        )
        references = {name: Interval.from_json(each) for name, each in trial.result["references"].items()}
        prices[problem][later].append(references["thrifty_optimum"] / optimum)
        if "lp_relaxation" in references:
            gaps[problem][later].append(optimum / references["lp_relaxation"])
    shutil.rmtree(f"results/{STUDY}/instances", ignore_errors=True)
    pushed = dict(zip(THRIFT_SEARCHES, in_parallel(push_price, THRIFT_SEARCHES), strict=True))
    widened = dict(zip(GAP_SEARCHES, in_parallel(push_gap, GAP_SEARCHES), strict=True))

    sampled = Interval.largest(price for problem in GRAPHS for each in prices[problem].values() for price in each)
    found, command = max(pushed.values())
    gap, gap_command = max(widened.values())
    cut_gap, cut_command = max(each for (problem, _), each in widened.items() if problem == "min_cut")
    lead = [
        "Gupta, Nagarajan and Vazirani conjecture that for cuts, trees and forests a policy that acts in only two"
        " stages is within a constant of the optimum, however many stages there are. The price of thrift is the best"
        " such policy's cost over the optimum; both are solved exactly here. Set cover is shown for comparison.",
        f"On random graphs with five demands at break-even inflation it reaches {sampled.text(4)}. A search pushed"
        f" it to {at_least(found)}: `{command}`. That instance proves that the constant is at least so large. That the"
        " price stays small up to four later stages is evidence for the conjecture, and no more.",
        f"The robust LP can be weak even here. A search found an optimum of {at_least(gap)} times its value:"
        f" `{gap_command}`. The LPs of Steiner problems and set cover have a gap without uncertainty too. That of"
        f" min-cut has none, and there the search found {at_least(cut_gap)}: `{cut_command}`."
        " Each such instance proves a lower bound on the integrality gap.",
    ]
    exhibits = [
        plot("Means against the number of stages", "Over random instances.", prices, gaps),
        plot("Worst found against the number of stages", "Each mark is proved.", marks(pushed), marks(widened)),
        table("The price of thrift", prices, pushed),
        table("The integrality gap", gaps, widened),
    ]
    publish(STUDY, "The price of thrift, and the gap of the robust LP", lead, exhibits, trials)


if __name__ == "__main__":
    main()
