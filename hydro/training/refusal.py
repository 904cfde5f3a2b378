"""Why there is no policy, in the planner's words."""

from dataclasses import replace
from itertools import groupby

import numpy as np

from hydro import words
from hydro.arrays import Floats, Ints
from hydro.basin.frozen import FrozenMapping
from hydro.errors import Infeasible, Unbounded
from hydro.model.blocks import Kind
from hydro.model.formulation import Formulation
from hydro.scenario import Scenario
from hydro.solving import solve
from hydro.training.sddp.pool import Cause

MOST_RUNS = 6
"""Of stages from one year, that are named when a path is described."""


def no_policy(
    model: Formulation, edges: Ints, years: list[int], inflow: Floats, first: int, cause: Cause
) -> Infeasible:
    """`inflow` has the cause's outcomes from the stage `first` on."""
    path = _path(model.scenario, edges, years, first, cause.path)
    headline = f"No policy can keep the hard rules under all inflows that the record allows. One path has {path}."
    try:
        solve(_with_inflow(model.scenario, inflow))
    except Infeasible as conflict:
        return Infeasible(f"{headline} Even if it is foreseen, it cannot be met.\n\n{conflict}")
    return Infeasible(
        f"{headline} It could be met if it were foreseen, but what it asks of the earlier stages would fail on other "
        f"inflows. {_suspects(model, cause)}"
    )


def no_bound(scenario: Scenario) -> Unbounded:
    try:
        solve(scenario)
    except Unbounded as error:
        return error
    except Infeasible:
        pass
    return Unbounded("A stage earns without limit. Give a `max` to each market, pump and canal that has none.")


def _with_inflow(scenario: Scenario, inflow: Floats) -> Scenario:
    lakes = zip(scenario.reservoirs.items(), inflow, strict=True)
    changed = {name: replace(lake, inflow=own[None]) for (name, lake), own in lakes}
    return replace(scenario, reservoirs=FrozenMapping(changed))


def _path(scenario: Scenario, edges: Ints, years: list[int], first: int, outcomes: tuple[int, ...]) -> str:
    times, runs = scenario.horizon.edges[edges], []
    for outcome, same in groupby(outcomes):
        end = first + len(list(same))
        runs.append(f"the year {years[outcome]} in {words.period(times[first], times[end])}")
        first = end
    return f"the inflows of {words.listed(runs, MOST_RUNS)}"


def _suspects(model: Formulation, cause: Cause) -> str:
    """The hard rules in the stage's conflict, those that a planner would ease first before the others."""
    involved = [
        block.meaning
        for block in model.builder.blocks
        if block.penalty is None
        and min(block.meaning.kinds) < Kind.EMPTY
        and (_shares(block.arcs, cause.arcs) or _shares(block.rows, cause.rows))
    ]
    keys = dict.fromkeys(f"`{'.'.join(each.key)}`" for each in sorted(involved, key=lambda each: min(each.kinds)))
    advice = "Ease one, or soften it with a `penalty`; for the load, give a `shortage_cost`."
    return f"The rules involved are {words.listed(list(keys), 6)}. {advice}" if keys else "Check the `inflow`."


def _shares(own: Ints | None, others: tuple[int, ...]) -> bool:
    return own is not None and bool(np.isin(others, own).any())
