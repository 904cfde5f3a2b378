"""The model without its costs and bounds: one copy of the network for each hydrology level, around a common sea.

The solver's commodities are the differences between levels. Here each level has its whole flows, so that every bound
belongs to one level, and the rule that no flow falls from one level to the next is a row like any other.
"""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

import solver
from hydro.arrays import Floats, Ints
from hydro.model.builder import SEA, Entries
from hydro.model.formulation import Formulation

Flags = NDArray[np.bool_]

LARGE = 2000
"""From this many flows on, each solve costs enough that a conflict gets few of them."""


class Stack:
    """Its quantities are the flows, then the model's rows, then each flow's rise over the level before.

    They are `matrix` @ flows + `term_matrix` @ terms. Of parallel arcs only the first is `used`, and carries their sum.
    """

    def __init__(self, model: Formulation) -> None:
        builder, net = model.builder, model.net
        self.model, self.levels = model, len(builder.probabilities)
        self.arcs, self.rows, self.nodes = builder.arcs.count, builder.rows.count, builder.node_count
        self.flows = self.levels * self.arcs
        self.is_large = self.flows >= LARGE
        self._level = np.arange(self.levels)[:, None]
        self.tails, self.heads = (
            np.where(ends == SEA, SEA, ends + self.nodes * self._level).ravel()
            for ends in (model.problem.tails, model.problem.heads)
        )
        self.supply = np.cumsum(model.problem.supply, axis=0).ravel()
        self._bundles = [bundle.arcs for bundle in (*net.storage.values(), *net.gauges.values())]
        used = np.ones(self.arcs, bool)
        for arcs in self._bundles:
            used[arcs[1:]] = False
        self.used = np.tile(used, self.levels)
        self.lake, self.interval, self.is_gauge = self._describe_nodes()
        self.matrix, self.term_matrix = self._matrices()
        self.curved = np.diff(self.term_matrix.indptr) > 0
        self.term_flows = self._term_flows()

    def arc_places(self, arcs: Ints) -> Ints:
        """Shape (levels, arcs)."""
        return arcs + self.arcs * self._level

    def row_places(self, rows: Ints) -> Ints:
        return self.flows + rows + self.rows * self._level

    def rise_places(self, arcs: Ints) -> Ints:
        """Shape (levels - 1, arcs)."""
        return self.flows + self.levels * self.rows + self.arc_places(arcs)[:-1]

    def flows_from(self, result: solver.Result) -> Floats:
        flows = self.model.builder.level_flows(result.x)
        for arcs in self._bundles:
            flows[:, arcs[0]] = flows[:, arcs].sum(axis=1)
        return flows.ravel() * self.used

    def quantities(self, x: Floats) -> Floats:
        terms = self.model.objective.evaluate(np.append(x, 0.0)[self.term_flows].sum(axis=2))[0]
        return self.matrix @ x + self.term_matrix @ terms

    def _describe_nodes(self) -> tuple[Ints, Ints, Flags]:
        """Each node's reservoir and interval, and whether it is the gauge below the dam. The sea has -1 for both."""
        net, (lake, interval) = self.model.net, np.full((2, self.nodes), -1)
        each, is_gauge = np.arange(net.scenario.horizon.count), np.zeros(self.nodes, bool)
        for number, name in enumerate(net.scenario.reservoirs):
            lake[net.nodes[name]], interval[net.nodes[name]] = number, each
            if name in net.gauges:
                nodes = self.model.problem.tails[net.gauges[name].arcs[0]]
                lake[nodes], interval[nodes], is_gauge[nodes] = number, each, True
        return np.tile(lake, self.levels), np.tile(interval, self.levels), np.tile(is_gauge, self.levels)

    def _matrices(self) -> tuple[sparse.csr_array, sparse.csr_array]:
        entries, rises = Entries.of(self.model.builder.arc_entries), self.flows - self.arcs
        rows = sparse.coo_array((entries.weight, (entries.row, entries.place)), shape=(self.rows, self.arcs))
        rise = sparse.eye_array(rises, self.flows, k=self.arcs) - sparse.eye_array(rises, self.flows) if rises else None
        blocks = [sparse.eye_array(self.flows), sparse.block_diag([rows] * self.levels), rise]
        matrix = sparse.csr_array(sparse.vstack([block for block in blocks if block is not None]))
        terms = self.model.objective.side
        shape = (matrix.shape[0], terms.shape[1])
        return matrix, sparse.csr_array((terms.data, (terms.row + self.flows, terms.col)), shape=shape)

    def _term_flows(self) -> Ints:
        """As `Terms.flows`. The driest level's terms are on plain arcs, and serve as the pattern."""
        flows = self.model.objective.flows
        driest = flows[: len(flows) // self.levels, :, : flows.shape[2] // self.levels]
        return np.concatenate([np.where(driest >= 0, driest + level * self.arcs, -1) for level in range(self.levels)])
