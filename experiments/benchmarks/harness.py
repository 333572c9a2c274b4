"""Measuring a call in a process of its own, and publishing a table with its command and hardware."""

import multiprocessing
import os
import platform
import resource
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

import psutil

ROOT = Path(__file__).resolve().parents[2]
RESULTS = ROOT / "results" / "benchmarks"
DATA = Path(os.environ.get("ROBUSTOPT_DATA", ROOT.parent / "shared" / "data"))
"""The public benchmark files, one folder a library."""


@dataclass(frozen=True)
class Measurement:
    value: Any
    seconds: float
    megabytes: float
    """The process's peak resident memory."""


def measure(function: Callable[..., Any], *arguments: Any) -> Measurement:
    """Call a module-level function in a fresh process, so that its peak memory is its own."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_timed, function, arguments).result()


def _timed(function: Callable[..., Any], arguments: Sequence[Any]) -> Measurement:
    start = time.perf_counter()
    value = function(*arguments)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return Measurement(value, time.perf_counter() - start, peak)


def markdown(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [headers, ["---"] * len(headers), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def publish(name: str, title: str, *paragraphs: str) -> None:
    """Print the benchmark's page and write it to results/benchmarks."""
    machine = f"{os.cpu_count()} {platform.machine()} cores, {psutil.virtual_memory().total / 2**30:.0f} GiB"
    software = f"Python {platform.python_version()}, HiGHS {version('highspy')}, Pyomo {version('pyomo')}"
    command = " ".join([f"python -m experiments.benchmarks.{name}", *sys.argv[1:]])
    page = "\n\n".join([f"# {title}", f"Made by `{command}` on {machine}; {software}.", *paragraphs]) + "\n"
    RESULTS.mkdir(parents=True, exist_ok=True)
    (RESULTS / f"{name}.md").write_text(page, encoding="utf-8")
    print(page)
