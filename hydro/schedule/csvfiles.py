"""Tables as CSV files that give back every digit and every name."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from hydro.scenario.scenario import Scenario
from hydro.schedule.tables import LAYOUT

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
    path.write_text("\n".join([",".join(frame.columns), *rows, ""]), encoding="utf-8", newline="")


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
    """The DataFrame that was written; one of no rows has no file. Raises ValueError if the file is not as saved."""
    texts, figures = LAYOUT[table]
    texts = ("hydrology", *texts) if scenario.hydrology else texts
    columns = ("start", "end", *texts, *figures)
    frame = pd.read_csv(path, dtype=str, na_filter=False) if rows else pd.DataFrame(columns=columns, dtype=str)
    if missing := [name for name in columns if name not in frame]:
        raise ValueError(f"it has no column {missing[0]}")
    if len(frame) != rows:
        raise ValueError(f"it has {len(frame)} rows where {rows} were saved")

    for name in ("start", "end"):
        frame[name] = _times(scenario.horizon.edges, frame[name])
    for name in texts:
        frame[name] = frame[name].map({cell: unescape(cell) for cell in frame[name].drop_duplicates()}).astype(str)
    for name in figures:  # by Python's own parser, which gives back every bit
        frame[name] = np.array([float(cell or "nan") for cell in frame[name].tolist()])
    if table not in ("system", "limits") and set(frame[texts[-1]]) != set(getattr(scenario, table)):
        raise ValueError("its names are not those of the saved scenario")
    return frame


def _times(edges: pd.DatetimeIndex, stamps: pd.Series) -> pd.DatetimeIndex:
    """Stamps as edges of the horizon, which know their zone where the stamps know only their offset."""
    positions = pd.Index([edge.isoformat() for edge in edges]).get_indexer(pd.Index(stamps))
    if (positions < 0).any():
        raise ValueError(f"{stamps[positions < 0].iloc[0]!r} is not a time of the saved horizon")
    return edges[positions]
