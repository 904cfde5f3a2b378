"""The tables as the audit reads them: back in hm3, m3/s and m, with the sizes that breaches are measured against."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from hydro.arrays import HM3_PER_FLOW_HOUR, Floats, Ints
from hydro.scenario.scenario import Scenario
from hydro.schedule.columns import Columns, Key

HOURS_PER_YEAR = 8766.0

SMALL = 1e-3
"""No figure is measured against less than this fraction of the largest of its kind, nor against less than this."""


@dataclass(frozen=True, eq=False)
class Totals:
    """What the summary states beside the tables."""

    objective: float
    costs: Mapping[str, float]
    in_transit: Floats  # (hydrologies, reservoirs), in the planner's unit


class Basin:
    """Arrays are (hydrologies, things, intervals); the system counts as one thing."""

    def __init__(self, scenario: Scenario, columns: Columns, totals: Totals) -> None:
        volume, flow, level = scenario.units.volume.size, scenario.units.flow.size, scenario.units.level.size
        self.scenario = scenario
        self.columns = columns
        self.has_balance = scenario.objective == "cost"
        self.hours = scenario.horizon.hours
        self.hm3_per_flow = HM3_PER_FLOW_HOUR * self.hours
        years = np.append(0.0, np.cumsum(self.hours)) / HOURS_PER_YEAR
        self.discount = np.exp(-years * np.log1p(scenario.discount))  # at each edge
        self.reservoirs = list(scenario.reservoirs.values())
        self.plants = list(scenario.plants.values())
        self.pumps = list(scenario.pumps.values())
        self.canals = list(scenario.canals.values())
        self.units = list(scenario.thermal.values())
        self._rows = {name: row for row, name in enumerate(scenario.reservoirs)}

        lakes = columns["reservoirs"]
        self.volume_start, self.volume_end = lakes["volume_start"] * volume, lakes["volume_end"] * volume
        self.surface = lakes["level"] * level
        self.inflow, self.arrivals = lakes["inflow"] * flow, lakes["arrivals"] * flow
        self.spill, self.outflow = lakes["spill"] * flow, lakes["outflow"] * flow
        self.water_value = lakes["water_value"] / volume
        self.in_transit = totals.in_transit[..., None] * volume
        self.plant_flow, self.plant_power = columns["plants"]["flow"] * flow, columns["plants"]["power"]
        self.head = columns["plants"]["head"] * level
        self.pump_flow, self.pump_power = columns["pumps"]["flow"] * flow, columns["pumps"]["power"]
        self.canal_flow = columns["canals"]["flow"] * flow
        self.thermal_power, self.thermal_cost = columns["thermal"]["power"], columns["thermal"]["cost"]
        self.system = columns["system"]

        flows = (self.inflow, self.arrivals, self.outflow, self.plant_flow, self.pump_flow, self.canal_flow)
        self.least_flow = _least(flows)
        self.least_volume = max(self.least_flow * self.hm3_per_flow.max(), SMALL * _least([self.volume_end]))
        self.least_power = _least([self.plant_power, self.pump_power, self.thermal_power, scenario.load])

    def rows(self, reservoirs: Iterable[str | None]) -> Ints:
        """The row of each named reservoir; the sea is one past the last."""
        return np.array([len(self._rows) if name is None else self._rows[name] for name in reservoirs], dtype=np.int64)

    def rows_in(self, section: str, names: Iterable[str]) -> list[int]:
        """The row of each named thing in a section."""
        rows = {name: row for row, name in enumerate(getattr(self.scenario, section))}
        return [rows[name] for name in names]

    def power_of(self, section: str, column: str = "power") -> Floats:
        """MW of each thing in a section. One that is empty, or has no place without a power balance, has no table."""
        count = len(getattr(self.scenario, section))
        if count and (self.has_balance or section in self.columns.tables):
            return self.columns[section][column]
        return np.zeros((len(self.spill), count, len(self.hours)))

    def keys(self, section: str) -> list[Key]:
        return [(section, name) for name in getattr(self.scenario, section)]

    def places(self, section: str) -> list[str]:
        """The dotted key of each thing in a section of the scenario."""
        return [f"{section}.{name}" for name in getattr(self.scenario, section)]

    def stack(self, series: Iterable[Floats]) -> Floats:
        """One row for each series: (things, intervals)."""
        return np.array(list(series), dtype=float).reshape(-1, len(self.hours))


def each(numbers: Iterable[float]) -> Floats:
    """One row for each number: (things, 1)."""
    return np.fromiter(numbers, dtype=float)[:, None]


def peak(figures: Floats, least: Floats | float) -> Floats:
    """The size of each thing, as (things, 1): its greatest figure, or `least` if that is more."""
    return np.fmax(np.abs(figures).max(axis=(0, 2), initial=0.0)[:, None], least)


def _least(figures: Iterable[Floats]) -> float:
    return SMALL * float(np.fmax.reduce([1.0, *(np.abs(array).max(initial=0.0) for array in figures)]))
