"""What `hydro.solve` and `hydro.read` return."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import pandas as pd

from hydro.basin.tables import LABELS
from hydro.scenario.scenario import Scenario

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Status = Literal["optimal", "stopped", "failed"]


@dataclass(frozen=True, eq=False, repr=False)
class Schedule:
    """How to run the basin, and what that costs.

    The tables are the CSV files as DataFrames, in the scenario's units; `summary` is summary.json.
    """

    scenario: Scenario
    summary: dict[str, Any]
    tables: Mapping[str, pd.DataFrame]
    warm_start: Any = None  # what a later solve can start from; it is not saved

    @property
    def status(self) -> Status:
        """`optimal`; `stopped` by a limit or Ctrl-C; or `failed`, if the audit refused the solver's optimum."""
        return self.summary["status"]

    @property
    def feasible(self) -> bool:
        """Whether the audit found every rule obeyed. An optimal schedule is feasible; a stopped one may not be."""
        return self.summary["feasible"]

    @property
    def objective(self) -> float:
        """The cost, or under `objective: energy` the net MWh. With hydrologies, its expectation."""
        objective = self.summary["objective"]
        return float("nan") if objective is None else objective

    @property
    def reservoirs(self) -> pd.DataFrame:
        """Volumes, level, inflow, arrivals, spill, outflow and water value of each reservoir."""
        return self.tables["reservoirs"]

    @property
    def plants(self) -> pd.DataFrame:
        """Flow, net head and power of each plant."""
        return self.tables["plants"]

    @property
    def pumps(self) -> pd.DataFrame:
        """Flow and power drawn by each pump."""
        return self.tables["pumps"]

    @property
    def canals(self) -> pd.DataFrame:
        """Flow of each canal."""
        return self.tables["canals"]

    @property
    def thermal(self) -> pd.DataFrame:
        """Power and cost of each thermal unit."""
        return self.tables["thermal"]

    @property
    def system(self) -> pd.DataFrame:
        """The power balance, price and cost of each interval."""
        return self.tables["system"]

    @property
    def limits(self) -> pd.DataFrame:
        """Value, bounds, breach and shadow price of each rule."""
        return self.tables["limits"]

    @property
    def areas(self) -> pd.DataFrame:
        """The power balance and price of each area. It is empty if the scenario has none."""
        return self.tables.get("areas", pd.DataFrame(columns=["start", "end", *LABELS["areas"]]))

    @property
    def lines(self) -> pd.DataFrame:
        """Flow and loss of each line. It is empty if the scenario has none."""
        return self.tables.get("lines", pd.DataFrame(columns=["start", "end", *LABELS["lines"]]))

    @property
    def renewables(self) -> pd.DataFrame:
        """Power and curtailment of each renewable source. It is empty if the scenario has none."""
        return self.tables.get("renewables", pd.DataFrame(columns=["start", "end", *LABELS["renewables"]]))

    @property
    def reserves(self) -> pd.DataFrame:
        """The MW that each provider holds for each reserve. It is empty if the scenario has none."""
        return self.tables.get("reserves", pd.DataFrame(columns=["start", "end", *LABELS["reserves"]]))

    def save(self, folder: str | PathLike[str], report: bool = True) -> Path:
        """Write the results to `folder` in place of any earlier run's, whole or not at all, and return its path.

        `report=False` leaves out the page, the workbook and the plots. Raises OSError if the folder cannot be written.
        """
        from hydro.schedule.storage.files import save

        return save(self, Path(folder), report)

    def plot(self, reservoir: str | None = None, *, axes: "Sequence[Axes] | None" = None) -> "list[Axes]":
        """Draw three panels, on a new figure or on the three `axes`, and return them.

        They are generation, price and all stored water; or for a `reservoir`, its volume, discharge and water value.
        """
        from hydro.report import plot_overview

        return plot_overview(self, reservoir, axes=axes)

    def _repr_html_(self) -> str:
        from hydro.report import schedule_html

        return schedule_html(self)

    def __repr__(self) -> str:
        unit = self.summary["units"]["objective"]
        return f"<Schedule {self.scenario.name!r}: {self.status}, objective {self.objective:,.2f} {unit}>"
