"""Rows of cells, whatever kind of file they came from."""

from collections.abc import Iterable
from dataclasses import dataclass

from hydro.scenario.document import limits
from hydro.scenario.document.errors import UnreadableError

Cell = str | float
"""Only a workbook has cells that are numbers already."""

EPOCH_1900 = 25569  # the serial number of 1970-01-01
EPOCH_1904 = EPOCH_1900 - 1462

UNCALCULATED = "=(not calculated)"
"""Stands in a cell whose formula has no saved result."""

RECALCULATE = "a formula that was never calculated; open the workbook in a spreadsheet program, recalculate and save it"


@dataclass(frozen=True, eq=False)
class Grid:
    """The rows that are not empty, with their line numbers."""

    rows: list[list[Cell]]
    lines: list[int]
    delimiter: str | None = None  # None in a workbook
    comments: tuple[tuple[int, list[Cell]], ...] = ()  # the line and the cells of each
    hidden: bool = False
    epoch: int = EPOCH_1900
    uncalculated: bool = False  # whether any cell is

    def column(self, index: int, rows: Iterable[int]) -> list[Cell]:
        return [row[index] if index < len(row) else "" for row in map(self.rows.__getitem__, rows)]

    def texts(self, index: int, rows: Iterable[int]) -> list[str]:
        return list(map(as_text, self.column(index, rows)))


def as_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def check_size(rows: int, cells: int, columns: int = 0) -> None:
    if columns > limits.TABLE_COLUMNS:
        raise UnreadableError(f"is past the limit of {limits.TABLE_COLUMNS:,} columns")
    if rows > limits.TABLE_ROWS or cells > limits.TABLE_CELLS:
        raise UnreadableError(f"is past the limit of {limits.TABLE_ROWS:,} rows or {limits.TABLE_CELLS:,} cells")
