"""Plain SDDP on HiGHS: one kept model for each stage, one forward path an iteration, and one mean cut.

It knows only what the four-area cases have: lakes that flow to the sea, plants of fixed productivity, thermal units of
linear cost, and lines without losses. It shares no code with our training.
"""

import time
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse

from hydro.arrays import Floats
from hydro.scenario.scenario import Scenario


class Stage:
    """The first columns are the volumes at its end and the future cost, and the first rows are the water balances."""

    def __init__(self, scenario: Scenario, interval: int) -> None:
        import highspy

        self.lakes = len(scenario.reservoirs)
        row = {key: place for place, key in enumerate(_balances(scenario))}
        columns = list(_columns(scenario, interval))
        matrix = sparse.lil_array((len(row), len(columns)))
        for place, (*_, entries) in enumerate(columns):
            for key, weight in entries.items():
                matrix[row[key], place] = weight
        cost, lower, upper = np.array([column[:3] for column in columns]).T
        sides = np.array([*np.zeros(self.lakes), *(area.load[interval] for area in scenario.areas.values())])
        rows = matrix.tocsr()
        self._highs = highspy.Highs()
        for option, value in {"output_flag": False, "threads": 1, "presolve": "off"}.items():
            self._highs.setOptionValue(option, value)
        self._highs.addVars(len(columns), lower, upper)
        self._highs.changeColsCost(len(columns), np.arange(len(columns), dtype=np.int32), cost)
        self._highs.addRows(len(row), sides, sides, rows.nnz, rows.indptr, rows.indices, rows.data)
        self._optimal = highspy.HighsModelStatus.kOptimal

    def solve(self, water: Floats) -> tuple[float, Any]:
        """With so many hm3 at hand in each lake."""
        for lake, volume in enumerate(water.tolist()):
            self._highs.changeRowBounds(lake, volume, volume)
        self._highs.run()
        if self._highs.getModelStatus() != self._optimal:
            self._highs.clearSolver()
            self._highs.run()
        return self._highs.getObjectiveValue(), self._highs.getSolution()

    def mean(self, volumes: Floats, inflows: Floats) -> tuple[float, Floats]:
        """The cost over all outcomes, and its slope in the volumes."""
        answers = [self.solve(volumes + inflow) for inflow in inflows]
        slopes = [solution.row_dual[: self.lakes] for _, solution in answers]
        return float(np.mean([cost for cost, _ in answers])), np.mean(slopes, axis=0)

    def add_cut(self, cost: float, slope: Floats, volumes: Floats) -> None:
        places = np.arange(self.lakes + 1, dtype=np.int32)
        self._highs.addRow(cost - slope @ volumes, np.inf, len(places), places, np.append(-slope, 1.0))


def train(scenario: Scenario, inflows: Floats, seconds: float, seed: int = 0) -> list[tuple[float, float]]:
    """The seconds and the bound after each iteration. `inflows` has shape (years, reservoirs, intervals), in m3/s."""
    stages = [Stage(scenario, interval) for interval in range(scenario.horizon.count)]
    outcomes = np.moveaxis(inflows * scenario.horizon.hours * 0.0036, 2, 0)
    outcomes = [each[np.argsort(each.sum(axis=1))] for each in outcomes]
    initial = np.array([lake.storage.initial for lake in scenario.reservoirs.values()])
    random, began, history = np.random.default_rng(seed), time.process_time(), []
    while time.process_time() - began < seconds:
        volumes = [initial]
        for stage, own in zip(stages[:-1], outcomes, strict=False):
            volumes.append(np.array(stage.solve(volumes[-1] + random.choice(own))[1].col_value[: stage.lakes]))
        for number in range(len(stages) - 1, 0, -1):
            stages[number - 1].add_cut(*stages[number].mean(volumes[number], outcomes[number]), volumes[number])
        bound = stages[0].mean(initial, np.unique(outcomes[0], axis=0))[0]
        history.append((time.process_time() - began, bound))
    return history


def _balances(scenario: Scenario) -> list[tuple[str, str]]:
    return [*(("water", name) for name in scenario.reservoirs), *(("power", name) for name in scenario.areas)]


def _columns(scenario: Scenario, t: int) -> Iterator[tuple[float, float, float, dict[tuple[str, str], float]]]:
    """The cost, bounds and entries of each."""
    hours = scenario.horizon.hours[t]
    for name, lake in scenario.reservoirs.items():
        yield 0.0, lake.storage.bounds.min[t], lake.storage.bounds.max[t], {("water", name): 1.0}
    yield 1.0, 0.0, np.inf, {}
    for name, lake in scenario.reservoirs.items():
        yield lake.spill_cost[t], 0.0, np.inf, {("water", name): 1.0}
    for plant in scenario.plants.values():
        power = float(plant.formula.productivity(0.0)) / (hours * 0.0036)
        entries = {("water", plant.reservoir): 1.0, ("power", plant.area): power}
        yield 0.0, 0.0, plant.flow.max[t] * hours * 0.0036, entries
    for unit in scenario.thermal.values():
        yield unit.linear[t] * hours, unit.power.min[t], unit.power.max[t], {("power", unit.area): 1.0}
    for line in scenario.lines.values():
        for sign, most in ((1.0, line.max[t]), (-1.0, line.max_reverse[t])):
            yield line.cost[t] * hours, 0.0, most, {("power", line.source): -sign, ("power", line.to): sign}
