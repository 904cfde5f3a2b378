"""A section of named elements from a CSV file or a sheet, one element a row, as the tree that YAML would give."""

import math
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import ValidationError

from hydro.scenario.document import limits
from hydro.scenario.document.errors import Key, Mistake, ScenarioError, UnreadableError, dotted, shown, suggestion
from hydro.scenario.document.text import read_bytes
from hydro.scenario.document.tree import Branch, Origin, Place, from_python, place_of, spelt_out, split_path
from hydro.scenario.document.yaml_tree import number_or_text, parse_yaml
from hydro.scenario.files.cells import UNCALCULATED, Cell, as_text
from hydro.scenario.files.formats import read_grids
from hydro.scenario.files.library import one_sheet, sheet_label
from hydro.scenario.files.listing import Listing, unit_in
from hydro.scenario.files.missing import USUAL_CODES
from hydro.scenario.files.numbers import is_number, why_no_number
from hydro.scenario.files.words import before_bracket, fold
from hydro.scenario.reading.fields import Text, choice
from hydro.scenario.reading.series import FORMS
from hydro.scenario.reading.spec import Spec
from hydro.scenario.validation import keys_at
from hydro.scenario.values.units import NUMBER

_REMARKS = ("note", "notes", "comment", "comments", "remark", "remarks", "description")
_SUMS = ("total", "totals", "totalt", "totale", "sum", "summe", "soma", "suma", "gesamt", "average", "mean")
_SERIES_FILE = re.compile(r"(?i).+\.(?:csv|tsv|txt|rdb|xlsx?|xlsm)")
_WITH_UNIT = re.compile(r"([-+]?\d[\d.,]*)( ?%| [^\W\d].*)")


class TableSpec(Spec):
    """Elements from a table, one a row, with a `name` column and keys such as `power.max` as headers."""

    file: Text
    """A CSV file or a workbook, relative to this file."""
    sheet: Text | None = None
    columns: dict[str, Text] | None = None
    """The header of each key, for a table that has its own. Only these columns and `name` are then read."""
    where: dict[str, Text] | None = None
    """Keep only the rows with these values in these columns."""
    decimal: Annotated[Literal["point", "comma"], choice] | None = None
    encoding: Text | None = None


class Rows(NamedTuple):
    """What a table gave. With `mistakes` it may be incomplete."""

    elements: Branch
    mistakes: tuple[Mistake, ...] = ()
    path: Path | None = None
    label: str = ""
    account: str = ""  # for `hydro check`


class _Column(NamedTuple):
    position: int
    key: tuple[str, ...]  # within an element
    unit: str


def read_table(section: str, keys: Branch) -> Rows:
    """`keys` are those of `TableSpec`, as they were written."""
    place = keys.places["file"]
    try:
        spec = TableSpec.model_validate({name: value for name, value in keys.items() if value is not None})
    except ValidationError as refusal:
        errors = [(error["loc"], str(error.get("ctx", {}).get("error", error["msg"]))) for error in refusal.errors()]
        return Rows(Branch(), tuple(place_of(keys, at, place).mistake((section, *at), why) for at, why in errors))
    try:
        return _TableReader(section, spec, place.origin).read()
    except UnreadableError as error:
        return Rows(Branch(), (place.mistake((section, "file"), f"{spec.file}: {error}"),))


