"""One instance in, one result out."""

import logging
from collections.abc import Collection, Iterable
from dataclasses import fields, replace
from typing import Any

from robustopt.approx.catalog import ALGORITHMS, Algorithm
from robustopt.claims.catalog import Run, claims_about
from robustopt.errors import InputError, InvalidSolution, NotApplicable, RobustoptError, SolverError, unknown
from robustopt.evaluate.catalog import evaluate
from robustopt.instances.instance import AnyInstance, Instance
from robustopt.interval import Interval, at_most, ratio
from robustopt.models.catalog import Watcher, solve_optimum, solve_reference, wanted_references
from robustopt.options import Options
from robustopt.plugins import AlgorithmChoice, resolve_algorithm
from robustopt.results import AlgorithmResult, Evaluation, Optimum, Result

log = logging.getLogger(__name__)


def compare(
    instance: AnyInstance,
    algorithms: AlgorithmChoice | Iterable[AlgorithmChoice] | None = None,
    *,
    watch: Watcher = lambda _reached: None,
    **options: Any,
) -> Result:
    """Find the optimum, run the algorithms, and hold their true ratios against the claims.

    ``algorithms`` are names or functions; by default, all for the instance's problem. ``watch`` is told the optimum's
    interval as it closes. The other keywords are the fields of ``Options``.
    """
    if not isinstance(instance, Instance):
        raise InputError(f"compare needs an Instance, such as load gives, not {type(instance).__name__}")
    known = [each.name for each in fields(Options)]
    for name in options.keys() - known:
        raise unknown("option", name, known)
    settings = Options(**options)
    chosen = choose_algorithms(instance, algorithms, settings)
    for name in settings.params:
        if not any(name in each.settings for each in chosen):
            raise unknown("algorithm parameter", name, (taken for each in chosen for taken in each.settings))
    wanted = wanted_references(instance, settings)

    optimum = solve_optimum(instance, settings, watch)
    references = References(instance, settings)
    skipped = references.solve(wanted)
    judged = [judge(instance, each, optimum, references, settings) for each in chosen]
    if better := _improved(optimum, zip(chosen, judged, strict=True)):
        optimum = better
        judged = [
            judge(instance, each, optimum, references, settings, evaluation=row.evaluation) if row.evaluation else row
            for each, row in zip(chosen, judged, strict=True)
        ]
    rows = [(each.question, row) for each, row in zip(chosen, judged, strict=True)]
    return Result(
        instance=instance.facts(),
        optimum=optimum,
        references=references.known,
        skipped_references=skipped,
        algorithms=tuple(row for question, row in rows if question == "optimum"),
        max_min_algorithms=tuple(row for question, row in rows if question == "max_min"),
    )


def _improved(optimum: Optimum, runs: Iterable[tuple[Algorithm, AlgorithmResult]]) -> Optimum | None:
    """An open optimum with an algorithm's policy as its upper end, if one is proved to be better."""
    policies = [
        row.evaluation
        for algorithm, row in runs
        if row.evaluation
        and "first_stage" in row.evaluation.details
        and not (algorithm.randomized or row.evaluation.confidence)
    ]
    best = min(policies, key=lambda found: found.value.upper, default=None)
    if best is None or optimum.details.get("estimate") or at_most(optimum.value.upper, best.value.upper):
        return None
    details = {key: best.details[key] for key in ("first_stage", "plan") if key in best.details}
    value = Interval(min(optimum.value.lower, best.value.upper), best.value.upper)
    return replace(
        optimum,
        value=value,
        details={**optimum.details, **details},
        policy=best.output if callable(best.output) else None,
    )


def choose_algorithms(
    instance: AnyInstance, choices: AlgorithmChoice | Iterable[AlgorithmChoice] | None, options: Options
) -> list[Algorithm]:
    """The algorithms meant, each with those of the options' parameters that it takes and does not set itself."""
    listed = ["all"] if choices is None else [choices] if isinstance(choices, str) or callable(choices) else choices
    chosen: list[Algorithm] = []
    for choice in listed:
        if choice == "all":
            chosen += (each for each in ALGORITHMS if each.scope.covers(instance))
        elif choice != "none":
            chosen.append(resolve_algorithm(choice, instance))
    return [
        each.with_params(**{k: v for k, v in options.params.items() if k in each.settings and k not in each.params})
        for position, each in enumerate(chosen)
        if each not in chosen[:position]
    ]


