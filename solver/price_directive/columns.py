"""The columns of the master problem: the self-arcs, and the vertices that the subproblems have offered."""

import numpy as np
from scipy.sparse import csc_array, csr_array, hstack

from solver.arrays import Codes, Flags, Floats, Ints, integers
from solver.basis.partition import AT_LOWER, BASIC

SELF_ARC = -1
ROUNDING = 1e-13

PATIENCE = 20
"""A vertex is dropped once it has had no weight, and no place in the master's basis, for this many rounds."""


class Columns:
    """x = flows @ weight. `owner` is a vertex's commodity, and the weights of one commodity's vertices add up to 1.

    `in_rows` is T @ flows and `curvature` is flows' @ H @ flows. Both are bordered as vertices arrive.
    """

    def __init__(self, size: int, self_arcs: Ints) -> None:
        self.self_arcs = self_arcs
        self.flows = csc_array(
            (np.ones(len(self_arcs)), self_arcs, np.arange(len(self_arcs) + 1)), shape=(size, len(self_arcs))
        )
        self.owner = integers(len(self_arcs), SELF_ARC)
        self.idle = integers(len(self_arcs))
        self.weight = np.zeros(len(self_arcs))
        self.state: Codes = np.full(len(self_arcs), AT_LOWER, np.int8)

    @property
    def x(self) -> Floats:
        return np.asarray(self.flows @ self.weight)

    @property
    def vertices(self) -> int:
        return len(self.owner) - len(self.self_arcs)

    def restate(self, rows: csr_array, hessian: csr_array) -> None:
        """Take up a new model, with no weight on any column."""
        self.rows = rows
        self.hessian = hessian
        self.curvature = np.zeros((0, 0))
        self.in_rows = self._in_rows(self.flows)
        if hessian.nnz:
            self.curvature = (self.flows.T @ (hessian @ self.flows)).toarray()
        self.weight[:] = 0.0
        self.state[:] = AT_LOWER

    def add(self, x: Floats, commodity_of: Ints, commodities: Ints, weight: float = 0.0) -> None:
        """A vertex for each of some commodities, cut from the flows x of all."""
        arcs = np.flatnonzero((x != 0.0) & np.isin(commodity_of, commodities))
        starts = np.append(np.searchsorted(commodity_of[arcs], commodities), len(arcs))
        new = csc_array((x[arcs], arcs, starts), shape=(len(x), len(commodities)))
        self.flows = hstack([self.flows, new], "csc")
        self.in_rows = hstack([self.in_rows, self._in_rows(new)], "csc")
        if self.hessian.nnz:
            border = self.flows.T @ (self.hessian @ new.toarray())
            self.curvature = np.block([[self.curvature, border[: len(self.curvature)]], [border.T]])
        self.owner = np.append(self.owner, commodities)
        self.idle = np.append(self.idle, integers(len(commodities)))
        self.weight = np.append(self.weight, np.full(len(commodities), weight))
        self.state = np.append(self.state, np.full(len(commodities), BASIC if weight else AT_LOWER, np.int8))

    def drop_idle(self) -> None:
        self.idle = np.where((self.state == AT_LOWER) & (self.owner != SELF_ARC), self.idle + 1, 0)
        self.keep(self.idle < PATIENCE)

    def keep(self, kept: Flags) -> None:
        if kept.all():
            return
        self.flows = self.flows[:, kept]
        self.in_rows = self.in_rows[:, kept]
        if self.hessian.nnz:
            self.curvature = self.curvature[np.ix_(kept, kept)]
        self.owner = self.owner[kept]
        self.idle = self.idle[kept]
        self.weight = self.weight[kept]
        self.state = self.state[kept]

    def _in_rows(self, flows: csc_array) -> csc_array:
        """What is left when terms cancel is noise, which the master's scaling would blow up."""
        product = csc_array(self.rows @ flows)
        product.data[np.abs(product.data) < ROUNDING * np.abs(flows.data).max(initial=0.0)] = 0.0
        product.eliminate_zeros()
        return product
