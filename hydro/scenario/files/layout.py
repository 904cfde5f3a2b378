"""Finds the table in a grid: where its rows begin, and which columns tell the time."""

import re
import unicodedata
from dataclasses import dataclass

from hydro.scenario.document.errors import UnreadableError, listed, shown, suggestion
from hydro.scenario.files.grids import Cell, Grid, as_text
from hydro.scenario.files.numbers import is_number
from hydro.scenario.files.stamps import from_number, month_number, read_clock, read_period, tidy
from hydro.scenario.values.units import parse_unit

_HEAD_ROWS = 500
_SAMPLE = 40

# Headers, folded, in the languages of the month names.
_WORDS = {
    "date": r"date|datetime|timestamp|time|datum|data|dato|fecha|datahora|fechahora|zeit|zeitstempel|tid",
    "year": r"year|yr|yyyy|ano|año|année|annee|jahr|anno|år",
    "month": r"month|mon|mo|mm|mes|mês|mois|monat|mese|måned",
    "day": r"day|dd|dia|día|jour|tag|giorno|dag",
    "hour": r"hour|hours|hr|hh|he|hourending|hourbeginning|hora|heure|stunde|ora|time|zeit|uhrzeit|tid",
    "start": r".*(?:start|from|begin|von|anfang|desde|inicio|início|début).*",
    "end": r".*(?:end|until|bis|hasta|fin|fim).*|(?:date|time|valid)?to",
    "zone": r"tzcd|tz|timezone",
}


def fold(name: Cell) -> str:
    """A header without its letter case and spacing."""
    return re.sub(r"[\s_\u200b\ufeff]+", "", unicodedata.normalize("NFKC", as_text(name)).casefold())


def before_bracket(name: Cell) -> str:
    return re.split(r"[(\[]", as_text(name))[0]


def means(name: Cell, word: str) -> bool:
    return bool(re.fullmatch(_WORDS[word], fold(before_bracket(name))[:60]))


@dataclass(frozen=True, eq=False)
class Layout:
    grid: Grid
    first: int  # the first row of data
    header: list[Cell]
    above: list[list[Cell]]  # the other rows before the data
    below: list[list[Cell]]
    time: dict[str, int]  # the column of each of date, end, hour and zone; or of year, month, day and hour
    numeric: bool  # whether dates are written as numbers

    @property
    def rows(self) -> range:
        return range(self.first, len(self.grid.rows))

    def title(self, column: int) -> str:
        return as_text(self.header[column]) if column < len(self.header) else ""

    def time_texts(self, with_zone: bool) -> list[str]:
        """Each row's time as one tidied text."""
        parts = {
            role: [tidy(as_text(cell)) for cell in self.grid.column(column, self.rows)]
            for role, column in self.time.items()
        }
        if "date" in parts:
            texts = [from_number(text) for text in parts["date"]] if self.numeric else parts["date"]
        else:
            months = [text if text.isdigit() else str(month_number(text)) for text in parts["month"]]
            texts = [
                "-".join(date) for date in zip(parts["year"], months, *filter(None, [parts.get("day")]), strict=True)
            ]
        if "hour" in parts:
            texts = _with_hours(texts, parts["hour"])
        if "zone" in parts and with_zone:
            texts = [f"{text} {zone}" if ":" in text else text for text, zone in zip(texts, parts["zone"], strict=True)]
        if "end" in parts:
            texts = [f"{start} - {end}" if end else start for start, end in zip(texts, parts["end"], strict=True)]
        return texts


def _with_hours(dates: list[str], hours: list[str]) -> list[str]:
    """A date that is written once, as in a merged cell, holds for the hours below it."""
    texts, day = [], ""
    for date, hour in zip(dates, hours, strict=True):
        day = re.sub(r"[ t]0?0:00(?::00)?$", "", date) or day
        hour = "24:00" if hour == "1900-01-01" else hour  # how a workbook holds 24:00 as a time of day
        texts.append(f"{day} {re.sub(' ?[-–] ?', ' - ', hour)}" if hour else f"{date} ?")
    return texts


