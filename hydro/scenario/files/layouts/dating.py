"""From a table's rows to the span of time for which each holds, heeding what its headers and notes say of them."""

import dataclasses
import re
from typing import NamedTuple

import numpy as np

from hydro.arrays import Ints
from hydro.scenario.document.errors import UnreadableError, listed, shown
from hydro.scenario.files.cells import RECALCULATE, UNCALCULATED, as_text
from hydro.scenario.files.layouts.layout import Layout
from hydro.scenario.files.layouts.texts import Times, time_texts
from hydro.scenario.files.numbers import is_number
from hydro.scenario.files.record import Doubt, Request
from hydro.scenario.files.times.stamps import NONE, Stamps, read_stamps
from hydro.scenario.files.times.timeline import Timeline, make_timeline
from hydro.scenario.files.times.zones import stated_zones
from hydro.scenario.files.words import before_bracket, fold, means, mentions, words_of
from hydro.scenario.values import clock
from hydro.scenario.values.clock import DAY, HOUR

_ENDING = re.compile(r"(?i)(?:hour|period|interval)[ _]?end|\bHE\b")
_CLOSING_TITLES = ("settlementdate", "intervaldatetime")  # the Australian market's, which close each period
_CLOSING_NOTE = re.compile(
    r"(?i)\b(?:hours?|intervals?)[- ]ending\b|\btime(?: ?stamp)?s?\b[^.;]{0,40}\bend of (?:the|each)"
)


class Dated(NamedTuple):
    timeline: Timeline
    rows: list[int]  # in the grid
    lines: Ints
    note: str  # about a row whose time could not be read
    account: tuple[str, ...]
    doubts: tuple[Doubt, ...]


def date_rows(layout: Layout, rows: list[int], request: Request) -> Dated:
    """`rows` are those that `where` keeps."""
    grid = layout.grid
    for column in layout.time.values() if grid.uncalculated else ():
        if UNCALCULATED in (cells := grid.column(column, rows)):
            raise UnreadableError(f"the time on line {grid.lines[rows[cells.index(UNCALCULATED)]]} is {RECALCULATE}")
    times = time_texts(layout, request.layout, with_zone=request.zone is not None)
    texts, lines = [times.texts[row - layout.first] for row in rows], [grid.lines[row] for row in rows]
    stamps, found = read_stamps(texts, lines, request.date_order, request.own_zone())
    note = _unread(layout, rows, texts, found)
    if not len(found):
        raise UnreadableError(f"has no rows with dates{note}")
    dated = [rows[index] for index in found]
    zone, is_stated = _zone(layout, stamps, request)
    if times.counted:
        stamps = dataclasses.replace(stamps, numbered_hours=True)
        stamps, dated = _without_padding(layout, stamps, dated, zone, times.opens)
    side = _side(layout, stamps, times, request, zone)
    if side == "end" and stamps.whole == DAY and request.stamps is None and _names_last_days(layout):
        stamps = dataclasses.replace(stamps, midnight=stamps.midnight + DAY)
    timeline = make_timeline(stamps, zone, side, request.zone, request.from_noon)
    if note and not timeline.even:  # no gap would show that a row is lost
        raise UnreadableError(f"is not evenly spaced, so every row counts{note}")
    account = [times.account]
    if (lost := timeline.skipped[timeline.twins[:, 1]]).any() and (is_stated or _repeats_an_hour(stamps, zone)):
        account.append(f"left out: line {grid.lines[dated[timeline.twins[lost][0, 1]]]}, at an hour that clocks skip")
        timeline = dataclasses.replace(timeline, twins=timeline.twins[~lost])
    doubts = [Doubt(timeline.doubt, None)] if timeline.doubt else []
    if times.doubt:
        doubts.append(Doubt(times.doubt, np.array([dated[i] - layout.first in times.doubtful for i in timeline.rows])))
    if zone is not None and not stamps.whole:
        account.append("times have their own offsets" if (stamps.offset != NONE).all() else f"times are in {zone}")
    return Dated(timeline, dated, np.array(grid.lines)[dated], note, tuple(filter(None, account)), tuple(doubts))


def _unread(layout: Layout, rows: list[int], texts: list[str], found: Ints) -> str:
    """A note on the first row that seems to be data and has no time that can be read."""
    grid, titles = layout.grid, [fold(title) for title in layout.header]
    undated = np.setdiff1d(np.arange(len(texts)), found).tolist()
    for index in undated:  # downloads may be joined end to end, as long as their columns stand in the same order
        cells = [fold(cell) for cell in grid.rows[rows[index]]]
        if len(set(cells) & set(titles) - {""}) > 1 and any(map(str.__ne__, cells, titles)):
            raise UnreadableError(f"has another header on line {grid.lines[rows[index]]}; keep one table to a file")
    last = found[-1] if len(found) else -1
    for index in undated:
        if texts[index][:1].isdigit() or (index < last and any(map(is_number, grid.rows[rows[index]]))):
            return f"; the time on line {grid.lines[rows[index]]} cannot be read: {shown(texts[index])}"
    return ""


