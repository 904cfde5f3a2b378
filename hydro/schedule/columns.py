"""The figures of the tables as plain arrays, in the planner's units."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from hydro.arrays import Floats, Ints
from hydro.scenario.scenario import Scenario
from hydro.schedule.units import Quantity, unit_of

if TYPE_CHECKING:
    from hydro.model.operation import Operation, RuleValues

Key = tuple[str, ...]
"""A place in the scenario, such as ("reservoirs", "upper", "outflow")."""

ROUNDING = 1e-12
"""A breach this small, relative to the rule's value, is rounding and is shown as none."""


@dataclass(frozen=True, eq=False)
class Limits:
    """The entries of all rules, one rule after another."""

    keys: tuple[Key, ...]  # (rules,)
    quantities: tuple[Quantity, ...]
    rule: Ints  # (entries,): the rule, and the first and last interval, of each entry
    first: Ints
    last: Ints
    min: Floats
    max: Floats
    value: Floats  # (levels, entries)
    breach: Floats
    shadow_price: Floats


@dataclass(frozen=True, eq=False)
class Columns:
    """Each table maps a column's name to a (levels, things, intervals) array; `system` has no axis of things."""

    reservoirs: Mapping[str, Floats]
    plants: Mapping[str, Floats]
    pumps: Mapping[str, Floats]
    canals: Mapping[str, Floats]
    thermal: Mapping[str, Floats]
    system: Mapping[str, Floats]
    limits: Limits


def tabulate(scenario: Scenario, operation: "Operation") -> Columns:
    """Bring an operation to the planner's units, under the names of the tables' columns."""
    volume, flow, level = scenario.units.volume.size, scenario.units.flow.size, scenario.units.level.size
    every_level = np.ones_like(operation.market)
    return Columns(
        reservoirs={
            "volume_start": operation.volume[..., :-1] / volume,
            "volume_end": operation.volume[..., 1:] / volume,
            "level": operation.surface / level,
            "inflow": np.stack([reservoir.inflow for reservoir in scenario.reservoirs.values()], axis=1) / flow,
            "arrivals": operation.arrivals / flow,
            "spill": operation.spill / flow,
            "outflow": operation.outflow / flow,
            "water_value": operation.water_value * volume,
        },
        plants={"flow": operation.plant_flow / flow, "head": operation.head / level, "power": operation.plant_power},
        pumps={"flow": operation.pump_flow / flow, "power": operation.pump_power},
        canals={"flow": operation.canal_flow / flow},
        thermal={"power": operation.thermal_power, "cost": operation.thermal_cost},
        system={
            "hours": scenario.horizon.hours * every_level,
            "load": scenario.load * every_level,
            "hydro": operation.plant_power.sum(axis=1),
            "pumping": operation.pump_power.sum(axis=1),
            "thermal": operation.thermal_power.sum(axis=1),
            "market": operation.market,
            "shortage": operation.shortage,
            "price": operation.price,
            "cost": operation.interval_cost,
        },
        limits=_limits(scenario, operation.rules),
    )


def _limits(scenario: Scenario, rules: Sequence["RuleValues"]) -> Limits:
    levels = len(scenario.probabilities)
    rule = np.repeat(np.arange(len(rules)), [len(each.first) for each in rules])
    size = np.array([unit_of(scenario, each.quantity).size for each in rules])[rule]
    lower = _join(each.min for each in rules) / size
    upper = _join(each.max for each in rules) / size
    value = _join((each.value for each in rules), levels) / size
    breach = np.maximum(lower - value, value - upper)
    return Limits(
        keys=tuple(each.key for each in rules),
        quantities=tuple(each.quantity for each in rules),
        rule=rule,
        first=_join(each.first for each in rules).astype(np.int64),
        last=_join(each.last for each in rules).astype(np.int64),
        min=lower,
        max=upper,
        value=value,
        breach=np.where(breach > ROUNDING * np.abs(value), breach, 0.0),
        shadow_price=_join((each.shadow_price for each in rules), levels) * size,
    )


def _join(parts: Iterable[Floats | Ints], *leading: int) -> Floats:
    return np.concatenate([np.empty((*leading, 0)), *parts], axis=-1)
