"""The tables of a report."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from robustopt.interval import Interval
from robustopt.report.table import Cell, Table
from robustopt.report.trial import Trial
from robustopt.results import Json

VERDICTS = ("holds", "violated", "undecided", "measured", "not_applicable")


def interval(data: Mapping[str, Any] | None) -> Interval | None:
    return Interval.from_json(data) if data and "lower" in data else None


def subject(trial: Trial) -> str:
    """The heading under which ratios may be pooled: ``robust set cover``."""
    return f"{trial.facts.get('family', '')} {trial.facts.get('problem', '')}".replace("_", " ").strip()


def labeller(trials: Iterable[Trial]) -> "Labeller":
    return Labeller(row for trial in trials for row in trial.rows)


class Labeller:
    """Names a row by its algorithm and by those of its parameters that vary, so that unlike runs are never pooled."""

    def __init__(self, rows: Iterable[Json]) -> None:
        seen = defaultdict(set)
        for row in rows:
            for name, value in row.get("params", {}).items():
                seen[row["name"], name].add(repr(value))
        self._varied = {key for key, values in seen.items() if len(values) > 1}

    def varied(self, row: Json) -> dict[str, Any]:
        return {name: value for name, value in row.get("params", {}).items() if (row["name"], name) in self._varied}

    def __call__(self, row: Json) -> str:
        settings = ", ".join(f"{name}={value}" for name, value in self.varied(row).items())
        return f"{row['name']} ({settings})" if settings else str(row["name"])


def ratio_bound(row: Json) -> float | None:
    """The least bound that a claim puts on this run's ratio."""
    claims = (c for c in row.get("claims", ()) if c.get("subject") == "ratio" and c["verdict"] != "measured")
    return min((claim["bound"] for claim in claims if claim["bound"] is not None), default=None)


def summarize(trials: Sequence[Trial]) -> Table:
    """A row for each problem and algorithm that ran or failed."""
    label = labeller(trials)
    groups = defaultdict(list)
    for trial in trials:
        for row in trial.rows:
            if row["status"] != "skipped":
                groups[subject(trial), label(row)].append(row)
    cells: list[list[Cell]] = []
    for (problem, algorithm), rows in sorted(groups.items()):
        ratios = [Interval.from_json(row["ratio"]) for row in rows if row["status"] == "ok"]
        tally = Counter(c["verdict"] for row in rows for c in row.get("claims", ()) if c["verdict"] in VERDICTS[:3])
        tally["failed"] = len(rows) - len(ratios)
        figures = (Interval.mean(ratios), Interval.largest(ratios)) if ratios else (None, None)
        bound = min(filter(None, map(ratio_bound, rows)), default=None)
        cells.append([problem, algorithm, len(rows), *figures, bound, _tally(tally)])
    caption = (
        "A range stands where an optimum or a value is known only within bounds, or by a confidence interval: the mean"
        " then runs from the mean of the lower ends to that of the upper. The bound is the least proved for these runs."
    )
    headers = "problem", "algorithm", "runs", "mean ratio", "worst ratio", "bound", "verdicts"
    return Table("Summary", headers, cells, caption)


def verdicts(trials: Sequence[Trial]) -> Table:
    claims = defaultdict(list)
    for trial in trials:
        for row in trial.rows:
            for claim in row.get("claims", ()):
                claims[claim["id"]].append(claim)
    cells: list[list[Cell]] = []
    for name, results in sorted(claims.items()):
        counts = Counter(each["verdict"] for each in results)
        largest = [_largest(results, key) for key in ("tightness", "measured")]
        cells.append([name, *(counts[verdict] for verdict in VERDICTS), *largest])
    caption = (
        "Tightness is the largest share of its bound that a figure reached. Where a paper gives no constant, the"
        " constant is the least that fits every run."
    )
    headers = "claim", *(verdict.replace("_", " ") for verdict in VERDICTS), "tightness", "constant"
    return Table("Verdicts", headers, cells, caption)


def troubles(trials: Sequence[Trial]) -> Table:
    """Each failure and violation."""
    label = labeller(trials)
    cells: list[list[Cell]] = []
    for trial in trials:
        if trial.result["optimum"]["status"] == "failed":
            cells.append([trial.name, "optimum", "failed", trial.result["optimum"].get("reason")])
        for row in trial.rows:
            if row["status"] == "failed":
                cells.append([trial.name, label(row), "failed", row["reason"]])
            for claim in row.get("claims", ()):
                if claim["verdict"] == "violated":
                    sizes = (
                        f" is {interval(claim['observed'])}, against {claim['bound']}" if "observed" in claim else ""
                    )
                    known = f"; a known finding: {claim['reason']}" if claim.get("known") else ""
                    cells.append([trial.name, label(row), f"violates {claim['id']}", claim["subject"] + sizes + known])
    return Table("Failures and violations", ("instance", "algorithm", "what", "reason"), cells)


