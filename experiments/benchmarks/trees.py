"""Online spanning trees and tours: Sequence-Freeze with every step's optimum, and step-optimal tours."""

import argparse
import time

import numpy as np

from experiments.benchmarks.harness import DATA, markdown, measure, publish
from robustopt import compare, generate, load


def freeze(source: str | int, sample: int | None = None) -> list[object]:
    """On a TSPLIB file, or on this many uniform points."""
    if isinstance(source, int):
        instance = generate("spanning_tree", points=source)
    else:
        instance = load(DATA / "tsplib" / f"{source}.tsp", problem="spanning_tree", sample=sample)
    result = compare(instance, "sequence_freeze", time_limit=600)
    row = result["sequence_freeze"]
    amortized = row.evaluation.details["recourse"]["amortized_budget"]
    return [instance.problem.size, result.optimum.status, f"{row.ratio.upper:.4f}", f"{amortized:.2f}"]


def warm_freeze(size: int) -> tuple[list[object], float]:
    """The same with its CPU seconds, leaving out the imports, which would flatten the growth."""
    freeze(3)
    start = time.process_time()
    return freeze(size), time.process_time() - start


def tours(name: str, sample: int | None = None) -> list[object]:
    steps = compare(load(DATA / "tsplib" / f"{name}.tsp", sample=sample), "none", time_limit=120).optimum.steps
    return [f"{sum(step.closed for step in steps)} of {len(steps)}", steps[-1]]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="small samples, to see that it runs")
    quick = parser.parse_args().quick
    sample, sizes = (30, (25, 50)) if quick else (None, (250, 500, 1000, 2500))

    def line(name: str, target: str, function, *arguments) -> list[object]:
        run = measure(function, *arguments)
        return [name, *run.value, f"{run.seconds:.1f}", target, f"{run.megabytes:.0f}"]

    files = [line(name, target, freeze, name, sample) for name, target in (("dsj1000", "30"), ("pr2392", "180"))]
    growth = [measure(warm_freeze, size) for size in sizes]
    power = np.polyfit(np.log(sizes), np.log([run.value[1] for run in growth]), 1)[0]
    grown = [[*run.value[0], f"{run.value[1]:.2f}", f"{run.megabytes:.0f}"] for run in growth]
    steps = [line(name, target, tours, name, sample) for name, target in (("berlin52", "60"), ("kroA100", "none"))]
    figures, cost = ["points", "step optima", "ratio", "amortized budget"], ["seconds", "target", "MiB"]
    publish(
        "trees",
        "Online spanning trees and tours",
        "Sequence-Freeze at ε = 0.1, with every step's optimum, the referee and the claims. The memory target is 1 GB.",
        markdown(["file", *figures, *cost], files),
        f"On uniform points, the time from {sizes[0]} to {sizes[-1]:,} points grows as n^{power:.2f}. "
        "Each sequence begins with the one before it, so rows share their worst figures when those come early.",
        markdown([*figures, "CPU seconds", "MiB"], grown),
        "The optimal tour of every step, in the file's order.",
        markdown(["file", "steps proved", "last optimum", *cost], steps),
    )


if __name__ == "__main__":
    main()
