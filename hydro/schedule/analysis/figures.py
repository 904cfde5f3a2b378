"""A schedule's tables as arrays, in the scenario's units, and the sums that every report needs."""

from functools import cached_property

import numpy as np

from hydro import words
from hydro.arrays import HM3_PER_FLOW_HOUR, Floats
from hydro.basin.rules import Irrigation
from hydro.schedule import Schedule

ALL_SHOWN_UP_TO = 12
LEADING = 8
DUAL_NOISE = 1e-7
"""A price or water value below this share of the greatest is within the solver's tolerance of 0, and is shown as 0."""


class Figures:
    """Arrays have the hydrologies as their first axis, even if there is only one, and time as their last."""

    def __init__(self, schedule: Schedule) -> None:
        self.schedule = schedule
        self.scenario = scenario = schedule.scenario
        self.edges, self.hours = scenario.horizon.edges, scenario.horizon.hours
        self.probabilities = np.array(scenario.probabilities)
        self.volume_per_flow = self.hours * HM3_PER_FLOW_HOUR * scenario.units.flow.size / scenario.units.volume.size
        self.has_balance = scenario.objective == "cost"
        self.has_prices = schedule.status == "optimal"
        self._grids: dict[tuple[str, str], Floats] = {}

    @cached_property
    def labels(self) -> dict[str, str]:
        """The units of summary.json, with `price` and `water_value`."""
        units = self.schedule.summary["units"]
        worth = words.per(units["objective"], units["volume"])
        return {**units, "price": words.per(units["currency"], "MWh"), "water_value": worth}

    @cached_property
    def units(self) -> dict[str, str]:
        """The same, set for reading."""
        return {quantity: words.unit(label) for quantity, label in self.labels.items()}

    def grid(self, table: str, column: str) -> Floats:
        """Shape (hydrologies, things, intervals)."""
        if (table, column) not in self._grids:
            things = 1 if table == "system" else len(getattr(self.scenario, table))
            values = self.schedule.tables[table][column].to_numpy(dtype=float)
            if column in ("water_value", "price"):
                greatest = np.abs(values[np.isfinite(values)]).max(initial=1.0)
                values = np.where(np.abs(values) < DUAL_NOISE * greatest, 0.0, values)
            by_time = values.reshape(len(self.hours), len(self.probabilities), things)
            self._grids[table, column] = np.moveaxis(by_time, 0, -1)
        return self._grids[table, column]

    def system(self, column: str) -> Floats:
        return self.grid("system", column)[:, 0]

    def of(self, table: str, column: str, name: str) -> Floats:
        names = list(getattr(self.scenario, table))
        if name not in names:
            raise KeyError(f"{name!r} is not one of the {table}: {words.listed([repr(each) for each in names], 12)}")
        return self.grid(table, column)[:, names.index(name)]

    def volumes(self, name: str | None = None) -> Floats:
        """What one reservoir holds at each edge, or all of them together."""
        start, end = (
            self.grid("reservoirs", column).sum(axis=1) if name is None else self.of("reservoirs", column, name)
            for column in ("volume_start", "volume_end")
        )
        return np.hstack([start[:, :1], end])

    def drawn_from(self, name: str, table: str, column: str = "flow") -> Floats:
        """The sum over the plants, canals or pumps that take their water from a reservoir."""
        parts = getattr(self.scenario, table).values()
        own = [(part.reservoir if table == "plants" else part.source) == name for part in parts]
        return self.grid(table, column)[:, np.array(own, dtype=bool)].sum(axis=1)

    def sources(self) -> dict[str, Floats]:
        """MW by source and by use, none of them signed."""
        market = self.system("market")
        return {
            "Hydro": self.system("hydro"),
            "Thermal": self.system("thermal"),
            "Bought": market.clip(min=0),
            "Unserved": self.system("shortage"),
            "Pumping": self.system("pumping"),
            "Sold": (-market).clip(min=0),
        }

    def expected(self, by_hydrology: Floats) -> Floats:
        return np.tensordot(self.probabilities, by_hydrology, axes=1)

    def energy(self, power: Floats) -> float:
        """Expected MWh over the horizon."""
        return denoised(self.expected(power) @ self.hours)

    def water(self, flow: Floats) -> float:
        """Expected volume over the horizon."""
        return denoised(self.expected(flow) @ self.volume_per_flow)

    def mean(self, values: Floats) -> float:
        """Expected mean over time."""
        return denoised(self.expected(values) @ self.hours / self.hours.sum())

    def delivered(self, rule: Irrigation) -> float:
        """The expected volume that an irrigation rule counts in its window."""
        flow = np.zeros_like(self.system("hydro"))
        for share in rule.water:
            table, column = ("reservoirs", share.kind) if share.kind in ("spill", "outflow") else (share.kind, "flow")
            flow = flow + share.weight * self.of(table, column, share.name)
        return self.water(flow * rule.covered)

    @cached_property
    def leading(self) -> list[str]:
        """All reservoirs of a small basin. Of a large one, those with most of the storage used and energy made."""
        names = list(self.scenario.reservoirs)
        if len(names) <= ALL_SHOWN_UP_TO:
            return names
        used = np.array([np.ptp(self.expected(self.volumes(name))) for name in names])
        made = np.array([abs(self.energy(self.drawn_from(name, "plants", "power"))) for name in names])
        weight = used / (used.sum() or 1.0) + made / (made.sum() or 1.0)
        return [names[place] for place in np.argsort(-weight, kind="stable")[:LEADING]]


def denoised(total: float | Floats) -> float:
    """A total, or 0 if it is only the solver's rounding."""
    return 0.0 if abs(float(total)) < 1e-8 else float(total)
