"""What it costs to act in only two stages as the stages grow, and the integrality gap of the robust LP."""

from collections import defaultdict

import robustopt
from experiments.studies.common import at_least, in_parallel, keep, publish, sweep
from robustopt import Interval
from robustopt.report.figures.catalog import Plot
from robustopt.report.figures.ratios import draw_series
from robustopt.report.style import panels
from robustopt.report.table import Table

STUDY = "price_of_thrift"
SEARCHES = [(problem, later) for problem in ("min_cut", "steiner_tree", "steiner_forest") for later in (2, 3, 4)]


def push(case: tuple[str, int]) -> tuple[float, str]:
    problem, later = case
    settings = {"demands": 5, "nodes": 6, "uncertainty.k": list(range(later, 0, -1))}
    worst = robustopt.search(
        "thrifty", generator=problem, settings=settings, claim="GNV-conjecture", evaluations=500, time_limit=3600
    )
    return worst.score, keep(STUDY, f"{problem}-{later}", worst.instance, "thrifty")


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
    pushed = dict(zip(SEARCHES, in_parallel(push, SEARCHES), strict=True))

    figure, (left, right) = panels(2, columns=2)
    draw_series(left, prices)
    left.set(xlabel="later stages T", ylabel="mean thrifty optimum / optimum", title="The price of thrift")
    draw_series(right, gaps)
    right.set(xlabel="later stages T", ylabel="mean optimum / robust LP", title="The integrality gap")
    cells = [
        [
            problem,
            later,
            len(each),
            Interval.mean(each),
            Interval.largest(each),
            pushed.get((problem, later), [None])[0],
        ]
        + (
            [Interval.mean(gaps[problem][later]), Interval.largest(gaps[problem][later])]
            if later in gaps[problem]
            else [None, None]
        )
        for problem, by_stage in sorted(prices.items())
        for later, each in sorted(by_stage.items())
    ]
    sampled = Interval.largest(row[4] for row in cells)
    gap = max((row for row in cells if row[7]), key=lambda row: row[7].lower)
    found, command = max(pushed.values())
    lead = [
        "Gupta, Nagarajan and Vazirani conjecture that for cuts, trees and forests a policy that acts in only two"
        " stages is within a constant of the optimum, however many stages there are. The price of thrift is the best"
        " such policy's cost over the optimum; both are solved exactly here.",
        f"On random instances with five demands at break-even inflation it reaches {sampled.text(4)}. A search pushed"
        f" it to {at_least(found)}: `{command}`. That instance proves that the constant is at least so large. That the"
        " price stays small up to four later stages is evidence for the conjecture, and no more.",
        f"The robust LP can be weak even here: the optimum is up to {gap[7].lower:.3f} times its value, for"
        f" {gap[0].replace('_', ' ')}. Each such instance proves a lower bound on the integrality gap.",
    ]
    headers = "problem", "T", "instances", "mean price", "worst sampled", "worst found", "mean LP gap", "worst LP gap"
    exhibits = [
        Plot("Against the number of stages", "Means over random instances.", figure),
        Table("Figures", headers, cells),
    ]
    publish(STUDY, "The price of thrift, and the gap of the robust LP", lead, exhibits, trials)


if __name__ == "__main__":
    main()
