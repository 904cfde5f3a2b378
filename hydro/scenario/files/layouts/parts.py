"""Times that are spread over several columns, found by their headers or, failing that, by how they count."""

import re
from collections.abc import Collection, Sequence
from itertools import pairwise

from hydro.scenario.document.errors import UnreadableError, shown, suggestion
from hydro.scenario.files.cells import Cell, Grid, as_text
from hydro.scenario.files.layouts.layout import HEAD_ROWS, Layout
from hydro.scenario.files.numbers import is_number
from hydro.scenario.files.times.stamps import read_clock, read_period, tidy
from hydro.scenario.files.words import ROMAN_MONTHS, fold, means, mentions, month_number

SAMPLE_ROWS = 3000  # enough to see a count begin again, even among several stacked series
_HEAD = 200  # rows that show what a column holds
_PERIODS_IN_AN_HOUR = [list(range(1, count + 1)) for count in (2, 4, 6, 12)]

PERIODS_IN_A_DAY = {3600: range(23, 26), 1800: range(46, 51), 900: range(92, 101), 600: range(138, 151)}
PERIODS_IN_A_DAY |= {300: range(276, 301)}
"""By a period's seconds. The range allows for the days on which clocks change."""


def whole(text: str) -> int | None:
    """The number in `7`, `07` or `7.0`."""
    if text.isascii() and text.isdigit():
        return int(text) if len(text) < 10 else None
    return int(match[1]) if (match := re.fullmatch(r"([0-9]{1,9})[.,]0*", text)) else None


def unmarked(text: str) -> str:
    """A tidied hour without the letters of `he01`, or of a repeated one such as `3b`."""
    return re.sub(r"^he? ?(?=\d)|(?<=\d)[abx]$", "", text)


def year_in(text: str) -> int | None:
    """The year in `1995`, or in `1995*` with its footnote."""
    return (
        int(match[1]) if (match := re.fullmatch(r"(1[6-9]\d\d|2[0-4]\d\d)(?:[.,]0*| ?\*+| ?\(\w+\))?", text)) else None
    )


def month_in(text: str) -> int | None:
    if (number := whole(text)) is not None:
        return number if 1 <= number <= 12 else None
    return ROMAN_MONTHS.index(text.lower()) + 1 if text.lower() in ROMAN_MONTHS else month_number(text)


def is_date(cell: Cell) -> bool:
    return isinstance(cell, str) and 5 < len(cell) < 200 and read_period(tidy(cell)) is not None


def period_seconds(count: int) -> int | None:
    return next((seconds for seconds, counts in PERIODS_IN_A_DAY.items() if count in counts), None)


def stated_column(grid: Grid, name: str, key: str) -> int:
    """The column with that header, or with that number."""
    if (number := whole(name)) is not None and 0 < number <= max(map(len, grid.rows[-HEAD_ROWS:])):
        return number - 1
    for row in grid.rows[:HEAD_ROWS]:
        for column, cell in enumerate(row):
            if fold(cell) == fold(name):
                return column
    titles = [as_text(cell) for row in grid.rows[:10] for cell in row if not is_number(cell) and not is_date(cell)]
    raise UnreadableError(f"has no `{key}` {shown(name)}; {suggestion(name, filter(None, titles))}")


def named_parts(row: Sequence[Cell], skipped: Collection[int] = ()) -> dict[str, int]:
    """The first column that a header calls by each part of a date."""
    parts: dict[str, int] = {}
    for column, cell in enumerate(row):
        if isinstance(cell, str) and not cell[:1].isdigit() and column not in skipped:
            for part in ("year", "month", "week", "day"):
                if means(cell, part):
                    parts.setdefault(part, column)
    return parts


