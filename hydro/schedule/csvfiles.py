"""Tables as CSV files that give back every digit and every name."""

import csv
import re
from pathlib import Path
from typing import Literal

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
    cells = {}
    quoting: Literal[0, 2] = csv.QUOTE_MINIMAL
    for name, column in frame.items():
        if name in ("start", "end"):
            positions, times = column.factorize()
            cells[str(name)] = pd.Series(np.array([time.isoformat() for time in times])[positions], frame.index)
        elif pd.api.types.is_string_dtype(column):
            escaped = {text: escape(text) for text in column.drop_duplicates()}
            cells[str(name)] = column.map(escaped)
            if any("\r" in text for text in escaped):  # which the minimal rule leaves bare before Python 3.13
                quoting = csv.QUOTE_NONNUMERIC
    frame.assign(**cells).to_csv(path, index=False, encoding="utf-8", lineterminator="\n", quoting=quoting)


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
