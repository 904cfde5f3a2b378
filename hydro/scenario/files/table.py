"""The columns of a table, by the names that a planner would give them."""

import dataclasses
import functools
import re
from typing import NamedTuple

import numpy as np

from hydro.arrays import Ints
from hydro.scenario.document.errors import UnreadableError, listed, shown, suggestion
from hydro.scenario.files.grids import Cell, as_text
from hydro.scenario.files.layout import Layout, before_bracket, fold
from hydro.scenario.files.numbers import is_number, marks_shown, read_column, why_no_number
from hydro.scenario.files.record import Record, Request, span_values
from hydro.scenario.files.stamps import read_stamps
from hydro.scenario.files.timeline import Timeline, make_timeline
from hydro.scenario.values import clock

_NULLS = ("", "null", "free", "none", "nan")
_UNIT_SUFFIX = re.compile(r"(?i)[ _,](k?cfs|cumecs|m[3³]/s|l/s|[kmg]wh?|hm[3³])$")
_ENDING = re.compile(r"(?i)(?:hour|period|interval)[ _]?end|\bHE\b")
_IN_CUBIC_FEET = re.compile(r"(?i)(?:\bin |[(\[])(?:cfs\b|cubic feet per second)")
_USGS_DISCHARGE = re.compile(r"(?:^|_)00060(?:_\d{5})?$")  # that agency's code for cubic feet per second


class NoSuchColumnError(UnreadableError):
    pass


class _Dated(NamedTuple):
    timeline: Timeline
    rows: list[int]  # in the grid
    lines: Ints
    note: str


