"""The series of two schedules side by side, in A's units and on A's clock. With hydrologies, expected values."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from hydro.arrays import Floats
from hydro.schedule.analysis.catalogue import describe
from hydro.schedule.analysis.figures import Figures

COMPARED = {
    "system": ("load", "hydro", "thermal", "market", "shortage", "pumping", "price"),
    "reservoirs": ("volume", "outflow", "spill", "water_value"),
    "plants": ("power",),
    "pumps": ("flow",),
    "canals": ("flow",),
    "thermal": ("power",),
}
"""Of the columns that every schedule has, those that say something of their own. `volume` is taken at every edge.

All further tables and columns are compared.
"""

SAME = 1e-5
"""Series that differ by less than this share of their greatest value are the same, within the solver's tolerance."""


class Series(NamedTuple):
    edges: pd.DatetimeIndex
    values: Floats  # one for each interval, or for a volume one for each edge


@dataclass(frozen=True, eq=False)
class Pair:
    table: str
    name: str  # "" in `system`
    column: str
    quantity: str
    a: Series
    b: Series
    change: float = 0.0  # the largest B - A while both run, and when that is
    start: pd.Timestamp | None = None
    end: pd.Timestamp | None = None
    weight: float = 0.0  # that change over the greatest value of the column in the basin


def conversion(a: Figures, b: Figures, quantity: str) -> float | None:
    """What turns B's figure into A's unit; None if nothing does, as money is never converted."""
    ours, theirs = a.scenario.units, b.scenario.units
    volume = theirs.volume.size / ours.volume.size
    same_objective = a.labels["objective"] == b.labels["objective"]
    return {
        "volume": volume,
        "flow": theirs.flow.size / ours.flow.size,
        "power": 1.0,
        "number": 1.0,
        "objective": 1.0 if same_objective else None,
        "price": 1.0 if same_objective and a.has_balance and a.has_prices and b.has_prices else None,
        "water_value": 1 / volume if same_objective and a.has_prices and b.has_prices else None,
    }[quantity]


def on_clock_of(a: Figures, b: Figures) -> pd.DatetimeIndex:
    """B's edges. If only one run has a time zone, the other's times are taken to be in it."""
    if b.edges.tz is None and a.edges.tz is not None:
        return b.edges.tz_localize(a.edges.tz, ambiguous=np.ones(len(b.edges), bool), nonexistent="shift_forward")
    return b.edges.tz_convert(a.edges.tz) if a.edges.tz is not None else b.edges.tz_localize(None)


def pairs(a: Figures, b: Figures) -> Iterator[Pair]:
    """Every series that both schedules have."""
    edges = on_clock_of(a, b)
    overlap = _Overlap(a.edges, edges)
    usual = [(table, column) for table, columns in COMPARED.items() for column in columns]
    for table, column in (*usual, *(added for added in a.added_columns() if b.has(*added))):
        quantity = "volume" if column == "volume" else describe(table, column).quantity
        if (factor := conversion(a, b, quantity)) is None:
            continue
        olds, news = _values(a, table, column), _values(b, table, column)
        rows = {name: (olds[name], factor * news[name]) for name in olds if name in news}
        sizes = {name: float(np.nan_to_num(np.abs(np.concatenate(both))).max()) for name, both in rows.items()}
        greatest = max([1e-3, *sizes.values()])
        for name, (old, new) in rows.items():
            change, start, end = overlap.largest_change(old, new)
            differs = abs(change) > SAME * max(sizes[name], 1e-2 * greatest)
            found = (change, start, end, abs(change) / greatest) if differs else (0.0, None, None, 0.0)
            yield Pair(table, name, column, quantity, Series(a.edges, old), Series(edges, new), *found)


def _values(figures: Figures, table: str, column: str) -> dict[str, Floats]:
    names = figures.names(table)
    if column == "volume":
        return {name: figures.expected(figures.volumes(name)) for name in names}
    return dict(zip(names, figures.expected(figures.grid(table, column)), strict=True))


class _Overlap:
    """The time that both horizons cover, cut at the edges of either."""

    def __init__(self, a: pd.DatetimeIndex, b: pd.DatetimeIndex) -> None:
        edges = a.append(b).unique().sort_values()
        self.edges = pd.DatetimeIndex(edges[(edges >= max(a[0], b[0])) & (edges <= min(a[-1], b[-1]))])
        self.a, self.b, self.both = (np.asarray((each - a[0]).total_seconds()) for each in (a, b, self.edges))

    def largest_change(self, old: Floats, new: Floats) -> tuple[float, pd.Timestamp | None, pd.Timestamp | None]:
        if len(self.edges) < 2:
            return 0.0, None, None
        changes = np.nan_to_num(self._sampled(self.b, new) - self._sampled(self.a, old))
        place = int((np.abs(changes) >= (1 - 1e-9) * np.abs(changes).max()).argmax())
        return float(changes[place]), self.edges[place], self.edges[place + (len(old) < len(self.a))]

    def _sampled(self, seconds: Floats, values: Floats) -> Floats:
        if len(values) == len(seconds):
            return np.interp(self.both, seconds, values)
        return values[np.searchsorted(seconds, self.both[:-1], side="right") - 1]
