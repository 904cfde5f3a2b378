"""Workbooks: `.xlsx` by openpyxl, and `.xls` by xlrd."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from hydro.scenario.document import limits
from hydro.scenario.document.errors import UnreadableError
from hydro.scenario.files.cells import EPOCH_1900, EPOCH_1904, UNCALCULATED, Cell, Grid, check_size

# A program that writes formulas and cannot calculate them saves no result, or 0, and asks the next one to calculate.
_ASKS_TO_CALCULATE = re.compile(rb'fullCalcOnLoad="(?:1|true)"|calcOnSave="(?:0|false)"')
_NO_RESULT = re.compile(rb"</f>(?:<v ?/>|<v></v>)?</c>")
_ZERO_RESULT = b"</f><v>0</v>"


class _Budget:
    """Counts the rows and cells of all sheets against the limits."""

    def __init__(self) -> None:
        self.rows = 0
        self.cells = 0

    def grid(self, values: Iterable[Iterable[Any]], hidden: bool, epoch: int, doubted: bool = False) -> Grid:
        rows, lines = [], []
        for number, row in enumerate(([_cell(value) for value in each] for each in values), 1):
            self.rows += 1
            self.cells += len(row)
            check_size(self.rows, self.cells)
            if any(cell != "" for cell in row):
                rows.append(row)
                lines.append(number)
        uncalculated = doubted and any(UNCALCULATED in row for row in rows)
        return Grid(rows, lines, hidden=hidden, epoch=epoch, uncalculated=uncalculated)


@contextmanager
def _reading() -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            yield
    except (UnreadableError, ImportError):
        raise
    except Exception as error:  # the libraries pass on whatever a damaged part makes their parsers raise
        advice = "save it again as .xlsx or as CSV, without a password"
        raise UnreadableError(f"is not a readable workbook; {advice}") from error


def read_xlsx(content: bytes, percents: bool) -> dict[str, Grid]:
    import openpyxl

    def sheets(data_only: bool) -> Iterator[Any]:
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=data_only, keep_links=False)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # some writers state them wrongly
            yield sheet

    with _reading():
        doubted = _doubted_results(content)
        formulas = {sheet.title: sheet for sheet in sheets(data_only=False)} if doubted else {}
        budget, grids = _Budget(), {}
        for sheet in sheets(data_only=True):
            rows = _results(sheet, formulas.get(sheet.title), doubted, percents)
            epoch = EPOCH_1904 if sheet.parent.epoch.year == 1904 else EPOCH_1900
            grids[sheet.title] = budget.grid(rows, sheet.sheet_state != "visible", epoch, bool(doubted))
        return grids


def _doubted_results(content: bytes) -> tuple[int | None, ...]:
    """The results that a formula of this workbook may hold without having been calculated."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(part.file_size for part in archive.infolist()) > limits.UNPACKED_WORKBOOK_BYTES:
            limit = f"{limits.UNPACKED_WORKBOOK_BYTES / 1e6:,.0f} MB"
            raise UnreadableError(f"unpacks to more than the limit of {limit}; save the series as CSV")
        names = archive.namelist()
        asks = any(_ASKS_TO_CALCULATE.search(archive.read(name)) for name in names if name.endswith("workbook.xml"))
        parts = [archive.read(name) for name in names if re.search(r"worksheets/[^/]*\.xml$", name)]
    if asks and any(_ZERO_RESULT in part for part in parts):
        return None, 0
    return (None,) if any(map(_NO_RESULT.search, parts)) else ()


def _results(sheet: Any, formulas: Any, doubted: tuple[int | None, ...], percents: bool) -> Iterator[Iterable[Any]]:
    if formulas is None and not percents:
        yield from sheet.iter_rows(values_only=True)
        return
    lost = _uncalculated(sheet, formulas, doubted) if formulas else set()
    for i, row in enumerate(sheet.iter_rows()):
        values = [_as_shown(cell.value, cell.number_format) if percents else cell.value for cell in row]
        yield [UNCALCULATED if (i, j) in lost else value for j, value in enumerate(values)]


def _uncalculated(sheet: Any, formulas: Any, doubted: tuple[int | None, ...]) -> set[tuple[int, int]]:
    """A 0 is believed where another formula in its column has a result: the writer has supplied them."""
    blank, zero, supplied, cells = set(), set(), set(), 0
    for i, (results, written) in enumerate(zip(sheet.iter_rows(), formulas.iter_rows(), strict=True)):
        check_size(i, cells := cells + len(written))
        for j, (result, formula) in enumerate(zip(results, written, strict=True)):
            if formula.data_type != "f":
                continue
            if result.value is None and result.data_type != "str":  # a formula may well give an empty text
                blank.add((i, j))
            elif 0 in doubted and result.value in (0, datetime.time(), datetime.timedelta()):
                zero.add((i, j))
            else:
                supplied.add(j)
    return blank | {(i, j) for i, j in zero if j not in supplied}


def read_xls(content: bytes, percents: bool) -> dict[str, Grid]:
    import xlrd

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            is_length = cell.value <= 2  # a time of day, up to the 25th hour
            return datetime.timedelta(cell.value) if is_length else xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#N/A")
        if cell.ctype == xlrd.XL_CELL_NUMBER and percents:
            return _as_shown(cell.value, book.format_map[book.xf_list[cell.xf_index].format_key].format_str)
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    with _reading():
        book = xlrd.open_workbook(
            file_contents=content, logfile=io.StringIO(), ragged_rows=True, formatting_info=percents
        )
        budget, epoch = _Budget(), EPOCH_1904 if book.datemode else EPOCH_1900
        return {
            sheet.name: budget.grid((map(value, row) for row in sheet.get_rows()), bool(sheet.visibility), epoch)
            for sheet in book.sheets()
        }


def _as_shown(value: Any, number_format: str | None) -> Any:
    is_percent = isinstance(value, int | float) and "%" in re.sub(r'"[^"]*"|\\.', "", number_format or "")
    return f"{100 * value:.15g}%" if is_percent else value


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
