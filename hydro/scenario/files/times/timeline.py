"""From the stamps of a file's rows to the span of time for which each row holds."""

import dataclasses
from dataclasses import dataclass

import numpy as np

from hydro.arrays import Floats, Ints
from hydro.scenario.document.errors import UnreadableError
from hydro.scenario.files.times.stamps import NONE, Stamps
from hydro.scenario.values import clock
from hydro.scenario.values.clock import DAY, HOUR, Zone
from hydro.scenario.values.resampling import Spans

_RUN = 3  # so many equal steps in a row are a spacing of their own, not missing rows
_MISSING = 1.75  # a step this many times the usual has room for another row
_MID_MONTH = (
    "its dates lie in the middle of each month, and each value is held until the next date; "
    "write `stamps: middle` if they stand for calendar months, or else `stamps: start`"
)


@dataclass(frozen=True, eq=False)
class Timeline:
    spans: Spans
    rows: Ints  # the row of each span
    twins: Ints  # (span, row) for each further row with the same time
    skipped: np.ndarray  # for each row, whether clocks skip its time
    even: bool
    zone: Zone
    side: str = "start"  # of its period that a row's time gives: start, end, middle, day or own
    doubt: str = ""

    @property
    def faults(self) -> int:
        return len(self.twins) + int((self.spans.start[1:] != self.spans.end[:-1]).sum())

    @property
    def years(self) -> tuple[int, int]:
        ends = clock.to_wall(np.array([self.spans.start[0], self.spans.end[-1] - 1]), self.zone)
        first, last = clock.month_of(ends) // 12 + 1970
        return int(first), int(last)

    def month_seconds(self) -> Floats:
        """The length of the calendar month in which each span mostly lies."""
        month = clock.month_of(clock.to_wall((self.spans.start + self.spans.end) // 2, self.zone))
        start, end = (clock.to_instants(clock.month_start(month + step), self.zone) for step in (0, 1))
        return (end - start).astype(float)


def make_timeline(stamps: Stamps, zone: Zone, side: str | None, home: Zone, from_noon: bool) -> Timeline:
    """`side` says whether a stamp is the start, the middle or the end of its row's period, if that is known.

    `home` is the horizon's zone. If its intervals run `from_noon`, so do those of a file that is stamped at midday.
    """
    if zone is None and (stamps.offset != NONE).any():
        raise UnreadableError(
            "has times with an offset from UTC, and the horizon has no time zone; "
            "give `horizon` a `timezone`, such as `UTC` or `Europe/Oslo`"
        )
    if stamps.length is not None:
        return _with_lengths(stamps, stamps.length, zone)
    stamps = _with_closing_midnights(stamps)
    if side == "middle":
        return _centred(stamps, zone, home)
    if side is None and not from_noon and (days := _calendar_days(stamps, zone, home, evident=True)):
        return days
    if side != "start" and not stamps.whole and (stamps.seconds % 300 >= 240).all():  # as in 00:59, 01:59
        stamps, side = dataclasses.replace(stamps, seconds=stamps.seconds // 300 * 300 + 300), "end"
    closes = _closes(stamps, side)
    if closes and _are_month_ends(stamps):
        stamps = dataclasses.replace(stamps, midnight=stamps.midnight + DAY)
    timeline = _best_spaced(stamps, zone, closes)
    doubt = _MID_MONTH if side is None and _are_mid_months(stamps) else ""
    return dataclasses.replace(timeline, side="end" if closes else "start", doubt=doubt)


def _best_spaced(stamps: Stamps, zone: Zone, closes: bool) -> Timeline:
    best = _spaced(stamps, zone, closes)
    if zone is None or stamps.whole or not best.faults:
        return best
    # Where clocks change, an hour's end may be written as its start plus one, and hours may be counted from midnight,
    # on every day or only on the long one.
    others = []
    if closes:
        step = int(np.median(best.spans.end - best.spans.start))
        others.append(_spaced(dataclasses.replace(stamps, seconds=stamps.seconds - step), zone, closes=False))
    if stamps.numbered_hours or stamps.seconds.max() > DAY:
        offset = stamps.midnight - clock.to_instants(stamps.midnight, zone)
        others.append(_spaced(dataclasses.replace(stamps, offset=offset), zone, closes))
        is_long = clock.to_instants(stamps.midnight + DAY, zone) - (stamps.midnight - offset) > DAY
        others.append(_spaced(dataclasses.replace(stamps, offset=np.where(is_long, offset, NONE)), zone, closes))
    return min([best, *others], key=lambda timeline: timeline.faults)


def _with_closing_midnights(stamps: Stamps) -> Stamps:
    """A 00:00 that comes last in its day, after 23:00 of the same date, is 24:00."""
    midnights = np.flatnonzero(stamps.seconds == 0)
    if not len(midnights) or midnights[0] < 2:
        return stamps
    last, before = stamps.seconds[midnights - 1], stamps.seconds[midnights - 2]
    if not (
        (stamps.midnight[midnights - 1] == stamps.midnight[midnights]) & (last >= 23 * HOUR) & (before < last)
    ).all():
        return stamps
    return dataclasses.replace(stamps, seconds=np.where(stamps.seconds == 0, DAY, stamps.seconds))


def _calendar_days(stamps: Stamps, zone: Zone, home: Zone, evident: bool) -> Timeline | None:
    """For one row a day. It is `evident` that each stands for its day if all are stamped at midday, or at 23:59."""
    if np.ptp(stamps.seconds) > 2 * HOUR or (evident and not stamps.seconds.any()):
        return None
    day, time = np.divmod(clock.to_wall(_instants(stamps.wall, stamps.offset, zone)[0], home), DAY)
    steps = np.diff(np.unique(day))
    if not len(steps) or np.median(steps) != 1 or len(np.unique(stamps.wall)) != len(steps) + 1:
        return None
    leeway = np.where(stamps.seconds == 12 * HOUR, 3 * HOUR, HOUR)  # noon in winter time, or in UTC seen from Europe
    if evident and not ((np.abs(time - 12 * HOUR) <= leeway).all() or (time >= DAY - 60).all()):
        return None
    days = Stamps(day * DAY, np.zeros_like(day), np.full_like(day, NONE), whole=DAY)
    return dataclasses.replace(_spaced(days, home, closes=False), side="day")


def _are_mid_months(stamps: Stamps) -> bool:
    month = clock.month_of(stamps.midnight[:100])
    day = (stamps.midnight[:100] - clock.month_start(month)) // DAY + 1
    return bool(((day >= 14) & (day <= 16)).all()) and len(np.unique(month)) > 1


def _centred(stamps: Stamps, zone: Zone, home: Zone) -> Timeline:
    if days := _calendar_days(stamps, zone, home, evident=False):
        return days
    step = int(np.median(np.diff(np.unique(stamps.wall)).astype(float))) if np.ptp(stamps.wall) else 0
    if stamps.whole > DAY or 28 * DAY <= step <= 31 * DAY:
        months = clock.month_start(clock.month_of(stamps.wall))
        starts = Stamps(months, np.zeros_like(months), np.full_like(months, NONE), whole=31 * DAY)
    else:
        half = step // 2 // DAY * DAY if stamps.whole else step // 2
        starts = dataclasses.replace(stamps, seconds=stamps.seconds - half)
    return dataclasses.replace(_spaced(starts, zone, closes=False), side="middle")


def _closes(stamps: Stamps, side: str | None) -> bool:
    if side is not None:
        return side == "end" and stamps.whole <= DAY  # a month's name is the month itself
    has_0, has_24 = (stamps.seconds == 0).any(), (stamps.seconds >= DAY).any()
    if _are_month_ends(stamps):
        doubt = "is dated on the last day of each month"
    elif stamps.numbered_hours and not has_0 and not has_24:
        doubt = "numbers its hours, with neither a 0 nor a 24"
    else:
        return bool(has_24 and not has_0)
    raise UnreadableError(
        f"{doubt}; say whether a row's time closes or opens its period: `stamps: end` or `stamps: start`"
    )


def _are_month_ends(stamps: Stamps) -> bool:
    following = stamps.wall + DAY
    return len(np.unique(following)) > 1 and bool((clock.month_start(clock.month_of(following)) == following).all())


def _instants(wall: Ints, offset: Ints, zone: Zone) -> tuple[Ints, np.ndarray]:
    """Each row's instant, and whether clocks skip it. An hour that is repeated is taken in the order of the file."""
    first, last, exists = clock.readings(wall, zone)
    twice = np.flatnonzero(first != last)
    if (np.diff(wall) < 0).sum() > 0.9 * len(wall) - 3 > 0:  # the newest row comes first
        twice = twice[::-1]
    again = np.delete(twice, np.unique(wall[twice], return_index=True)[1])
    instants = first.copy()
    instants[again] = last[again]
    written = offset != NONE
    instants[written] = wall[written] - offset[written]
    return instants, ~exists & ~written


def _in_order(instants: Ints, skipped: np.ndarray) -> tuple[Ints, Ints]:
    """One row for each instant, rising, and the twins that are left over."""
    order = np.lexsort((skipped, instants))
    is_new = np.r_[True, np.diff(instants[order]) > 0]
    return order[is_new], np.column_stack([np.cumsum(is_new)[~is_new] - 1, order[~is_new]])


def _spaced(stamps: Stamps, zone: Zone, closes: bool) -> Timeline:
    """Each row holds until the next (or since the last, if it `closes`), and for one step where a row is missing."""
    instants, skipped = _instants(stamps.wall, stamps.offset, zone)
    rows, twins = _in_order(instants, skipped)
    sign = -1 if closes else 1
    times, wall, offset = (array[rows][::sign] for array in (instants, stamps.wall, stamps.offset))
    positions, scale = _positions(times, wall, stamps.whole)
    if len(rows) == 1 and not stamps.whole:
        raise UnreadableError("has only one time, so it does not say for how long its value holds")
    steps, missing, even = _steps(np.abs(np.diff(positions)))
    if scale == "seconds":
        own_end = times + sign * steps
    else:
        moved = clock.add_months(wall, sign * steps) if scale == "months" else wall + sign * steps * DAY
        own_end = np.where(offset == NONE, clock.to_instants(moved, zone), moved - np.where(offset == NONE, 0, offset))
    far = np.where(np.r_[missing, True], own_end, np.r_[times[1:], 0])
    start, end = (far[::-1], times[::-1]) if closes else (times, far)
    end = np.maximum(np.minimum(end, np.r_[start[1:], end[-1]]), start)
    return Timeline(Spans(start, end), rows, twins, skipped, even, zone)


def _positions(times: Ints, wall: Ints, whole: int) -> tuple[Ints, str]:
    """Where the rows stand on the coarsest calendar that fits them all."""
    month = clock.month_of(wall)
    into_month = wall - clock.month_start(month)
    if len(times) == 1:
        return month, "months" if whole > DAY else "days"
    if (np.diff(wall) != 0).all() and (wall % DAY == wall[0] % DAY).all():
        same_day = (into_month == into_month[0]).all() or (clock.month_of(wall + DAY) != month).all()
        return (month, "months") if same_day else (wall // DAY, "days")
    return times, "seconds"


def _steps(gaps: Ints) -> tuple[Ints, np.ndarray, bool]:
    """The usual step at each row, after which rows some are missing, and whether the file is evenly spaced at all."""
    if not len(gaps):
        return np.ones(1, dtype=np.int64), np.zeros(0, dtype=bool), True
    sizes, counts = np.unique(gaps, return_counts=True)
    usual, count = sizes[counts.argmax()], counts.max()
    run = np.cumsum(np.r_[True, np.diff(gaps) != 0]) - 1
    regular = (np.bincount(run)[run] >= _RUN) | (gaps == usual)
    on_grid = not (gaps % usual).any()
    if len(gaps) == 2:
        even = gaps.max() in (usual, 2 * usual)
    else:
        even = regular.mean() >= 0.75 or (
            on_grid and (2 * count >= len(gaps) or (count >= _RUN and 3 * count >= len(gaps)))
        )
        even = even or (len(gaps) >= 8 and np.mean(np.abs(gaps - usual) <= 0.2 * usual) >= 0.75)
    if not even:
        return np.r_[gaps, gaps[-1]], np.zeros(len(gaps), dtype=bool), False
    latest = np.maximum.accumulate(np.where(regular, np.arange(len(gaps)), regular.argmax()))
    steps = gaps[latest]
    return np.r_[steps, steps[-1]], gaps >= _MISSING * steps, True


def _with_lengths(stamps: Stamps, length: Ints, zone: Zone) -> Timeline:
    """Rows that give their own end."""
    instants, skipped = _instants(stamps.wall, stamps.offset, zone)
    rows, twins = _in_order(instants, skipped)
    start, wall, length = instants[rows], stamps.wall[rows], length[rows]
    if stamps.whole and (len(rows) == 1 or not np.isin(wall + length, wall).any()):  # as in "1 March - 7 March"
        length = clock.add_months(wall + length, 1) - wall if stamps.whole > DAY else length + DAY
    length = np.where(length > 0, length, max(int(np.median(length)), 0))  # as in "02:00 - 02:00", when clocks go back
    by_calendar = (length >= DAY) & (stamps.offset[rows] == NONE)
    end = np.where(by_calendar, clock.to_instants(wall + length, zone), start + length)
    end[:-1] = np.where(start[1:] - end[:-1] <= 60, start[1:], end[:-1])  # as in "00:00 - 00:59"
    return Timeline(Spans(start, end), rows, twins, skipped, True, zone, "own")
