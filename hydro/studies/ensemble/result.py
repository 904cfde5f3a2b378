"""What `hydro.ensemble` returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from hydro.scenario import ScenarioError
from hydro.scenario.document.errors import shown, suggestion
from hydro.schedule import Schedule, read
from hydro.studies.ensemble.outcome import tally
from hydro.studies.ensemble.storage.store import Store


@dataclass(frozen=True, eq=False, repr=False)
class Ensemble:
    """Many schedules of one basin, and statistics over those that are optimal.

    `members`, `quantiles` and `breaches` are the CSV files as DataFrames, and `summary` is ensemble.json.
    """

    members: pd.DataFrame
    quantiles: pd.DataFrame
    breaches: pd.DataFrame
    summary: dict[str, Any]
    folder: Path
    _fingerprints: Mapping[str, str] = field(default_factory=dict)
    _only_sells: bool = False  # then people are shown profits

    def schedule(self, member: str | int) -> Schedule:
        """Read one member's schedule from disk, by its name or year. Raises ScenarioError if it has none."""
        name = str(member)
        rows = self.members[self.members["member"] == name]
        if rows.empty:
            raise ScenarioError(f"there is no member {shown(name)}; {suggestion(name, self.members['member'])}")
        row = rows.iloc[0]
        if not row["folder"]:
            raise ScenarioError(f"member {shown(name)} is {row['status']}, so it has no schedule: {row['reason']}")
        saved = Store(self.folder).intact(Path(row["folder"]).name)
        if saved is None or saved.fingerprint != self._fingerprints[name]:
            raise ScenarioError(f"member {shown(name)} in {self.folder} has been changed or removed since this run")
        return read(self.folder / row["folder"])

    def plot(self) -> Any:
        """Draw the quantile fans of volume, generation and price with Matplotlib, and return their three axes."""
        from hydro.report.ensemble.charts import plot_fans

        return plot_fans(self)

    def _profits(self) -> dict[str, float] | None:
        """The spread of the objective with its sign turned: the least profit is at the greatest cost."""
        if not (costs := self.summary["objective"]):
            return None
        shares = [name for name in costs if name != "mean"]
        return {name: -costs[mirror] for name, mirror in zip(shares, shares[::-1], strict=True)} | {
            "mean": -costs["mean"]
        }

    def _repr_html_(self) -> str:
        from hydro.report.ensemble.page import ensemble_html

        return ensemble_html(self)

    def __repr__(self) -> str:
        return f"<Ensemble {self.summary['name']!r}: {tally(self.summary['statuses'])}>"
