"""Negative head: (flow - its minimum) * net head >= 0, so that a drowned plant passes only what it is forced to."""

from collections.abc import Iterator
from copy import copy, deepcopy
from dataclasses import replace

import numpy as np
from scipy import sparse

import solver
from hydro.arrays import Floats, Ints
from hydro.basin.machines import HeadPower, Plant
from hydro.model.blocks import Kind, Meaning
from hydro.model.formulation import Formulation, assemble
from hydro.model.terms.machines import Machine, above_flow, plant_machine
from hydro.model.terms.table import CompiledTerms
from hydro.model.windows import Window

SLIGHT = 1e-7
"""Metres of head, or m3/s, that are only the solver's tolerance. The audit allows ten times as much."""


class Turbines:
    """The plants with a head, in the intervals of a window. Arrays have shape (plants, intervals)."""

    def __init__(self, window: Window) -> None:
        builder = window.model.builder
        self._window = window
        self._plants = [plant for plant in builder.scenario.plants.values() if isinstance(plant.formula, HeadPower)]
        self._arcs = self._places("flow")
        self._columns = window.columns(self._arcs)
        self._no_head = np.zeros((len(builder.program.probabilities), *self._arcs.shape), bool)
        self._floors = np.full(self._arcs.shape, np.nan)  # the flow that a row lets pass; NaN where there is no row

    def _places(self, quantity: str) -> Ints:
        builder = self._window.model.builder
        places = [builder["plants", plant.name, quantity].place for plant in self._plants]
        return np.array(places, np.int64).reshape(-1, builder.count)

    def _all_flows(self, x: Floats | float) -> Floats:
        """Those of the whole model, by commodity."""
        flows = np.array(self._window.past)
        flows[:, self._window.arcs] = x
        return flows

    def guard_drowned(self, x: Floats) -> bool:
        """If the flows x turbine against a head that has no row, give one to every negative head, and say so."""
        if not self._plants:
            return False
        model, inside = self._window.model, self._columns >= 0
        flows = model.program.whole_flows(self._all_flows(x[:, : len(self._window.arcs)]))
        terms = -1 - self._places("power")[inside]
        self._no_head[:, inside] = [model.terms.output(each, terms).head < -SLIGHT for each in flows]
        if not self._no_head.any():
            return False
        passing = flows[:, self._arcs] / model.builder.net.volume_per_flow
        least = np.array([plant.flow.min for plant in self._plants])
        floors = np.where(passing[0] >= least - SLIGHT, least, 0.0)  # a plant that is switched off is forced to nothing
        unguarded = self._no_head & np.isnan(self._floors)
        if not (unguarded & (passing > floors + SLIGHT)).any():
            return False
        self._floors = np.where(unguarded.any(axis=0), floors, self._floors)
        return True

    def _machines(self) -> Iterator[tuple[Plant, Machine]]:
        net = self._window.model.builder.net
        for plant, arcs, floors in zip(self._plants, self._arcs, self._floors, strict=True):
            for floor in np.unique(floors[~np.isnan(floors)]):
                yield plant, above_flow(net, plant_machine(net, plant, arcs), floor, np.flatnonzero(floors == floor))

    def with_rows(self) -> Window:
        """The window with a term and a row for each guarded head, in each hydrology."""
        window, program = self._window, self._window.model.program
        machines = [machine for _, machine in self._machines()]
        terms = CompiledTerms(machines, window.model.builder.net.volume_per_flow).bare(program)
        known = np.append(self._all_flows(0.0), 0.0)[terms.flows].sum(axis=2)
        commodity, arc = np.divmod(terms.flows, program.arcs.count)
        column = np.where(terms.flows >= 0, window.columns(arc), -1)
        places = np.where(column >= 0, column + commodity * window.problem.shape[1], -1)
        own = replace(terms, flows=places, evaluate=lambda arguments: terms.evaluate(arguments + known))
        count, before = len(places), len(window.objective.flows)
        return replace(window, objective=_joined(window.objective, own)).with_rows(
            sparse.coo_array((count, window.problem.lower.size)),
            sparse.eye_array(count, before + count, k=before),
            np.zeros(count),
            np.full(count, np.inf),
        )

    def shutting(self) -> Floats:
        """Upper bounds that hold the drowned plants at their floors. No drier hydrology can pass more."""
        problem, size = self._window.problem, self._window.model.builder.net.volume_per_flow
        upper = problem.upper.copy()
        for commodity, held in enumerate(np.logical_or.accumulate(self._no_head[::-1])[::-1]):
            columns = self._columns[held]
            floors = (self._floors * size)[held] if commodity == 0 else 0.0
            upper[commodity, columns] = np.maximum(floors, problem.lower[commodity, columns])
        return upper

    def without_rows(self, solved: Window, result: solver.Result) -> tuple[Window, solver.Result]:
        """A result in the shape of the window that was given. If it is infeasible, the model can name the rows."""
        window = self._window
        assert window.problem.side is not None
        rows, proof = len(window.problem.side.lb), result.conflict
        if proof is not None:
            proof = replace(proof, side_duals=proof.side_duals[:rows])
        result = replace(result, side_duals=result.side_duals[:rows], conflict=proof, _partition=None, _ordering=None)
        model = solved.model if proof is None else self._with_blocks(solved.model)
        return replace(window.with_upper(solved.problem.upper), model=model), result

    def _with_blocks(self, model: Formulation) -> Formulation:
        builder = copy(model.builder)
        builder.program = deepcopy(builder.program)
        builder.terms = copy(builder.terms)
        builder.terms.machines = list(builder.terms.machines)
        builder.blocks = list(builder.blocks)
        for plant, machine in self._machines():
            meaning = Meaning(
                ("plants", plant.name, "tailrace"),
                "power",
                (Kind.LAW, Kind.LAW),
                "plant",
                f"head of the plant {plant.name}",
                words=("", ""),
                law="leaves the plant no head to pass water with",
            )
            builder.add_rows(meaning, builder.terms.add(machine), 0.0, np.inf, span=(machine.intervals,) * 2)
        return assemble(builder)


def _joined(objective: solver.Terms, more: solver.Terms) -> solver.Terms:
    """With further terms that cost nothing, and have no more arguments than its own."""
    count, width, addends = objective.flows.shape
    added, used, summed = more.flows.shape
    flows = np.full((count + added, width, max(addends, summed)), -1)
    flows[:count, :, :addends] = objective.flows
    flows[count:, :used, :summed] = more.flows

    def evaluate(arguments: Floats) -> tuple[Floats, Floats, Floats]:
        value, slope, curvature = (np.zeros((count + added, *[width] * order)) for order in range(3))
        value[:count], slope[:count], curvature[:count] = objective.evaluate(arguments[:count])
        value[count:], slope[count:, :used], curvature[count:, :used, :used] = more.evaluate(arguments[count:, :used])
        return value, slope, curvature

    side = sparse.hstack([objective.side, sparse.coo_array((objective.side.shape[0], added))])
    weights = np.append(objective.weights, np.zeros(added))
    return replace(objective, flows=flows, evaluate=evaluate, weights=weights, side=side, coupled=None)
