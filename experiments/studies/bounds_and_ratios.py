"""For every algorithm: the proved bound against the mean, the worst sampled and the worst found ratio."""

import itertools
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import pandas as pd

import robustopt
from experiments.studies.common import ENDS, Plot, Table, at_least, ends, figure, in_parallel, keep, publish
from experiments.studies.records import KEPT, clear_pages, keep_worse, ratio
from robustopt import Interval

STUDY = "bounds_and_ratios"
COVERING = {
    "set_cover": {"demands": 5},
    "vertex_cover": {"demands": 5},
    "facility_location": {"demands": 3, "facilities": 2},
    "min_cut": {"demands": 5, "nodes": 6},
    "multicut": {"demands": 5, "nodes": 7},
    "steiner_tree": {"demands": 5, "nodes": 7},
    "steiner_forest": {"demands": 5, "nodes": 7},
}
ONLINE = {
    "scheduling": {"jobs": 7, "machines": 3},
    "matroid": {"elements": 9, "stages": 4, "budget": 1},
    "bipartite_matching": {"elements": 9, "stages": 4, "budget": 1},
    "max_tsp": {"vertices": 6},
    "spanning_tree": {"points": 8},
    "tour": {"points": 6},
    "online_steiner_tree": {"points": 5},
}
BOOSTED = "steiner_tree", "facility_location", "vertex_cover"
UNBOUNDED = "buy_now", "wait", "never_swap"
SIZES = "demands", "jobs", "points", "elements", "vertices"
EVALUATIONS, FEWER_EVALUATIONS = 1000, 300
SLOW = "facility_location", "min_cut", "multicut", "steiner_tree", "steiner_forest"
"""Under uncertainty, these problems get the fewer evaluations."""


@robustopt.generator("plain_or_skewed")
def plain_or_skewed(
    rng, *, problem: str = "set_cover", nodes: int = 8, rooted: bool = True
) -> robustopt.CoveringProblem:
    """Half from the problem's plain generator, and half from its skewed one. ``nodes`` limits the search."""
    seed, sizes = int(rng.integers(2**31)), COVERING[problem]
    if rng.random() < 0.5:
        made = robustopt.generate(problem, seed=seed, **sizes).problem
    else:
        made = robustopt.generate(f"skewed_{problem}", seed=seed, demands=sizes["demands"], expensive=1).problem
    return made if rooted else made.replace(root=None)


@dataclass(frozen=True)
class Case:
    family: str
    problem: str
    algorithm: str
    generator: str
    settings: dict

    @property
    def thresholded(self) -> bool:
        return self.family == "robust" and self.algorithm.startswith(("threshold", "thrifty", "general_threshold"))

    @property
    def name(self) -> str:
        return f"{self.family}-{self.problem}-{self.algorithm}"

    @property
    def evaluations(self) -> int:
        return FEWER_EVALUATIONS if self.family != "offline" and self.problem in SLOW else EVALUATIONS

    def __str__(self) -> str:
        return f"{self.algorithm} on {self.family} {self.problem.removeprefix('online_').replace('_', ' ')}"


def settings_to_try() -> list[tuple[str, dict, dict | None, str]]:
    """A generator, its settings, the uncertainty, and how the names of the algorithms that are tried there start."""
    tree = {"generator": "independent", "branching": 3}
    return [
        *((name, sizes, None, "") for name, sizes in (COVERING | ONLINE).items()),
        *(
            (
                "plain_or_skewed",
                {"problem": name, "nodes": 8, "rooted": name != "steiner_tree"},
                {"k": [3, 2]},
                "thrifty",
            )
            for name in COVERING
        ),
        *(("plain_or_skewed", {"problem": name, "nodes": 8}, {"k": 2}, "") for name in COVERING),
        ("tree_steiner_forest", {"demands": 5}, {"k": 2}, "threshold_on_trees"),
        *((name, COVERING[name] | {"demands": 3}, tree, "") for name in BOOSTED),
    ]


