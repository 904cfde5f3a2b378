"""The formulation of a what-if, from that of an earlier scenario.

Inflows enter the problem as supplies and in no other way, so other years and other forecasts need no building. Prices,
loads, the grid and the rules leave the river as it was, so only they are built again.
"""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import fields, is_dataclass, replace
from functools import cache
from operator import attrgetter, eq
from typing import Any, cast

import numpy as np

import solver
from hydro.basin.water import Reservoir
from hydro.model.formulation import Formulation, assemble, build, formulate
from hydro.model.program import SEA
from hydro.model.switching.states import committed
from hydro.scenario.scenario import Scenario, inflows

BEYOND_THE_RIVER = (
    *("load", "thermal", "shortage_cost", "market", "areas", "lines", "renewables", "reserves"),
    *("irrigation", "generation_limits", "constraints", "in_transit"),
)
"""The fields of a scenario that its river does not depend on, but for the `commitment` of thermal units."""

NOT_IN_THE_RIVER: Mapping[Any, tuple[str, ...]] = {
    Scenario: ("name", "description", "solver", "warnings", "source", *BEYOND_THE_RIVER),
    Reservoir: ("inflow",),
}


def reformulate(earlier: Formulation | None, scenario: Scenario) -> Formulation:
    if earlier is None or not _same_river(earlier.scenario, scenario):
        return formulate(scenario)
    if not all(_alike(getattr(earlier.scenario, name), getattr(scenario, name)) for name in BEYOND_THE_RIVER):
        return assemble(build(scenario, earlier.builder.origin))
    return _with_inflows(earlier, scenario)


def _same_river(one: Scenario, other: Scenario) -> bool:
    return _alike(one, other) and _alike(tuple(committed(one)), tuple(committed(other)))


def _with_inflows(earlier: Formulation, scenario: Scenario) -> Formulation:
    net, old = earlier.builder.net, earlier.problem
    more = np.zeros_like(old.supply)
    more[:, list(net.nodes.values())] = (inflows(scenario) - inflows(earlier.scenario)) * net.volume_per_flow
    supply = old.supply + np.diff(more, axis=0, prepend=0.0)
    supply[:, SEA] = 0.0
    supply[:, SEA] = -supply.sum(axis=1)
    problem = solver.Problem(old.tails, old.heads, supply, old.lower, old.upper, old.mutual, old.side)
    return replace(earlier, scenario=scenario, problem=problem)


def _alike(one: Any, other: Any) -> bool:
    return one is other or (type(one) is type(other) and _comparison(cast(Hashable, type(one)))(one, other))


@cache
def _comparison(kind: Any) -> Callable[[Any, Any], bool]:
    """Chosen once for each type, since a basin has thousands of parts."""
    if kind is np.ndarray:
        return lambda one, other: one.shape == other.shape and one.tobytes() == other.tobytes()
    if is_dataclass(kind):
        names = [field.name for field in fields(kind) if field.name not in NOT_IN_THE_RIVER.get(kind, ())]
        parts = attrgetter("__class__", *names)  # so that even one field gives a tuple
        return lambda one, other: all(map(_alike, parts(one), parts(other)))
    if issubclass(kind, tuple):
        return lambda one, other: len(one) == len(other) and all(map(_alike, one, other))
    if issubclass(kind, Mapping):
        return lambda one, other: list(one) == list(other) and all(map(_alike, one.values(), other.values()))
    return eq if issubclass(kind, float | int | str) else np.array_equal
