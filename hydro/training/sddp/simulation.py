"""Follow the cuts along sampled paths, on the model that they were trained on."""

from dataclasses import dataclass, replace

import numpy as np

from hydro.arrays import Floats, Ints
from hydro.model.program import Program
from hydro.policies.record import count_chain
from hydro.policies.state import Crossings
from hydro.training.model.convex import LinearModel
from hydro.training.model.stages import Cutter, Stage
from hydro.training.sddp.pool import CutPool
from hydro.training.sddp.subproblem import Subproblem


@dataclass(frozen=True, eq=False)
class Simulation:
    """Every array has the paths as its first axis."""

    paths: Ints
    costs: Floats  # NaN where a stage was infeasible
    flows: Floats  # on the arcs of the whole model
    row_margins: Floats
    states: list[Floats]  # at the horizon's start and at the end of each stage

    def __getitem__(self, chosen: Ints | slice) -> "Simulation":
        states = [each[chosen] for each in self.states]
        return Simulation(self.paths[chosen], self.costs[chosen], self.flows[chosen], self.row_margins[chosen], states)

    @property
    def failed(self) -> Ints:
        return np.flatnonzero(np.isnan(self.costs))

    def feasible(self) -> "Simulation":
        return self[np.flatnonzero(~np.isnan(self.costs))]


def simulate(
    program: Program, stages: list[Stage], pools: list[list[CutPool]], initial: Floats, paths: Ints
) -> Simulation:
    costs = np.zeros(len(paths))
    flows = np.zeros((len(paths), program.arcs.count))
    margins = np.zeros((len(paths), program.rows.count + 1))  # the last is for rows of a stage's own
    states = [np.tile(initial, (len(paths), 1))]
    for stage, ends, outcomes in zip(stages, pools[1:], paths.T, strict=True):
        x = np.zeros((len(paths), len(stage.cost)))
        for pool, tour in zip(ends, stage.tours, strict=True):
            own = np.nonzero((outcomes == tour[:, None]) & ~np.isnan(costs))[1]
            if len(own):
                subproblem, cases = Subproblem(stage, pool), (states[-1][own], outcomes[own])
                batch = subproblem.decide(*cases)
                x[own] = batch.x
                costs[own] += batch.objectives - batch.x[:, -1]
                margins[own[:, None], stage.rows] = subproblem.solve(*cases, priced=True).side_duals
        costs += stage.fixed_cost(states[-1])
        arcs, firsts = np.unique(stage.arcs, return_index=True)
        flows[:, arcs] = np.add.reduceat(x[:, : len(stage.arcs)], firsts, axis=1)
        states.append((stage.carried @ x.T).T)
    return Simulation(paths, costs, flows, margins[:, :-1], states)


def inflows_along(inflows: Floats, edges: Ints, paths: Ints) -> Floats:
    """Shape (paths, reservoirs, intervals), from that of the years."""
    outcomes = np.repeat(paths, np.diff(edges), axis=1)
    return np.take_along_axis(inflows, outcomes[:, None, :], axis=0)


def foreseen_costs(crossings: Crossings, linear: LinearModel, edges: Ints, inflows: Floats) -> Floats:
    """What each of these inflows would cost if known from the start, in the same model: all stages as one."""
    loose = np.concatenate([linear.absorbed, *(crossings.at(edge).loose for edge in edges[:-1])])
    chain = count_chain(inflows.sum(axis=(1, 2))[:, None], 1)
    [whole] = Cutter(crossings, replace(linear, absorbed=loose), edges[[0, -1]]).stages(inflows, chain)
    costs = np.empty(len(inflows))
    initial, tour = crossings.at(0).value.constant, whole.tours[0]
    costs[tour] = Subproblem(whole, CutPool.empty(0)).solve(initial, tour).objectives + whole.constant
    return costs
