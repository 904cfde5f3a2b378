"""The problem as a linear program with whole numbers, round a point with its prices.

Each plant's MW is enclosed in polygons along its own flow, at the heads of that point. What a change of head would
gain goes into the cost, at that point's prices, so that it cannot give power to a plant that is off. Other curves are
their tangents. Where no head varies, nothing is left out, and the model's bound is a proof.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from hydro.arrays import Flags, Floats, Ints
from hydro.commitment.linear import curves
from hydro.commitment.linear.tightening import add_capacity_rows, add_surplus_rows, river_floors, tighten
from hydro.commitment.mixed import Entries, MixedProgram
from hydro.commitment.task import Task
from hydro.model.terms.physics import FLOW

ERROR_SHARE = 0.3
"""Of the gap, by which all polygons together may flatter a schedule near the point. On average it is a third."""

FINEST, COARSEST = 1e-8, 1e-3
"""The limits on one polygon's error, as shares of its curve's size. The second keeps the rows true where MW is free."""

STRAIGHT = 1e-10
"""A curve that leaves its tangent by less than this share of its size is that line."""


class Point(NamedTuple):
    x: Floats  # flat
    duals: Floats  # of the rows
    cost: float  # the size of the objective; NaN if nothing has been solved yet


class Cut(NamedTuple):
    """weights . states >= least, which some decisions that proved infeasible do not obey."""

    weights: Floats
    least: float

    @classmethod
    def of(cls, states: Flags, multipliers: Floats, shortfall: float) -> "Cut":
        """From the proof that they are. Changes that help must make up its shortfall, and none counts for more."""
        helps = np.clip(np.where(states, multipliers, -multipliers) / max(shortfall, 1e-300), 0.0, 1.0)
        helps = np.where(helps > 1e-6, helps, 0.0)
        return cls(np.where(states, -helps, helps), 1.0 - float(helps[states].sum()))


class LinearModel:
    """`program` has the task's columns first. `pins` are earlier points, at whose flows the curves are made exact."""

    def __init__(self, task: Task, point: Point, pins: Sequence[Floats], cuts: Sequence[Cut], gap: float) -> None:
        self.task, self._point, self._pins, self._gap = task, point, pins, gap
        self.is_relaxation = not task.depends_on_head  # no schedule is cheaper than this model says
        self.is_exact = not task.has_terms and not task.objective.quadratic.any()
        self.zones = curves.Zones(np.zeros(0, np.int64), np.zeros((0, 1), np.int64), np.zeros(0))
        self._floors = river_floors(task)
        self.program = _columns(task)
        self.rows = self.program.add_rows(len(task.side.lb), task.side.lb, task.side.ub, task.side.A)
        _add_network(task, self.program)
        tighten(task, self.program, self._floors)
        matches = np.arange(task.size, len(self.program.cost))
        self.state_columns = np.concatenate([matches, *map(task.state_columns, task.units)])  # all that states decide
        cut_rows = self.program.add_rows(len(cuts), [cut.least for cut in cuts], np.inf)
        for row, cut in zip(cut_rows, cuts, strict=True):
            self.program.put(row, task.on, cut.weights)
        self._add_choices()
        if task.objective.quadratic.any():
            self._add_quadratic_costs()
        if task.has_terms:
            self._add_terms()
        self.implied_rows = np.append(cut_rows, add_capacity_rows(task, self.program))  # false if a rule is eased

    def whole_values(self, x: Floats) -> tuple[Ints, Floats]:
        """The whole columns, and their values in a schedule."""
        on, zones = self.task.on.ravel(), self.zones
        passed = np.append(x, 0.0)[zones.arguments].sum(axis=1) > zones.border
        ahead = x[self._ways[0]] > x[self._ways[1]]
        return np.concatenate([on, zones.columns, self._ahead]), np.concatenate([np.rint(x[on]), passed, ahead])

    def closed(self, x: Floats) -> Ints:
        """The ways that a point of the model has chosen not to take."""
        return np.where(x[self._ahead] > 0.5, self._ways[1], self._ways[0])

    def _add_choices(self) -> None:
        """An either-or gets a whole number once some point has taken both its ways, which few ever do."""
        program, ways = self.program, self.task.ways
        taken = [pin[ways].min(axis=0) > 1e-6 for pin in self._pins]
        self._ways = ways = ways[:, np.any([np.zeros(ways.shape[1], bool), *taken], axis=0)]
        most = np.minimum(program.upper[ways], 10 * self.task.greatest_demand)
        self._ahead = program.add_columns(ways.shape[1], 1.0, whole=True)
        for side, sign in enumerate((-1.0, 1.0)):
            rows = program.add_rows(ways.shape[1], -np.inf, side * most[side])
            program.put(rows, ways[side], 1.0)
            program.put(rows, self._ahead, sign * most[side])

    def _add_quadratic_costs(self) -> None:
        task, program = self.task, self.program
        columns = np.flatnonzero(task.objective.quadratic.ravel() != 0)
        square = task.objective.quadratic.ravel()[columns] / 2
        least, upper = program.lower[columns], program.upper[columns]
        far = max(task.greatest_demand, *(2 * x[columns].max() for x in (self._point.x, *self._pins)))
        most = np.where(np.isfinite(upper), upper, least + far)
        size = (np.abs(program.cost[columns]) + square * most) * most + 1e-12
        share = size if np.isnan(self._point.cost) else np.minimum(size, self._point.cost * size / size.sum() * 2)
        tolerance = np.maximum(ERROR_SHARE * self._gap * share, FINEST * size)
        corners = curves.tangents_of(least, most, square, tolerance, self._shared_pins(columns, square, most))
        on = _states_of(task, program.owner, columns)
        weights, means = curves.add_weights(program, corners, columns[:, None], on)
        program.cost[weights] = corners.y
        if (cut := np.flatnonzero(most < upper)).size:
            owner = program.owner[columns[cut]]
            program.put(means[cut], program.add_columns(len(cut), cost=2 * (square * most)[cut], owner=owner), 1.0)

    def _shared_pins(self, columns: Ints, square: Floats, most: Floats) -> list[Floats]:
        """Units with the same curve get the same pins in each interval, so that they stay identical."""
        if not self._pins:
            return [np.zeros(0)] * len(columns)
        kind = np.unique(np.c_[square, most, self.task.interval[columns]], axis=0, return_inverse=True)[1].ravel()
        values = np.array([pin[columns] for pin in self._pins]).round(6)
        of_kind = [np.unique(values[:, kind == each]) for each in range(kind.max() + 1)]
        return [of_kind[each] for each in kind]

    def _add_terms(self) -> None:
        task, program, point = self.task, self.program, self._point
        objective, count = task.objective, len(task.objective.flows)
        side = sparse.csr_array(objective.side)
        arguments = task.arguments(point.x)
        value, slope, _ = objective.evaluate(arguments)
        is_power = task.turbines.is_flow[task.flow_column]
        is_shaped = is_power | ((abs(side).sum(axis=0) == 0) & (task.flow_column >= 0))
        self.is_relaxation &= bool(is_shaped.all())

        own = _Values(count)
        plain = np.flatnonzero(~is_shaped)
        own.add_lines(objective.flows[:, FLOW], plain, slope[plain, FLOW], arguments[plain, FLOW], value[plain])
        benefit = point.duals @ side - objective.weights
        if is_shaped.any():
            self._add_shapes(own, np.flatnonzero(is_shaped), arguments, benefit)
        heads = _Values(count)
        for argument in set(range(arguments.shape[1])) - {FLOW}:
            heads.add_lines(
                objective.flows[:, argument], np.arange(count), slope[:, argument], arguments[:, argument], 0
            )

        is_priced = abs(side) @ (1.0 * is_power) > 0
        kept = sparse.diags_array(1.0 * ~is_priced) @ side
        for values, rows, cost in ((own, side, 0.0), (heads, kept, -(point.duals * is_priced) @ side)):
            matrix = values.shaped(count, len(program.cost))
            program.put_matrix(self.rows, rows @ matrix)
            program.least[self.rows] -= rows @ values.constant
            program.most[self.rows] -= rows @ values.constant
            program.cost += (objective.weights + cost) @ matrix
            program.constant += (objective.weights + cost) @ values.constant

    def _add_shapes(self, values: "_Values", terms: Ints, arguments: Floats, benefit: Floats) -> None:
        """Terms along their own flow: a line where they are straight, and else polygons."""
        task, program, turbines = self.task, self.program, self.task.turbines
        column, flows = task.flow_column[terms], task.objective.flows[terms, FLOW]
        on, is_power = turbines.on[column], turbines.is_flow[column]
        least, most = task.range_of(terms)
        least = np.maximum(least, turbines.least[column])
        most = np.maximum(most, least)
        floor = self._floors.floor[column] * turbines.rises[column]
        share = np.append(self._point.x, 1.0)[on]
        expected = arguments[terms, FLOW] / np.maximum(share, 1e-6)
        marks = np.c_[expected, *(task.arguments(pin)[terms, FLOW] for pin in self._pins)]
        marks = np.clip(marks, least[:, None], most[:, None])
        sampled = curves.sample(task, arguments, terms, (least, most), np.c_[marks, floor])
        at_rest = arguments.copy()
        at_rest[terms, FLOW] = 0.0
        idle = np.where(on >= 0, task.objective.evaluate(at_rest)[0][terms], 0.0)
        values.constant[terms] += idle
        values.put(terms, on, -idle)

        size = np.abs(sampled.y).max(axis=1) + 1e-12
        with np.errstate(divide="ignore"):
            tolerance = ERROR_SHARE * self._gap * self._point.cost / len(terms) / np.abs(benefit[terms])
        tolerance = np.clip(np.nan_to_num(tolerance), FINEST * size, COARSEST * size)
        near = np.arange(len(terms)), np.abs(sampled.x - marks[:, :1]).argmin(axis=1)
        slope = sampled.slope[near]
        offset = sampled.y[near] - slope * sampled.x[near]
        bend = np.abs(sampled.y - offset[:, None] - slope[:, None] * sampled.x).max(axis=1)
        is_line = bend <= (STRAIGHT * size if self.is_relaxation else tolerance)
        values.put(terms[is_line, None], flows[is_line], slope[is_line, None])
        values.put(terms[is_line], on[is_line], offset[is_line])
        values.constant[terms] += offset * (is_line & (on < 0))

        bent = np.flatnonzero(~is_line)
        sign = np.where(is_power | (benefit[terms] >= 0), 1.0, -1.0)
        sampled = curves.Sampled(*(part[bent] for part in sampled))
        corners = curves.polygons_of(sampled, sign[bent], marks[bent], floor[bent], tolerance[bent])
        weights, _ = curves.add_weights(program, corners, flows[bent], on[bent])
        curve = bent[np.array(corners.curve, np.int64)]
        values.put(terms[curve], weights, np.array(corners.y))
        is_whole = turbines.is_decided[column] | ~is_power
        self.zones = curves.add_zones(program, corners, weights, flows[bent], is_whole[bent])

        floored = np.flatnonzero((floor > least) & (floor < most) & ~is_line)
        rows = add_surplus_rows(program, self._floors, column[floored])
        beyond = np.isin(curve, floored) & (np.array(corners.zone_from) >= floor[curve] * (1 - 1e-6))
        surplus = (np.array(corners.x) - floor[curve])[beyond]
        program.put(rows[np.searchsorted(floored, curve[beyond])], weights[beyond], -surplus)


