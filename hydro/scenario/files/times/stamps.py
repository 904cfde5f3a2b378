"""Dates and times as people and agencies write them."""

import contextlib
import datetime
import functools
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hydro.arrays import Ints
from hydro.scenario.document.errors import UnreadableError, shown
from hydro.scenario.files.cells import EPOCH_1900
from hydro.scenario.files.times.zones import ZONE_HOURS, abbreviations, offset_of
from hydro.scenario.files.words import month_number
from hydro.scenario.values.clock import DAY, HOUR, Zone

NONE = np.iinfo(np.int64).min
"""In an array of times or offsets: nothing was written."""

_EPOCH = datetime.date(1970, 1, 1).toordinal()

_YEAR, _NAME, _GAP = r"(?P<year>\d{4}|\d\d)", r"(?P<month>[^\W\d_]{3,13})", r"(?:[-./, ]|de )*"
_DATES = [
    re.compile(rf"(?:{pattern})(?![\d:])\.?")
    for pattern in (
        r"(?P<year>\d{4})[-/.年] ?(?P<month>\d\d?)[-/.月] ?(?P<day>\d\d?)日?",
        r"(?P<year>\d{4})[-/年m](?P<month>\d\d?)月?$",
        rf"(?P<first>\d\d?)[-/.] ?(?P<second>\d\d?)[-/.] ?{_YEAR}",
        r"(?P<month>\d\d?)[-/](?P<year>\d{4})$",
        r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)(?=[t ])",
        rf"(?P<day>\d\d?)(?:st|nd|rd|th|er|o)?{_GAP}{_NAME}{_GAP}{_YEAR}",
        rf"{_NAME}{_GAP}(?P<day>\d\d?)(?:st|nd|rd|th)?[-/, ]+{_YEAR}",
        rf"{_NAME}{_GAP}{_YEAR}$",
        rf"(?P<year>\d{{4}})[-/ ]{_NAME}(?:[-/ ](?P<day>\d\d?)|$)",
    )
]
_WEEKDAY = re.compile(r"(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_OTHER_WEEKDAY = re.compile(
    r"(?:mo|di|mi|do|fr|sa|so|lu|ma|me|je|ju|ve|vi|sá|gi|se|te|qu|ti|on|to|l[øö]|s[øö]|må|wo|vr|za|zo)[^\W\d]{0,8}"
    r"(?:-feira)?\.?,? (?:den )?(?=\d)"
)
_ISO_WEEK = re.compile(r"(\d{4})[- ]?w(\d\d?)")
_CLOCK = re.compile(
    r"(?P<hour>\d\d?)(?:[:.h]?(?P<minute>\d\d)(?:[:.]?(?P<second>\d\d(?:[.,]\d+)?))?|h)? ?(?:(?P<half>[ap])\.? ?m\.?)?"
    r"(?: ?\(?(?!dst)(?P<zone>[a-z]{1,4})?(?:(?P<sign>[-+])(?P<hours>\d\d?)(?::?(?P<minutes>\d\d))?)?\)?)(?: ?\*| dst)?"
)
_PLAIN_ISO = re.compile(r"[12]\d{3}-\d\d-\d\d[ t](?!24)\d\d:\d\d(?::\d\d)?", re.ASCII)
_RANGE = re.compile(r" (?:-|to|/) | ?[–—] ?")


class Written(NamedTuple):
    """A time as written. If `loose`, its month and day stand in the order in which they were written."""

    year: int
    month: int
    day: int  # 0 if only a month was written
    loose: bool = False
    seconds: int | None = None  # since midnight, up to 25 hours
    offset: int | None = None


@dataclass(frozen=True, eq=False)
class Stamps:
    """The times of a file's rows, on the clock that the file uses."""

    midnight: Ints
    seconds: Ints
    offset: Ints
    length: Ints | None = None  # where each row gives its end too
    whole: int = 0  # DAY if no row has a time of day, or 31 days if none has a day
    numbered_hours: bool = False

    @property
    def wall(self) -> Ints:
        return self.midnight + self.seconds


def tidy(text: str) -> str:
    return " ".join((text if text.isascii() else unicodedata.normalize("NFKC", text)).lower().split())


def read_written(text: str) -> Written | None:
    """None if tidied text is not a date, with or without a time."""
    if len(text) > 60:
        return None
    text = text[weekday.end() :] if (weekday := _WEEKDAY.match(text)) else text
    for pattern in _DATES:
        if (match := pattern.match(text)) and (date := _date(match)):
            rest = text[match.end() :]
            if not rest:
                return Written(*date)
            time = read_clock(rest.lstrip("t ,_")) if rest[0] in "t ,_" else None
            return Written(*date, *time) if time else None
    if week := _ISO_WEEK.fullmatch(text):
        with contextlib.suppress(ValueError):
            return Written(*datetime.date.fromisocalendar(int(week[1]), int(week[2]), 1).timetuple()[:3])
    return read_written(text[weekday.end() :]) if (weekday := _OTHER_WEEKDAY.match(text)) else None


