"""Numbers in a column, with a decimal point or a decimal comma, and whatever groups the thousands."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from hydro.arrays import Floats
from hydro.scenario.document import limits
from hydro.scenario.document.errors import shown
from hydro.scenario.files.cells import RECALCULATE, UNCALCULATED, Cell

_MARKS = {"point": (".", ","), "comma": (",", ".")}
_PATTERNS = {
    name: re.compile(
        rf"[-+]?(?:(?:[1-9]\d{{0,2}}(?:(?:[{group} ']\d{{3}})+|(?:[{group}]\d\d)+[{group}]\d{{3}})|\d+)(?:[{mark}]\d*)?"
        rf"|[{mark}]\d+)(?:[eE][-+]?\d+)?",
        re.ASCII,
    )
    for name, (mark, group) in _MARKS.items()
}
_TO_PLAIN = {name: str.maketrans({mark: ".", group: "", " ": "", "'": ""}) for name, (mark, group) in _MARKS.items()}
_NOT_PLAIN = re.compile(r"[^-+.0-9eE]")


def read_number(cell: Cell, decimal: str) -> float:
    """NaN unless the cell is a number with that decimal mark."""
    if not isinstance(cell, str):
        return cell
    if not cell.isascii():
        cell = "".join(c if c in "²³¹" else unicodedata.normalize("NFKC", c) for c in cell[:60])
        cell = cell.replace("−", "-").replace("’", "'")
    return (
        float(cell.translate(_TO_PLAIN[decimal])) if len(cell) < 60 and _PATTERNS[decimal].fullmatch(cell) else math.nan
    )


def is_number(cell: Cell) -> bool:
    return any(not math.isnan(read_number(cell, decimal)) for decimal in _MARKS)


def marks_shown(cells: Iterable[Cell]) -> set[str]:
    """The decimal marks of the cells that can be read in one way only."""
    marks = set()
    for cell in cells:
        if isinstance(cell, str) and ("," in cell or "." in cell):
            valid = [decimal for decimal in _MARKS if not math.isnan(read_number(cell, decimal))]
            marks.update(valid if len(valid) == 1 else [])
    return marks


def read_column(
    cells: Sequence[Cell], decimal: str | None, settle: Callable[[bool, set[str]], str | None], plain: bool
) -> Floats:
    """The numbers of a column, with NaN for a cell that is none or that can be read in two ways.

    `1.234` and `1,234` are read as the rest of the column is. If the column does not tell, `settle` may: it is told
    whether they stand among whole hundreds, as thousands would, and which marks they hold.
    `plain` says that a lone point is always decimal.
    """
    if decimal is None and plain and not _NOT_PLAIN.search("".join(map(str, cells))):
        try:
            return _usable(np.array([cell or "nan" for cell in cells], dtype=float))
        except ValueError:
            pass
    if decimal is not None:
        return _usable(np.array([read_number(cell, decimal) for cell in cells]))
    point, comma = (np.array([read_number(cell, mark) for cell in cells]) for mark in _MARKS)
    values = np.where(np.isnan(point), comma, point)
    doubtful = (point != comma) & ~np.isnan(point) & ~np.isnan(comma)
    if doubtful.any():
        shows_point, shows_comma = (
            (np.isnan(comma) & ~np.isnan(point)).any(),
            (np.isnan(point) & ~np.isnan(comma)).any(),
        )
        if shows_point != shows_comma:
            decimal = "point" if shows_point else "comma"
        elif not shows_point:
            hundreds = (point == comma) & (np.abs(point) >= 100) & (np.abs(point) < 1000)
            written = {"point" if "." in str(cells[index]) else "comma" for index in np.flatnonzero(doubtful).tolist()}
            decimal = settle(bool(hundreds.any()), written)
        values[doubtful] = {"point": point[doubtful], "comma": comma[doubtful], None: np.nan}[decimal]
    return _usable(values)


def _usable(values: Floats) -> Floats:
    return np.where(np.abs(values) <= limits.LARGEST_NUMBER, values, np.nan)


def why_no_number(cell: Cell, decimal: str | None) -> str | None:
    """None for a blank."""
    if cell == "":
        return None
    point, comma = read_number(cell, "point"), read_number(cell, "comma")
    if decimal is None and point != comma and not np.isnan([point, comma]).any():
        ways = f"{point:.12g} or {comma:.12g}"
        return f"{shown(cell)} can be read as {ways}; say which with `decimal: point` or `decimal: comma`"
    if cell == UNCALCULATED:
        return f"the cell holds {RECALCULATE}"
    return f"expected a number{f' with a decimal {decimal}' if decimal else ''}; found {shown(cell)}"