def cases_in(setting: tuple[str, dict, dict | None, str]) -> list[Case]:
    """The algorithms that run on a few random instances of this setting."""
    generator, settings, uncertainty, prefix = setting
    samples = [robustopt.generate(generator, seed=seed, uncertainty=uncertainty, **settings) for seed in range(4)]
    results = [robustopt.compare(instance) for instance in samples]
    future = {f"uncertainty.{key}": each for key, each in (uncertainty or {}).items()}
    return [
        Case(samples[0].family, samples[0].problem.kind, name, generator, settings | future)
        for name in (row.name for row in results[0].algorithms + results[0].max_min_algorithms)
        if name.startswith(prefix) and name not in UNBOUNDED and all(r[name].status != "skipped" for r in results)
    ]


def cases() -> list[Case]:
    """Each algorithm on each of its problems, in the first setting where it runs."""
    found = {}
    for case in itertools.chain(*in_parallel(cases_in, settings_to_try())):
        found.setdefault(case.name, case)
    return [found[key] for key in sorted(found)]


def measure(case: Case) -> dict:
    how = {"generator": case.generator, "settings": case.settings, "evaluations": case.evaluations}
    sampled, worst = (robustopt.search(case.algorithm, evolve=each, time_limit=3600, **how) for each in (False, True))
    for each in (sampled, worst):
        if not each.result.sound:
            raise SystemExit(f"{case} fails or violates a claim: {keep(STUDY, 'fault', each.instance, case.algorithm)}")
    if sampled.evaluations != worst.evaluations:
        raise SystemExit(f"{case}: {worst.evaluations} tries were set against {sampled.evaluations}")
    # Tidying can raise the ratio too, but its tries are beyond those that the random instances had.
    searched, best = max(each.lower for each in worst.ratios), max(worst, sampled, key=lambda each: each.score)
    record = keep_worse(STUDY, case.name, best.instance, case.algorithm, partial(ratio, case.algorithm))
    row = robustopt.compare(record.instance, case.algorithm)[case.algorithm]
    return {
        "case": case,
        "mean": Interval.mean(sampled.ratios),
        "sampled": sampled.score,
        "searched": searched,
        "found": record.score,
        "kept": "kept" * record.kept,
        "size": max(record.instance.facts().get(key, 0) for key in SIZES),
        "outcome": "tie" if abs(searched - sampled.score) < 1e-6 else "win" if searched > sampled.score else "loss",
        "proved": not row.confidence,
        "bound": row.bound,
    }


def plot(title: str, rows: list[dict]) -> Plot:
    marks = {"mean": "mean", "sampled": "worst sampled", "found": "worst found", "bound": "proved bound"}
    table = pd.DataFrame(
        {
            "algorithm": f"{row['case'].algorithm}, {row['case'].problem.replace('_', ' ')}",
            "instance": "",
            "cohort": words,
        }
        | dict(zip(ENDS, ends(row[key]), strict=True))
        for row in rows
        for key, words in marks.items()
        if row[key]
    )
    table["cohort"] = pd.Categorical(table["cohort"], list(marks.values()), ordered=True)
    caption = "A hollow mark with a bar is a range, and a triangle at the edge has no upper end."
    return figure(title, table, caption, kind="ranking", by="cohort", xscale="log", xlabel="ratio")


