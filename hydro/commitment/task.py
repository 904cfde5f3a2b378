"""A window of the problem as the search sees it: flat arrays, and where the decisions are in them."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

import solver
from hydro.arrays import Flags, Floats, Ints
from hydro.basin.commitment import Commitment
from hydro.basin.machines import HeadPower, Plant
from hydro.model.expression import Expression
from hydro.model.switching.states import committed
from hydro.model.switching.switch import Switch
from hydro.model.terms.physics import FLOW
from hydro.model.windows import Window
from hydro.scenario.scenario import Scenario
from hydro.scenario.values.shapes import LARGEST_FLOW, stations

RISE = 1e-6
"""An efficiency that gains less than this with flow does not rise."""

NEAR = 0.05
"""Of a flow's range. That is room enough to mend a polygon's error, and too little to reach another local optimum."""


def has_decisions(scenario: Scenario) -> bool:
    return any(committed(scenario)) or any(map(efficiency_rises, scenario.plants.values()))


def efficiency_rises(plant: Plant) -> bool:
    """Whether some flow is less efficient than a greater one, so that it may pay to run hard or not at all."""
    formula = plant.formula
    if not isinstance(formula, HeadPower) or formula.efficiency.is_constant:
        return False
    flows = stations(formula.efficiency, float(plant.flow.min.min()), min(float(plant.flow.max.max()), LARGEST_FLOW))
    efficiency = formula.efficiency(flows)
    return bool((efficiency - np.minimum.accumulate(efficiency)).max() > RISE)


@dataclass(frozen=True, eq=False)
class Unit:
    """A committed unit over the decided intervals. Its `rules` have the state in which earlier windows left it."""

    switch: Switch
    rules: Commitment
    on: Ints  # a column for each interval


class Turbines:
    """For each column, what is known of the plant or pump whose flow it is. Volumes are in hm3."""

    def __init__(self, count: int) -> None:
        self.is_flow = np.zeros(count + 1, bool)  # one more entry answers for column -1
        self.rises = np.zeros(count + 1, bool)
        self.least = np.zeros(count + 1)  # while it runs
        self.on = np.full(count + 1, -1)  # the column of its state
        self.is_decided = np.zeros(count + 1, bool)


class Task:
    """Columns are places in `x.ravel()`."""

    def __init__(self, window: Window) -> None:
        self.window = window
        self.builder = window.model.builder
        self.problem = window.problem
        self.objective = window.objective
        assert self.problem.side is not None
        self.side = self.problem.side._replace(A=sparse.csr_array(self.problem.side.A))
        self.size = self.problem.lower.size
        self._columns = window.columns(np.arange(window.model.program.arcs.count))
        self.decided = np.arange(window.first, window.decided)
        self.hours = self.builder.hours[self.decided]
        self.units = [self._unit(switch) for switch in self.builder.switches.values()]
        self.on = np.array([unit.on for unit in self.units], np.int64).reshape(-1, len(self.decided))

    def columns(self, variables: Expression) -> Ints:
        """Those of an expression that is one arc in each interval, or -1 outside the window."""
        return self._columns[variables.place]

    def columns_of(self, arcs: Ints) -> Ints:
        return self._columns[arcs]

    def state_columns(self, unit: Unit) -> Ints:
        """Those of its decided states, starts, stops and warm starts."""
        switch = unit.switch
        parts = (switch.on, switch.start, switch.stop, *(tier.share for tier in switch.warm_starts))
        return np.concatenate([self.columns(part)[self.decided] for part in parts if part is not None])

    def _unit(self, switch: Switch) -> Unit:
        rules, first = switch.rules, self.window.first
        if first:
            before = self.window.past[0, switch.on.place[:first]] > 0.5
            since = int(np.flatnonzero(before != before[-1]).max(initial=-1)) + 1
            held = float(self.builder.hours[since:first].sum())
            if since == 0 and rules.was_on in (None, before[-1]):
                held += rules.held
            rules = replace(rules, was_on=bool(before[-1]), held=held)
        return Unit(switch, replace(rules, fixed=rules.fixed[self.decided]), self.columns(switch.on)[self.decided])

    def rows_of(self, value: Expression) -> tuple[sparse.csr_array, Floats]:
        """The entries of a linear expression that this window decides, as a matrix and a constant."""
        column = self._columns[value.place]
        is_past = self.builder.program.arcs.values[4, value.place] < self.window.first
        inside, count = column >= 0, len(value)
        known = np.bincount(value.entry, value.weight * is_past * self.window.past[0, value.place], count)
        kept = (np.bincount(value.entry, inside, count) > 0) & (
            np.bincount(value.entry, ~inside & ~is_past, count) == 0
        )
        places = (value.entry[inside], column[inside])
        matrix = sparse.csr_array((value.weight[inside], places), shape=(count, self.size))
        return matrix[np.flatnonzero(kept)], (value.constant + known)[kept]

    @cached_property
    def turbines(self) -> Turbines:
        builder, turbines = self.builder, Turbines(self.size)
        for section in ("plants", "pumps"):
            for name, machine in getattr(builder.scenario, section).items():
                columns = self.columns(builder[section, name, "flow"])
                inside = np.flatnonzero(columns >= 0)
                turbines.is_flow[columns[inside]] = True
                turbines.rises[columns[inside]] = section == "plants" and efficiency_rises(machine)
                turbines.least[columns[inside]] = (machine.flow.min * builder.net.volume_per_flow)[inside]
                turbines.is_decided[columns[inside]] = inside < self.window.decided
                if (switch := builder.switches.get((section, name))) is not None:
                    turbines.on[columns[inside]] = self.columns(switch.on)[inside]
        return turbines

    @cached_property
    def interval(self) -> Ints:
        """Of each column. Those that the window has added count as its first."""
        tags = np.full(self.problem.shape, self.window.first)
        tags[:, : len(self.window.arcs)] = self.builder.program.arcs.values[4, self.window.arcs]
        return tags.ravel().clip(max=self.builder.count - 1)

    @cached_property
    def flow_column(self) -> Ints:
        """The first column of each term's own flow, or -1."""
        return self.objective.flows[:, FLOW, 0]

    @property
    def has_terms(self) -> bool:
        return len(self.objective.flows) > 0

    @cached_property
    def depends_on_head(self) -> bool:
        """Whether any term moves with more than its own flow."""
        return bool((np.delete(self.objective.flows, FLOW, axis=1) >= 0).any())

    def arguments(self, x: Floats) -> Floats:
        return np.append(x, 0.0)[self.objective.flows].sum(axis=2)

    def range_of(self, terms: Ints) -> tuple[Floats, Floats]:
        """Of their own flows, which are water. The first commodity's bounds hold for every hydrology's whole flow."""
        problem, flows = self.problem, self.objective.flows[terms, FLOW]
        flows = np.where(flows < problem.shape[1], flows, -1)
        least, most = (np.append(bound[0], 0.0)[flows].sum(axis=1) for bound in (problem.lower, problem.upper))
        all_water = max(float(np.abs(problem.supply).sum()), 1.0)
        least = np.where(np.isfinite(least), least, 0.0)
        return least, np.where(np.isfinite(most), most, least + all_water)

    @cached_property
    def greatest_demand(self) -> float:
        """The greatest bound of any row, as a size for what has no bound of its own."""
        bounds = np.abs(np.append(self.side.lb, self.side.ub))
        return float(bounds[np.isfinite(bounds)].max(initial=1.0))

    @cached_property
    def ways(self) -> Ints:
        """The columns of the either-or choices, shape (2, choices)."""
        pairs = [
            [self.columns(way.value)[self.decided] for way in (each.first, each.second)]
            for each in self.builder.choices
        ]
        return np.hstack([np.zeros((2, 0), np.int64), *pairs])

    def holding(self, states: Flags | Floats, closed: Ints | None = None, near: Floats | None = None) -> solver.Problem:
        """The problem with the states that are not NaN, `closed` columns at 0, and rising curves `near` some flows."""
        old = self.problem
        lower, upper = old.lower.copy(), old.upper.copy()
        is_held = ~np.isnan(states)
        lower.flat[self.on[is_held]] = upper.flat[self.on[is_held]] = states[is_held]
        if closed is not None:
            upper.flat[closed] = 0.0
        if near is not None:
            terms = np.flatnonzero(self.turbines.rises[self.flow_column])
            least, most = self.range_of(terms)
            flows = self.objective.flows[terms, FLOW]
            reach = np.broadcast_to(NEAR * (most - least)[:, None], flows.shape)[flows >= 0]
            flows = flows[flows >= 0]
            box = np.clip([near[flows] - reach, near[flows] + reach], lower.flat[flows], upper.flat[flows])
            lower.flat[flows], upper.flat[flows] = box
        return solver.Problem(old.tails, old.heads, old.supply, lower, upper, old.mutual, old.side)
