"""How long the report of ten thousand runs takes to build."""

import tempfile
import time
from pathlib import Path

import robustopt
from experiments.benchmarks.harness import markdown, measure, publish
from robustopt.report.build import write_report
from robustopt.report.trial import Trial

ALGORITHMS = "buy_now", "wait", "threshold", "threshold_tuned", "thrifty"


def build(runs: int) -> tuple[float, float]:
    """Real results of twelve instances, repeated under new names."""
    solved = []
    for problem in ("set_cover", "steiner_tree", "min_cut"):
        for k in (1, 2, 3, 4):
            instance = robustopt.generate(problem, uncertainty={"k": k})
            solved.append((k, instance.to_json, robustopt.compare(instance, ALGORITHMS).to_json()))
    trials = [
        Trial(name=f"instance {number}", result=result, parameters={"uncertainty.k": k}, document=document)
        for number in range(runs // len(ALGORITHMS))
        for k, document, result in [solved[number % len(solved)]]
    ]
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        page = write_report(trials, Path(folder))
        return time.perf_counter() - start, page.stat().st_size / 2**20


if __name__ == "__main__":
    measured = {runs: measure(build, runs) for runs in (1_000, 10_000)}
    rows = [[f"{n:,}", f"{m.value[0]:.1f}", f"{m.value[1]:.1f}", f"{m.megabytes:.0f}"] for n, m in measured.items()]
    publish("report", "Building a report", build.__doc__, markdown(["runs", "seconds", "page, MB", "memory, MB"], rows))