def findings(rows: list[dict]) -> list[str]:
    bounded = [row for row in rows if row["bound"] and row["bound"] > 1]
    tight = [row for row in bounded if row["found"] - 1 >= 0.97 * (row["bound"] - 1)]
    robust = [row for row in bounded if row["case"].thresholded and "max_min" not in row["case"].algorithm]
    nearest = max(robust, key=lambda row: row["found"] / row["bound"])
    wins, ties, losses = ([row for row in rows if row["outcome"] == each] for each in ("win", "tie", "loss"))
    lost = "; ".join(f"{row['case']} ({row['searched']:.3f} against {row['sampled']:.3f})" for row in losses)
    unproved = "; ".join(str(row["case"]) for row in rows if not row["proved"])
    vast = "; ".join(str(row["case"]) for row in rows if row["found"] > 1000)
    return [
        f"Of {len(bounded)} pairs of an algorithm and a problem with a proved bound above 1, {len(tight)} come within"
        " 3% of the bound's excess over 1 on a small instance"
        + (f": {'; '.join(str(row['case']) for row in tight)}." if tight else ".")
        + f" The threshold and thrifty algorithms have mean ratios of at most"
        f" {max(row['mean'].upper for row in robust):.2f}, and bounds from {min(row['bound'] for row in robust):.2f} to"
        f" {max(row['bound'] for row in robust):,.0f}. The nearest that one of them came to its bound is"
        f" {at_least(nearest['found'])} against {nearest['bound']:.3f}, for {nearest['case']}.",
        f"With equally many tries, the search beat random instances for {len(wins)} of all {len(rows)} pairs, tied for"
        f" {len(ties)} and lost for {len(losses) or 'none'}"
        + (f": {lost}." if losses else ".")
        + " Every run of the algorithm is a try, even one of a line search, for which no optimum is solved. Both sides"
        " have the same generator and seed, so the search opens with the same instances. The ratio of the"
        " search is taken before its find is tidied, which needs further tries.",
        "The worst ratio found is proved: its instance is in the folder instances, and `robustopt solve` shows it. The"
        " means, and the room left under a bound, are only evidence. The instances have at most"
        f" {max(row['size'] for row in rows)} demands, jobs, elements or"
        " points, and the searches are short, so a longer one often finds more. Half the random robust instances come"
        " from the skewed generators, in which one demand is expensive enough to be worth serving early. The baselines"
        f" {', '.join(UNBOUNDED)} are left out."
        + (f" These worst cases hold only with 99.9% confidence: {unproved}." if unproved else ""),
        "A bound can depend on the instance, and the one shown is for the worst instance found. None is shown where"
        " no theorem gives a constant for that instance, as for multicut, or gives one only for the last step, as for"
        " tour_path. The 14 of doubling_tour is Theorem 3.26 as printed, which larger instances exceed on some of the"
        " tree walks that it allows. On graphs, threshold waits up to a high inflation, so its worst cases can be those"
        " of waiting; threshold_only never waits."
        + (f" A ratio in the thousands seems to grow with the spread of the numbers: {vast}." if vast else ""),
    ]


def main() -> None:
    rows = in_parallel(measure, cases())
    clear_pages(STUDY)
    for path in Path("results", STUDY).glob("instances/*.json"):
        if path.stem not in (row["case"].name for row in rows):
            path.unlink()
    thresholds = [row for row in rows if row["case"].thresholded and "max_min" not in row["case"].algorithm]
    groups = {"Threshold and thrifty algorithms": thresholds} | {
        f"{'Other ' * (family == 'robust')}{family} algorithms".capitalize(): [
            row for row in rows if row["case"].family == family and row not in thresholds
        ]
        for family in ("robust", "stochastic", "online", "offline")
    }
    cells = [
        [case.family, case.problem, case.algorithm, case.evaluations]
        + [row[key] for key in ("mean", "sampled", "searched", "outcome", "found", "kept", "bound")]
        for row in rows
        for case in [row["case"]]
    ]
    headers = "family", "problem", "algorithm", "tries", "mean", "worst sampled", "worst searched", "search"
    caption = (
        "The worst ratios are lower ends, and a mean is a range where some ratios are open. The worst found is the"
        " higher of the sampled and the searched one, after tidying, which can raise the searched ratio. " + KEPT
    )
    table = Table("All algorithms", (*headers, "worst found", "from", "bound"), cells, caption)
    exhibits = [*(plot(*each) for each in groups.items()), table]
    publish(STUDY, "Proved bounds against true ratios", findings(rows), exhibits)


if __name__ == "__main__":
    main()
