"""The model without its costs and bounds: one copy of the network for each hydrology, around a common sea.

The solver's commodities are the differences between hydrologies. Here each has its whole flows, so that every bound
belongs to one hydrology, and the rule that no flow falls from one to the next is a row like any other.
"""

import numpy as np
from scipy import sparse

import solver
from hydro.arrays import Flags, Floats, Ints
from hydro.model.formulation import Formulation
from hydro.model.program import SEA

LARGE = 2000
"""From this many flows on, each solve costs enough that a conflict gets few of them."""


class Stack:
    """Its quantities are the flows, then the model's rows, then each flow's rise over the hydrology before.

    They are `matrix` @ flows + `term_matrix` @ terms. Of parallel arcs only the first is `used`, and carries their sum.
    """

    def __init__(self, model: Formulation) -> None:
        program = model.program
        self.model, self.hydrologies = model, len(program.probabilities)
        self.arcs, self.rows, self.nodes = program.arcs.count, program.rows.count, program.nodes.count
        self.flows = self.hydrologies * self.arcs
        self.is_large = self.flows >= LARGE
        self._hydrology = np.arange(self.hydrologies)[:, None]
        self.tails, self.heads = (
            np.where(ends == SEA, SEA, ends + self.nodes * self._hydrology).ravel()
            for ends in (model.problem.tails, model.problem.heads)
        )
        self.supply = np.cumsum(model.problem.supply, axis=0).ravel()
        self._bundles = [block.arcs for block in model.builder.blocks if block.arcs is not None and len(block.arcs) > 1]
        used = np.ones(self.arcs, bool)
        for arcs in self._bundles:
            used[arcs[1:]] = False
        self.used = np.tile(used, self.hydrologies)
        self.lake, self.interval, self.is_gauge = self._describe_nodes()
        self.matrix, self.term_matrix = self._matrices()
        self.curved = np.diff(self.term_matrix.indptr) > 0
        self.term_flows = self._term_flows()

    def arc_places(self, arcs: Ints) -> Ints:
        """Shape (hydrologies, arcs)."""
        return arcs + self.arcs * self._hydrology

    def row_places(self, rows: Ints) -> Ints:
        return self.flows + rows + self.rows * self._hydrology

    def rise_places(self, arcs: Ints) -> Ints:
        """Shape (hydrologies - 1, arcs)."""
        return self.flows + self.hydrologies * self.rows + self.arc_places(arcs)[:-1]

    def flows_from(self, result: solver.Result) -> Floats:
        flows = self.model.program.whole_flows(result.x)
        merged = flows.copy()
        for arcs in self._bundles:
            merged[:, arcs[0]] = flows[:, arcs].sum(axis=1)
        return merged.ravel() * self.used

    def quantities(self, x: Floats) -> Floats:
        terms = self.model.objective.evaluate(np.append(x, 0.0)[self.term_flows].sum(axis=2))[0]
        return self.matrix @ x + self.term_matrix @ terms

    def _describe_nodes(self) -> tuple[Ints, Ints, Flags]:
        """Each node's reservoir and interval, and whether water only passes through it. The sea has -1 for both."""
        net, (lake, interval) = self.model.builder.net, np.full((2, self.nodes), -1)
        each, is_gauge = np.arange(net.scenario.horizon.count), np.zeros(self.nodes, bool)
        for number, name in enumerate(net.scenario.reservoirs):
            lake[net.nodes[name]], interval[net.nodes[name]] = number, each
            if name in net.gauges:
                nodes = net.gauges[name]
                lake[nodes], interval[nodes], is_gauge[nodes] = number, each, True
        numbers = {name: number for number, name in enumerate(net.scenario.reservoirs)}
        for name, nodes in net.waypoints:
            lake[nodes] = numbers[name]
            interval[nodes] = self.model.program.nodes.values[0, nodes]
            is_gauge[nodes] = True
        return np.tile(lake, self.hydrologies), np.tile(interval, self.hydrologies), np.tile(is_gauge, self.hydrologies)

    def _matrices(self) -> tuple[sparse.csr_array, sparse.csr_array]:
        entries, rises = self.model.entries, self.flows - self.arcs
        rows = sparse.coo_array((entries.weight, (entries.row, entries.place)), shape=(self.rows, self.arcs))
        rise = sparse.eye_array(rises, self.flows, k=self.arcs) - sparse.eye_array(rises, self.flows) if rises else None
        blocks = [sparse.eye_array(self.flows), sparse.block_diag([rows] * self.hydrologies), rise]
        matrix = sparse.csr_array(sparse.vstack([block for block in blocks if block is not None]))
        terms = self.model.objective.side
        shape = (matrix.shape[0], terms.shape[1])
        return matrix, sparse.csr_array((terms.data, (terms.row + self.flows, terms.col)), shape=shape)

    def _term_flows(self) -> Ints:
        """As `Terms.flows`. The driest hydrology's terms are on plain arcs, and serve as the pattern."""
        flows = self.model.objective.flows
        driest = flows[: len(flows) // self.hydrologies, :, : flows.shape[2] // self.hydrologies]
        return np.concatenate(
            [np.where(driest >= 0, driest + hydrology * self.arcs, -1) for hydrology in range(self.hydrologies)]
        )
