"""The columns of a table with one time in each row, by the names that a planner would give them."""

import functools
import re

import numpy as np

from hydro.arrays import Floats
from hydro.scenario.document.errors import UnreadableError, listed, shown, suggestion
from hydro.scenario.files.cells import UNCALCULATED, Cell, as_text
from hydro.scenario.files.layouts.dating import Dated, date_rows
from hydro.scenario.files.layouts.layout import Layout
from hydro.scenario.files.layouts.parts import whole
from hydro.scenario.files.listing import rows_where
from hydro.scenario.files.marks import Heading
from hydro.scenario.files.missing import USUAL_CODES, declared_codes, evident_codes
from hydro.scenario.files.numbers import is_number, marks_shown, read_column, why_no_number
from hydro.scenario.files.record import Doubt, Record, Request, span_values
from hydro.scenario.files.words import before_bracket, fold

_NULLS = ("", "null", "free", "none", "nan")
_SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars", " ": "spaces"}
_IF_REAL = "if it is a real value, write `missing: none`"


class NoSuchColumnError(UnreadableError):
    pass


class Table:
    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.grid = layout.grid
        self._dated: dict[Request, Dated | UnreadableError] = {}

    @functools.cached_property
    def _names(self) -> list[dict[str, set[int]]]:
        """Columns by name, from the strictest spelling to the loosest."""
        layout = self.layout
        tiers: list[dict[str, set[int]]] = [{}, {}, {}, {}]
        for column, title in enumerate(layout.header):
            for tier, name in zip(tiers, (as_text(title), fold(title), fold(before_bracket(title))), strict=False):
                tier.setdefault(name, set()).add(column)
        for row in (*layout.above[-2:], *layout.below[:2]):  # a header of several rows; a merged cell spans columns
            group: Cell = ""
            for column, cell in enumerate(row[: len(layout.header)] if len(row) >= len(layout.header) - 1 else ()):
                group, title = cell or group, layout.title(column)
                for name in (fold(cell), fold(group) + fold(title), fold(title) + fold(group)):
                    tiers[3].setdefault(name, set()).add(column)
        return tiers

    def find(self, name: str | None, among_times: bool = False) -> int:
        layout, times = self.layout, set() if among_times else set(self.layout.time.values())
        if name is None:
            return self._only_column()
        for tier, spelling in zip(self._names, (name, fold(name), fold(name), fold(name)), strict=True):
            if spelling and (columns := sorted(tier.get(spelling, set()) - times)):
                if len(columns) == 1:
                    return columns[0]
                titles = listed((layout.title(column) for column in columns), "and")
                raise UnreadableError(f"has {len(columns)} columns that {shown(name)} could mean: {titles}")
        column = (whole(name) or 0) - 1  # a column without a header goes by its number
        if 0 <= column < len(self.grid.rows[layout.first]) and column not in times and not layout.title(column):
            return column
        names = [as_text(title) for column, title in enumerate(layout.header) if title != "" and column not in times]
        hint = suggestion(name, names) if names else "it names no values; leave `column` out, or give its number"
        raise NoSuchColumnError(f"has no column {shown(name)}; {hint}")

    def _only_column(self) -> int:
        layout, rows = self.layout, self.layout.rows[:: len(self.layout.rows) // 50 + 1]
        if layout.unfolded:
            return len(layout.header) - 1
        cells = ((column, cell) for row in rows for column, cell in enumerate(self.grid.rows[row]))
        columns = sorted(
            {j for j, cell in cells if is_number(cell) or cell == UNCALCULATED} - set(layout.time.values())
        )
        titles = [layout.title(column) for column in columns]
        if not columns:
            raise NoSuchColumnError("has no column of numbers")
        if len(columns) == 1 or (not any(titles) and self._are_alike(columns)):
            return columns[0]
        if not any(titles):
            numbers = listed(column + 1 for column in columns)
            raise UnreadableError(f"has several columns of numbers and no header; say which with `column`: {numbers}")
        if not all(titles):
            raise UnreadableError("has several columns of numbers, not all with a header; check its separators")
        raise UnreadableError(f"has several columns of numbers; say which with `column`: {listed(titles)}")

    def _are_alike(self, columns: list[int]) -> bool:
        return len({tuple(self.grid.column(column, self.layout.rows)) for column in columns}) == 1

    def record(self, label: str, request: Request) -> Record:
        column = self.find(request.column)
        dated = self._dated_rows(request._replace(column=None, decimal=None, blank=None, missing=None, kind=""))
        rows, cells = dated.rows, self.grid.column(column, dated.rows)
        numbers = read_column(cells, request.decimal, self._decimal_mark, plain=self.grid.delimiter == ",")
        codes, suspects = self._codes(numbers, request)
        by_row = np.where(np.isin(numbers, list(codes)), np.nan, numbers)
        if request.blank is not None:
            by_row[[fold(cell) in _NULLS for cell in cells]] = request.blank
        ragged = self._ragged
        by_row[[index for index, row in enumerate(rows) if row in ragged] if ragged else []] = np.nan

        def explain(index: int) -> str | None:
            if rows[index] in ragged:
                cell_count, title_count = len(self.grid.rows[rows[index]]), len(self.layout.header)
                advice = "put quotes around a number or a text that holds the separator"
                return f"the row has {cell_count} cells and the header {title_count}; {advice}"
            if numbers[index] in codes:
                return f"{shown(cells[index])} {codes[numbers[index]]}"
            return why_no_number(cells[index], request.decimal)

        values, faults = span_values(dated.timeline, by_row, dated.lines, explain)
        doubts = list(dated.doubts)
        for value in suspects:
            line = dated.lines[np.argmax(numbers == value)]
            advice = f"if it is one, write `missing: {value:.12g}`; {_IF_REAL}"
            doubts.append(
                Doubt(f"{value:.12g} on line {line} looks like a code for a missing value; {advice}", values == value)
            )
        title = self.layout.title(column)
        return Record(
            name=f"{label}, column {shown(title)}" if title else label,
            timeline=dated.timeline,
            values=values,
            lines=dated.lines,
            faults=faults,
            marks=self._heading.marks(column, rows),
            note=dated.note,
            doubts=tuple(doubts),
            file=label,
            account=(*self._account, *dated.account),
            codes=tuple(f"{code:.12g}" for code in codes if faults and code in numbers),
        )

    def _codes(self, numbers: Floats, request: Request) -> tuple[dict[float, str], list[float]]:
        """The values that are gaps, each with the reason, and those that may be."""
        if request.missing == ():
            return {}, []
        codes = dict.fromkeys(USUAL_CODES, "is a code for a missing value; expected a number")
        codes |= dict.fromkeys(self._declared, "is the file's own code for a missing value; expected a number")
        codes |= dict.fromkeys(request.missing or (), "is listed as `missing`; expected a number")
        evident = evident_codes(numbers[~np.isin(numbers, list(codes))], request.kind)
        reason = f"is far outside the other values, and is taken as a code for a missing one; {_IF_REAL}"
        codes |= {value: reason for value, certain in evident.items() if certain}
        return codes, [value for value, certain in evident.items() if not certain]

    @functools.cached_property
    def _heading(self) -> Heading:
        return Heading(self.layout)

    @functools.cached_property
    def _declared(self) -> set[float]:
        return declared_codes([*self._heading.lines, *map(as_text, self.layout.header)])

    @functools.cached_property
    def _account(self) -> tuple[str, ...]:
        layout = self.layout
        form = f"text with {_SEPARATORS[self.grid.delimiter]}" if self.grid.delimiter else "a sheet"
        names = {j: shown(layout.title(j)) if layout.title(j) else f"column {j + 1}" for j in layout.time.values()}
        places = [f"{'time' if part == 'date' else part} in {names[j]}" for part, j in layout.time.items()]
        return f"{form}, with data from line {self.grid.lines[layout.first]}", layout.unfolded or ", ".join(places)

    @functools.cached_property
    def _ragged(self) -> set[int]:
        """Rows of a text file whose cells cannot be matched with the header's."""
        header, rows = self.layout.header, self.grid.rows
        if self.grid.delimiter is None or not any(header[1:]) or self.layout.unfolded:
            return set()
        if self.grid.delimiter == " ":  # a blank leaves no trace, so the cells after it would move left
            return {row for row in self.layout.rows if len(rows[row]) != len(header)}
        named = max((column + 1 for column, title in enumerate(header) if title != ""), default=0)
        width = max(named, len(header) - 1)  # a separator may close the header
        long = (row for row in self.layout.rows if len(rows[row]) > width and any(rows[row][width:]))
        return {row for row in long if any(rows[row][named : named + 2])}  # further off, it is a note in the margin

    @functools.cached_property
    def _marks(self) -> set[str]:
        times, rows = set(self.layout.time.values()), self.layout.rows[:: len(self.layout.rows) // 500 + 1]
        return marks_shown(cell for row in rows for j, cell in enumerate(self.grid.rows[row]) if j not in times)

    def _decimal_mark(self, among_hundreds: bool, written: set[str]) -> str | None:
        """For a column of numbers like `1.234`: the mark that other columns show, or that goes with the separator."""
        if self._marks:
            return next(iter(self._marks)) if len(self._marks) == 1 else None
        if self.grid.delimiter == ",":
            return "point" if written == {"point"} else None
        usual = "comma" if self.grid.delimiter == ";" else "point"
        date = as_text(self.grid.column(next(iter(self.layout.time.values())), self.layout.rows[:1])[0])
        continental = usual == "point" and re.match(r"\d\d?\.\d\d?\.", date)
        return usual if written == {usual} and not among_hundreds and not continental else None

    def _dated_rows(self, request: Request) -> Dated:
        if request not in self._dated:
            try:
                self._dated[request] = date_rows(self.layout, self._kept_rows(request), request)
            except UnreadableError as error:
                self._dated[request] = error
        if isinstance(dated := self._dated[request], UnreadableError):
            raise UnreadableError(*dated.args)
        return dated

    def _kept_rows(self, request: Request) -> list[int]:
        rows = list(self.layout.rows)
        for name, wanted in request.where:
            rows = rows_where(self.grid, rows, self.find(name, among_times=True), name, wanted)
        return rows
