"""Keys, names, dates and amounts as the planner would write them."""

import math
from collections.abc import Iterable

import numpy as np
import pandas as pd

from hydro.arrays import Ints
from hydro.basin.units import Quantity, total_of
from hydro.model.blocks import Key
from hydro.scenario.document.errors import dotted, figure
from hydro.scenario.scenario import Scenario, unit_of
from hydro.scenario.values import clock
from hydro.words import joined, listed, printable

MOST_NAMES, MOST_SPANS = 5, 3
DIGITS = 4


def quoted(name: str | Key) -> str:
    return f"`{printable(name if isinstance(name, str) else dotted(name))}`"


def named(names: Iterable[str | Key], last: str = "and") -> str:
    """A long list is cut short, so the names that matter most should come first."""
    return listed([quoted(name) for name in names], MOST_NAMES + 1, last)


def decimals(change: float) -> int:
    """How many show a change to four significant digits."""
    return DIGITS - 1 - math.floor(math.log10(abs(change))) if change else 0


def exact(number: float) -> str:
    """A number that has been rounded already."""
    return f"{number + 0.0:,.0f}" if abs(number) >= 1e12 else f"{number + 0.0:,.12g}"


class Words:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        edges = scenario.horizon.edges
        self._wall = clock.to_wall(clock.from_index(edges), edges.tz)

    def value(self, number: float, quantity: Quantity) -> str:
        """A bound, as the planner gave it."""
        unit = unit_of(self.scenario, quantity)
        return f"{figure(number / unit.size)} {printable(unit.label)}".strip()

    def values(self, low: float, high: float, quantity: Quantity) -> str:
        start, end = figure(low / unit_of(self.scenario, quantity).size), self.value(high, quantity)
        return end if end.startswith(f"{start} ") else f"{start} to {end}"

    def amount(self, number: float, quantity: Quantity) -> str:
        """Something worked out, to four significant digits or the nearest whole unit."""
        unit = unit_of(self.scenario, quantity)
        return (
            f"{exact(round(number / unit.size, max(decimals(number / unit.size), 0)))} {printable(unit.label)}".strip()
        )

    def total(self, number: float, quantity: Quantity) -> str:
        """An amount over time: the volume of a flow, and the energy of a power."""
        return self.amount(number, total_of(quantity))

    def start(self, interval: int) -> str:
        return clock.show(self._wall[interval]) if self._is_whole_days(interval, interval) else self._time(interval)

    def end(self, interval: int) -> str:
        """The last day of an interval of whole days, or else the time at which it ends."""
        if self._is_whole_days(interval, interval):
            return f"the end of {clock.show(self._wall[interval + 1] - clock.DAY)}"
        return self._time(interval + 1)

    def during(self, intervals: Ints) -> str:
        """Neighbouring intervals make one span. A span of days includes its last day."""
        each = np.unique(intervals)
        runs = np.split(each, np.flatnonzero(np.diff(each) > 1) + 1)
        if len(runs) > MOST_SPANS:
            return f"in {len(each)} intervals {self._span(each[0], each[-1])}"
        return joined([self._span(run[0], run[-1]) for run in runs])

    def at_ends(self, intervals: Ints) -> str:
        """For volumes, which are bounded where an interval ends."""
        if intervals.min() == intervals.max():
            return f"at {self.end(intervals[0])}"
        return self.during(intervals)

    def between(self, start: pd.Timestamp, end: pd.Timestamp) -> str:
        """A window, with the two times that the planner gave."""
        first, last = clock.from_index(pd.DatetimeIndex([start, end]))
        return f"from {clock.show(first, start.tz)} until {clock.show(last, end.tz)}"

    def hydrologies(self, hydrologies: Ints) -> str:
        """To end a clause with; empty without `hydrology`."""
        if not (names := list(self.scenario.hydrology)):
            return ""
        each = np.unique(hydrologies)
        return f" in {'hydrologies' if len(each) > 1 else 'hydrology'} {named(names[hydrology] for hydrology in each)}"

    def _span(self, first: int, last: int) -> str:
        if not self._is_whole_days(first, last):
            return f"from {self._time(first)} to {self._time(last + 1)}"
        start, end = self.start(first), clock.show(self._wall[last + 1] - clock.DAY)
        return f"on {start}" if start == end else f"from {start} to {end}"

    def _is_whole_days(self, first: int, last: int) -> bool:
        return not (self._wall[first] % clock.DAY or self._wall[last + 1] % clock.DAY) and bool(
            self._wall[last + 1] - self._wall[last] >= clock.DAY
        )

    def _time(self, edge: int) -> str:
        return clock.show(self._wall[edge]) + ("" if self._wall[edge] % clock.DAY else " 00:00")
