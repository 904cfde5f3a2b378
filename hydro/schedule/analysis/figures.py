"""A schedule's tables as arrays, in the scenario's units, and the sums that every report needs."""

from functools import cached_property

import numpy as np
import pandas as pd

from hydro import words
from hydro.arrays import HM3_PER_FLOW_HOUR, Floats
from hydro.basin.rules import Irrigation
from hydro.basin.tables import LABELS, Label
from hydro.schedule import Schedule
from hydro.schedule.rules import Rule, rules_of
from hydro.schedule.storage.released import FIGURES

USES = ("Pumping", "Sold", "Exports", "Losses")
"""Those of `Figures.sources` that take power."""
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
        self._things: dict[str, list[Label]] = {}
        self._grids: dict[tuple[str, str], Floats] = {}

    @cached_property
    def labels(self) -> dict[str, str]:
        """The units of summary.json, with those of the other quantities in the catalogue."""
        units = self.schedule.summary["units"]
        worth = words.per(units["objective"], units["volume"])
        return {**units, "price": words.per(units["currency"], "MWh"), "water_value": worth, "time": "h", "number": ""}

    @cached_property
    def units(self) -> dict[str, str]:
        """The same, set for reading."""
        return {quantity: words.unit(label) for quantity, label in self.labels.items()}

    @cached_property
    def rules(self) -> dict[str, Rule]:
        return rules_of(self.scenario)

    @cached_property
    def columns(self) -> dict[str, list[str]]:
        """The columns of figures of each table that has a row for every interval, hydrology and thing."""
        tables = {table: self.schedule.tables[table] for table in self.schedule.tables if table != "limits"}
        return {
            table: list(frame.select_dtypes("number").columns)
            for table, frame in tables.items()
            if table in LABELS or self._is_regular(frame)
        }

    def added_columns(self) -> list[tuple[str, str]]:
        """The tables and columns that only some scenarios have."""
        pairs = [(table, column) for table, columns in self.columns.items() for column in columns]
        return [(table, column) for table, column in pairs if column not in FIGURES.get(table, ())]

    def has(self, table: str, column: str) -> bool:
        return column in self.columns.get(table, ())

    def things(self, table: str) -> list[Label]:
        """The texts that tell a table's rows in one interval apart; none if there is no such table."""
        if table not in self._things and table in self.columns:
            frame = self.schedule.tables[table]
            rows = frame.head(len(frame) // (len(self.hours) * len(self.probabilities)))
            others = ("start", "end", "hydrology", *self.columns[table])
            texts = LABELS.get(table, [column for column in frame if column not in others])
            self._things[table] = list(map(tuple, rows[list(texts)].to_numpy().tolist()))
        return self._things.get(table, [])

    def names(self, table: str) -> list[str]:
        """Each thing as one text. That of the system is empty."""
        return [": ".join(map(str, thing)) for thing in self.things(table)]

    def _is_regular(self, frame: pd.DataFrame) -> bool:
        each, rest = divmod(len(frame), len(self.hours) * len(self.probabilities))
        starts = self.edges[:-1].repeat(each * len(self.probabilities))
        return each > 0 and not rest and "start" in frame and bool((frame["start"] == starts).all())

    def grid(self, table: str, column: str) -> Floats:
        """Shape (hydrologies, things, intervals)."""
        if (table, column) not in self._grids:
            things = len(self.things(table))
            values = self.schedule.tables[table][column].to_numpy(dtype=float)
            if column in ("water_value", "price"):
                greatest = np.abs(values[np.isfinite(values)]).max(initial=1.0)
                values = np.where(np.abs(values) < DUAL_NOISE * greatest, 0.0, values)
            by_time = values.reshape(len(self.hours), len(self.probabilities), things)
            self._grids[table, column] = np.moveaxis(by_time, 0, -1)
        return self._grids[table, column]

    def system(self, column: str) -> Floats:
        """A source that the scenario does not have gives 0."""
        return self.grid("system", column)[:, 0] if self.has("system", column) else 0.0 * self.system("hours")

    def of(self, table: str, column: str, name: str) -> Floats:
        names = self.names(table)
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

    def sources(self, area: str | None = None) -> dict[str, Floats]:
        """MW by source and by use, none of them signed, in the whole system or in one area."""
        power = self.system if area is None else lambda column: self.of("areas", column, area)
        market = power("market")
        found = {"Hydro": power("hydro")}
        if self.things("renewables"):
            found["Renewables"] = power("renewables")
        found |= {"Thermal": power("thermal"), "Bought": market.clip(min=0)}
        if area is not None:
            found |= {"Imports": power("imports").clip(min=0), "Exports": (-power("imports")).clip(min=0)}
        found |= {"Unserved": power("shortage"), "Pumping": power("pumping"), "Sold": (-market).clip(min=0)}
        if area is None and self.things("lines"):
            found["Losses"] = power("losses")
        return found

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
