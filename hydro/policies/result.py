"""What `hydro.policy` returns."""

import hashlib
import json
from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hydro import words
from hydro.arrays import Ints
from hydro.basin.future import Boundary
from hydro.scenario import Scenario
from hydro.scenario.files.policy import boundaries_of


@dataclass(frozen=True, eq=False, repr=False)
class Policy:
    """The expected future cost at the end of each stage, as cuts on what is carried over.

    `summary` is policy.json, and `cuts`, `water_values` and `simulation` are the CSV files as DataFrames. `scenario` is
    the one that was trained on, with the inflows of its first year.
    """

    scenario: Scenario
    summary: dict[str, Any]
    cuts: pd.DataFrame
    water_values: pd.DataFrame
    simulation: pd.DataFrame
    folder: Path | None = None

    @property
    def status(self) -> str:
        """`converged`, or `stopped` by a limit or Ctrl-C. Either can be operated."""
        return self.summary["status"]

    @property
    def bound(self) -> float:
        """The expected objective that the cuts promise."""
        return self.summary["bound"]

    @property
    def proved(self) -> bool:
        """Whether no policy can beat the bound, under this model of the inflows."""
        return self.summary["proved"]

    @property
    def simulated(self) -> dict[str, Any]:
        """The `mean` objective over `count` sampled paths, and its standard `error`."""
        return self.summary["simulated"]

    @property
    def iterations(self) -> int:
        return self.summary["iterations"]

    @property
    def history(self) -> pd.DataFrame:
        """A row for each iteration, with its `seconds` and `bound`."""
        return pd.DataFrame(self.summary["history"])

    @cached_property
    def boundaries(self) -> tuple[Boundary, ...]:
        return boundaries_of(self.summary, self.cuts)

    @property
    def edges(self) -> Ints:
        """The intervals at which the stages begin, and last their count."""
        return np.array([each["interval"] for each in self.summary["boundaries"]])

    @cached_property
    def identity(self) -> str:
        """The same for policies that operate alike."""
        figures = self.cuts.drop(columns=["time", "kind"]).fillna(0.0).to_numpy(float) + 0.0
        layout = json.dumps([self.summary["carried"], self.summary["boundaries"]])
        return hashlib.sha256(layout.encode() + figures.tobytes()).hexdigest()

    def save(self, folder: str | PathLike[str], report: bool = True) -> Path:
        """Write the policy's files, in place of any earlier policy's."""
        from hydro.policies.storage import save_policy

        return save_policy(self, Path(folder), report)

    def plot(self, reservoir: str | None = None) -> Any:
        """Draw a lake's water value over time at several volumes, by default the largest lake's. Returns the axes."""
        from hydro.report.policy.charts import plot_water_values

        return plot_water_values(self, reservoir)

    def __repr__(self) -> str:
        stages = words.counted(len(self.edges) - 1, "stage")
        return f"<Policy {self.summary['name']!r}: {self.status}, {stages}, bound {words.number(self.bound, 7)}>"