class _TableReader:
    def __init__(self, section: str, spec: TableSpec, origin: Origin) -> None:
        self.section = section
        self.spec = spec
        self.path = origin.find(spec.file)
        self.titles = {"name": "name"} | (spec.columns or {})
        self.mistakes: list[Mistake] = []
        grids = read_grids(read_bytes(self.path, limits.SERIES_BYTES), spec.encoding, percents=True)
        wanted = spec.sheet or next((name for name in grids if fold(name) == fold(section)), None)
        sheet, self.listing = one_sheet(grids, wanted, lambda grid: Listing(grid, list(self.titles.values())))
        self.grid = self.listing.grid
        self.label = sheet_label(spec.file, sheet)
        folder = os.path.dirname(origin.name)
        self.origin = Origin(os.path.normpath(os.path.join(folder, self.label)), (self.path.parent,), is_table=True)

    def refuse(self, line: int, key: Key, message: str) -> None:
        self.mistakes.append(Place(self.origin, line).mistake((self.section, *key), message))

    def read(self) -> Rows:
        listing, named = self.listing, self.listing.find(self.titles["name"])
        units = self.units_row(named)
        rows = listing.kept(tuple((self.spec.where or {}).items()))
        if len(rows) > limits.ELEMENTS:
            raise UnreadableError(f"has {len(rows):,} rows; the limit is {limits.ELEMENTS:,} elements")
        if not rows:
            raise UnreadableError("has a header and no rows")
        listing.refuse_ragged(rows)
        if len(rows) > 1 and fold(last := self.grid.texts(named, rows[-1:])[0]).rstrip(":") in _SUMS:
            advice = "delete it, or move it up if it is an element"
            self.refuse(self.grid.lines[rows[-1]], (last,), f"seems to sum up the rows above it; {advice}")
        for line, cells in self.grid.comments:
            if line > listing.line and len(cells) == len(listing.header) > 1 and as_text(cells[0])[:1].isdigit():
                self.refuse(line, (), "begins with `#`, which makes it a comment; put the name in quotes")
        columns = list(self.columns(named, units, rows))
        elements = Branch()
        names = [self.name(row, named, elements) for row in rows]
        for column in sorted(columns, key=lambda column: len(column.key)):
            for name, row, cell in zip(names, rows, self.cells(column, names, rows), strict=True):
                if name and cell != "":
                    self.put(elements[name], (name, *column.key), cell, column.unit, self.grid.lines[row])
        keys = ", ".join(dotted(column.key) + (f" in {column.unit}" if column.unit else "") for column in columns)
        account = f"{len(elements):,} of `{self.section}`, from row {listing.line + 1}" + (f": {keys}" if keys else "")
        return Rows(elements, tuple(self.mistakes), Path(os.path.realpath(self.path)), self.label, account)

    def units_row(self, named: int) -> list[Cell]:
        """A row below the header with no name and no number, which is then no element."""
        rows = self.listing.rows
        if (
            rows
            and self.grid.texts(named, rows[:1])[0] in ("", "-")
            and not any(map(is_number, self.grid.rows[rows[0]]))
        ):
            return self.grid.rows[rows.pop(0)]
        return []

    def columns(self, named: int, units: list[Cell], rows: list[int]) -> Iterator[_Column]:
        header, seen = self.listing.header, set()
        if self.spec.columns:
            written = [(self.listing.find(title), key) for key, title in self.titles.items() if key != "name"]
        else:
            passed = {named, *map(self.listing.find, self.spec.where or ())}
            keyed = {j for j in passed - {named} if fold(header[j]) in map(fold, keys_at((self.section, "")))}
            written = [(j, as_text(title)) for j, title in enumerate(header) if j not in passed - keyed]
            written = [(j, text) for j, text in written if fold(text) not in _REMARKS and not text.startswith("#")]
        for index, text in written:
            if not text and not any(self.grid.texts(index, rows)):
                continue
            try:
                key = self.key(before_bracket(text).strip(), index)
                if key in seen:
                    raise UnreadableError(f"has two columns for {shown(dotted(key))}; keep one")
            except UnreadableError as error:
                self.refuse(self.listing.line, (), str(error))
                continue
            seen.add(key)
            below = as_text(units[index]).strip("()[] ") if index < len(units) else ""
            unit = unit_in(text) or unit_in(header[index]) or below
            yield _Column(index, key, "" if unit == "-" else unit)

    def key(self, text: str, index: int) -> tuple[str, ...]:
        """A header as a path of keys, in whatever letter case, and with spaces for underscores."""
        if not text:
            raise UnreadableError(f"column {index + 1} has values and no header")
        key: list[str] = []
        for part in split_path(text):
            known = keys_at((self.section, "", *key))
            spelt = next((each for each in known if fold(each) == fold(part)), None)
            if spelt is None and known and key[-1:] not in (["inflow"], ["prior_flow"]):  # these may name hydrologies
                advice = "to leave it out, begin its header with `#`, or list the others under `columns`"
                raise UnreadableError(f"the column {shown(text)} is no key; {suggestion(part, known)}; {advice}")
            key.append(spelt or part)
        return tuple(key)

    def name(self, row: int, named: int, elements: Branch) -> str:
        """Adds the row's element, still empty. Gives nothing for a row that cannot be one."""
        name, line = self.grid.texts(named, [row])[0], self.grid.lines[row]
        if name == UNCALCULATED or not name:
            self.refuse(line, (), why_no_number(name, None) or "has values and no name")
        elif name in elements:
            self.refuse(line, (name,), f"is in rows {elements.places[name].line} and {line}; keep one")
        else:
            elements.put(name, Branch(), Place(self.origin, line))
            return name
        return ""

    def cells(self, column: _Column, names: list[str], rows: list[int]) -> list[str]:
        """The column's cells as YAML would spell them: numbers with a decimal point, and nothing between thousands."""
        cells, units = self.grid.column(column.position, rows), [""] * len(rows)
        for index, cell in enumerate(cells):
            if isinstance(cell, str) and (amount := _WITH_UNIT.fullmatch(cell)):
                cells[index], units[index] = amount[1], amount[2]
        numbers = self.listing.read(cells, self.spec.decimal).tolist()
        texts = []
        for name, row, cell, number, unit in zip(names, rows, cells, numbers, units, strict=True):
            text = repr(cell).removesuffix(".0") if isinstance(cell, float) else cell
            if text == UNCALCULATED or (is_number(cell) and (math.isnan(number) or number in USUAL_CODES)):
                why = f"{shown(cell)} is a code for a missing value; leave the cell blank"
                fault = why if number in USUAL_CODES else why_no_number(cell, self.spec.decimal)
                self.refuse(self.grid.lines[row], (name, *column.key), fault or "")
                text = unit = ""
            elif not math.isnan(number) and not (re.fullmatch(NUMBER, text) and float(text) == number):
                text = repr(number)
            texts.append(text + unit)
        return texts

    def put(self, element: Branch, key: tuple[str, ...], text: str, unit: str, line: int) -> None:
        place = Place(self.origin, line)
        try:
            value = from_python(_value(text, unit, key[-1], self.origin), place, (self.section, *key))
            for depth, part in enumerate(key[1:-1], 2):
                if part not in element:
                    element.put(part, Branch(), place)
                elif not isinstance(element[part], Branch):
                    element.put(part, _with_room(element[part], key[depth - 1 : depth + 1], place), place)
                element = element[part]
            if key[-1] in element:
                raise UnreadableError("is given in two columns; keep one")
            element.put(key[-1], value, place)
        except UnreadableError as error:
            self.refuse(line, key, str(error))


