"""From a scenario to an audited schedule."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import solver
from hydro.conflicts import explain_infeasible, explain_unbounded
from hydro.errors import Infeasible, Unbounded
from hydro.model.formulation import formulate
from hydro.model.preferences import store_first
from hydro.model.reading import read_operation
from hydro.scenario import Scenario
from hydro.scenario.capacity import capacity_shortfall
from hydro.schedule import Schedule, build_schedule


def solve(
    scenario: Scenario, start: Schedule | None = None, *, callback: Callable[[Any], Any] | None = None, **options: Any
) -> Schedule:
    """Find the cheapest schedule that obeys every rule, and audit it."""
    if shortfall := capacity_shortfall(scenario):
        raise Infeasible(shortfall)
    model = formulate(scenario)
    options = {**scenario.solver, **options}
    if callback is not None:
        options["callback"] = lambda progress: callback(replace(progress, objective=model.reported(progress.objective)))
    first = start.warm_start if start is not None else None
    if first is not None and first.x.shape != model.problem.shape:
        first = None
    result = solver.minimize(model.objective, model.problem, first, tiebreak=store_first(model), **options)
    if result.status == "infeasible":
        raise Infeasible(explain_infeasible(model, result, options))
    if result.status == "unbounded":
        raise Unbounded(explain_unbounded(model, result))
    return build_schedule(scenario, read_operation(model, result, result.statistics | {"message": result.message}))