class _Values(Entries):
    """Each term as a linear expression in the program's columns."""

    def __init__(self, count: int) -> None:
        super().__init__()
        self.constant = np.zeros(count)

    def add_lines(self, flows: Ints, terms: Ints, slope: Floats, at: Floats, value: Floats | float) -> None:
        self.put(terms[:, None], flows[terms], slope[:, None])
        self.constant[terms] += value - slope * at


def _columns(task: Task) -> MixedProgram:
    """The task's own. A unit owns the columns of every block whose key begins or ends with its own."""
    owner = np.full(task.size + 1, -1)
    numbers = {unit.switch.key: number for number, unit in enumerate(task.units)}
    for block in task.builder.blocks if numbers else ():
        key = block.meaning.key
        if block.arcs is not None and (number := numbers.get(key[:2], numbers.get(key[-2:]))) is not None:
            owner[task.columns_of(block.arcs)] = number
    is_whole: Flags = np.zeros(task.size, bool)
    is_whole[task.on] = True
    cost, lower, upper = task.objective.linear.flatten(), task.problem.lower.flatten(), task.problem.upper.flatten()
    return MixedProgram(cost, lower, upper, is_whole, owner[:-1], task.window.constant)


def _add_network(task: Task, program: MixedProgram) -> None:
    """The balance of every node but the sea, which follows from the others, and the mutual capacities."""
    problem = task.problem
    columns = np.arange(task.size).reshape(problem.shape)
    for supply, own in zip(problem.supply, columns, strict=True):
        rows = program.add_rows(len(supply) - 1, supply[1:], supply[1:])
        for ends, sign in ((problem.tails, 1.0), (problem.heads, -1.0)):
            program.put(rows[ends[ends > 0] - 1], own[ends > 0], sign)
    if problem.mutual is not None:
        shared = np.flatnonzero(np.isfinite(problem.mutual))
        program.put(program.add_rows(len(shared), -np.inf, problem.mutual[shared]), columns[:, shared], 1.0)


def _states_of(task: Task, owner: Ints, columns: Ints) -> Ints:
    """The state of each column's unit in its interval, or -1."""
    states = np.array([*(task.columns(unit.switch.on) for unit in task.units), np.full(task.builder.count, -1)])
    return states[owner[columns], task.interval[columns]]
