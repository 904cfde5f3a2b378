"""members.csv. It gains a row as each member ends, and is put in order, with any added columns, when all have."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hydro.schedule.storage.csvfiles import escape
from hydro.studies.ensemble.digest import ADDED_FIGURES, FIGURES
from hydro.studies.ensemble.members import Member
from hydro.studies.ensemble.outcome import Outcome
from hydro.studies.ensemble.storage.store import MEMBERS, write_whole

FIRST = ("member", "status", "objective")
LAST = (*FIGURES, "folder", "reason")


class MemberTable:
    def __init__(self, path: Path, members: Sequence[Member]) -> None:
        self._path, self._members = path, members
        self._rows: dict[str, tuple[Any, ...]] = {}
        self._added: dict[str, dict[str, float]] = {}  # by column, then by member
        year = [] if members[0].year is None else ["year"]
        taken = (*FIRST, *year, *LAST, *ADDED_FIGURES)
        self.axes = [*year, *(f"vary.{each.path}" if each.path in taken else each.path for each in members[0].choices)]
        self._columns = [*FIRST, *self.axes, *LAST]
        write_whole(path, as_csv(self._frame([])))

    def add(self, member: Member, outcome: Outcome) -> None:
        year = [] if member.year is None else [member.year]
        values = [each.value if _is_number(each.value) else each.label for each in member.choices]
        objective, *figures = (outcome.figures.get(name, float("nan")) for name in ("objective", *FIGURES))
        saved = (self._path.parent / MEMBERS / member.folder).is_dir()
        folder = f"{MEMBERS}/{member.folder}" if saved else ""
        reason = " ".join(line.strip() for line in outcome.reason.splitlines())
        row = self._rows[member.name] = (
            member.name,
            outcome.status,
            objective,
            *year,
            *values,
            *figures,
            folder,
            reason,
        )
        for name in ADDED_FIGURES.keys() & outcome.figures.keys():
            self._added.setdefault(name, {})[member.name] = outcome.figures[name]
        with self._path.open("ab") as file:
            file.write(as_csv(self._frame([row]), header=False))

    def close(self) -> pd.DataFrame:
        table = self._frame([self._rows[member.name] for member in self._members])
        for name in filter(self._added.__contains__, ADDED_FIGURES):
            table.insert(len(table.columns) - 2, name, table["member"].map(self._added[name]))
        write_whole(self._path, as_csv(table))
        return table

    def _frame(self, rows: list[tuple[Any, ...]]) -> pd.DataFrame:
        return pd.DataFrame(rows, columns=self._columns)


def as_csv(table: pd.DataFrame, header: bool = True) -> bytes:
    """As a schedule's tables: UTF-8, ISO times, every digit, and no text that a spreadsheet would run."""
    cells = table.rename(columns=escape)
    for name in cells.select_dtypes(exclude="number"):
        positions, values = cells[name].factorize()
        cells[name] = np.array([_cell(value) for value in values], dtype=object)[positions]
    return cells.to_csv(index=False, header=header, lineterminator="\n").encode(errors="backslashreplace")


def _cell(value: Any) -> Any:
    if isinstance(value, pd.Timestamp):
        return value.isoformat()
    return escape(value.replace("\r", "\\r")) if isinstance(value, str) else value


def _is_number(value: Any) -> bool:
    return pd.api.types.is_integer(value) or pd.api.types.is_float(value)
