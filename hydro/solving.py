"""From a scenario to an audited schedule."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

import solver
from hydro.errors import Infeasible, Unbounded
from hydro.model.choices import settle_choices
from hydro.model.formulation import Formulation, formulate
from hydro.model.reading import read_operation
from hydro.model.warm_start import guess_from
from hydro.scenario import Scenario
from hydro.scenario.capacity import capacity_shortfall
from hydro.schedule import Schedule, build_schedule
from hydro.schedule.recall import Recall


def solve(
    scenario: Scenario, start: Schedule | None = None, *, callback: Callable[[Any], Any] | None = None, **options: Any
) -> Schedule:
    """Find the cheapest schedule that obeys every rule, and audit it.

    `start` is an earlier schedule to begin from; its basin and horizon may differ. `options` are the solver's, and take
    the place of the scenario's own. `callback` is given the progress so far. Raises `hydro.Infeasible` if the rules
    cannot all hold, and `hydro.ScenarioError` if something earns without limit.
    """
    if not isinstance(scenario, Scenario):
        raise TypeError(f"solve takes the Scenario that hydro.load returns, not {type(scenario).__name__}")
    if not isinstance(start, Schedule | None):
        raise TypeError(f"start must be a Schedule, from hydro.solve or hydro.read, not {type(start).__name__}")
    if shortfall := capacity_shortfall(scenario):
        raise Infeasible(shortfall)
    model, options = formulate(scenario), {**scenario.solver, **options}
    if callback is not None:
        options["callback"] = lambda progress: callback(replace(progress, objective=model.reported(progress.objective)))
    first = None if start is None else _first_point(model, start)
    minimize = _Minimizer(options)
    model, result = settle_choices(model, minimize(model, first), minimize)
    if result.status in ("infeasible", "unbounded"):
        raise _refusal(model, result, options)
    return build_schedule(
        scenario,
        read_operation(model, result, result.statistics | {"seconds": minimize.seconds, "message": result.message}),
    )


class _Minimizer:
    """The solves of one scenario, which share its `time_limit`."""

    def __init__(self, options: dict[str, Any]) -> None:
        self.options = options
        self.seconds = 0.0

    def __call__(self, model: Formulation, start: Any) -> solver.Result:
        options = dict(self.options)
        if self.seconds and options.get("time_limit") is not None:
            options["time_limit"] = max(options["time_limit"] - self.seconds, 0.0)
        result = solver.minimize(model.objective, model.problem, start, tiebreak=model.tiebreak(), **options)
        self.seconds += result.statistics["seconds"]
        return result


def _first_point(model: Formulation, start: Schedule) -> Any:
    """The solver's own result, with its basis, if network and rows are the same. Otherwise a guess from the tables."""
    before, now, result = start.scenario, model.scenario, start.warm_start
    same = (
        result is not None
        and result.x.shape == model.problem.shape
        and len(result.side_duals) == len(now.probabilities) * model.program.rows.count
        and np.array_equal(before.horizon.edges.values, now.horizon.edges.values)
        and all(list(getattr(before, part)) == list(getattr(now, part)) for part in ("reservoirs", "plants", "thermal"))
    )
    return result if same else guess_from(model, Recall(start, now))


def _refusal(model: Formulation, result: solver.Result, options: dict[str, Any]) -> Exception:
    from hydro.conflicts import explain_infeasible, explain_unbounded

    if result.status == "unbounded":
        return Unbounded(explain_unbounded(model, result))
    return Infeasible(explain_infeasible(model, result, options))
