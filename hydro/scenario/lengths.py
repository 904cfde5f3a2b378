"""Lengths of time laid on a horizon, such as a stage or a rolling window."""

import datetime

import numpy as np

from hydro.arrays import Ints
from hydro.basin.horizon import Horizon
from hydro.scenario import ScenarioError
from hydro.scenario.document.errors import UnreadableError, shown
from hydro.scenario.sections.horizon import parse_step, times_after
from hydro.scenario.values import clock

LONGEST = {"seconds": 10**11, "days": 10**6, "months": 4 * 10**4}
"""Some three thousand years: more than any horizon, and few enough seconds for a calendar."""


def as_text(option: str, length: object) -> str | None:
    """A length of time as a scenario would write it."""
    if isinstance(length, datetime.timedelta):
        return f"{length.total_seconds():.0f} s" if length.seconds else f"{length.days} days"
    if length is None or isinstance(length, str):
        return length
    raise TypeError(f"{option} must be a length of time such as '1 day', not {type(length).__name__}")


class Length:
    """A length of time, laid on a horizon. From the horizon's start it must take in whole intervals."""

    def __init__(self, option: str, text: str, horizon: Horizon) -> None:
        try:
            size, self._kind = parse_step(text)
        except UnreadableError as error:
            raise ScenarioError(f"{option}: {error}") from None
        self._size = min(size, LONGEST[self._kind])
        self._edges = clock.from_index(horizon.edges)
        self._zone = horizon.edges.tz
        time = self._time(0, 1)
        if time < self._edges[-1] and time not in self._edges:
            after = np.searchsorted(self._edges, time)
            start, end = (clock.show(edge, self._zone) for edge in self._edges[after - 1 : after + 1])
            raise ScenarioError(
                f"{option}: {shown(text)} ends inside the interval from {start} to {end}; "
                "expected a whole number of intervals"
            )

    def after(self, edge: int, times: int = 1) -> int:
        """The first edge that is at least `times` this long after another, or else the horizon's end."""
        return min(int(np.searchsorted(self._edges, self._time(edge, times))), len(self._edges) - 1)

    def marks(self) -> Ints:
        """The edges at which windows of this length begin, and last the horizon's end.

        All count from the horizon's start, so that a short month or a change of the clocks does not shift the rest.
        """
        marks, times = [0], 0
        while marks[-1] < len(self._edges) - 1:
            times += 1
            if (edge := self.after(0, times)) > marks[-1]:
                marks.append(edge)
        return np.array(marks)

    def _time(self, edge: int, times: int) -> int:
        return int(times_after(self._edges[edge : edge + 1], np.array([self._size * times]), self._kind, self._zone)[0])
