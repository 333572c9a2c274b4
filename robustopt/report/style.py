"""The look that all plots share."""

import itertools
from collections.abc import Iterable
from typing import Any

from matplotlib.figure import Figure
from matplotlib.ticker import LogFormatter, LogFormatterMathtext

COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
"""Okabe and Ito's colour-blind-safe palette, without its yellow, which is faint on white."""
MARKERS = "osD^vPX*<>h"

RC: dict[Any, Any] = {
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 10,
    "axes.formatter.useoffset": False,
    "grid.color": "#e4e4e4",
    "legend.frameon": False,
    "lines.markersize": 4.5,
    "lines.linewidth": 1.3,
    "pdf.fonttype": 42,
    "svg.fonttype": "none",
    "svg.hashsalt": "robustopt",
    "text.parse_math": False,  # A dollar sign in a user's name is a dollar sign.
}
"""In force while a report's figures are drawn and saved."""


def panels(count: int = 1, *, columns: int = 3, height: float = 3.0) -> tuple[Figure, list[Any]]:
    """A figure as wide as the page, with this many axes."""
    columns = min(count, columns)
    rows = -(-count // columns)
    figure = Figure(figsize=(9.5 if count > 1 else 7.0, rows * height), layout="constrained")
    return figure, [figure.add_subplot(rows, columns, number + 1) for number in range(count)]


def styles(names: Iterable[str]) -> dict[str, dict[str, Any]]:
    """A colour and a marker for each name, so that series differ without colour too."""
    looks = zip(sorted(set(names)), itertools.cycle(COLOURS), itertools.cycle(MARKERS))
    return {name: {"color": colour, "marker": marker} for name, colour, marker in looks}


def legend(figure: Figure) -> None:
    """One legend below all the axes."""
    entries = {
        label: handle for axes in figure.axes for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    if entries:
        inches = 0.6 + 0.075 * max(map(len, entries))
        columns = max(1, min(len(entries), int(figure.get_figwidth() / inches)))
        figure.legend(list(entries.values()), list(entries), loc="outside lower center", ncols=columns)


def plain_ticks(figure: Figure) -> None:
    """Label logarithmic axes with ordinary numbers. Their own labels are formulas, which ``RC`` leaves unparsed."""
    for axis in (each for axes in figure.axes for each in (axes.xaxis, axes.yaxis)):
        if isinstance(axis.get_major_formatter(), LogFormatterMathtext):
            axis.set_major_formatter("{x:g}")
        if isinstance(axis.get_minor_formatter(), LogFormatterMathtext):
            axis.set_minor_formatter(LogFormatter())