def find_layout(grid: Grid, time_column: str | None) -> Layout:
    if not grid.rows:
        raise UnreadableError("is empty")
    sample = range(0, len(grid.rows), len(grid.rows) // _SAMPLE + 1)
    dated = _dated_columns(grid, sample)
    if time_column is not None:
        dated = [_named_column(grid, time_column)]
    if dated and (first := _first_data_row(grid, dated[0], False)) is not None:
        return _around(grid, first, dated, numeric=False)
    for index, row in enumerate(grid.rows[:_HEAD_ROWS]):
        parts = {role: j for role in ("year", "month", "day", "hour") for j, c in enumerate(row) if means(c, role)}
        if time_column is None and {"year", "month"} <= parts.keys():
            return Layout(grid, index + 1, row, grid.rows[:index], [], parts, numeric=False)
    for column in dated or _numbered_columns(grid, sample):
        if (first := _first_data_row(grid, column, True)) is not None:
            return _around(grid, first, [column], numeric=True)
    raise UnreadableError("has no rows with dates; expected a column of times such as `2027-03-01` beside the values")


def _is_date(cell: Cell, numeric: bool = False) -> bool:
    if numeric:
        return read_period(from_number(tidy(as_text(cell)))) is not None
    return isinstance(cell, str) and 5 < len(cell) < 200 and read_period(tidy(cell)) is not None


def _dated_columns(grid: Grid, sample: range) -> list[int]:
    """Those with the most different dates; one date all the way down is when the file was made."""
    dates: dict[int, list[Cell]] = {}
    for index in sample:
        for column, cell in enumerate(grid.rows[index]):
            if _is_date(cell):
                dates.setdefault(column, []).append(cell)
    most = max(map(len, dates.values()), default=0)
    if most <= 2 and len(sample) > 8 and not any(_is_date(cell) for row in grid.rows[-2:] for cell in row):
        return []  # a date or two in a title
    variety = {column: len(set(cells)) for column, cells in dates.items() if len(cells) > most / 2}
    return sorted(column for column, count in variety.items() if count > max(variety.values()) / 2)


def _numbered_columns(grid: Grid, sample: range) -> list[int]:
    """Numbers are taken for dates under a header that says so, or in the first column if they are of our time."""
    head = grid.rows[:_HEAD_ROWS]
    named = [
        j for row in head for j, cell in enumerate(row) if any(means(cell, w) for w in ("date", "year", "month", "day"))
    ]
    last = grid.rows[sample[-1]]
    first = next(j for j, cell in enumerate(last) if cell != "")
    recent = re.fullmatch(r"[2-5]\d{4}(?:[.,]\d+)?|(?:19|20)\d{6}", as_text(last[first])) and len(last) > first + 1
    return list(dict.fromkeys([*named, *([first] if recent else [])]))


def _named_column(grid: Grid, name: str) -> int:
    for row in grid.rows[:_HEAD_ROWS]:
        for column, cell in enumerate(row):
            if fold(cell) == fold(name):
                return column
    titles = [as_text(cell) for row in grid.rows[:10] for cell in row if not is_number(cell) and not _is_date(cell)]
    raise UnreadableError(f"has no `time_column` {shown(name)}; {suggestion(name, filter(None, titles))}")


def _first_data_row(grid: Grid, column: int, numeric: bool) -> int | None:
    """The first with a date, passing over a title that is nothing but one."""
    rows = range(min(len(grid.rows), 10 * _HEAD_ROWS))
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
    titles = [layout.title(column) for column in dated]
    if len(dated) == 2 and means(titles[0], "start") and means(titles[1], "end"):
        layout.time["end"] = dated[1]
    elif len({tuple(grid.column(column, layout.rows)) for column in dated}) > 1:
        raise UnreadableError(f"has times in {listed(titles, 'and')}; say which to use with `time_column`")
    elif (hour := _hour_column(layout)) is not None:
        layout.time["hour"] = hour
    if zones := [column for column, title in enumerate(header) if means(title, "zone")]:
        layout.time["zone"] = zones[0]
    return layout


def _filled(row: list[Cell]) -> int:
    return sum(cell != "" for cell in row)


def _header_row(head: list[list[Cell]], time: int) -> int:
    """The last row that calls the time column so; or else, of the fullest rows, the last that is not one of units."""

    def rank(index: int) -> tuple[bool, bool, int, int]:
        row = head[index]
        values = [as_text(cell) for column, cell in enumerate(row) if column != time and cell != ""]
        names = any(not _is_unit(cell) and not _is_date(cell) for cell in values)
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


def _hour_column(layout: Layout) -> int | None:
    """The column with the time of day, if the dates have none."""
    rows = layout.rows[:200]
    dates = [tidy(as_text(cell)) for cell in layout.grid.column(layout.time["date"], rows)]
    periods = [read_period(from_number(date) if layout.numeric else date) for date in dates]
    if any(period and period[0].seconds for period in periods):
        return None
    repeated = len(set(dates)) < len(dates)
    for column in range(len(layout.grid.rows[layout.first])):
        named = means(layout.title(column), "hour")
        if column == layout.time["date"] or not (named or repeated):
            continue
        cells = [tidy(as_text(cell)) for cell in layout.grid.column(column, rows)]
        starts = [re.split(" ?[-–] ?", cell)[0] for cell in cells if cell]
        are_clocks = sum(bool(read_clock(start)) for start in starts) > len(cells) / 2
        if are_clocks and ((named and repeated) or any(":" in start for start in starts)):
            return column
    return None