def _with_room(value: Any, keys: tuple[str, ...], place: Place) -> Branch:
    if branch := spelt_out(value, keys[1], place, keys[:1]):
        return branch
    raise UnreadableError(f"is given beside a whole {shown(keys[0])}; keep one of the two cells")


def _value(text: str, unit: str, key: str, origin: Origin) -> Any:
    """A number, a name, a YAML list or mapping, or a series file; `unit` is that of the column."""
    if text[0] in "[{":
        mistakes: list[Mistake] = []
        try:
            value = parse_yaml(text, origin, mistakes)
        except ScenarioError as error:
            mistakes = list(error.mistakes)
        if mistakes:
            raise UnreadableError(mistakes[0].message)
    elif key != "file" and _SERIES_FILE.fullmatch(text):
        value = {"file": text}
    else:
        return None if text == "null" else _in_unit(number_or_text(text), unit)
    if unit and isinstance(value, dict) and value.keys() & FORMS:
        return {"unit": unit, **value}
    return _in_unit(value, unit)


def _in_unit(value: Any, unit: str) -> Any:
    """With the column's unit on each number that has none."""
    if not unit:
        return value
    if isinstance(value, list) and not any(isinstance(item, list | dict) for item in value):
        return [_in_unit(item, unit) for item in value]
    if isinstance(value, dict) and value.keys() <= {"min", "max"}:
        return {name: _in_unit(item, unit) for name, item in value.items()}
    if isinstance(value, list | dict):
        raise UnreadableError(f"stands under a header in {shown(unit)}; write the units in the cell instead")
    return f"{value} {unit}" if value is not None and re.fullmatch(NUMBER, str(value)) else value