def _date(match: re.Match[str]) -> tuple[int, int, int, bool] | None:
    parts = match.groupdict()
    if "first" in parts:
        return int(parts["year"]), int(parts["first"]), int(parts["second"]), True
    month = int(parts["month"]) if parts["month"].isdigit() else month_number(parts["month"])
    day = parts.get("day")
    return None if month is None or (day and not int(day)) else (int(parts["year"]), month, int(day or 0), False)


@functools.lru_cache(maxsize=4096)
def read_clock(text: str) -> tuple[int, int | None] | None:
    """Seconds since midnight, and the offset from UTC if one is written."""
    match = _CLOCK.fullmatch(re.sub(r"^klo?\.? ?| uhr$| hrs?$", "", text))
    if match is None or (match["zone"] and match["zone"] not in ZONE_HOURS):
        return None
    hour, minute = int(match["hour"]), int(match["minute"] or 0)
    second = round(float((match["second"] or "0").replace(",", ".")))
    if match["half"]:
        if hour > 12:
            return None
        hour = hour % 12 + (12 if match["half"] == "p" else 0)
    seconds = hour * HOUR + minute * 60 + second
    if minute > 59 or second > 60 or seconds > 25 * HOUR or int(match["hours"] or 0) > 24:
        return None
    if match["sign"]:
        return seconds, int(match["sign"] + "1") * (int(match["hours"]) * HOUR + int(match["minutes"] or 0) * 60)
    return seconds, offset_of(match["zone"], None) if match["zone"] else None


def read_period(text: str) -> tuple[Written, Written | None] | None:
    """A time, or two as in `01.01.2019 00:00 - 01.01.2019 01:00` and `2019-01-01 00:00 - 01:00`."""
    if start := read_written(text):
        return start, None
    if len(text) > 130 or len(parts := _RANGE.split(text)) != 2:
        return None
    if (start := read_written(parts[0])) is None:
        return None
    if start.seconds is None and (time := read_clock(parts[1])):  # the dash stands between date and time
        return start._replace(seconds=time[0], offset=time[1]), None
    if start.seconds is not None and (time := read_clock(parts[1])):
        return start, start._replace(seconds=time[0] + DAY * (time[0] < start.seconds), offset=time[1])
    end = read_written(parts[1])
    return (start, end) if end else None


def from_number(text: str, epoch: int = EPOCH_1900) -> str:
    """The ISO form of a year, of `YYYYMM[DD[hh[mm[ss]]]]`, or of a spreadsheet's serial date; else the text itself."""
    if match := re.fullmatch(r"((?:1[89]|2[01])\d\d)(?:(\d\d)(?:(\d\d)(?:(\d\d)(?:(\d\d)(?:\d\d)?)?)?)?)?", text):
        year, month, day, hour, minute = match.groups()
        time = f" {hour}:{minute or '00'}" if hour else ""
        return f"{year}-{month or '01'}" + (f"-{day}{time}" if day else "")
    if re.fullmatch(r"[0-9]{4,5}(?:[.,][0-9]+)?", text):
        minutes = round((float(text.replace(",", ".")) - epoch) * 1440)
        return str(np.datetime64(minutes, "m")).lower().removesuffix("t00:00")
    return text


def full_year(year: int) -> int:
    """Years of two digits run from 1969 to 2068."""
    return year + (year < 100) * (2000 if year < 69 else 1900)


def _midnight(written: Written, order: str | None) -> int | None:
    """None for a day that the calendar does not have."""
    year, month, day = written.year, written.month, written.day if written.loose else written.day or 1
    if written.loose and order == "day-first":
        month, day = day, month
    elif written.loose and order == "year-first":
        year, month, day = month, day, year
    try:
        return (datetime.date(full_year(year), month, day).toordinal() - _EPOCH) * DAY
    except ValueError:
        return None


def _in_zone(texts: Sequence[str], zone: Zone) -> Sequence[str]:
    """With the offset in place of each abbreviation that has another meaning in `zone`, as CST has in Shanghai."""
    for name, seconds in abbreviations(zone).items():
        if name in ZONE_HOURS and seconds != offset_of(name, None) and any(name in text for text in texts):
            offset = f"utc{'-' if seconds < 0 else '+'}{abs(seconds) // HOUR:02}:{abs(seconds) % HOUR // 60:02}"
            texts = [re.sub(rf"(?<![a-z]){name}(?![-+a-z])", offset, text) for text in texts]
    return texts


