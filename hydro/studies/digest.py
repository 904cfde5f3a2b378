"""The little that the statistics need of one member, so that they never open its tables.

With `hydrology`, figures and series are weighted by probability, and a breach at any level counts.
"""

from typing import Any

import numpy as np
import pandas as pd

from hydro.arrays import Floats
from hydro.scenario import Scenario
from hydro.schedule import Schedule

NOISE = 1e-6
"""A breach this small, relative to the rule's own figures or to 1, is the solver's rounding."""

HM3_PER_HOUR = 0.0036  # at 1 m3/s
FIGURES = ("inflow", "spill", "final_volume", "hydro", "thermal", "shortage", "mean_price", "rules_breached")
SYSTEM_SERIES = ("volume", "inflow", "hydro", "thermal", "shortage", "price")
UNSERVED = "load"
"""The key under which unserved load is counted among the rules."""


def total_inflow(scenario: Scenario) -> float:
    """All local inflow over the horizon, in the scenario's unit of volume. An infeasible member has this too."""
    flow = np.sum([reservoir.inflow for reservoir in scenario.reservoirs.values()], axis=0)
    volume = np.array(scenario.probabilities) @ flow @ scenario.horizon.hours * HM3_PER_HOUR
    return float(volume / scenario.units.volume.size)


def lakes(scenario: Scenario) -> list[str]:
    return [name for name, reservoir in scenario.reservoirs.items() if reservoir.storage is not None]


def layout(schedule: Schedule) -> dict[str, Any]:
    """What the rows and columns of `series` stand for. Only members that agree in this can share a fan."""
    scenario = schedule.scenario
    edges = [edge.isoformat() for edge in scenario.horizon.edges]
    return {"edges": edges, "lakes": lakes(scenario), "units": schedule.summary["units"]}


def series(schedule: Schedule) -> Floats:
    """(SYSTEM_SERIES and then each lake's volume, intervals). Volumes are those at the end of the interval."""
    scenario = schedule.scenario
    volume = _expected(schedule, schedule.reservoirs["volume_end"])
    inflow = _expected(schedule, schedule.reservoirs["inflow"])
    system = [_expected(schedule, schedule.system[name])[0] for name in SYSTEM_SERIES[2:]]
    stores = [reservoir.storage is not None for reservoir in scenario.reservoirs.values()]
    return np.vstack([volume.sum(axis=0), inflow.sum(axis=0), *system, volume[stores]])


def figures(schedule: Schedule, courses: Floats, rules: list[list[Any]]) -> dict[str, float]:
    """The member's row of FIGURES, less its inflow."""
    units, hours = schedule.scenario.units, schedule.scenario.horizon.hours
    course = dict(zip(SYSTEM_SERIES, courses, strict=False))
    spill = _expected(schedule, schedule.reservoirs["spill"]).sum(axis=0) * units.flow.size
    return {
        "spill": float(spill @ hours * HM3_PER_HOUR / units.volume.size),
        "final_volume": float(course["volume"][-1]),
        **{name: float(course[name] @ hours) for name in ("hydro", "thermal", "shortage")},
        "mean_price": float(course["price"] @ hours / hours.sum()),
        "rules_breached": sum(breached > 0 for key, _, _, _, breached, _ in rules if key != UNSERVED),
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


def _expected(schedule: Schedule, column: pd.Series) -> Floats:
    """A column whose rows go by interval, level and thing, as (things, intervals)."""
    chances = np.array(schedule.scenario.probabilities)
    values = column.to_numpy().reshape(schedule.scenario.horizon.count, len(chances), -1)
    return (values * chances[:, None]).sum(axis=1).T
