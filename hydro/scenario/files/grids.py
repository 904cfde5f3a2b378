"""A text file or a workbook as rows of cells."""

import csv
import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from hydro.scenario.document import limits
from hydro.scenario.document.errors import UnreadableError
from hydro.scenario.document.text import decode
from hydro.scenario.files.stamps import read_period, tidy

Cell = str | float
"""Only a workbook has cells that are numbers already."""

_DELIMITERS = "\t;,|"
_SAMPLE = 50
_FIELD = re.compile(r'"[^"]*"|\S+')


@dataclass(frozen=True, eq=False)
class Grid:
    """The rows that are not empty, with their line numbers."""

    rows: list[list[Cell]]
    lines: list[int]
    delimiter: str | None = None  # None in a workbook
    comments: tuple[tuple[int, list[Cell]], ...] = ()  # the line and the cells of each
    hidden: bool = False

    def column(self, index: int, rows: Iterable[int]) -> list[Cell]:
        return [row[index] if index < len(row) else "" for row in map(self.rows.__getitem__, rows)]


def as_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def read_grids(content: bytes, encoding: str | None) -> dict[str, Grid]:
    """One grid for each sheet of a workbook, or a single one under an empty name. The content says which it is."""
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise UnreadableError("is an old .xls workbook, or one with a password; save it as .xlsx or as CSV")
    return _workbook(content) if content.startswith(b"PK\x03\x04") else {"": _text(decode(content, encoding))}


def _check_size(rows: int, cells: int, columns: int = 0) -> None:
    if columns > limits.TABLE_COLUMNS:
        raise UnreadableError(f"is past the limit of {limits.TABLE_COLUMNS:,} columns")
    if rows > limits.TABLE_ROWS or cells > limits.TABLE_CELLS:
        raise UnreadableError(f"is past the limit of {limits.TABLE_ROWS:,} rows or {limits.TABLE_CELLS:,} cells")


def _text(text: str) -> Grid:
    _check_size(text.count("\n"), max(map(text.count, _DELIMITERS)))
    lines = text.split("\n")
    if max(map(len, lines)) > limits.LINE_LENGTH:
        raise UnreadableError(f"has a line past the limit of {limits.LINE_LENGTH:,} characters")
    comments = [(n, line.lstrip("# \t")) for n, line in enumerate(lines, 1) if _is_comment(line)]
    for number, _ in comments:
        lines[number - 1] = ""
    if declared := re.fullmatch(r'"?sep=(.)"?\W*', lines[0], re.IGNORECASE):
        lines[0] = ""
    delimiter = declared[1] if declared and declared[1] in _DELIMITERS else _delimiter(lines)
    if delimiter == " ":
        _check_size(0, sum(text.count(space + digit) for space in " \t" for digit in "0123456789-"))
    rows, numbers, cells = [], [], 0
    for number, row in _split(lines, delimiter):
        _check_size(0, cells := cells + len(row), len(row))
        if any(row):
            rows.append(row)
            numbers.append(number)
    heads = [(n, row) for n, line in comments[:1000] for _, row in _split([line[:100_000]], delimiter)]
    return Grid(rows, numbers, delimiter, tuple(heads))


def _is_comment(line: str) -> bool:
    return line.lstrip().startswith("#") and not re.match(r"#(?:N/A|[A-Z/0]+[!?])", line)


def _split(lines: list[str], delimiter: str) -> Iterator[tuple[int, list[Any]]]:
    if delimiter == " ":
        for number, line in enumerate(lines, 1):
            yield number, [field.strip('"') for field in _FIELD.findall(line)]
        return
    reader = csv.reader((line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    number = 1
    try:
        for row in reader:
            yield number, list(map(str.strip, row))
            number = reader.line_num + 1
    except csv.Error:
        raise UnreadableError(f"has a cell on line {number} that does not end; check its quotes") from None


def _delimiter(lines: list[str]) -> str:
    """The one that sets dates apart as cells; failing that, the first that most lines hold; failing that, spaces."""
    filled = [line for line in lines if line.strip()]
    sample = [line[:5000] for line in filled[:: len(filled) // _SAMPLE + 1]]

    def dated_rows(delimiter: str) -> int:
        rows = [row for line in sample for _, row in _split([line], delimiter) if len(row) > 1]
        return sum(any(read_period(tidy(cell)) for cell in row[:20] + row[20:][-5:]) for row in rows)

    present = [delimiter for delimiter in _DELIMITERS if any(delimiter in line for line in sample)]
    if len(present) > 1 and dated_rows(best := max(present, key=dated_rows)) > len(sample) / 4:
        return best
    common = [each for each in present if sum(each in line for line in sample) >= len(sample) / 2]
    return common[0] if common else max([*present, " "], key=dated_rows)


def _workbook(content: bytes) -> dict[str, Grid]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(part.file_size for part in archive.infolist()) > limits.UNPACKED_WORKBOOK_BYTES:
                limit = f"{limits.UNPACKED_WORKBOOK_BYTES / 1e6:,.0f} MB"
                raise UnreadableError(f"unpacks to more than the limit of {limit}; save the series as CSV")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
            return dict(_sheets(book))
    except UnreadableError:
        raise
    except Exception as error:  # openpyxl passes on whatever a damaged part makes zipfile or the XML parser raise
        raise UnreadableError("is not a readable workbook; save it again as .xlsx or as CSV") from error


def _sheets(book: Any) -> Iterator[tuple[str, Grid]]:
    row_count = cell_count = 0
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # some writers state them wrongly
        rows, lines = [], []
        for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
            _check_size(row_count := row_count + 1, cell_count := cell_count + len(values))
            row = [_cell(value) for value in values]
            if any(cell != "" for cell in row):
                rows.append(row)
                lines.append(number)
        yield sheet.title, Grid(rows, lines, hidden=sheet.sheet_state != "visible")


def _cell(value: Any) -> Cell:
    """Times become text, to the nearest second, since a workbook holds them as inexact fractions of a day."""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    if isinstance(value, datetime.datetime):
        rounded = (value + datetime.timedelta(seconds=0.5)).replace(microsecond=0)
        return rounded.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return "" if value is None else str(value).strip()