def parse_time(text: str, zone: Zone = None) -> tuple[int, int | None]:
    """A time in a scenario: its wall time, and its offset from UTC if it has one."""
    written = read_written(_in_zone([tidy(text)], zone)[0])
    days = set() if written is None else {_midnight(written, o) for o in ("day-first", "month-first")} - {None}
    if written is None or not days or written.year < 100 or (written.seconds or 0) > DAY:
        raise UnreadableError(f"expected a date such as `2027-03-01`, or `2027-03-01 06:00`; found {shown(text)}")
    if len(days) > 1:
        ways = " or ".join(f"`{np.datetime64(day, 's').astype('datetime64[D]')}`" for day in sorted(filter(None, days)))
        raise UnreadableError(f"{shown(text)} can be read day first or month first; write {ways}")
    return (days.pop() or 0) + (written.seconds or 0), written.offset


def read_stamps(texts: Sequence[str], lines: Sequence[int], order: str | None, zone: Zone) -> tuple[Stamps, Ints]:
    """The times among tidied texts, and the indices of the texts that gave them."""
    if (plain := _plain_iso(texts)) is not None:
        return plain, np.arange(len(texts))
    periods = {index: period for index, text in enumerate(_in_zone(texts, zone)) if (period := read_period(text))}
    order = _settle_order({i: p[0] for i, p in periods.items() if p[0].loose}, texts, lines, order)
    rows = []
    for index, (start, end) in periods.items():
        if (midnight := _midnight(start, order)) is not None:
            last = end and _midnight(end, order)
            until = NONE if end is None or last is None else last + (end.seconds or 0) - (end.offset or 0)
            length = NONE if until == NONE else until - (midnight + (start.seconds or 0) - (start.offset or 0))
            rows.append((index, midnight, start.seconds or 0, NONE if start.offset is None else start.offset, length))
    indices, midnights, seconds, offsets, lengths = np.array(rows, dtype=np.int64).reshape(-1, 5).T
    if _offsets_are_ends(seconds, offsets):
        offsets, lengths = np.full_like(offsets, NONE), (-offsets - seconds) % DAY
    whole = 0
    if all(start.seconds is None for start, _ in periods.values()):
        whole = DAY if any(start.day for start, _ in periods.values()) else 31 * DAY
    return Stamps(midnights, seconds, offsets, lengths if (lengths != NONE).all() else None, whole), indices


def _plain_iso(texts: Sequence[str]) -> Stamps | None:
    """The commonest long files hold nothing but ISO times without offsets, which NumPy reads ten times as fast."""
    if not texts or not all(map(_PLAIN_ISO.fullmatch, texts)):
        return None
    try:
        wall = np.array([text.upper() for text in texts], dtype="datetime64[s]").astype(np.int64)
    except ValueError:
        return None
    return Stamps(wall - wall % DAY, wall % DAY, np.full(len(wall), NONE))


def _offsets_are_ends(seconds: Ints, offsets: Ints) -> bool:
    """`00:00-01:00`, `01:00-02:00` and so on look like offsets from UTC, and are periods."""
    if (offsets == NONE).any() or len(np.unique(offsets)) < 2:
        return False
    return len(np.unique((-offsets - seconds) % DAY)) == 1


def _settle_order(loose: dict[int, Written], texts: Sequence[str], lines: Sequence[int], given: str | None) -> str:
    """The one order that fits every date like 01/02/2027. Nothing but an impossible date settles it."""
    orders = [given] if given else ["day-first", "month-first"]
    dates = {written[:3]: index for index, written in reversed(loose.items())}
    years, firsts = {date[0] for date in dates}, {date[1] for date in dates}
    if not given and max(years, default=99) <= 31 and len(years) > len(firsts):
        orders.append("year-first")
    days = {order: {i: _midnight(loose[i], order) for i in sorted(dates.values())} for order in orders}
    possible = [i for i in days[orders[0]] if given or any(days[order][i] is not None for order in orders)]
    misfits = {order: next((i for i in possible if days[order][i] is None), None) for order in orders}
    fitting = [order for order in orders if misfits[order] is None]
    if not fitting:
        cases = (f"{shown(texts[i or 0])} on line {lines[i or 0]} is not {order}" for order, i in misfits.items())
        raise UnreadableError(f"{', and '.join(cases)}; mend the date, or check `date_order`")
    for index in possible:
        if len({days[order][index] for order in fitting}) > 1:
            keys = " or ".join(f"`date_order: {order}`" for order in fitting)
            raise UnreadableError(
                f"dates such as {shown(texts[index])} on line {lines[index]} can be read in more than one way; "
                f"say which with {keys}"
            )
    return fitting[0]
