"""Two ensembles side by side, member against member."""

import math
from collections.abc import Iterator
from functools import cached_property
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd

from hydro import words
from hydro.scenario import ScenarioError
from hydro.studies.comparison.inputs import input_changes
from hydro.studies.ensemble.digest import UNSERVED
from hydro.studies.ensemble.result import Ensemble
from hydro.studies.ensemble.statistics import spread

ROUNDING = 1e-7
"""A change of this share of a member's objective is the solver's tolerance."""

MEANS = {
    "shortage": ("Unserved load", "energy"),
    "hydro": ("Hydro", "energy"),
    "thermal": ("Thermal", "energy"),
    "spill": ("Spilled", "volume"),
    "final_volume": ("Stored at the end", "volume"),
}
"""The columns of members.csv whose means are compared, each with its label and its quantity."""


class EnsembleComparison:
    """What `hydro.compare` returns for two ensembles. Every change is B less A.

    Figures are over the members that are optimal in both, so that each year is held against itself. If the two have no
    such member, they are over all that are optimal in each.
    """

    def __init__(self, a: Ensemble, b: Ensemble, names: tuple[str, str]) -> None:
        self.a = a
        self.b = b
        self.names = names
        for name, run in zip(names, (a, b), strict=True):
            if not run.summary["statuses"].get("optimal"):
                raise ScenarioError(f"No member of {name} is optimal, so there is nothing to compare.")
        units = [run.summary["units"]["objective"] for run in (a, b)]
        if units[0] != units[1] or None in (a.summary["objective"], b.summary["objective"]):
            raise ScenarioError("The members' objectives are in different units, so the ensembles cannot be compared.")
        first, second = (run.members.query("status == 'optimal'").set_index("member") for run in (a, b))
        self.paired: list[str] = [name for name in first.index if name in second.index]
        self._rows = (first.loc[self.paired], second.loc[self.paired]) if self.paired else (first, second)

    @property
    def change(self) -> float:
        """Of the mean objective."""
        return float(self.spread.at["mean", "change"])  # type: ignore[arg-type]

    @property
    def error(self) -> float:
        """The standard error of `change`, taking the members as independent samples; NaN if there are too few."""
        a, b = (rows["objective"] for rows in self._rows)
        return float((b - a).sem()) if self.paired else math.hypot(a.sem(), b.sem())  # type: ignore[arg-type]

    @cached_property
    def members(self) -> pd.DataFrame:
        """Each `member` of either, with `status_a` and `status_b`, the objectives `a` and `b`, and their `change`."""
        a, b = (run.members.set_index("member") for run in (self.a, self.b))
        names = pd.Index(list(dict.fromkeys([*a.index, *b.index])), name="member")
        a, b = a.reindex(names), b.reindex(names)
        table = pd.DataFrame({"status_a": a["status"].fillna("absent"), "status_b": b["status"].fillna("absent")})
        return _with_change(table.assign(a=a["objective"], b=b["objective"])).reset_index()

    @cached_property
    def spread(self) -> pd.DataFrame:
        """`a`, `b` and `change` for the quantiles and the mean of the objective."""
        a, b = (spread(rows["objective"].to_numpy(float)) for rows in self._rows)
        return _with_change(pd.DataFrame({"a": a, "b": b}, dtype=float))

    @cached_property
    def totals(self) -> pd.DataFrame:
        """`unit`, `a`, `b` and `change` for the means of energy and water. Volumes in unlike units are left out."""
        units, others = self.a.summary["units"], self.b.summary["units"]
        rows = {
            label: (units[quantity], *(float(rows[column].mean()) for rows in self._rows))
            for column, (label, quantity) in MEANS.items()
            if units[quantity] == others[quantity]
        }
        return _with_change(pd.DataFrame(list(rows.values()), list(rows), ["unit", "a", "b"]))

    @cached_property
    def breaches(self) -> pd.DataFrame:
        """For each rule that either breaches, by key: in how many of each ensemble's optimal members, `a` and `b`."""
        a, b = (run.breaches.groupby("key", sort=False)["members_breached"].max() for run in (self.a, self.b))
        table = pd.DataFrame({"a": a, "b": b}).fillna(0).astype(int).query("a > 0 or b > 0")
        order = np.lexsort((-(table["a"] + table["b"]), table.index != UNSERVED))
        return table.iloc[order].assign(change=table["b"] - table["a"])

    @cached_property
    def inputs(self) -> pd.DataFrame:
        """As for two schedules, between the scenarios of the first member that both have."""
        first, second = (rows.index[0] for rows in self._rows)
        return input_changes(self.a.schedule(first).scenario, self.b.schedule(second).scenario)

    @cached_property
    def notes(self) -> list[str]:
        """What a reader must know before trusting the differences."""
        return list(self._notes())

    def save(self, path: str | PathLike[str]) -> Path:
        """Write the comparison as one HTML page, and return its path."""
        from hydro.report.comparison.ensembles import write_page

        return write_page(self, Path(path))

    def _repr_html_(self) -> str:
        from hydro.report.comparison.ensembles import notebook_html

        return notebook_html(self)

    def __str__(self) -> str:
        from hydro.report.comparison.ensembles import as_text

        return as_text(self)

    def __repr__(self) -> str:
        from hydro.report.comparison.ensembles import headline

        return f"<EnsembleComparison: {headline(self)}>"

    def _notes(self) -> Iterator[str]:
        for side, column, run in (("A", "status_a", self.a), ("B", "status_b", self.b)):
            for status, rows in self.members[self.members[column] != "optimal"].groupby(column):
                verb = {"absent": "lacks", "failed": "failed in"}.get(str(status), f"is {status} in")
                yield f"{side} {verb} {words.listed(list(rows['member']), 6)}, which the figures leave out."
            if count := run.summary.get("operation", {}).get("members_with_foresight"):
                yield f"{side} needed foresight to meet a hard `final` or total in {words.counted(count, 'member')}."
        if not self.paired:
            yield "No member is optimal in both, so each side's figures are over its own members."
        if len({(run.quantiles["start"].min(), run.quantiles["end"].max()) for run in (self.a, self.b)}) > 1:
            yield "The horizons differ, and each side's figures are for its own."


def _with_change(table: pd.DataFrame) -> pd.DataFrame:
    change = table["b"] - table["a"]
    return table.assign(change=change.mask(change.abs() <= ROUNDING * table["a"].abs().clip(lower=1.0), 0.0))
