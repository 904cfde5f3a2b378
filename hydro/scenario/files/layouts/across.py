"""Finds the ways to read a table across the page: a run of columns, with rows and titles that complete its times."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from hydro.scenario.document.errors import UnreadableError, shown
from hydro.scenario.files.cells import Cell, Grid, as_text
from hydro.scenario.files.layouts.down import dated_columns, stated_parts
from hydro.scenario.files.layouts.layout import Layout, Stated
from hydro.scenario.files.layouts.parts import (
    SAMPLE_ROWS,
    is_date,
    month_in,
    named_parts,
    period_seconds,
    sound_parts,
    whole,
    year_in,
)
from hydro.scenario.files.layouts.runs import Run, find_runs
from hydro.scenario.files.numbers import is_number
from hydro.scenario.files.times.stamps import from_number, full_year, read_period, tidy
from hydro.scenario.files.words import before_bracket, means, mentions, month_number

_TWO_YEARS = re.compile(r"(\d{4}|\d\d) ?[-/–] ?(?:\d\d)?(\d\d)")
_A_YEAR = re.compile(r"(?<![\d./-])(?:19|20)\d\d(?![\d./-])")
_DATES = ("date", "month_date", "day_date")
_TITLED = ((), ("date",), ("year", "month"), ("year",))
_SHORT_WORDS = {"month": "m", "week": "w s u v", "day": "d", "hour": "h t", "period": "p q t h hh qh"}
_COUNTS = {"month": (12,), "week": (52, 53), "day": (28, 29, 30, 31, 365, 366)}


@dataclass(frozen=True, eq=False)
class Fold:
    """One way to read a grid across the page."""

    grid: Grid
    run: Run
    first: int  # the first row of data
    header: list[Cell]
    part: str  # of the time, that the run gives
    parts: dict[str, int]  # the columns of the others; `month_date` lacks only the day, and `day_date` the year
    sure: bool  # False if the columns may as well be so many stations or units
    titled: tuple[str, ...] = ()  # the parts that a title gives for the rows below it

    @property
    def description(self) -> str:
        first, last = (self.header[j] if self.header else j + 1 for j in (self.run.columns[0], self.run.columns[-1]))
        return f"{self.part}s across the page, in the columns {shown(first)} to {shown(last)}"


def find_folds(grid: Grid, stated: Stated, down: Layout | None) -> list[Fold]:
    """`down` is the table as read down the page, if it can be."""
    if stated.across == "none":
        return []
    folds = []
    for run in (runs := find_runs(grid)):
        taken = {column for each in runs if len(each.columns) >= len(run.columns) for column in each.columns}
        parts = _row_parts(grid, run, taken, stated)
        above = [*(row for _, row in grid.comments), *grid.rows[: run.row + 1]]
        for titled in _TITLED:
            is_given = not titled or (not parts.keys() & {*titled, *_DATES} and in_titles(above, titled))
            if is_given and (part := _part(run, {*parts, *titled}, stated)) and _holds_numbers(grid, run):
                sure = bool(stated.across) or _is_sure(run, part)
                folds.append(Fold(grid, run, run.row + 1, grid.rows[run.row], part, parts, sure, titled))
                break
    if not folds and down is not None and (stated.across or not any(map(down.title, range(1, len(down.header))))):
        folds = list(_by_position(down, stated))
    if stated.across and not folds:
        raise UnreadableError(f"has no {stated.across} across the page that fit its rows; check `layout`")
    return folds


def in_titles(rows: list[list[Cell]], parts: tuple[str, ...]) -> dict[str, str]:
    """The date, the month or the year in the last of these rows that names one, and only one."""
    for row in reversed(rows):
        texts = [tidy(as_text(cell)) for cell in row if cell != ""]
        years = set(_A_YEAR.findall(" ".join(texts)))
        months = {
            month_number(word) for text in texts for word in re.findall(r"[^\W\d_]{3,}(?=\W*(?:de )?\d{4})", text)
        }
        found = {
            "date": {text for text in texts if is_date(text) and not _is_bare_month(text)},
            "year": years,
            "month": {str(month) for month in months if month},
        }
        if all(len(found[part]) == 1 for part in parts):
            return {part: found[part].pop() for part in parts}
    return {}


def _holds_numbers(grid: Grid, run: Run) -> bool:
    rows = range(run.row + 1, len(grid.rows))
    return any(is_number(cell) for j in run.columns for cell in grid.column(j, rows[:: len(rows) // 50 + 1]))


def _row_parts(grid: Grid, run: Run, taken: set[int], stated: Stated) -> dict[str, int]:
    """What the rows say of the time."""
    header, rows = grid.rows[run.row], range(run.row + 1, min(len(grid.rows), run.row + SAMPLE_ROWS))
    free = [j for j in range(len(header)) if j not in taken]

    def mostly(column: int, test: Callable[[str], object]) -> bool:
        texts = [text for text in grid.texts(column, rows[:200]) if text]
        return 2 * sum(bool(test(text)) for text in texts) > len(texts)

    def first(part: str, columns: list[int], test: Callable[[str], object]) -> dict[str, int]:
        return next(({part: column} for column in columns if mostly(column, test)), {})

    if given := stated_parts(grid, stated):
        return _with_resolution(grid, rows, given)
    if run.kind == "years" and (days := first("day_date", free, _is_day_of_a_year)):
        return days if len(set(grid.texts(days["day_date"], rows))) > 200 else {}
    hours = first("hour", [j for j in free if means(header[j], "hour")], whole)
    hours = hours or first("hour", free, lambda text: re.match(r"\d\d? ?[-:–]", text) and not is_date(text))
    dated = [j for j in dated_columns(grid, rows[:: len(rows) // 40 + 1]) if j in free and not mostly(j, two_years)]
    dated += [j for j in free if mentions(header[j], "date") and mostly(j, re.compile(r"\d{5,8}").fullmatch)]
    if dated:
        return _with_resolution(grid, rows, {"date": dated[0]})
    if run.kind == "dates":
        return hours
    parts = sound_parts(grid, rows, named_parts(header, taken), ())
    parts |= hours if run.kind == "numbers" and "day" not in parts else {}
    unnamed = [j for j in reversed(free) if j not in parts.values() and j < run.columns[0]]
    if run.kind != "years":
        parts = first("year", unnamed, lambda text: year_in(text) or two_years(text)) | parts
    if run.kind != "months":
        parts = first("month", unnamed, lambda text: not text.isdigit() and month_in(text)) | parts
    if not parts and run.kind == "months" and unnamed and {"1", "28"} <= set(grid.texts(unnamed[0], rows)):
        return {"day": unnamed[0]}
    return parts


def _is_day_of_a_year(text: str) -> bool:
    """As `13.03.` and `13-Mar` are."""
    return (
        bool(re.fullmatch(r"\D*\d\d?(?:\D+\d\d?)?\D*", text))
        and not text.isdigit()
        and is_date(with_year(text, "2000"))
    )


def with_year(day: str, year: str) -> str:
    return f"{day.rstrip('.')}-{year}"


def two_years(text: str) -> int | None:
    """The first year of a water year such as `1990/91` or `90/91`."""
    match = _TWO_YEARS.fullmatch(text)
    return full_year(int(match[1])) if match and (int(match[1]) + 1) % 100 == int(match[2]) else None


def _with_resolution(grid: Grid, rows: range, parts: dict[str, int]) -> dict[str, int]:
    """A column of dates that are all the first of a month is one of months."""
    if "date" in parts:
        texts = {text for text in grid.texts(parts["date"], rows) if text[:1].isalnum()}
        if len(first_months(texts, grid)) > max(1, len(texts) / 2) or all(map(_is_bare_month, texts)):
            return {"month_date": parts["date"]}
    return parts


def _is_bare_month(text: str) -> bool:
    period = read_period(tidy(text))
    return period is not None and period[0].day == 0


def first_months(texts: set[str], grid: Grid) -> dict[str, tuple[int, int]]:
    """The year and the month of each date; nothing unless all are the first of their month."""
    periods = {text: read_period(from_number(tidy(text), grid.epoch)) for text in texts if not year_in(text)}
    dates = {text: period[0] for text, period in periods.items() if period}
    if all(date.day <= 1 for date in dates.values()):
        return {text: (date.year, date.month) for text, date in dates.items()}
    if all(date.loose and date.month == 1 for date in dates.values()):
        return {text: (date.year, date.day) for text, date in dates.items()}
    return {}


def _part(run: Run, known: set[str], stated: Stated) -> str | None:
    """The part of the time that a run gives, if it completes what the rows say."""
    daily = bool(known & {"date", "month_date"}) or {"year", "month", "day"} <= known
    count = int(run.labels[-1]) - int(run.labels[0]) + 1 if run.kind == "numbers" else len(run.labels)
    wanted = stated.across[:-1] if stated.across else None
    fitting = []
    if run.kind == "dates":
        fitting = ["date"] if known <= {"hour"} else []
    elif run.kind == "years":
        fitting = ["year"] if known in ({"month"}, {"week"}, {"day"}, {"month", "day"}, {"day_date"}) else []
    elif run.kind == "months":
        fitting = ["month"] if known in ({"year"}, {"year", "day"}) else []
    elif run.kind == "clocks":
        fitting = ["hour"] if daily else []
    elif known in ({"year"}, {"year", "day"}) and len(run.labels) == 12:
        fitting = ["month"]
    elif known == {"year"}:
        fitting = [part for part in ("week", "day") if wanted == part or (count > 31 and count in _COUNTS[part])]
    elif known - {"hour"} in ({"year", "month"}, {"month_date"}) and (wanted == "day" or 28 <= count <= 31):
        fitting = ["day"]
    elif "hour" in known:
        fitting = []
    elif daily and wanted in ("hour", "period"):
        fitting = [wanted]
    elif daily and (seconds := period_seconds(count)):
        fitting = ["hour" if seconds == 3600 else "period"]
    return next((part for part in fitting if wanted in (None, part)), None)


def _is_sure(run: Run, part: str) -> bool:
    """`H1` to `H24` are hours, and `Unit 1` to `Unit 24` need not be. Thirty-one values to a month can only be days."""
    name = before_bracket(run.name).strip().casefold()
    if run.kind != "numbers" or not name or name in _SHORT_WORDS[part].split():
        return True
    return mentions(run.name, part) or mentions(run.name, "hour") or (part == "day" and len(run.labels) == 31)


def _by_position(down: Layout, stated: Stated) -> Iterator[Fold]:
    """Without headers, the values that follow the time, if there are as many as a day, a month or a year has."""
    grid, rows = down.grid, down.rows[:SAMPLE_ROWS]
    parts = _with_resolution(grid, rows, dict(down.time))
    if down.numeric and all(year_in(text) for text in grid.texts(down.time["date"], rows[:3])):
        parts = {"year": down.time["date"]}
    width = max((j + 1 for i in rows for j, cell in enumerate(grid.rows[i]) if cell != ""), default=0)
    columns = list(range(max(parts.values()) + 1, width))
    if columns and not parts.keys() & {"hour", "period", "end"}:
        run = Run(down.first - 1, "numbers", "", columns, [str(n + 1) for n in range(len(columns))])
        if part := _part(run, set(parts), stated):
            yield Fold(grid, run, down.first, down.header if len(down.header) >= width else [], part, parts, True)