def skips(trials: Sequence[Trial]) -> Table:
    reasons = Counter(
        (subject(trial), row["name"], row["reason"])
        for trial in trials
        for row in trial.rows
        if row["status"] == "skipped"
    )
    cells = [[problem, name, count, reason] for (problem, name, reason), count in sorted(reasons.items())]
    return Table("Skipped", ("problem", "algorithm", "runs", "reason"), cells)


def settings(trials: Sequence[Trial]) -> Table:
    values: dict[str, dict[str, None]] = defaultdict(dict)
    for trial in trials:
        values["problem"][subject(trial)] = None
        for name, value in trial.parameters.items():
            values[name][str(value)] = None
        for row in trial.rows:
            for name, value in row.get("params", {}).items():
                values[f"algorithm parameter {name}"][str(value)] = None
    cells = [
        [name, ", ".join(list(seen)[:25]) + (f", and {len(seen) - 25} more" if len(seen) > 25 else "")]
        for name, seen in values.items()
    ]
    return Table("What was run", ("setting", "values"), cells)


def runs(trials: Sequence[Trial]) -> Table:
    """A row for each instance and algorithm, with the columns that fit on a page."""
    label = labeller(trials)
    cells: list[list[Cell]] = [
        [
            trial.name,
            label(row),
            *(interval(figure) for figure in (_target(trial, row), row.get("value"), row.get("ratio"))),
            ", ".join(f"{k} {_number(v):.4g}" for k, v in list(row.get("recourse", {}).items())[:1]),
            _tally(Counter(claim["verdict"] for claim in row["claims"])) if row["status"] == "ok" else row["status"],
        ]
        for trial in trials
        for row in trial.rows
        if row["status"] != "skipped"
    ]
    headers = "instance", "algorithm", "optimum", "value", "ratio", "recourse", "verdicts"
    return Table("Runs", headers, cells, "results.csv has these figures unrounded, with every setting.")


def results(trials: Sequence[Trial]) -> Table:
    """The same rows with all their columns, skips included: what results.csv holds."""
    parameters = sorted({name for trial in trials for name in trial.parameters})
    references = sorted({name for trial in trials for name in trial.result.get("references", ())})
    recourse = sorted({name for trial in trials for row in trial.rows for name in row.get("recourse", ())})
    columns: dict[str, list[Cell]] = defaultdict(list)
    for trial in trials:
        optimum = trial.result["optimum"]
        bare = {
            "name": "",
            "status": "failed" if optimum["status"] == "failed" else "ok",
            "reason": optimum.get("reason"),
        }
        for row in trial.rows or [bare]:
            cells: dict[str, Cell] = {
                "instance": trial.name,
                "algorithm": row["name"],
                "status": row["status"],
                **_both_ends("ratio", row.get("ratio")),
                **_both_ends("value", row.get("value")),
                **_both_ends("optimum", _target(trial, row)),
                "optimum_status": optimum["status"],
                "question": "max_min" if _is_max_min(trial, row) else "optimum",
                "bound": ratio_bound(row),
                "verdicts": " ".join(f"{claim['id']}:{claim['verdict']}" for claim in row.get("claims", ())),
                "confidence": row.get("confidence"),
                "reason": row.get("reason"),
                "family": trial.facts.get("family"),
                "problem": trial.facts.get("problem"),
                "params": json.dumps(row["params"], sort_keys=True) if row.get("params") else None,
                "seed": row.get("seed"),
            }
            cells |= {name: trial.parameters.get(name) for name in parameters if name not in cells}
            for name in references:
                cells |= _both_ends(f"reference.{name}", trial.result.get("references", {}).get(name))
            used = row.get("recourse", {})
            cells |= {f"recourse.{name}": _number(used[name]) if name in used else None for name in recourse}
            cells |= {"seconds": row.get("seconds"), "optimum_seconds": optimum.get("seconds")}
            for name, cell in cells.items():
                columns[name].append(cell)
    headers = list(columns) or ["instance", "algorithm", "status", "ratio_lower", "ratio_upper"]
    return Table("Results", headers, list(zip(*columns.values(), strict=True)))


def _is_max_min(trial: Trial, row: Json) -> bool:
    return any(row is other for other in trial.result.get("max_min_algorithms", ()))


def _target(trial: Trial, row: Json) -> Json | None:
    """The figure that the row's ratio is against."""
    result = trial.result
    found: Json | None = result.get("references", {}).get("max_min") if _is_max_min(trial, row) else result["optimum"]
    return found


def _both_ends(name: str, data: Mapping[str, Any] | None) -> dict[str, Cell]:
    figure = interval(data)
    return {f"{name}_lower": figure.lower if figure else None, f"{name}_upper": figure.upper if figure else None}


def _number(figure: float | None) -> float:
    return float("inf") if figure is None else figure


def _largest(results: Iterable[Json], key: str) -> float | None:
    return max((_number(each[key]) for each in results if key in each), default=None)


def _tally(counts: Counter[str]) -> str:
    return ", ".join(f"{counts[name]} {name}" for name in (*VERDICTS[:4], "failed") if counts[name])
