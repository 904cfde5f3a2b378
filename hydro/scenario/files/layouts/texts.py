"""Each row's time as one text, from however many columns hold it."""

import datetime
import re
from itertools import pairwise
from typing import NamedTuple

from hydro.scenario.document.errors import UnreadableError, shown
from hydro.scenario.files.layouts.layout import Layout, Stated
from hydro.scenario.files.layouts.parts import month_in, period_seconds, unmarked, whole, year_in
from hydro.scenario.files.times.stamps import from_number, full_year, read_written, tidy
from hydro.scenario.files.words import words_of

_WEEK = datetime.timedelta(7)
_WEEKS_OF_NO_STANDARD = ("week", "wk", "semana")  # other languages' words come from countries that count by ISO 8601


class Times(NamedTuple):
    texts: list[str]  # tidied
    counted: bool = False  # whether hours or periods go by their numbers
    opens: bool = False  # whether the texts are known to be the starts of their periods
    account: str = ""  # for `hydro check`
    doubt: str = ""
    doubtful: frozenset[int] = frozenset()  # the positions that `doubt` is about


def time_texts(layout: Layout, stated: Stated, with_zone: bool) -> Times:
    cells = {part: list(map(tidy, layout.grid.texts(column, layout.rows))) for part, column in layout.time.items()}
    if "date" in cells:
        dates = [from_number(text, layout.grid.epoch) for text in cells["date"]] if layout.numeric else cells["date"]
        times = Times(_with_days(dates, cells["day"]) if "day" in cells else dates)
    elif "week" in cells:
        times = _weeks(cells, stated.weeks, layout.title(layout.time["week"]))
    else:
        times = Times(_dates(cells, stated))
    if "hour" in cells or "period" in cells:
        clocks = _clocks(cells, stated, layout.title(layout.time.get("period", layout.time.get("hour", 0))))
        times = clocks._replace(texts=_with_clocks(times.texts, clocks.texts))
    texts = times.texts
    if "zone" in cells and with_zone:
        texts = [f"{text} {zone}" if ":" in text else text for text, zone in zip(texts, cells["zone"], strict=True)]
    if "end" in cells:
        texts = [f"{start} - {end}" if end else start for start, end in zip(texts, cells["end"], strict=True)]
    return times._replace(texts=texts)


def _filled_down(texts: list[str], finer: list[str] | None) -> list[str]:
    """What is written once, as in a merged cell, holds for the rows below it that have a finer part."""
    filled, last = [], ""
    for text, other in zip(texts, finer or texts, strict=True):
        last = text or last
        filled.append(last if other else text)
    return filled


def _years(texts: list[str]) -> list[str]:
    spelt = {}
    for text in set(texts):
        short = len(text) == 2 and text.isdigit()
        spelt[text] = str(full_year(int(text)) if short else year_in(re.sub(r"^([12])[., ]", r"\1", text)) or text)
    return [spelt[text] for text in texts]


def _with_days(months: list[str], days: list[str]) -> list[str]:
    written = {text: read_written(text) for text in set(months)}
    spelt = {text: f"{month.year}-{month.month}" if month else text for text, month in written.items()}
    return [f"{spelt[month]}-{whole(day) or day}" for month, day in zip(months, days, strict=True)]


def _calendar_years(years: list[str], months: list[int | None], rule: str | None) -> list[str]:
    """Where January follows December under the same year, that is a water year."""
    dated = [(year, month) for year, month in zip(years, months, strict=True) if month and year.isdigit()]
    steps = [(a, b, after == before) for (before, a), (after, b) in pairwise(dated) if (before, a) != (after, b)]
    if (12, 1, True) not in steps or any((b - a) % 12 != 1 for a, b, same in steps if same):
        return years
    first = next((b for a, b, same in steps if not same and (b - a) % 12 == 1), dated[0][1])
    if rule is None:
        raise water_year_doubt(dated[0][0])
    return [
        str(int(year) + (month < first) - (rule == "end")) if month and year.isdigit() else year
        for year, month in zip(years, months, strict=True)
    ]