class Table:
    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.grid = layout.grid
        self._dated: dict[Request, _Dated | UnreadableError] = {}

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
        names = [as_text(title) for column, title in enumerate(layout.header) if title != "" and column not in times]
        hint = suggestion(name, names) if names else "it names no values; to read its only ones, leave `column` out"
        raise NoSuchColumnError(f"has no column {shown(name)}; {hint}")

    def _only_column(self) -> int:
        layout, rows = self.layout, self.layout.rows[:: len(self.layout.rows) // 50 + 1]
        columns = {column for row in rows for column, cell in enumerate(self.grid.rows[row]) if is_number(cell)}
        columns -= set(layout.time.values())
        if len(columns) == 1:
            return columns.pop()
        titles = [layout.title(column) for column in sorted(columns)]
        if not columns:
            raise NoSuchColumnError("has no column of numbers")
        if not all(titles):
            raise UnreadableError("has several columns of numbers, not all with a header; check its separators")
        raise UnreadableError(f"has several columns of numbers; say which with `column`: {listed(titles)}")

    def record(self, label: str, request: Request) -> Record:
        column = self.find(request.column)
        timeline, rows, lines, note = self._dated_rows(request._replace(column=None, decimal=None, blank=None))
        cells = self.grid.column(column, rows)
        by_row = read_column(cells, request.decimal, self._decimal_mark, plain=self.grid.delimiter == ",")
        if request.blank is not None:
            by_row[[fold(cell) in _NULLS for cell in cells]] = request.blank
        ragged = self._ragged
        by_row[[index for index, row in enumerate(rows) if row in ragged] if ragged else []] = np.nan

        def explain(index: int) -> str | None:
            if rows[index] in ragged:
                cell_count, title_count = len(self.grid.rows[rows[index]]), len(self.layout.header)
                advice = "put quotes around a number or a text that holds the separator"
                return f"the row has {cell_count} cells and the header {title_count}; {advice}"
            return why_no_number(cells[index], request.decimal)

        values, faults = span_values(timeline, by_row, lines, explain)
        name = f"{label}, column {shown(title)}" if (title := self.layout.title(column)) else label
        return Record(name, timeline, values, lines, faults, self._stated_units(column), note)

    @functools.cached_property
    def _ragged(self) -> set[int]:
        """Rows of a text file whose cells cannot be matched with the header's."""
        header, rows = self.layout.header, self.grid.rows
        if self.grid.delimiter is None or not header:
            return set()
        if self.grid.delimiter == " ":  # a blank leaves no trace, so the cells after it would move left
            return {row for row in self.layout.rows if len(rows[row]) != len(header)}
        named = max((column + 1 for column, title in enumerate(header) if title != ""), default=0)
        width = max(named, len(header) - 1)  # a separator may close the header
        return {row for row in self.layout.rows if len(rows[row]) > width and any(rows[row][width:])}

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

    def _stated_units(self, column: int) -> tuple[str, ...]:
        layout, title = self.layout, self.layout.title(column)
        texts = [as_text(row[column]) for row in layout.below if column < len(row)]
        for row in layout.above:
            if label := re.fullmatch(r"(?i)(?:units?|einheit|unidade?s?)\b:? *(.*)", as_text(row[0])):
                texts.append(label[1] or as_text(row[min(column, len(row) - 1)]))
        texts = [text[1:-1] if text[:1] + text[-1:] in ("()", "[]") else text for text in texts]
        texts += re.findall(r"[(\[]([^()\[\]]+)[)\]]", title) + _UNIT_SUFFIX.findall(title)
        heading = " ".join(as_text(row[0]) for row in layout.above)
        if _USGS_DISCHARGE.search(title) or (not any(texts) and _IN_CUBIC_FEET.search(heading)):
            texts.append("cfs")
        return tuple(filter(None, texts))

    def _dated_rows(self, request: Request) -> _Dated:
        if request not in self._dated:
            try:
                self._dated[request] = self._read_times(request)
            except UnreadableError as error:
                self._dated[request] = error
        if isinstance(dated := self._dated[request], UnreadableError):
            raise UnreadableError(*dated.args)
        return dated

    def _read_times(self, request: Request) -> _Dated:
        layout = self.layout
        rows, texts = list(layout.rows), layout.time_texts(with_zone=request.zone is not None)
        for name, wanted in request.where:
            cells = self.grid.column(self.find(name, among_times=True), rows)
            if not (kept := [index for index, cell in enumerate(cells) if fold(cell) == fold(wanted)]):
                hint = suggestion(wanted, list(dict.fromkeys(map(as_text, cells)))[:1000])
                raise UnreadableError(f"has no row `where` {shown(name)} is {shown(wanted)}; {hint}")
            rows, texts = [rows[index] for index in kept], [texts[index] for index in kept]
        lines = [self.grid.lines[row] for row in rows]
        stamps, found = read_stamps(texts, lines, request.date_order)
        undated = np.setdiff1d(np.arange(len(texts)), found).tolist()
        self._refuse_another_header([rows[index] for index in undated])
        last = found[-1] if len(found) else -1
        stray = next((i for i in undated if texts[i][:1].isdigit() or (i < last and self._has_number(rows[i]))), None)
        note = "" if stray is None else f"; the time on line {lines[stray]} cannot be read: {shown(texts[stray])}"
        if not len(found):
            raise UnreadableError(f"has no rows with dates{note}")
        titles = " ".join(layout.title(column) for column in layout.time.values())
        side = request.stamps or ("end" if "end" not in layout.time and _ENDING.search(titles) else None)
        if "hour" in layout.time:
            hours = self.grid.column(layout.time["hour"], (rows[index] for index in found))
            stamps = dataclasses.replace(stamps, numbered_hours=all(as_text(hour).isdigit() for hour in hours))
        timeline = make_timeline(stamps, request.own_zone(_stated_zone(titles)), side)
        if note and not timeline.even:  # no gap would show that a row is lost
            raise UnreadableError(f"is not evenly spaced, so every row counts{note}")
        return _Dated(timeline, [rows[index] for index in found], np.array(lines)[found], note)

    def _has_number(self, row: int) -> bool:
        return any(map(is_number, self.grid.rows[row]))

    def _refuse_another_header(self, undated: list[int]) -> None:
        """Downloads may be joined end to end, as long as their columns stand in the same order."""
        titles = [fold(title) for title in self.layout.header]
        for row in undated:
            cells = [fold(cell) for cell in self.grid.rows[row]]
            if len(set(cells) & set(titles) - {""}) > 1 and any(map(str.__ne__, cells, titles)):
                raise UnreadableError(f"has another header on line {self.grid.lines[row]}; keep one table to a file")


def _stated_zone(title: str) -> clock.Zone:
    """The zone in a header such as `Time (UTC)` or `Time (CET/CEST)`."""
    if re.search(r"(?i)\bCET ?/ ?CEST\b", title):
        return clock.parse_zone("Europe/Brussels")
    utc = re.search(r"(?i)(?:\b|_|(?<=time)|(?<=hour))(?:UTC|GMT)(?: ?[-+]\d\d?(?::\d\d)?)?(?![a-z/])", title)
    return clock.parse_zone(utc[0].lstrip("_").upper()) if utc else None
