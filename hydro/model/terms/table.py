"""The terms of the problem: one for each machine and interval."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

import solver
from hydro.arrays import Flags, Floats, Ints
from hydro.basin.curves import Curve
from hydro.model.expression import Expression
from hydro.model.program import Entries, Program
from hydro.model.terms.machines import Machine, pack
from hydro.model.terms.physics import BY_CURVE, BY_HEAD, END, FAR_END, FLOW, OTHER_OUTFLOW, START, Machines, evaluate


class Output(NamedTuple):
    value: Floats
    slope: Floats
    curvature: Floats
    head: Floats


class TermTable:
    """Collects machines while the problem is built."""

    def __init__(self, volume_per_flow: Floats) -> None:
        self.volume_per_flow = volume_per_flow
        self.machines: list[Machine] = []
        self.count = 0

    def add(self, machine: Machine) -> Expression:
        """The machine's value in each of its intervals. One that no flow bears on is a constant, and no term."""
        if not any(machine.arcs.values()):
            return Expression.fixed(CompiledTerms([machine], self.volume_per_flow).output(np.zeros(0)).value)
        self.machines.append(machine)
        self.count += len(machine.intervals)
        return Expression.of(-1 - np.arange(self.count - len(machine.intervals), self.count))

    def curve_of(self, curve: Curve, arcs: Ints, intervals: Ints) -> Expression:
        """A curve of the hm3 on parallel arcs of water, shape (pieces, entries). A straight line needs no term."""
        if len(curve.breaks) or curve.coefficients[0, 2:].any():
            return self.add(Machine(BY_CURVE, intervals, {FLOW: list(arcs)}, curve))
        slope = curve.coefficients[0, 1] if curve.coefficients.shape[1] > 1 else 0.0
        return Expression.of(arcs) * slope + float(curve(0.0))


class CompiledTerms:
    """The solver sees only the terms that are `curved`. Any other is a fixed multiple of its flow."""

    def __init__(self, machines: Sequence[Machine], volume_per_flow: Floats) -> None:
        self._table = pack(machines, volume_per_flow)
        self._machine = np.repeat(np.arange(len(machines)), [len(machine.intervals) for machine in machines])
        self.interval = np.concatenate([np.zeros(0, np.int64), *(machine.intervals for machine in machines)])
        self.arcs, self._offsets = _arguments(machines, len(self._machine))
        self.curved: Flags = np.array([not machine.is_linear for machine in machines], dtype=bool)[self._machine]
        self._slope = np.zeros(len(self.curved))
        linear = np.flatnonzero(~self.curved)
        self._slope[linear] = self._some(linear).output(0 * self._offsets[linear]).slope[:, FLOW]

    def _some(self, terms: Ints | slice) -> "Evaluator":
        return Evaluator(self._table, self._machine[terms], self.interval[terms], self._offsets[terms])

    def split(self, entries: Entries) -> tuple[Entries, Entries]:
        """Entries with places as in an expression, as those on arcs and those on the solver's terms."""
        is_term = entries.place < 0
        term = -1 - entries.place[is_term]
        place, weight, curved = entries.place.copy(), entries.weight.copy(), is_term.copy()
        curved[is_term] = self.curved[term]
        place[is_term] = np.where(self.curved[term], (np.cumsum(self.curved) - 1)[term], self.arcs[term, FLOW, 0])
        weight[is_term] *= np.where(self.curved[term], 1.0, self._slope[term])
        arcs, terms = (Entries(entries.row[kept], place[kept], weight[kept]) for kept in (~curved, curved))
        return arcs, terms

    def objective(
        self, program: Program, linear: Floats, weights: Floats, squared: Floats, rows: Entries
    ) -> solver.Terms:
        """The expectation over the hydrologies of linear . x + weights . terms + squared . x ** 2."""
        return replace(
            self.bare(program),
            weights=np.outer(program.probabilities, weights).ravel(),
            linear=program.expected(linear),
            quadratic=program.expected(2 * squared),
            side=program.term_matrix(rows, len(weights)),
        )

    def bare(self, program: Program) -> solver.Terms:
        """The solver's terms in each hydrology, with no costs and in no rows."""
        copies = len(program.probabilities)
        evaluator = self.evaluator(np.arange(copies * self.curved.sum()))
        by_head = self._table.machines["formula"] == BY_HEAD
        return solver.Terms(
            _in_each_hydrology(self.arcs[self.curved], copies, program.arcs.count),
            evaluator,
            weights=0.0,
            coupled=_coupling(self.arcs.shape[1])[by_head.astype(int)[evaluator.machine]],
        )

    def evaluator(self, chosen: Ints) -> "Evaluator":
        """As `Terms.evaluate`, for only some of the solver's terms."""
        curved = np.flatnonzero(self.curved)
        return self._some(curved[chosen % max(len(curved), 1)])

    def output(self, flows: Floats, terms: Ints | slice = slice(None)) -> Output:
        """Every term, or some, at one hydrology's flows."""
        volumes = np.append(flows, 0.0)[self.arcs[terms]].sum(axis=2)
        return self._some(terms).output(volumes)


@dataclass(frozen=True, eq=False)
class Evaluator:
    """Term e is machine[e] in interval[e], with offsets[e] added to its arguments."""

    table: Machines
    machine: Ints
    interval: Ints
    offsets: Floats

    def __call__(self, volumes: Floats) -> tuple[Floats, Floats, Floats]:
        return self.output(volumes)[:3]

    def select(self, some: Ints) -> "Evaluator":
        return Evaluator(self.table, self.machine[some], self.interval[some], self.offsets[some])

    def output(self, volumes: Floats) -> Output:
        count, width = volumes.shape
        output = Output(np.empty(count), np.zeros((count, width)), np.zeros((count, width, width)), np.empty(count))
        evaluate(self.table, self.machine, self.interval, np.ascontiguousarray(volumes + self.offsets), *output)
        return output


def _arguments(machines: Sequence[Machine], count: int) -> tuple[Ints, Floats]:
    """Their arcs, shape (terms, arguments, addends) with -1 for no arc, and the constants that are added to those."""
    width = FAR_END + 1 if any(machine.far_level for machine in machines) else END + 1
    addends = max((len(arcs) for machine in machines for arcs in machine.arcs.values()), default=1)
    table = np.full((count, width, max(addends, 1)), -1)
    offsets = np.zeros((count, width))
    first = 0
    for machine in machines:
        last = first + len(machine.intervals)
        for argument, parts in machine.arcs.items():
            for addend, arcs in enumerate(parts):
                table[first:last, argument, addend] = arcs
        for argument, offset in machine.offsets.items():
            offsets[first:last, argument] = offset
        first = last
    return table, offsets


def _coupling(width: int) -> Flags:
    """Which second derivatives can be nonzero: for the other formulas, and for that by head."""
    coupled = np.tile(np.eye(width, dtype=bool), (2, 1, 1))
    coupled[:, FLOW] = coupled[:, :, FLOW] = True
    coupled[0, START, END] = coupled[0, END, START] = True
    coupled[0, OTHER_OUTFLOW] = coupled[0, :, OTHER_OUTFLOW] = False
    return coupled


def _in_each_hydrology(arcs: Ints, copies: int, arc_count: int) -> Ints:
    """A hydrology's terms add up the commodities as far as its own."""
    if copies == 1:
        return arcs
    count, width, addends = arcs.shape
    flows = np.full((copies, count, width, copies, addends), -1)
    for commodity in range(copies):
        flows[commodity:, :, :, commodity] = np.where(arcs >= 0, arcs + commodity * arc_count, -1)
    return flows.reshape(copies * count, width, copies * addends)