def water_year_doubt(year: object) -> UnreadableError:
    return UnreadableError(
        f"has months that run into a second year; say whether {year} is the year in which they start or end: "
        "`layout: {water_year: start}` or `layout: {water_year: end}`"
    )


def _dates(cells: dict[str, list[str]], stated: Stated) -> list[str]:
    days = cells.get("day") and _filled_down(cells["day"], cells.get("hour") or cells.get("period"))
    months = cells.get("month") and _filled_down(cells["month"], days)
    years = _years(_filled_down(cells["year"], months or days))
    if not months and not days:
        return [f"{year}-01" if year.isdigit() else year for year in years]
    if not months:
        return [_day_of_year(year, day) for year, day in zip(years, days or (), strict=True)]
    numbers = {text: month_in(text) for text in set(months)}
    years = _calendar_years(years, [numbers[month] for month in months], stated.water_year)
    texts = [f"{year}-{numbers[month] or month}" for year, month in zip(years, months, strict=True)]
    return [f"{text}-{whole(day) or day}" for text, day in zip(texts, days, strict=True)] if days else texts


def _day_of_year(year: str, day: str) -> str:
    if (first := year_in(year)) and 0 < (number := whole(day) or 0) <= 366:
        date = datetime.date(first, 1, 1) + datetime.timedelta(number - 1)
        if date.year == first:
            return str(date)
    return f"{year} day {day}"


def _weeks(cells: dict[str, list[str]], rule: str | None, title: str) -> Times:
    """By ISO 8601, unless the file passes over a week 53 that this has: then every year has 52, from 1 January."""
    years = _years(_filled_down(cells["year"], cells["week"]))
    weeks = [(year_in(year) or 0, whole(week) or 0) for year, week in zip(years, cells["week"], strict=True)]
    present = {(year, week) for year, week in weeks if year and 0 < week <= 53}
    long_years = {year for year, _ in present if datetime.date(year, 12, 28).isocalendar().week == 53}
    extra = {year for year, week in present if week == 53}
    passed_over = any({(year, 52), (year + 1, 1)} <= present for year in long_years - extra)
    shows = "from-january" if extra - long_years or (passed_over and not extra) else "iso" if extra else None
    chosen = rule or shows or "iso"
    spans = {week: _week(*week, chosen, week[0] in extra) for week in present}
    texts = []
    for index, (year, week) in enumerate(weeks):
        if (span := spans.get((year, week))) is None:
            texts.append(f"{years[index]} week {cells['week'][index]}")
        elif "day" in cells:
            day = whole(cells["day"][index]) or 0
            texts.append(
                str(span[0] + datetime.timedelta(day - 1)) if 0 < day <= 7 else f"{year} week {week} day {day}"
            )
        else:
            texts.append(f"{span[0]} 00:00 - {span[1]} 00:00")
    account = "ISO weeks, from Monday" if chosen == "iso" else "week 1 starts on 1 January"
    words = words_of(title)
    if rule or shows or "iso" in words or not set(words) & set(_WEEKS_OF_NO_STANDARD):
        return Times(texts, account=account)
    doubt = (
        "its weeks are read as ISO weeks, from Monday, and some agencies count them from 1 January; "
        "say which with `layout: {weeks: iso}` or `layout: {weeks: from-january}`"
    )
    differing = {week for week in present if spans[week] != _week(*week, "from-january", False)}
    doubtful = frozenset(index for index, week in enumerate(weeks) if week in differing)
    return Times(texts, account=account, doubt=doubt, doubtful=doubtful)


def _week(year: int, week: int, rule: str, has_53: bool) -> tuple[datetime.date, datetime.date] | None:
    if rule == "iso":
        start = datetime.date.fromisocalendar(year, 1, 1) + (week - 1) * _WEEK
        return (start, start + _WEEK) if start.isocalendar().year == year else None
    start = datetime.date(year, 1, 1) + (week - 1) * _WEEK
    return start, datetime.date(year + 1, 1, 1) if week == 52 + has_53 else start + _WEEK


