"""Finds a table whose times run down the page: where its rows begin, and which columns tell the time."""

import dataclasses
import re
from collections.abc import Collection

from hydro.scenario.document.errors import UnreadableError, listed
from hydro.scenario.files.cells import Cell, Grid, as_text
from hydro.scenario.files.layouts.layout import HEAD_ROWS, Layout, Stated
from hydro.scenario.files.layouts.parts import (
    SAMPLE_ROWS,
    counted_parts,
    is_date,
    named_parts,
    one_series,
    sound_parts,
    stated_column,
    time_of_day,
    whole,
)
from hydro.scenario.files.numbers import is_number
from hydro.scenario.files.times.stamps import from_number, read_period, tidy
from hydro.scenario.files.words import fold, means, mentions
from hydro.scenario.values.units import parse_unit

_SAMPLE = 40
_CALENDAR = ("year", "month", "week", "day")
# In headers that are written as one word, such as INTERVALSTARTTIME.
_START = r"start|from|begin|von|anfang|desde|inicio|início|début"
_END = r"end|until|bis|hasta|fin|fim|^(?:date|time|valid)to$"


def find_layout(grid: Grid, stated: Stated, filters: Collection[str]) -> Layout:
    """`filters` are the headers that `where` names."""
    if not grid.rows:
        raise UnreadableError("is empty")
    given = stated_parts(grid, stated)
    layout = _with_dates(grid, given, filters)
    of_day = {part: column for part, column in given.items() if part in ("hour", "minute", "period")}
    if layout.time.keys() == {"date"} and (day := _day_column(layout, filters)) is not None:
        layout.time["day"] = day
    if "end" not in layout.time:
        layout.time.update(of_day or _time_of_day(layout, filters))
    if zones := [column for column, title in enumerate(layout.header) if means(title, "zone")]:
        layout.time["zone"] = zones[0]
    return layout


def stated_parts(grid: Grid, stated: Stated) -> dict[str, int]:
    keys = {part: "time_column" if part == "date" else f"layout.{part}" for part, _ in stated.columns}
    return {part: stated_column(grid, name, keys[part]) for part, name in stated.columns}


