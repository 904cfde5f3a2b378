"""A schedule as a producer sees it: what each plant earns, and when each unit runs."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hydro.arrays import Floats
from hydro.basin.power import Market
from hydro.scenario.scenario import Scenario, balances
from hydro.schedule.analysis.figures import Figures, denoised

MACHINES = ("plants", "pumps", "thermal")
"""The tables of what can be on or off."""
TRICKLE = 1e-6
"""A unit without `commitment` runs while it passes this share of the greatest flow or power of its kind."""


@dataclass(frozen=True, eq=False)
class Run:
    """One unit over the horizon, in expected values. A pump's energy is what it draws, and its revenue is negative."""

    table: str
    name: str
    power: Floats  # (hydrologies, intervals), as are `price` and `running`
    price: Floats  # at which its power is traded; NaN where there is none
    running: NDArray[np.bool_]
    committed: bool
    energy: float
    revenue: float
    mean_price: float
    starts: float
    hours: float

    @property
    def captured_price(self) -> float:
        """The mean price, weighted by the unit's own power."""
        return self.revenue / self.energy * (-1 if self.table == "pumps" else 1) if self.energy else math.nan


class Earnings(NamedTuple):
    revenue: float  # of all that generates
    pumping: float  # what the pumps' power costs
    captured_price: float
    mean_price: float  # over time: what the same energy would fetch if it were made evenly


def only_sells(scenario: Scenario) -> bool:
    """With a market and no load, the objective is a loss, and people are shown its opposite: the profit."""
    areas = balances(scenario) if scenario.objective == "cost" else ()
    return any(area.market for area in areas) and not any(area.load.any() for area in areas)


def is_producer(scenario: Scenario) -> bool:
    """Whether revenue means something: it only sells, or every plant has a market in its own area."""
    markets = _markets(scenario)
    at_market = all(markets.get(plant.area) for plant in scenario.plants.values())
    return only_sells(scenario) or (scenario.objective == "cost" and bool(scenario.plants) and at_market)


def is_committed(scenario: Scenario) -> bool:
    return any(_commitment(scenario, table, name) for table in MACHINES for name in getattr(scenario, table))


def runs(figures: Figures) -> list[Run]:
    """Of every plant, pump, thermal unit and renewable source, in that order."""
    return [_run(figures, table, name) for table in (*MACHINES, "renewables") for name in figures.names(table)]


def earnings(all_runs: Sequence[Run]) -> Earnings:
    selling = [run for run in all_runs if run.table != "pumps"]
    energy = sum(run.energy for run in selling)
    revenue = sum(run.revenue for run in selling)
    pumping = -sum(run.revenue for run in all_runs if run.table == "pumps")
    if not energy:
        return Earnings(revenue, pumping, math.nan, all_runs[0].mean_price if all_runs else math.nan)
    return Earnings(revenue, pumping, revenue / energy, sum(run.mean_price * run.energy for run in selling) / energy)


def _run(figures: Figures, table: str, name: str) -> Run:
    power = figures.of(table, "power", name)
    price = _price(figures, getattr(figures.scenario, table)[name].area, buying=table == "pumps")
    commitment = _commitment(figures.scenario, table, name)
    if commitment is not None and figures.has(table, "on"):
        running = figures.of(table, "on", name) > 0.5
    else:
        column = "flow" if figures.has(table, "flow") else "power"
        running = figures.of(table, column, name) > TRICKLE * max(figures.grid(table, column).max(), 1.0)
    starts = (running[:, 1:] & ~running[:, :-1]).sum(axis=1)
    if commitment is not None and commitment.was_on is False:
        starts += running[:, 0]
    return Run(
        table,
        name,
        power,
        price,
        running,
        committed=commitment is not None,
        energy=figures.energy(power),
        revenue=denoised(figures.energy(power * price) * (-1 if table == "pumps" else 1)),
        mean_price=figures.mean(price),
        starts=float(figures.expected(starts)),
        hours=figures.energy(running.astype(float)),
    )


def _price(figures: Figures, area: str | None, buying: bool) -> Floats:
    """That of the area's market. Without one it is the area's marginal price, which holds only at an optimum."""
    market, blank = _markets(figures.scenario).get(area), math.nan * figures.system("hours")
    if market is not None:
        price = market.price if buying or market.sale_price is None else market.sale_price
        return np.broadcast_to(price, blank.shape)
    if not figures.has_prices:
        return blank
    return figures.system("price") if area is None else figures.of("areas", "price", area)


def _markets(scenario: Scenario) -> dict[str | None, Market | None]:
    return {area.name: area.market for area in balances(scenario)}


def _commitment(scenario: Scenario, table: str, name: str) -> Any:
    return getattr(getattr(scenario, table)[name], "commitment", None)