def _clocks(cells: dict[str, list[str]], stated: Stated, title: str) -> Times:
    totals = {text for text in set(cells.get("date") or cells["year"]) if text and not re.search(r"\d", text)}
    is_dated = (text not in totals for text in cells.get("date") or cells["year"])
    written = [text * dated for text, dated in zip(cells.get("hour") or cells["period"], is_dated, strict=True)]
    plain = {text: unmarked(text) for text in set(written)}
    counted = {text: whole(each) for text, each in plain.items() if each[:1].isdigit()}
    numbers = {text: number for text, number in counted.items() if number is not None}
    if not numbers or len(numbers) < len(counted):
        return Times([plain[text] for text in written])
    least, most = min(numbers.values()), max(numbers.values())
    hours = [numbers.get(text, -1) for text in written]
    if "hour" in cells and (most > 300 or all(len(plain[text]) == 4 for text in numbers)):  # as in 30, 100, 130
        return Times([f"{hour:04}" if hour >= 0 else "" for hour in hours])
    if "hour" not in cells or most > 25:
        first = min(least, 1)
        seconds = stated.period_seconds or period_seconds(most - first + 1)
        if seconds is None:
            raise UnreadableError(
                f"has {shown(title or 'periods')} up to {most}, which does not say how long one is; "
                "give that as in `layout: {period_length: 30 min}`, or pick one with `where`"
            )
        texts = [_clock((hour - first) * seconds) if hour >= 0 else "" for hour in hours]
        return Times(
            texts, counted=True, opens=True, account=f"periods of {seconds / 60:g} min, period {first} from 00:00"
        )
    for index in range(1, len(hours) - 1):
        if hours[index] == 25 and 0 < hours[index - 1] <= hours[index + 1] <= 4:  # the repeated hour, in its place
            hours[index] = hours[index - 1]
    if "minute" in cells or "period" in cells:
        return _within_hours(cells, hours, stated)
    return Times([str(hour) if hour >= 0 else "" for hour in hours], counted=True)


def _within_hours(cells: dict[str, list[str]], hours: list[int], stated: Stated) -> Times:
    """Hours that are divided by a column of minutes, or of periods counted from 1."""
    numbers = [whole(text) for text in cells.get("minute") or cells["period"]]
    most = max(number or 0 for number in numbers)
    if "minute" in cells:
        offsets = [None if number is None else 60 * number for number in numbers]
        ending = any(hour >= 24 and number for hour, number in zip(hours, numbers, strict=True))
    else:
        step = stated.period_seconds or 3600 // max(most, 1)
        offsets = [(number - 1) * step if number else None for number in numbers]
        ending = max(hours) >= 24
        if not ending and 0 not in hours:
            raise UnreadableError("numbers its hours, with neither a 0 nor a 24; it needs a whole day to tell which")
    texts = [
        "" if hour < 0 or offset is None else _clock((hour - ending) * 3600 + offset)
        for hour, offset in zip(hours, offsets, strict=True)
    ]
    return Times(texts, counted=True, opens=True) if "minute" not in cells else Times(texts)


def _clock(seconds: int) -> str:
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}"


def _with_clocks(dates: list[str], clocks: list[str]) -> list[str]:
    """A date that is written once, as in a merged cell, holds for the hours below it."""
    days = {date: re.sub(r"[ t]0?0:00(?::00)?$", "", date) for date in set(dates)}
    spelt = {clock: re.sub(" ?[-–] ?", " - ", clock) for clock in set(clocks)}
    spelt["1900-01-01"] = "24:00"  # how a workbook holds it as a time of day
    texts, day = [], ""
    for date, clock in zip(dates, clocks, strict=True):
        day = days[date] or day
        texts.append(f"{day} {spelt[clock]}" if clock else f"{date} ?")
    return texts