def _with_dates(grid: Grid, given: dict[str, int], filters: Collection[str]) -> Layout:
    sample = range(0, len(grid.rows), len(grid.rows) // _SAMPLE + 1)
    if "date" not in given and (calendar := {part: given[part] for part in _CALENDAR if part in given}):
        return _in_stated_parts(grid, calendar)
    dated = [given["date"]] if "date" in given else dated_columns(grid, sample)
    if dated and (first := _first_data_row(grid, dated[0], False)) is not None:
        return _around(grid, first, dated, numeric=False)
    if "date" not in given and (layout := _in_named_parts(grid, filters)):
        return layout
    counted = None if "date" in given else counted_parts(grid)
    if counted and len(counted[1]) > 1:
        return _headed(grid, *counted)
    for column in dated or _numbered_columns(grid, sample):
        if (first := _first_data_row(grid, column, True)) is not None:
            return _around(grid, first, [column], numeric=True)
    if counted:
        return _headed(grid, *counted)
    raise UnreadableError(
        "has no rows with dates; expected a column of times such as `2027-03-01` beside the values, "
        "or a `layout` that names the columns, such as `{year: 1, month: 2, day: 3}`"
    )


def _in_named_parts(grid: Grid, filters: Collection[str]) -> Layout | None:
    for index, row in enumerate(grid.rows[: min(HEAD_ROWS, len(grid.rows) - 1)]):
        if "year" in (parts := named_parts(row)):
            rows = range(index + 1, min(len(grid.rows), index + SAMPLE_ROWS))
            has_years = any(
                re.fullmatch(r"\d\d|[12][., ]?\d{3}\D?.*", text) for text in grid.texts(parts["year"], rows[:20])
            )
            if has_years and len(parts := sound_parts(grid, rows, parts, _columns_named(row, filters))) > 1:
                return _below_header(grid, index, parts)
    return None


def _in_stated_parts(grid: Grid, parts: dict[str, int]) -> Layout:
    if "year" not in parts:
        named = next((found for row in grid.rows[:HEAD_ROWS] if "year" in (found := named_parts(row))), None)
        if named is None:
            raise UnreadableError("has no column of years that can be told; name it as `year` in `layout`")
        parts = {"year": named["year"]} | parts
    head = range(min(len(grid.rows), HEAD_ROWS))
    for index, text in enumerate(grid.texts(parts["year"], head)):
        if whole(text) is not None and all(grid.texts(column, [index]) != [""] for column in parts.values()):
            return _headed(grid, index, parts)
    raise UnreadableError("has no row with a year in the column that `layout` names")


def _headed(grid: Grid, first: int, parts: dict[str, int]) -> Layout:
    """The header is the last row before `first` with a word above each part."""
    for index in reversed(range(first)):
        row = grid.rows[index]
        has_words = all(text and not is_number(text) for j in parts.values() for text in grid.texts(j, [index]))
        names = [as_text(cell) for cell in row[max(parts.values()) + 1 :]]
        if has_words and not (index and names and all(map(_is_unit, names)) and len(grid.rows[index - 1]) == len(row)):
            below = grid.rows[index + 1 : first]
            return dataclasses.replace(_below_header(grid, index, parts), first=first, below=below)
    comments = [row for line, row in grid.comments if line < grid.lines[first] and len(row) == len(grid.rows[first])]
    return Layout(grid, first, comments[-1] if comments else [], grid.rows[:first], [], parts)


def _below_header(grid: Grid, index: int, parts: dict[str, int]) -> Layout:
    """Where the header names only the times, the values take their names from the row above that tells most apart."""
    header, above, times = grid.rows[index], grid.rows[:index], max(parts.values()) + 1
    if above and not any(header[times:]):
        names = max(reversed(above[-10:]), key=lambda row: len(set(row[times:]) - {""}))
        header = header[:times] + names[times:]
    below = [row for row in grid.rows[index + 1 : index + 2] if not any(map(is_number, row))]
    return Layout(grid, index + 1 + len(below), header, above, below, parts)


def _is_date(cell: Cell, numeric: bool) -> bool:
    return read_period(from_number(tidy(as_text(cell)))) is not None if numeric else is_date(cell)


def dated_columns(grid: Grid, sample: range) -> list[int]:
    """Those with the most different dates; one date all the way down is when the file was made."""
    dates: dict[int, list[Cell]] = {}
    for index in sample:
        for column, cell in enumerate(grid.rows[index]):
            if is_date(cell):
                dates.setdefault(column, []).append(cell)
    most = max(map(len, dates.values()), default=0)
    if most <= 2 and len(sample) > 8 and not any(is_date(cell) for row in grid.rows[-2:] for cell in row):
        return []  # a date or two in a title
    variety = {column: len(set(cells)) for column, cells in dates.items() if len(cells) > most / 2}
    return sorted(column for column, count in variety.items() if count > max(variety.values()) / 2)


def _numbered_columns(grid: Grid, sample: range) -> list[int]:
    """Numbers are taken for dates under a header that says so, or in the first column if they are of our time."""
    head = [(j, cell) for row in grid.rows[:HEAD_ROWS] for j, cell in enumerate(row) if not as_text(cell)[:1].isdigit()]
    named = [j for j, cell in head if any(means(cell, word) for word in ("date", "year", "month", "day"))]
    last = grid.rows[sample[-1]]
    first = next(j for j, cell in enumerate(last) if cell != "")
    recent = re.fullmatch(r"[2-5]\d{4}(?:[.,]\d+)?|(?:19|20)\d{6}(?:\d\d){0,3}", as_text(last[first]))
    digits = {j for j, cell in enumerate(last) if re.fullmatch(r"(?:19|20)\d{4,12}", as_text(cell))}
    mentioned = [j for j, cell in head if j in digits and (mentions(cell, "date") or mentions(cell, "month"))]
    return list(dict.fromkeys([*named, *([first] if recent and len(last) > first + 1 else []), *mentioned]))


def _first_data_row(grid: Grid, column: int, numeric: bool) -> int | None:
    """The first with a date, passing over a title that is nothing but one."""
    rows = range(min(len(grid.rows), 10 * HEAD_ROWS))
    cells = grid.column(column, rows)
    for index, cell in enumerate(cells):
        if _is_date(cell, numeric):
            has_value = any(is_number(other) for j, other in enumerate(grid.rows[index]) if j != column)
            if has_value or index + 1 == len(cells) or _is_date(cells[index + 1], numeric):
                return index
    return None


def _around(grid: Grid, first: int, dated: list[int], numeric: bool) -> Layout:
    head = grid.rows[:first]
    if not any(_filled(row) > 1 or row[0] == "" for row in head):  # the header may be written as a comment
        width, line = len(grid.rows[first]), grid.lines[first]
        head = head + [row for number, row in grid.comments if number < line and len(row) == width][-1:]
    at = _header_row(head, dated[0])
    header = head[at] if head else []
    layout = Layout(grid, first, header, head[:at], head[at + 1 :], {"date": dated[0]}, numeric)
    titles = {column: layout.title(column) for column in dated}
    starts = [column for column, title in titles.items() if re.search(_START, fold(title)) or mentions(title, "start")]
    ends = [column for column, title in titles.items() if re.search(_END, fold(title)) or mentions(title, "end")]
    ends = [column for column in ends if column not in starts[:1]]
    if len(ends) == 1 and len(starts := [column for column in starts if column not in ends]) == 1:
        layout.time.update(date=starts[0], end=ends[0])
    elif len({tuple(grid.column(column, layout.rows)) for column in dated}) > 1:
        raise UnreadableError(f"has times in {listed(titles.values(), 'and')}; say which to use with `time_column`")
    return layout


def _filled(row: list[Cell]) -> int:
    return sum(cell != "" for cell in row)


def _header_row(head: list[list[Cell]], time: int) -> int:
    """The last row that calls the time column so; or else, of the fullest rows, the last that is not one of units."""

    def rank(index: int) -> tuple[bool, bool, int, int]:
        row = head[index]
        values = [as_text(cell) for column, cell in enumerate(row) if column != time and cell != ""]
        names = any(not _is_unit(cell) and not is_date(cell) for cell in values)
        says_time = time < len(row) and any(means(row[time], word) for word in ("date", "day", "month"))
        return names, says_time and len(values) * 2 >= widest - 1, len(values), index

    widest = max(map(_filled, head), default=0)
    return max(range(len(head)), key=rank, default=0)


def _is_unit(cell: str) -> bool:
    """Whether a cell looks like a unit, or like the `14n` that gives a column's format."""
    if re.fullmatch(r"[(\[].*[)\]]|\d+[sdn]|[-=:]+|\S{1,6}/(?i:s|h|d|mwh)", cell):
        return True
    try:
        return not is_number(cell) and bool(parse_unit(cell[:100], everyday_only=True))
    except UnreadableError:
        return False


def _columns_named(header: list[Cell], names: Collection[str]) -> set[int]:
    folded = set(map(fold, names))
    return {column for column, title in enumerate(header) if fold(title) in folded or str(column + 1) in folded}


def _day_column(layout: Layout, filters: Collection[str]) -> int | None:
    """The column of days, where the dates are only months."""
    day = named_parts(layout.header, {*layout.time.values(), *_columns_named(layout.header, filters)}).get("day")
    if day is None:
        return None
    rows = one_series(layout, _columns_named(layout.header, filters))[:200]
    dates = [tidy(text) for text in layout.grid.texts(layout.time["date"], rows)]
    periods = [read_period(from_number(date) if layout.numeric else date) for date in set(dates)]
    are_months = len(periods) < len(dates) and all(period[0].day == 0 for period in periods if period)
    return day if are_months and any(map(whole, layout.grid.texts(day, rows))) else None


def _time_of_day(layout: Layout, filters: Collection[str]) -> dict[str, int]:
    if "date" in layout.time:
        dates = [tidy(text) for text in layout.grid.texts(layout.time["date"], layout.rows[:200])]
        periods = [read_period(from_number(date) if layout.numeric else date) for date in dates]
        if any(period and period[0].seconds for period in periods):
            return {}
    elif "day" not in layout.time:
        return {}
    return time_of_day(layout, _columns_named(layout.header, filters) if filters else ())
