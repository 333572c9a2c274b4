"""What the studies share: where they run, and how they are published."""

import math
import multiprocessing
import os
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import matplotlib

import robustopt
from experiments.benchmarks.harness import ROOT, markdown
from robustopt.hunt.probe import Witness
from robustopt.report.build import Exhibit, write_report
from robustopt.report.figures.catalog import Plot
from robustopt.report.style import RC
from robustopt.report.table import Table, slug
from robustopt.report.trial import Trial

os.chdir(ROOT)  # The commands in a report are relative to the checkout.
matplotlib.rcParams.update(RC)


def in_parallel(function: Callable, cases: Sequence) -> list:
    with ProcessPoolExecutor(mp_context=multiprocessing.get_context("spawn")) as pool:
        return list(pool.map(function, cases))


def sweep(experiment: str) -> Sequence[Trial]:
    """Run one of the experiments in conf/, or the part of it that out/ does not hold yet."""
    done = robustopt.run_sweep(f"experiment={experiment}", f"output=out/{experiment}", report=False)
    if not done.sound:
        raise SystemExit("\n".join([*done.failures, *done.violations]))
    return done.trials


def at_least(figure: float) -> str:
    """A proved lower bound to three decimals, rounded down so that it stays proved."""
    return f"{math.floor(figure * 1000 + 1e-9) / 1000:.3f}"


def keep(study: str, name: str, instance: robustopt.Instance, algorithm: str | None) -> str:
    """Save an instance beside a study's report, and give the command that shows it."""
    return Witness(instance, algorithm, {}, 0, name).save(Path("results", study, "instances", f"{name}.json"))


def publish(
    study: str, title: str, lead: Sequence[str], exhibits: Iterable[Exhibit], trials: Sequence[Trial] = ()
) -> None:
    """Write the report, and a README that says the same where a repository's host shows it."""
    folder, exhibits = Path("results", study), list(exhibits)
    write_report(trials, folder, title=title, lead=lead, exhibits=exhibits, standard_plots=False)
    if not trials:
        (folder / "results.csv").unlink()
    parts = [f"# {title}", f"Made by `python -m experiments.studies.{study}`; [the full report](report.html).", *lead]
    for each in exhibits:
        if isinstance(each, Plot):
            parts += [f"![{each.title}](plots/{slug(each.title)}.svg)", each.caption]
        elif isinstance(each, Table):
            parts += [f"## {each.title}", each.caption, markdown(each.headers, each.rows)]
    (folder / "README.md").write_text("\n\n".join(filter(None, parts)) + "\n", encoding="utf-8")
    print(*lead, folder / "report.html", sep="\n\n")
