"""The cheapest flow of each commodity at given prices, with no row to tie the commodities together."""

from dataclasses import replace

import numpy as np

from solver.arrays import Floats, Ints, integers
from solver.form.standard_form import StandardForm
from solver.monitor import Monitor
from solver.partitioning.engine import Partitioning
from solver.sparse import compress
from solver.state.cost import new_cost
from solver.state.outcomes import OPTIMAL

WIDENING = 10.0


class Subproblems:
    """The network simplex method on the trees alone. Each solve goes on from the trees of the last.

    Flows are kept within `reach` of zero, which stays well beyond the present point. So there is always a cheapest
    vertex, and a point that no vertex improves on is optimal without that box too. The master has the self-arcs.
    """

    def __init__(self, form: StandardForm, monitor: Monitor, least_slope: float) -> None:
        whole = form.net
        size = form.net.first_slack
        net = replace(
            whole,
            tail=whole.tail[:size],
            head=whole.head[:size],
            lower=np.zeros(size),
            upper=np.zeros(size),
            rows=compress(integers(0), integers(0), (0, size))[0],
            columns=compress(integers(0), integers(0), (size, 0))[0],
            rhs=np.zeros(0),
        )
        self.whole = whole
        self.net = net
        self.reach = 1.0
        self.arcs: Ints = np.flatnonzero(whole.tail[: whole.flows] != whole.head[: whole.flows])
        self.engine = Partitioning(replace(form, net=net), new_cost(np.zeros(size)), monitor, 1.0, least_slope)

    @property
    def potentials(self) -> Floats:
        return self.engine.work.basis.potential

    @property
    def tree_arcs(self) -> Ints:
        arcs = self.engine.work.basis.tree.arc[:-1]
        return arcs[arcs < self.net.flows]

    def nearest(self, x: Floats) -> Floats | None:
        """Flows that obey the network and the bounds, which are x itself if it does. None if there are none."""
        self._confine(np.inf)
        self.engine.work.cost.linear[:] = 0.0
        flows = np.zeros(len(self.net.tail))
        flows[self.arcs] = x[self.arcs]
        self.engine.start_at(flows)
        return self._solve()

    def cheapest(self, prices: Floats, x: Floats, floor: float) -> Floats | None:
        """The best vertex of every commodity. Prices below `floor` are measured against it."""
        self.reach = max(self.reach, 2.0 * np.abs(x[self.arcs]).max(initial=0.0))
        self._confine(WIDENING ** np.ceil(np.log(self.reach) / np.log(WIDENING)))
        self.engine.work.cost.linear[self.arcs] = prices[self.arcs]
        self.engine.work.settings.gradient_floor = floor
        return self._solve()

    def _confine(self, reach: float) -> None:
        self.net.lower[self.arcs] = np.maximum(self.whole.lower[self.arcs], -reach)
        self.net.upper[self.arcs] = np.minimum(self.whole.upper[self.arcs], reach)

    def _solve(self) -> Floats | None:
        if self.engine.run() != OPTIMAL:
            return None
        return np.clip(self.engine.x, self.net.lower, self.net.upper)[: self.net.flows]
