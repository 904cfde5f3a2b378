"""Figures against the bands that the planner gave them: bounds, totals and ramps."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hydro.arrays import Floats, Ints
from hydro.basin.bands import Band, Range
from hydro.basin.units import Quantity, ramp_of
from hydro.schedule.audit.basin import Basin, each, peak
from hydro.schedule.columns import Key


@dataclass(frozen=True, eq=False)
class Rules:
    """Rules of one kind: a row for each, with an entry for each interval or for each total."""

    keys: Sequence[Key]
    quantity: Quantity
    value: Floats  # (levels, rules, entries)
    min: Floats  # (rules, entries); infinite where the rule does not hold
    max: Floats
    size: Floats  # (rules, 1)
    penalty: Floats  # (rules, entries): money per unit of breach, or NaN for a hard rule
    last: Ints | None = None  # (rules, entries): the interval in which a total ends
    at_end: bool = False  # its penalty counts at the horizon's end

    @cached_property
    def excess(self) -> Floats:
        """How far each value lies outside its band; negative inside."""
        return np.maximum(self.min - self.value, self.value - self.max)


@dataclass(frozen=True, eq=False)
class Figures:
    """One figure for each of some things. Its methods take a band for each thing, or None, and the band's key."""

    basin: Basin
    keys: Sequence[Key]
    quantity: Quantity
    values: Floats
    least: float | Floats

    def within(self, bands: Sequence[Band | None], *key: str, per: float | Floats = 1.0) -> Rules:
        """Bounds in every interval. `per` turns a unit of the figure into what the penalty is charged on."""
        given = {row: band for row, band in enumerate(bands) if band}
        lower = self.basin.stack(band.min for band in given.values())
        upper = self.basin.stack(band.max for band in given.values())
        return self._rules(list(given), key, lower, upper, _penalties(given.values()) * per)

    def totals(self, ranges: Sequence[Range | None], ends: Sequence[int], *key: str) -> Rules:
        """Bounds on one figure, which is known at the end of the given interval."""
        given = {row: bounds for row, bounds in enumerate(ranges) if bounds}
        lower, upper = each(bounds.min for bounds in given.values()), each(bounds.max for bounds in given.values())
        rules = self._rules(list(given), key, lower, upper, _penalties(given.values()))
        return replace(rules, last=np.array(ends)[list(given), None])

    def ramps(self, bands: Sequence[Band | None], *key: str) -> Rules:
        """|change| <= ramp * hours between midpoints. The first interval is free unless the band has `initial`."""
        given = {row: (band.ramp, band.initial) for row, band in enumerate(bands) if band and band.ramp is not None}
        hours = self.basin.hours
        apart = (hours + np.concatenate([hours[:1], hours[:-1]])) / 2
        before = each(np.nan if initial is None else initial for _, initial in given.values())
        upper = each(ramp for ramp, _ in given.values()) * np.ones_like(hours)
        upper[np.isnan(before[:, 0]), 0] = np.inf
        rules = self._rules(list(given), (*key, "ramp"), -upper, upper, np.full_like(before, np.nan))
        earlier = np.roll(rules.value, 1, axis=2)
        earlier[..., :1] = np.where(np.isnan(before), rules.value[..., :1], before)
        return replace(
            rules, quantity=ramp_of(self.quantity), value=(rules.value - earlier) / apart, size=rules.size / apart.min()
        )

    def _rules(self, rows: list[int], key: Key, lower: Floats, upper: Floats, penalty: Floats) -> Rules:
        keys = [(*self.keys[row], *key) for row in rows]
        size = peak(self.values, self.least)[rows]
        return Rules(keys, self.quantity, self.values[:, rows], lower, upper, size, penalty)


def _penalties(bands: Iterable[Band | Range]) -> Floats:
    return each(np.nan if band.penalty is None else band.penalty for band in bands)


def in_window(band: Band, covered: Floats) -> Band:
    """A band that holds only in the intervals that overlap a window."""
    holds = covered > 0
    return replace(band, min=np.where(holds, band.min, -np.inf), max=np.where(holds, band.max, np.inf))
