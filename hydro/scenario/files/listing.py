"""A table without times, such as the points of a curve: a header, and rows that are told apart by their lines."""

import functools
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hydro.arrays import Floats
from hydro.scenario.document.errors import UnreadableError, listed, shown, suggestion
from hydro.scenario.files.cells import UNCALCULATED, Cell, Grid, as_text
from hydro.scenario.files.missing import USUAL_CODES
from hydro.scenario.files.numbers import is_number, marks_shown, read_column, why_no_number
from hydro.scenario.files.words import before_bracket, fold

_HEAD_ROWS = 100  # titles and notes above a header are seldom more than a page


class PointsRequest(NamedTuple):
    """The keys of a curve that say how to read its file."""

    columns: tuple[str, str]
    sheet: str | None
    where: tuple[tuple[str, str], ...]
    decimal: str | None
    encoding: str | None


class Column(NamedTuple):
    values: Floats
    unit: str  # as its header or the row below it says; may be empty, or no unit at all


class Listing:
    """The rows below the first one that has all of `names`."""

    def __init__(self, grid: Grid, names: Sequence[str]) -> None:
        self.grid = grid
        at = _header_row(grid, names)
        self.header = grid.rows[at]
        self.line = grid.lines[at]
        self.rows = list(range(at + 1, len(grid.rows)))

    def find(self, name: str) -> int:
        columns = _matches(self.header, name)
        if not columns:
            raise UnreadableError(f"has no column {shown(name)}; {suggestion(name, map(as_text, self.header))}")
        if len(columns) > 1:
            titles = listed((self.header[column] for column in columns), "and")
            raise UnreadableError(f"has {len(columns)} columns that {shown(name)} could mean: {titles}")
        return columns[0]

    def kept(self, where: Sequence[tuple[str, str]]) -> list[int]:
        """The rows with these values in these columns."""
        rows = self.rows
        for name, wanted in where:
            rows = rows_where(self.grid, rows, self.find(name), name, wanted)
        return rows

    def numbers(self, column: int, rows: Sequence[int], decimal: str | None) -> Floats:
        """NaN for a cell that is no number, or that can be read in two ways."""
        return self.read(self.grid.column(column, rows), decimal)

    def read(self, cells: Sequence[Cell], decimal: str | None) -> Floats:
        return read_column(cells, decimal, self._mark, plain=self.grid.delimiter == ",")

    def refuse_ragged(self, rows: Sequence[int]) -> None:
        """Rows of a text file must line up with the header, but for a separator that closes every one of them."""
        width, widths = len(self.header), {len(self.grid.rows[row]) for row in rows}
        for row in rows if self.grid.delimiter else ():
            cells = self.grid.rows[row]
            is_long = len(cells) > width and (any(cells[width:]) or len(widths) > 1)
            if is_long or (self.grid.delimiter == " " and len(cells) < width):
                raise UnreadableError(
                    f"line {self.grid.lines[row]} has {len(cells)} cells and the header {len(self.header)}; "
                    "put quotes around a number or a text that holds the separator"
                )

    def points(self, names: Sequence[str], where: Sequence[tuple[str, str]], decimal: str | None) -> list[Column]:
        """Columns of numbers, over the rows that have a value in each."""
        columns = [self.find(name) for name in names]
        rows = []
        for row in self.kept(where):
            cells = [self.grid.column(column, [row])[0] for column in columns]
            if "" not in cells and any(is_number(cell) or cell == UNCALCULATED for cell in cells):
                rows.append(row)
        self.refuse_ragged(rows)
        found = []
        for column in columns:
            values = self.numbers(column, rows, decimal)
            values[np.isin(values, USUAL_CODES)] = np.nan
            for index in np.flatnonzero(np.isnan(values))[:1]:
                fault = why_no_number(self.grid.rows[rows[index]][column], decimal)
                raise UnreadableError(f"line {self.grid.lines[rows[index]]}, {shown(self.header[column])}: {fault}")
            found.append(Column(values, self._unit(column)))
        return found

    def _unit(self, column: int) -> str:
        below = "".join(map(as_text, self.grid.column(column, self.rows[:1])))
        return unit_in(self.header[column]) or ("" if is_number(below) else unit_in(below) or below)

    @functools.cached_property
    def _marks(self) -> set[str]:
        return marks_shown(cell for row in self.rows for cell in self.grid.rows[row])

    def _mark(self, among_hundreds: bool, written: set[str]) -> str | None:
        if self._marks:
            return next(iter(self._marks)) if len(self._marks) == 1 else None
        usual = "comma" if self.grid.delimiter == ";" else "point"
        return usual if written == {usual} and (self.grid.delimiter == "," or not among_hundreds) else None


def rows_where(grid: Grid, rows: Sequence[int], column: int, name: str, wanted: str) -> list[int]:
    cells = grid.column(column, rows)
    fitting = {cell for cell in set(cells) if fold(cell) == fold(wanted)}
    if not fitting:
        hint = suggestion(wanted, list(dict.fromkeys(map(as_text, cells)))[:1000])
        raise UnreadableError(f"has no row `where` {shown(name)} is {shown(wanted)}; {hint}")
    return [row for row, cell in zip(rows, cells, strict=True) if cell in fitting]


def unit_in(title: Cell) -> str:
    """What stands in the brackets that close a header."""
    brackets = re.fullmatch(r"[^(\[]*[(\[](.*)[)\]]", as_text(title))
    return brackets[1].strip() if brackets else ""


def _matches(row: list[Cell], name: str) -> list[int]:
    """The columns with that title, by the strictest spelling that finds any."""
    spellings = ((as_text, name), (fold, fold(name)), (lambda title: fold(before_bracket(title)), fold(name)))
    found = ([column for column, title in enumerate(row) if spell(title) == wanted] for spell, wanted in spellings)
    return next(filter(None, found), [])


def _header_row(grid: Grid, names: Sequence[str]) -> int:
    if not grid.rows:
        raise UnreadableError("is empty")
    head = grid.rows[:_HEAD_ROWS]

    def likeness(index: int) -> tuple[int, int]:
        row = head[index]
        return sum(bool(_matches(row, name)) for name in names), sum(c != "" and not is_number(c) for c in row)

    best = max(range(len(head)), key=likeness)
    for name in names:
        if not _matches(head[best], name):
            titles = [as_text(title) for title in head[best] if title != ""]
            raise UnreadableError(f"has no column {shown(name)}; {suggestion(name, titles)}")
    return best
