"""From a scenario to an audited schedule."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from datetime import timedelta
from os import PathLike
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

import solver
from hydro.errors import Infeasible, Unbounded
from hydro.model.answer.reading import read_operation
from hydro.model.formulation import Formulation
from hydro.model.reuse import reformulate
from hydro.model.warm_start import guess_from
from hydro.model.windows import whole
from hydro.optimising import Effort
from hydro.scenario import Scenario, ScenarioError
from hydro.scenario.capacity import capacity_shortfall
from hydro.schedule import Schedule, build_schedule
from hydro.schedule.recall import Recall

if TYPE_CHECKING:
    from hydro.policies import Policy

_MODELS: WeakKeyDictionary[Schedule, Formulation] = WeakKeyDictionary()
"""Each schedule's formulation, for as long as the schedule might be a start. It is neither saved nor pickled."""


def solve(
    scenario: Scenario,
    start: Schedule | None = None,
    *,
    policy: "Policy | str | PathLike[str] | None" = None,
    rolling: str | timedelta | None = None,
    lookahead: str | timedelta | None = None,
    forecast: Iterable[int] | int | str | None = None,
    callback: Callable[[Any], Any] | None = None,
    **options: Any,
) -> Schedule:
    """Find the cheapest schedule that obeys every rule, and audit it.

    `start` is an earlier schedule to begin from; its basin and horizon may differ. `options` are the solver's, and take
    the place of the scenario's own. `callback` is given the progress so far. Raises `hydro.Infeasible` if the rules
    cannot all hold, and `hydro.ScenarioError` if something earns without limit.

    With a `policy`, or the folder of one, it solves stage after stage, each seeing only its own inflows and the policy.
    With `rolling`, such as "1 day", it solves `lookahead` at a time, keeps the first `rolling` of that and moves on.
    Later inflows are then expected to be the mean of those seen so far, or of the years in `forecast`.
    """
    if not isinstance(scenario, Scenario):
        raise TypeError(f"solve takes the Scenario that hydro.load returns, not {type(scenario).__name__}")
    if not isinstance(start, Schedule | None):
        raise TypeError(f"start must be a Schedule, from hydro.solve or hydro.read, not {type(start).__name__}")
    if any(option is not None for option in (policy, rolling, lookahead, forecast)):
        from hydro.operate import Method, operate

        if start is not None:
            raise ScenarioError("start: cannot be used window by window, since an earlier schedule knows the future")
        return operate(scenario, Method.of(policy, rolling, lookahead, forecast), options, callback)
    if shortfall := capacity_shortfall(scenario):
        raise Infeasible(shortfall)
    model = reformulate(None if start is None else _MODELS.get(start), scenario)
    options = {**scenario.solver, **options}

    def report(progress: Any) -> None:
        assert callback is not None
        callback(replace(progress, objective=model.reported(progress.objective)))

    effort = Effort(options, callback and report)
    window, result = effort.optimise(whole(model), None if start is None else _first_point(model, start))
    if result.status in ("infeasible", "unbounded"):
        raise _refusal(window.model, result, effort.options)
    operation = read_operation(model, result, effort.statistics() | {"message": result.message})
    if effort.commitment is not None:
        operation = replace(operation, summary={**operation.summary, "commitment": effort.commitment})
    schedule = build_schedule(scenario, operation, effort.warnings())
    _MODELS[schedule] = model
    return schedule


def _first_point(model: Formulation, start: Schedule) -> Any:
    """The solver's own result, with its basis, if network and rows are the same. Otherwise a guess from the tables."""
    before, now, result = start.scenario, model.scenario, start.warm_start
    same = (
        result is not None
        and result.x.shape == model.problem.shape
        and len(result.side_duals) == len(now.probabilities) * model.program.rows.count
        and before.horizon.has_edges_of(now.horizon)
        and all(list(getattr(before, part)) == list(getattr(now, part)) for part in ("reservoirs", "plants", "thermal"))
    )
    return result if same else guess_from(model, Recall(start, now))


def _refusal(model: Formulation, result: solver.Result, options: dict[str, Any]) -> Exception:
    from hydro.conflicts import explain_infeasible, explain_unbounded

    if result.status == "unbounded":
        return Unbounded(explain_unbounded(model, result))
    return Infeasible(explain_infeasible(model, result, options))
