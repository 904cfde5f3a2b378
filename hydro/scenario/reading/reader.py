"""What the functions that build a scenario share: its units and horizon, and the mistakes found so far.

A value that cannot be read is reported and becomes NaN. No comparison with NaN holds, so it causes no second message.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from hydro.arrays import Floats, Ints
from hydro.basin.horizon import Horizon
from hydro.scenario.document import limits
from hydro.scenario.document.errors import MOST_SHOWN, Key, Mistake, UnreadableError, dotted, nearest, shown, suggestion
from hydro.scenario.document.tree import Branch, Origin, Place, place_of
from hydro.scenario.files.library import Library
from hydro.scenario.files.times.stamps import parse_time
from hydro.scenario.reading.fields import KEYWORDS
from hydro.scenario.values import clock
from hydro.scenario.values.measures import Measure, Measures
from hydro.scenario.values.resampling import Resampler
from hydro.scenario.values.units import split_amount

SEA = "sea"


class Reader:
    measures: Measures

    def __init__(self, tree: Branch, origin: Origin, library: Library, damaged: set[Key]) -> None:
        self.tree = tree
        self.origin = origin
        self.library = library
        self.mistakes: list[Mistake] = []
        self.warnings: list[str] = []
        self.hydrologies: dict[str, float] = {}
        self.parts: dict[str, Any] = {}  # the sections that have been read, each a mapping from names to elements
        self.inlined: dict[Key, Any] = {}  # the series that came from files or pandas, in the scenario's units
        self.resampler: Resampler | None = None  # None while the horizon has a mistake
        self._damaged = {key[:n] for key in damaged for n in range(1, len(key) + 1)}

    def set_horizon(self, horizon: Horizon) -> None:
        self.resampler = Resampler(clock.from_index(horizon.edges), horizon.edges.tz)

    @property
    def count(self) -> int:
        return len(self.edges) - 1

    @property
    def edges(self) -> Ints:
        return self.resampler.edges if self.resampler else np.arange(2)

    @property
    def zone(self) -> clock.Zone:
        return self.resampler.zone if self.resampler else None

    def place(self, key: Key) -> Place:
        return place_of(self.tree, key, Place(self.origin))

    def refuse(self, key: Key, message: str) -> None:
        self.mistakes.append(self.place(key).mistake(key, message))

    def is_damaged(self, key: Key) -> bool:
        """Whether the schema has already refused something at or under `key`."""
        return key in self._damaged

    def lacks(self, key: Key, message: str, within: Key | None = None) -> None:
        """Report that something is missing, unless it may only have been cut out of `within` for another mistake."""
        if not self.is_damaged(key[:2] if within is None else within):
            self.refuse(key, message)

    def warn(self, key: Key, message: str) -> None:
        self.warnings.append(f"{dotted(key)}: {message}")

    @contextmanager
    def at(self, *key: str | int) -> Iterator[None]:
        """Report whatever cannot be read inside as a mistake at `key`."""
        try:
            yield
        except UnreadableError as error:
            self.refuse(key, str(error))

    def constant(self, value: float) -> Floats:
        return np.full(self.count, value, dtype=float)

    def when(self, interval: int | np.integer) -> str:
        return clock.show(self.edges[interval], self.zone)

    def number(
        self, amount: float | str, measure: Measure, key: Key, signed: bool = True, beyond: float = 0.0
    ) -> float:
        """An infinite `beyond` stands for a value too large to be meant."""
        try:
            if isinstance(amount, str):
                number, unit = split_word_or_amount(amount, key)
                value = tamed(float(measure.convert(np.array([number]), unit)[0]), beyond)
            else:
                value = tamed(amount * measure.plain, beyond)
        except UnreadableError as error:
            self.refuse(key, str(error))
            return math.nan
        if value < 0 and not signed:
            self.refuse(key, f"cannot be negative; found {shown(amount)}")
            return math.nan
        return value

    def optional(self, amount: float | str | None, measure: Measure, key: Key) -> float | None:
        """A number that may be left out, and cannot be negative."""
        return None if amount is None else self.number(amount, measure, key, signed=False)

    def instant(self, text: str) -> int:
        wall, offset = parse_time(text, self.zone)
        if offset is None:
            return int(clock.to_instants(np.array([wall]), self.zone)[0])
        if self.zone is None and self.resampler:
            raise UnreadableError(f"{shown(text)} has an offset from UTC, so the horizon needs a `timezone`")
        return wall - offset

    def names(self, section: str) -> Branch:
        """All that is named in a section, whether or not it could be read."""
        entries = self.tree.get(section)
        return entries if isinstance(entries, Branch) else Branch()

    def refer(self, name: str, section: str, key: Key, sea: bool = False) -> str:
        names = self.names(section)
        if name not in names and not (sea and name == SEA) and (names or not self.is_damaged((section,))):
            hint = ""
            if len(self.mistakes) < MOST_SHOWN:
                hint = "; " + suggestion(name, [*names, SEA] if sea else names)
            self.refuse(key, f"there is no {shown(name)} in `{section}`{hint}")
        return name


def tamed(value: float, beyond: float) -> float:
    """Many tools spell "no limit" as 1e20. Anywhere else, such a number is a mistake."""
    if not abs(value) > limits.LARGEST_VALUE:
        return value
    if value * beyond == math.inf:
        return beyond
    raise UnreadableError(f"comes to {value:.3g}, past the limit of {limits.LARGEST_VALUE:g}; check its unit")


def split_word_or_amount(text: str, key: Key) -> tuple[float, str]:
    """As `split_amount`, but a misspelt keyword gets a hint."""
    close = nearest(text, KEYWORDS) if text.isalpha() else None
    if close and close != text and {"final", "tailrace", "quantile"} & set(key[-2:]):
        raise UnreadableError(f"expected a number; found {shown(text)}; did you mean `{close}`?")
    return split_amount(text)
