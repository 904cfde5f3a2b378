"""A whole scenario, checked and immutable."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from hydro.arrays import Floats
from hydro.basin.frozen import lock_arrays
from hydro.basin.horizon import Horizon
from hydro.basin.machines import Plant, Pump
from hydro.basin.power import Area, Line, Market, Renewable, Reserve, ThermalUnit
from hydro.basin.rules import Constraint, GenerationLimit, Irrigation
from hydro.basin.units import Quantity, Unit, Units, base_of
from hydro.basin.water import Canal, Cuts, Reservoir

if TYPE_CHECKING:
    from hydro.scenario.source import Source


@dataclass(frozen=True, eq=False, repr=False)
class Scenario:
    """What `hydro.load` returns. Its parts are described in `hydro.basin`."""

    name: str
    description: str
    units: Units
    horizon: Horizon
    hydrology: Mapping[str, float]  # name -> probability, driest first; empty without the key
    reservoirs: Mapping[str, Reservoir]
    plants: Mapping[str, Plant]
    pumps: Mapping[str, Pump]
    canals: Mapping[str, Canal]
    irrigation: Mapping[str, Irrigation]
    generation_limits: Mapping[str, GenerationLimit]
    load: Floats  # with areas, the sum of theirs
    thermal: Mapping[str, ThermalUnit]
    shortage_cost: float | None
    market: Market | None
    objective: Literal["cost", "energy"]
    solver: Mapping[str, Any]  # the options that the planner gave
    warnings: tuple[str, ...]
    source: "Source | None" = None
    areas: Mapping[str, Area] = field(default_factory=dict)
    lines: Mapping[str, Line] = field(default_factory=dict)
    renewables: Mapping[str, Renewable] = field(default_factory=dict)
    reserves: Mapping[str, Reserve] = field(default_factory=dict)
    constraints: Mapping[str, Constraint] = field(default_factory=dict)
    discount: float = 0.0  # a year
    delays: Literal["overlap", "whole"] = "overlap"
    in_transit: Literal["free", "keep"] = "free"
    end_value: tuple[Cuts, ...] = ()  # the future cost is their sum

    @property
    def probabilities(self) -> tuple[float, ...]:
        """One for each hydrology; a scenario without the key has one."""
        return tuple(self.hydrology.values()) or (1.0,)

    def replace(self, changes: Mapping[Any, Any]) -> "Scenario":
        """A what-if: `scenario.replace({"thermal.gas.cost": 60})`. None removes a key.

        Files that were already read are not read again, so the two scenarios differ only in what was asked for.
        """
        from hydro.scenario.loading import changed

        return changed(self, changes)

    def __repr__(self) -> str:
        from hydro.scenario.display import headline

        return f"<Scenario {self.name!r}: {headline(self)}>"

    def _repr_html_(self) -> str:
        from hydro.scenario.display import to_html

        return to_html(self)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        lock_arrays(self)


def balances(scenario: Scenario) -> list[Area]:
    """The areas, each with the `shortage_cost` that holds in it. A scenario without areas is one, which has no name."""
    areas = scenario.areas.values() or [Area(None, scenario.load, scenario.market, None)]
    return [
        replace(area, shortage_cost=scenario.shortage_cost) if area.shortage_cost is None else area for area in areas
    ]


def unit_of(scenario: Scenario, quantity: Quantity) -> Unit:
    """A figure in hm3, m3/s, m or MW, divided by the unit's size, is what the planner sees."""
    units = scenario.units
    gain = "MWh" if scenario.objective == "energy" else units.currency
    if (base := base_of(quantity)) != quantity:
        unit = unit_of(scenario, base)
        return Unit(f"{unit.label} per hour".strip(), unit.size)
    if quantity == "water value":
        return Unit(f"{gain} per {units.volume.label}", 1 / units.volume.size)
    if quantity in ("volume", "flow", "level"):
        return getattr(units, quantity)
    labels = {"power": "MW", "energy": "MWh", "number": "", "time": "h", "objective": gain, "price": f"{gain} per MWh"}
    return Unit(labels[quantity], 1.0)


def inflows(scenario: Scenario) -> Floats:
    """Shape (hydrologies, reservoirs, intervals)."""
    return np.stack([lake.inflow for lake in scenario.reservoirs.values()], axis=1)
