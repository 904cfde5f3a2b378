"""Tables as CSV files that give back every digit and every name."""

import re
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hydro.arrays import Floats
from hydro.basin.tables import LABELS
from hydro.scenario.scenario import Scenario
from hydro.schedule.storage.released import FIGURES

FORMULA = re.compile(r"'*([\t\r\n]|\s*[=+\-@＝＋－＠])")
"""What a spreadsheet might run. Apostrophes in front count too, so that escaping with one more can be undone."""


def escape(name: str) -> str:
    """A name as a cell that no spreadsheet runs."""
    return f"'{name}" if FORMULA.match(name) else name


def unescape(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and FORMULA.match(cell) else cell


def write_table(frame: pd.DataFrame, path: Path) -> None:
    """UTF-8, with ISO times, floats in their shortest exact form, and a blank where there is no figure."""
    rows = map(",".join, zip(*(_cells(column) for _, column in frame.items()), strict=True))
    path.write_text("\n".join([",".join(map(_quoted, frame.columns)), *rows, ""]), encoding="utf-8", newline="")


def _cells(column: pd.Series) -> list[str]:
    """Most values of a column recur, and each is spelt once: several times quicker than `DataFrame.to_csv`."""
    positions, values = column.factorize()
    if isinstance(values, pd.DatetimeIndex):
        spelt = [time.isoformat() for time in values]
    elif pd.api.types.is_numeric_dtype(values):
        spelt = [repr(figure) for figure in values.tolist()]
    else:
        spelt = [_quoted(escape(name)) for name in values]
    return np.array([*spelt, ""], dtype=object)[positions].tolist()  # a missing value has position -1


def _quoted(cell: str) -> str:
    return '"{}"'.format(cell.replace('"', '""')) if re.search('[",\r\n]', cell) else cell


def read_table(scenario: Scenario, table: str, rows: int, path: Path) -> pd.DataFrame:
    """The DataFrame that was written; one of no rows has no file. Raises ValueError if the file is not as saved.

    A table or column that this version does not know is read so that writing it gives the same cells.
    """
    times = ("start", "end") if table in LABELS else ()
    labels = (*["hydrology"] * bool(times and scenario.hydrology), *LABELS.get(table, ()))
    figures = FIGURES.get(table, ())
    required = (*times, *labels, *figures)
    frame = pd.read_csv(path, dtype=str, na_filter=False) if rows else pd.DataFrame(columns=required, dtype=str)
    if missing := [name for name in required if name not in frame]:
        raise ValueError(f"it has no column {missing[0]}")
    if len(frame) != rows:
        raise ValueError(f"it has {len(frame)} rows where {rows} were saved")

    for name, cells in list(frame.items()):
        if name in times:
            frame[name] = _times(scenario.horizon.edges, cells)
        elif name in labels:
            frame[name] = _texts(cells)
        elif name in figures:
            frame[name] = _figures(cells)
        else:
            frame[name] = _as_spelt(scenario.horizon.edges, cells)
    if len(LABELS.get(table, ())) == 1 and set(frame[labels[-1]]) != set(getattr(scenario, table)):
        raise ValueError("its names are not those of the saved scenario")
    return frame


def _texts(cells: pd.Series) -> pd.Series:
    return cells.map({cell: unescape(cell) for cell in cells.drop_duplicates()}).astype(str)


def _figures(cells: pd.Series) -> Floats:
    """By Python's own parser, which gives back every bit."""
    return np.array([float(cell or "nan") for cell in cells.tolist()])


def _as_spelt(edges: pd.DatetimeIndex, cells: pd.Series) -> Any:
    """Figures, whole numbers or times, if `write_table` would spell them just so. Otherwise text, as `010` must be."""
    distinct = cells.drop_duplicates().tolist()
    with suppress(ValueError):
        if all(cell != "nan" and repr(float(cell)) == cell for cell in distinct if cell):
            return _figures(cells)
    with suppress(ValueError, OverflowError):
        if all(repr(int(cell)) == cell for cell in distinct):
            return np.array([int(cell) for cell in cells.tolist()], dtype=np.int64)
    with suppress(ValueError):
        return _times(edges, cells)
    return _texts(cells)


def _times(edges: pd.DatetimeIndex, stamps: pd.Series) -> pd.DatetimeIndex:
    """Stamps as edges of the horizon, which know their zone where the stamps know only their offset."""
    positions = pd.Index([edge.isoformat() for edge in edges]).get_indexer(pd.Index(stamps))
    if (positions < 0).any():
        raise ValueError(f"{stamps[positions < 0].iloc[0]!r} is not a time of the saved horizon")
    return edges[positions]
