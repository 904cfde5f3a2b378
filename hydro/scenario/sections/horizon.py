"""The horizon: from a start and steps to the boundaries of the intervals."""

import datetime
import re

import numpy as np

from hydro.arrays import Ints
from hydro.basin.horizon import Horizon
from hydro.scenario.document import limits
from hydro.scenario.document.errors import UnreadableError, shown, suggestion
from hydro.scenario.files.times.stamps import parse_time
from hydro.scenario.reading.fields import Count, Text, Time
from hydro.scenario.reading.reader import Reader
from hydro.scenario.reading.spec import Spec
from hydro.scenario.values import clock
from hydro.scenario.values.clock import DAY, HOUR, Zone


class StepsSpec(Spec):
    step: Text
    count: Count


class HorizonSpec(Spec):
    start: Time
    step: Text | None = None
    """Minutes, hours, days, weeks or months, such as `1 week`."""
    count: Count | None = None
    steps: list[StepsSpec] | None = None
    """Runs of uneven steps, in place of `step` and `count`."""
    timezone: Text | None = None
    """A name such as Europe/Oslo."""


_STEPS = {
    word: step
    for words, step in {
        "s sec second seconds": (1, "seconds"),
        "min mins minute minutes": (60, "seconds"),
        "h hr hrs hour hours hourly": (HOUR, "seconds"),
        "d day days daily": (1, "days"),
        "w wk week weeks weekly": (7, "days"),
        "mo month months monthly": (1, "months"),
        "y yr year years yearly": (12, "months"),
    }.items()
    for word in words.split()
}


_LONGEST = {"seconds": 1, "days": DAY, "months": 2629746}


def read_horizon(reader: Reader, spec: HorizonSpec) -> Horizon | None:
    before = len(reader.mistakes)
    zone: Zone = None
    if spec.timezone is not None:
        with reader.at("horizon", "timezone"):
            zone = clock.parse_zone(spec.timezone)
    with reader.at("horizon", "start"):
        start, zone = _start(spec.start, zone)
    runs = _runs(reader, spec)
    if len(reader.mistakes) > before or not runs or reader.is_damaged(("horizon",)):
        return None
    if (count := sum(count for _, _, count in runs)) > limits.INTERVALS:
        reader.refuse(("horizon",), f"has {count:,} intervals; the limit is {limits.INTERVALS:,}")
        return None
    if sum(size * _LONGEST[kind] * count for size, kind, count in runs) > limits.HORIZON_YEARS * 365.25 * DAY:
        reader.refuse(("horizon",), f"is longer than the limit of {limits.HORIZON_YEARS} years")
        return None
    pieces = [np.array([start])]
    for size, kind, count in runs:
        pieces.append(times_after(pieces[-1][-1:], size * np.arange(1, count + 1), kind, zone))
    edges = np.concatenate(pieces)
    if (np.diff(edges) <= 0).any():
        reader.refuse(("horizon",), f"has a day that does not exist in {zone}")
        return None
    return Horizon(clock.to_index(edges, zone).as_unit("us"), np.diff(edges) / HOUR)


def _start(text: str, zone: Zone) -> tuple[int, Zone]:
    """The first instant, and the zone: that of the start's own offset, if no other is given."""
    wall, offset = parse_time(text, zone)
    if not 1700 <= 1970 + wall / (365.25 * DAY) <= 2500:
        raise UnreadableError(f"expected a date between the years 1700 and 2500; found {shown(text)}")
    if offset is not None:
        return wall - offset, zone or datetime.timezone(datetime.timedelta(seconds=offset))
    first, _, exists = clock.readings(np.array([wall]), zone)
    if not exists[0] and wall % DAY:
        raise UnreadableError(f"{shown(text)} does not exist in {zone}, where the clocks go forward then")
    return int(first[0]), zone


def _runs(reader: Reader, spec: HorizonSpec) -> list[tuple[int, str, int]]:
    """The size, kind and count of each run of equal steps."""
    written: list[tuple[tuple[str | int, ...], str, int]] = []
    if spec.steps and spec.step is None and spec.count is None:
        written = [(("horizon", "steps", i), run.step, run.count) for i, run in enumerate(spec.steps)]
    elif spec.steps is None and spec.step is not None and spec.count is not None:
        written = [(("horizon",), spec.step, spec.count)]
    else:
        reader.lacks(("horizon",), "expected either `step` and `count`, or a list of `steps`")
    runs = []
    for key, step, count in written:
        if count < 1:
            reader.refuse((*key, "count"), "expected at least 1")
        with reader.at(*key, "step"):
            runs.append((*parse_step(step), count))
    return runs


def parse_step(text: str) -> tuple[int, str]:
    """A length of time, as a number of "seconds", "days" or "months"."""
    parts = re.fullmatch(r"(\d{1,9}(?:\.\d*)?|\.\d+)?[\s-]*([^\W\d]+)", text.strip())
    if parts is None:
        raise UnreadableError(f"expected a length such as `15 min`, `1 h`, `1 day` or `1 month`; found {shown(text)}")
    if (word := parts[2].lower()) not in _STEPS:
        hint = "write `min` or `month`" if word == "m" else suggestion(word, ["min", "hour", "day", "week", "month"])
        raise UnreadableError(f"{shown(parts[2])} is not a unit of time; {hint}")
    each, kind = _STEPS[word]
    size = float(parts[1] or 1) * each
    if kind == "days" and size % 1:
        size, kind = size * DAY, "seconds"
    if size < 0.5 or abs(size - round(size)) > 1e-6:
        raise UnreadableError(f"expected a whole number of {kind}, at least one; found {shown(text)}")
    return round(size), kind


def times_after(start: Ints, amounts: Ints, kind: str, zone: Zone) -> Ints:
    """Days and months follow the local calendar; anything shorter is time that really passes."""
    if kind == "seconds":
        return start + amounts
    wall = clock.to_wall(start, zone)
    midnight = wall - wall % DAY
    if clock.to_instants(midnight, zone)[0] == start[0]:
        wall = midnight  # a day that begins at 01:00, because clocks skip midnight, still ends at midnight
    return clock.to_instants(wall + amounts * DAY if kind == "days" else clock.add_months(wall, amounts), zone)