def _titles(layout: Layout) -> list[str]:
    return [layout.title(column) for column in layout.time.values()]


def _zone(layout: Layout, stamps: Stamps, request: Request) -> tuple[clock.Zone, bool]:
    """The zone of times without an offset, and whether the planner or the file names it."""
    if request.zone is None or request.timezone is not None:
        return request.own_zone(), request.timezone is not None
    notes = [] if stamps.whole else [" ".join(map(as_text, row)) for row in layout.notes()]
    zones = stated_zones(" ".join(_titles(layout)), notes, None if stamps.whole else request.zone)
    wall = stamps.wall[stamps.offset == NONE]
    if len(zones) > 1 and (clock.to_instants(wall, zones[0]) != clock.to_instants(wall, zones[1])).any():
        keys = listed(f"timezone: {zone}" for zone in zones)
        raise UnreadableError(f"names a zone that may or may not keep summer time; say which with {keys}")
    return (zones[0], True) if zones else (request.zone, False)


def _day_seconds(stamps: Stamps, zone: clock.Zone) -> Ints:
    days, index = np.unique(stamps.midnight, return_inverse=True)
    return (clock.to_instants(days + DAY, zone) - clock.to_instants(days, zone))[index]


def _without_padding(
    layout: Layout, stamps: Stamps, rows: list[int], zone: clock.Zone, opens: bool
) -> tuple[Stamps, list[int]]:
    """Tables keep a place for hours that a day lacks: blank where clocks go forward, and blank or 0 for the 25th."""
    seconds = _day_seconds(stamps, zone)
    extra = (stamps.seconds >= DAY + (not opens and stamps.seconds.min() > 0)) & (seconds <= DAY)
    padding = extra | (seconds < DAY)
    for index in np.flatnonzero(padding).tolist():
        row = layout.grid.rows[rows[index]]
        cells = row[-1:] if layout.unfolded else [cell for j, cell in enumerate(row) if j not in layout.time.values()]
        numbers = [cell for cell in cells if is_number(cell)]
        padding[index] = not numbers or (extra[index] and not re.search("[1-9]", "".join(map(as_text, numbers))))
    kept = np.flatnonzero(~padding | padding.all())
    stamps = dataclasses.replace(
        stamps, midnight=stamps.midnight[kept], seconds=stamps.seconds[kept], offset=stamps.offset[kept]
    )
    return stamps, [rows[index] for index in kept]


def _side(layout: Layout, stamps: Stamps, times: Times, request: Request, zone: clock.Zone) -> str | None:
    """Where in its period a stamp stands, if the planner or the file says so."""
    if times.opens or request.stamps or "end" in layout.time:
        return "start" if times.opens else request.stamps
    titles = _titles(layout)
    if _ENDING.search(" ".join(titles)) or (stamps.whole == DAY and _names_last_days(layout)):
        return "end"
    if not stamps.seconds.any() or any(mentions(title, "start") for title in titles):
        return None
    if any(fold(title) in _CLOSING_TITLES for title in titles) and "hour" not in layout.time:
        return "end"
    if any(map(_names_an_end, titles)):
        return "end"
    if stamps.numbered_hours and stamps.seconds.min() == HOUR and (_day_seconds(stamps, zone) < DAY).all():
        return "end" if stamps.seconds.max() == 23 * HOUR else None  # hours 1 to 23 are the whole of a short day
    return "end" if any(_CLOSING_NOTE.search(" ".join(map(as_text, row))) for row in layout.notes()) else None


def _names_an_end(title: str) -> bool:
    """`Time to` does, and `Data do registo` does not: a short word counts only at the header's end."""
    words = words_of(before_bracket(title))
    short = [word for word in words[-1:] if word != "do"]
    long = [word for word in words_of(title) if len(word) > 2 and word not in ("tot", "ate", "til")]
    return any(means(word, "end") for word in short + long) or "endtime" in fold(title)


def _names_last_days(layout: Layout) -> bool:
    """Whether each date is the last day of its week, as under `Week ending`."""
    return any(mentions(title, "week") and mentions(title, "end") for title in _titles(layout))


def _repeats_an_hour(stamps: Stamps, zone: clock.Zone) -> bool:
    """Whether the file has an hour twice where clocks go back, and so follows them."""
    walls, counts = np.unique(stamps.wall, return_counts=True)
    first, last, _ = clock.readings(walls[counts == 2], zone)
    return bool((first != last).any())