def sound_parts(grid: Grid, rows: range, parts: dict[str, int], filters: Collection[int]) -> dict[str, int]:
    """Without the parts whose cells belie their header, as in a `Day` of weekdays, or that say nothing new."""
    parts = dict(parts)
    for part, most in (("day", 366), ("week", 53)):
        numbers = [whole(text) for text in grid.texts(parts[part], rows) if text] if part in parts else []
        if 2 * sum(0 < (number or 0) <= most for number in numbers) <= len(numbers):
            parts.pop(part, None)
    if {"month", "week"} <= parts.keys():
        months = list(zip(*(grid.texts(parts[part], rows) for part in ("year", "month") if part in parts), strict=True))
        weeks = {whole(text) or 0 for text in grid.texts(parts["week"], rows)}
        weekly = "day" not in parts and max(weeks) > 6 and len(set(months)) < len(weeks)
        del parts["month" if weekly and parts["week"] not in filters else "week"]
    return parts


def counted_parts(grid: Grid) -> tuple[int, dict[str, int]] | None:
    """The first row of data and its parts, for a year with the month and the day beside it, whatever their headers."""
    middle = grid.rows[min(len(grid.rows) // 2, HEAD_ROWS)]
    for column in [j for j, cell in enumerate(middle[:20]) if year_in(as_text(cell))]:
        head = grid.texts(column, range(min(len(grid.rows), HEAD_ROWS + SAMPLE_ROWS)))
        rows = [i for i, text in enumerate(head) if year_in(text) and len(grid.rows[i]) > 1]
        years = [year_in(head[i]) or 0 for i in rows]
        steps = [abs(after - before) for before, after in pairwise(years)]
        is_years = sum(step <= 1 for step in steps) > 0.7 * len(steps) > 1 and 2 * len(rows) > len(head) - rows[0]
        if is_years and (parts := _beside_the_year(grid, rows, column, steps.count(0) > len(steps) / 2)):
            return rows[0], parts
    return None


def _beside_the_year(grid: Grid, rows: list[int], year: int, repeats: bool) -> dict[str, int] | None:
    def numbers(column: int, most: int) -> list[int]:
        found = [(month_in if most == 12 else whole)(text) or 0 for text in grid.texts(column, rows)]
        return found if column >= 0 and min(found) > 0 and max(found) <= most else []

    if not repeats:
        return {"year": year}
    years = [year_in(text) or 0 for text in grid.texts(year, rows)]
    fitting = []
    for month, day in ((year + 1, year + 2), (year - 1, year - 2), (year - 2, year - 1)):
        months, days = numbers(month, 12), numbers(day, 31)
        monthly = month > year and len(set(zip(years, months, strict=False))) > len(rows) / 2
        if months and days and not monthly and _in_order(grid, rows, list(zip(years, months, days, strict=True))):
            fitting.append({"year": year, "month": month, "day": day})
    if fitting:
        return fitting[0] if len(fitting) == 1 or fitting[0]["month"] > year else None
    counts = numbers(year + 1, 12) or numbers(year + 1, 366)
    if not counts or not _in_order(grid, rows, list(zip(years, counts, strict=True))):
        return None
    part = {12: "month", 52: "week", 53: "week", 365: "day", 366: "day"}.get(max(counts))
    return {"year": year, part: year + 1} if part and min(counts) == 1 else None


def _in_order(grid: Grid, rows: list[int], times: Sequence[tuple[int, ...]]) -> bool:
    """Whether times only rise or only fall within each series. Stacked series differ in their first cell."""
    first = grid.texts(0, rows)
    is_label = not all(whole(text) in time for text, time in zip(first, times, strict=True))
    steps = zip(pairwise(times), pairwise(first), strict=True)
    return len({b > a for (a, b), (one, other) in steps if a != b and (one == other or not is_label)}) < 2


def time_of_day(layout: Layout, filters: Collection[int]) -> dict[str, int]:
    """The columns of the hour, the minute and the period, beside dates that have no time of day.

    `filters` are the columns that `where` names. Unless called the hour outright, they tell series apart, not times.
    """
    days = _Days(layout, one_series(layout, filters))
    is_stacked = bool(filters) and _Days(layout, layout.rows[:_HEAD]).repeat
    free = [j for j in range(len(layout.grid.rows[layout.first])) if j not in layout.time.values()]
    hour = next((j for j in free if _holds_clocks(layout, j, days.repeat or (is_stacked and j in filters))), None)
    free = [j for j in free if j not in filters and j != hour] if days.repeat else []
    if hour is None:
        unnamed = max(layout.time.values()) + 1
        hours = (j for j in free if mentions(layout.title(j), "hour") or (j == unnamed and not layout.title(j)))
        hour = next(filter(days.are_filled_by, hours), None)
    period = next((j for j in free if j != hour and mentions(layout.title(j), "period") and days.counts(j)), None)
    if hour is None:
        return {} if period is None else {"period": period}
    if any(":" in text for text in layout.grid.texts(hour, layout.rows[:_HEAD])) or not days.repeat_with(hour):
        return {"hour": hour}
    minutes = days.counts(hour + 1) if hour + 1 in free and _may_be_minutes(layout.title(hour + 1)) else []
    if minutes and minutes[-1] <= 60 and not any(minute % 5 for minute in minutes):
        return {"hour": hour, "minute": hour + 1}
    if period is not None and days.counts(period) in _PERIODS_IN_AN_HOUR:
        return {"hour": hour, "period": period}
    if period is not None and days.are_filled_by(period):
        return {"period": period}
    finer = (j for j in free if j != hour and _holds_clocks(layout, j, True) and not days.repeat_with(j))
    return {"hour": next(finer, hour)}


def one_series(layout: Layout, filters: Collection[int]) -> Sequence[int]:
    """The rows that `where` would keep, if it asked for what the first row has."""
    rows: Sequence[int] = layout.rows
    for column in filters:
        cells = layout.grid.column(column, rows)
        rows = [row for row, cell in zip(rows, cells, strict=True) if cell == cells[0]]
    return rows


class _Days:
    """The date of each of some rows, and what the other columns do within a day."""

    def __init__(self, layout: Layout, rows: Sequence[int]) -> None:
        self.grid = layout.grid
        self.rows = rows
        self.dates = list(zip(*(self.grid.column(j, rows) for j in layout.time.values()), strict=True))
        self.repeat = len(set(self.dates[:_HEAD])) < len(self.dates[:_HEAD])

    def repeat_with(self, column: int) -> bool:
        """Whether most rows share their date and this column with another."""
        texts = self.grid.texts(column, self.rows[:_HEAD])
        return 1.5 * len(set(zip(self.dates, texts, strict=False))) < len(texts)

    def counts(self, column: int) -> list[int]:
        """The numbers of a column, if they are whole and change within a day."""
        texts = self.grid.texts(column, self.rows)
        numbers = {whole(unmarked(text.lower())) for text in set(texts) if text[:1].isdigit()}
        changes = len(set(zip(self.dates, texts, strict=True))) > len(set(self.dates))
        return sorted(number or 0 for number in numbers) if changes and None not in numbers else []

    def are_filled_by(self, column: int) -> bool:
        numbers = self.counts(column)
        return bool(period_seconds(len(numbers))) and numbers[0] <= 1 and numbers[-1] - numbers[0] <= len(numbers)


def _may_be_minutes(title: str) -> bool:
    return not title or means(title, "minute")


def _holds_clocks(layout: Layout, column: int, repeated: bool) -> bool:
    named = means(layout.title(column), "hour")
    if not (named or repeated):
        return False
    cells = [tidy(text) for text in layout.grid.texts(column, layout.rows[:_HEAD])]
    if not (named and repeated) and not any(":" in cell for cell in cells):
        return False
    starts = [unmarked(re.split(" ?[-–] ?", cell)[0]) for cell in cells if cell]
    return sum(bool(read_clock(start)) for start in starts) > len(cells) / 2
