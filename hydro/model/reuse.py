"""The formulation of a what-if, from that of an earlier scenario.

Inflows enter the problem as supplies and in no other way, so other years and other forecasts need no building. Prices,
loads, the grid and the rules leave the river as it was, so only they are built again.
"""

from collections.abc import Hashable, Mapping
from dataclasses import fields, is_dataclass, replace
from functools import cache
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

NOT_IN_THE_RIVER: Mapping[type, tuple[str, ...]] = {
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
    if one is other:
        return True
    if isinstance(one, (float, int, str)):
        return bool(one == other)
    if (kind := type(one)) is not type(other):
        return False
    if kind is np.ndarray:
        return one.shape == other.shape and one.tobytes() == other.tobytes()
    if (names := _modelled_fields(cast(Hashable, kind))) is not None:
        return all(map(_alike, [getattr(one, n) for n in names], [getattr(other, n) for n in names]))
    if isinstance(one, tuple):
        return len(one) == len(other) and all(map(_alike, one, other))
    if isinstance(one, Mapping):
        return list(one) == list(other) and all(map(_alike, one.values(), other.values()))
    return bool(np.array_equal(one, other))


@cache
def _modelled_fields(kind: Any) -> tuple[str, ...] | None:
    """None unless it is a dataclass."""
    ignored = NOT_IN_THE_RIVER.get(kind, ())
    return tuple(field.name for field in fields(kind) if field.name not in ignored) if is_dataclass(kind) else None