class References:
    """The reference figures of one instance, each computed once."""

    def __init__(self, instance: AnyInstance, options: Options, known: dict[str, Interval] | None = None) -> None:
        self._instance = instance
        self._options = options
        self.known = dict(known or {})

    def solve(self, names: Iterable[str]) -> dict[str, str]:
        """Compute these with the full time limit. Returns the reason for each one that does not apply."""
        skipped = {}
        for name in names:
            try:
                self.known[name] = solve_reference(self._instance, name, self._options)
            except NotApplicable as reason:
                skipped[name] = str(reason)
        return skipped

    def __call__(self, name: str) -> Interval:
        """A figure that a ratio or a claim needs. If nobody asked for it, it gets only the referee's time."""
        if name not in self.known:
            briefly = replace(self._options, time_limit=self._options.referee_seconds)
            self.known[name] = solve_reference(self._instance, name, briefly)
        return self.known[name]


def judge(
    instance: AnyInstance,
    algorithm: Algorithm,
    optimum: Optimum,
    references: References,
    options: Options,
    only: Collection[str] | None = None,
    evaluation: Evaluation | None = None,
) -> AlgorithmResult:
    """One algorithm's row, with all its claims or ``only`` these. Given its ``evaluation``, it is not run again.

    Whatever goes wrong in the algorithm becomes a failed row, so that the others go on.
    """
    label: dict[str, Any] = {"name": algorithm.name, "params": _printable(algorithm.settings)}
    if obstacle := algorithm.scope.obstacle(instance):
        return AlgorithmResult(**label, status="skipped", reason=obstacle)
    log.info("running %s", algorithm.name)
    try:
        evaluation = evaluation or evaluate(instance, algorithm, options)
        worst, step_ratios = _ratios(instance, algorithm, evaluation, optimum, references)
        bare = replace(optimum, policy=None)
        run = Run(instance, algorithm, options, bare, evaluation, worst, step_ratios, references)
        claims = tuple(
            claim.judge(run) for claim in claims_about(instance, algorithm) if only is None or claim.name in only
        )
    except NotApplicable as reason:
        return AlgorithmResult(**label, status="skipped", reason=str(reason))
    except Exception as error:
        log.debug("%s failed", algorithm.name, exc_info=True)
        kind = "infeasible" if isinstance(error, InvalidSolution) else type(error).__name__
        plain = isinstance(error, RobustoptError) and not isinstance(error, InvalidSolution)
        return AlgorithmResult(**label, status="failed", reason=str(error) if plain else f"{kind}: {error}")
    return AlgorithmResult(
        **label,
        status="ok",
        randomized=algorithm.randomized,
        full_information=algorithm.full_information,
        evaluation=evaluation,
        ratio=worst,
        step_ratios=step_ratios,
        claims=claims,
    )


def _ratios(
    instance: AnyInstance, algorithm: Algorithm, found: Evaluation, optimum: Optimum, references: References
) -> tuple[Interval, tuple[Interval, ...]]:
    """The algorithm's ratio and, if it is online, each step's."""

    def against(value: Interval, best: Interval, maximize: bool) -> Interval:
        small, large = (value.lower, best.upper) if maximize else (best.lower, value.upper)
        if not at_most(small, large * (1 + 1e-7)) and not found.confidence:
            raise SolverError(f"its value {value} beats the optimum {best}, so one of the two is wrong")
        return ratio(value, best, maximize=maximize)

    if algorithm.question != "optimum":
        return against(found.value, references(algorithm.question), maximize=True), ()
    if not found.steps:
        return against(found.value, optimum.value, instance.problem.maximize), ()
    steps = zip(found.steps, optimum.steps, strict=True)
    each = tuple(against(Interval.of(step.value), best, instance.problem.maximize) for step, best in steps)
    return Interval.largest(each), each


def _printable(settings: dict[str, Any]) -> dict[str, Any]:
    return {k: v if isinstance(v, str | int | float | None) else repr(v) for k, v in settings.items()}
