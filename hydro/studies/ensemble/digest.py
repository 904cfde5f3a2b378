"""The little that the statistics need of one member, so that they never open its tables.

With `hydrology`, figures and series are weighted by probability, and a breach in any hydrology counts.
"""

from typing import Any

import numpy as np
import pandas as pd

from hydro.arrays import HM3_PER_FLOW_HOUR, Floats
from hydro.scenario import Scenario
from hydro.schedule import Schedule
from hydro.schedule.analysis.figures import Figures
from hydro.schedule.analysis.totals import energies, waters

NOISE = 1e-6
"""A breach this small, relative to the rule's own figures or to 1, is the solver's rounding."""

FIGURES = ("inflow", "spill", "final_volume", "hydro", "thermal", "shortage", "mean_price", "rules_breached")
ADDED_FIGURES = {"renewables": "Renewables", "curtailed": "Curtailed", "losses": "Losses", "evaporation": "Evaporated"}
"""Columns of members.csv that only some scenarios have, with the totals that they hold."""
VOLUMES = ("volume_start", "volume_end")
SUMS = (*VOLUMES, "inflow")
BALANCE = ("hydro", "thermal", "shortage", "price")
UNSERVED = "load"
"""The key under which unserved load is counted among the rules."""


def total_inflow(scenario: Scenario) -> float:
    """All local inflow over the horizon, in the scenario's unit of volume. An infeasible member has this too."""
    flow = np.sum([reservoir.inflow for reservoir in scenario.reservoirs.values()], axis=0)
    volume = np.array(scenario.probabilities) @ flow @ scenario.horizon.hours * HM3_PER_FLOW_HOUR
    return float(volume / scenario.units.volume.size)


def layout(figures: Figures) -> dict[str, Any]:
    """What the rows and columns of `series` stand for. Only members that agree in this can share a fan."""
    scenario = figures.scenario
    edges = [edge.isoformat() for edge in scenario.horizon.edges]
    lakes = [name for name, reservoir in scenario.reservoirs.items() if reservoir.storage is not None]
    found = {"edges": edges, "lakes": lakes, "units": figures.schedule.summary["units"]}
    added = [[f"{table}.{column}", name] for table, column in figures.added_columns() for name in figures.names(table)]
    return found | {"added": added} if added else found


def series(figures: Figures) -> Floats:
    """A column for each interval, and a row for each of `series_names` and then for each `added` of the layout."""
    water = {name: figures.expected(figures.grid("reservoirs", name)) for name in SUMS}
    stores = [reservoir.storage is not None for reservoir in figures.scenario.reservoirs.values()]
    sums = [water[name].sum(axis=0) for name in SUMS]
    balance = [figures.expected(figures.system(name)) for name in BALANCE]
    added = [figures.expected(figures.grid(table, column)) for table, column in figures.added_columns()]
    return np.vstack([*sums, *balance, *(water[name][stores] for name in VOLUMES), *added])


def series_names(lakes: list[str]) -> list[tuple[str, str]]:
    """Each quantity, with its lake or with "" for the whole basin."""
    return [(name, "") for name in (*SUMS, *BALANCE)] + [(name, lake) for name in VOLUMES for lake in lakes]


def row(figures: Figures, rules: list[list[Any]]) -> dict[str, float]:
    """The member's FIGURES, less its inflow, and those of ADDED_FIGURES that its scenario has."""
    totals = energies(figures) | waters(figures)
    return {
        "spill": totals["Spilled"],
        "final_volume": totals["Stored at the end"],
        "hydro": totals["Hydro"],
        "thermal": totals["Thermal"],
        "shortage": totals["Unserved"],
        "mean_price": figures.mean(figures.system("price")),
        "rules_breached": sum(breached > 0 for key, _, _, _, breached, _ in rules if key != UNSERVED),
        **{name: totals[total] for name, total in ADDED_FIGURES.items() if total in totals},
    }


def breaches(schedule: Schedule) -> list[list[Any]]:
    """For each rule, and for the load: key, name, unit, intervals in which it holds, those breached, worst breach."""
    limits, system = schedule.limits, schedule.system
    rules = _tally(limits.assign(size=limits[["value", "min", "max"]].abs().max(axis=1)))
    if schedule.scenario.objective == "energy":
        return rules
    load = system.assign(key=UNSERVED, rule=UNSERVED, unit="MW", breach=system["shortage"], size=system["load"].abs())
    return _tally(load) + rules


def _tally(rows: pd.DataFrame) -> list[list[Any]]:
    rule, keys = rows["key"].factorize()
    interval, starts = rows["start"].factorize()
    size, worst = np.ones(len(keys)), np.full((len(keys), len(starts)), -1.0)
    np.maximum.at(size, rule, rows["size"].to_numpy())
    breach = rows["breach"].to_numpy()
    np.maximum.at(worst, (rule, interval), np.where(breach > NOISE * size[rule], breach, 0.0))
    names = rows.drop_duplicates("key")[["key", "rule", "unit"]].to_numpy().tolist()
    return [
        [*name, int((each >= 0).sum()), int((each > 0).sum()), float(each.max())]
        for name, each in zip(names, worst, strict=True)
    ]
