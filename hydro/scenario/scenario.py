"""A whole scenario, checked and immutable."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from hydro.arrays import Floats
from hydro.scenario.basin import Canal, GenerationLimit, Irrigation, Market, Plant, Pump, Reservoir, ThermalUnit, Units
from hydro.scenario.horizon import Horizon


@dataclass(frozen=True, eq=False)
class Scenario:
    """What `hydro.load` returns. Its parts are described in `hydro.scenario.basin`."""

    name: str
    description: str
    units: Units
    horizon: Horizon
    hydrology: Mapping[str, float]  # level -> probability, driest first; empty without the key
    reservoirs: Mapping[str, Reservoir]
    plants: Mapping[str, Plant]
    pumps: Mapping[str, Pump]
    canals: Mapping[str, Canal]
    irrigation: Mapping[str, Irrigation]
    generation_limits: Mapping[str, GenerationLimit]
    load: Floats
    thermal: Mapping[str, ThermalUnit]
    shortage_cost: float | None
    market: Market | None
    objective: Literal["cost", "energy"]
    solver: Mapping[str, Any]  # the options that the planner gave
    warnings: tuple[str, ...]

    @property
    def probabilities(self) -> tuple[float, ...]:
        """One per level; a scenario without `hydrology` has one level."""
        return tuple(self.hydrology.values()) or (1.0,)
