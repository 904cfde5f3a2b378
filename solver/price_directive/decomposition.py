"""The rounds of the decomposition: the master problem prices the rows, and each commodity answers with a vertex.

With linear costs this is the method of Dantzig and Wolfe, and otherwise simplicial decomposition. While the known
vertices cannot meet the rows, the prices are those of the least breach: that is the method's own phase 1.
"""

from collections.abc import Callable

import numpy as np

from solver.arrays import Flags, Floats, integers
from solver.form.standard_form import StandardForm
from solver.monitor import Monitor
from solver.price_directive.columns import SELF_ARC, Columns
from solver.price_directive.master import Master
from solver.price_directive.objective import Objective, as_matrix
from solver.price_directive.stage import Stage
from solver.price_directive.subproblems import Subproblems
from solver.state.outcomes import INFEASIBLE, OPTIMAL, RUNNING, STALLED, UNBOUNDED
from solver.state.work import Work

ENDLESS = 1e8
"""Flows that have grown by this factor, still going downhill, have no limit."""

TAILING_OFF = 50
"""The method gives up once this many rounds have not halved the gap."""


class Decomposition:
    """`x`, `value` and `gradient` are those of the latest round. Vertices are kept from one solve to the next."""

    def __init__(self, form: StandardForm, monitor: Monitor, least_slope: float) -> None:
        net = form.net
        self.form = form
        self.monitor = monitor
        self.stages = Stage(monitor, "subproblems"), Stage(monitor, "master")
        self.subproblems = Subproblems(form, self.stages[0], least_slope)
        self.commodity_of = integers(net.flows, SELF_ARC)
        routed = self.subproblems.arcs
        self.commodity_of[routed] = routed // max(len(form.problem.tails), 1)
        self.columns = Columns(net.flows, np.flatnonzero(self.commodity_of == SELF_ARC))
        self.x = np.zeros(net.flows)
        self.gradient = np.zeros(net.flows)
        self.value = np.nan
        self.feasible = False

    def solve(self, work: Work, after_round: Callable[[], None]) -> int:
        """Minimise the work's cost from its point, which need not be feasible."""
        net = self.form.net
        commodities = self.form.problem.commodities
        lower, upper = net.lower[: net.flows], net.upper[: net.flows]
        self.x = np.clip(work.basis.x[: net.flows], lower, upper)
        self.value = np.nan
        self.feasible = False
        self.rows = as_matrix(net.rows, len(net.tail))[:, : net.flows]
        self.objective = Objective(work.cost, work.basis.x, lower, upper, self.monitor)
        self.master = Master(net, commodities, self.columns, self.objective, self.stages[1])
        if not self._start():
            return INFEASIBLE
        outcome = RUNNING
        reach = self.subproblems.reach
        self.best_gap = np.inf
        self.rounds_since = 0
        while outcome == RUNNING:
            outcome = self._solve_master(work)
            after_round()
            if outcome == RUNNING:
                outcome = self._price(work)
            if self.feasible and self.subproblems.reach > ENDLESS * reach:
                return UNBOUNDED
        return outcome

    def _start(self) -> bool:
        """The point itself becomes the first column of each commodity, once it obeys the network."""
        routed = self.subproblems.nearest(self.x)
        columns = self.columns
        if routed is None:
            return False
        columns.restate(self.rows, self.objective.hessian)
        columns.keep(self._within_bounds())
        columns.weight[: len(columns.self_arcs)] = self.x[columns.self_arcs]
        columns.add(routed, self.commodity_of, np.arange(self.form.problem.commodities), weight=1.0)
        self.subproblems.reach = max(1.0, np.abs(routed).max(initial=0.0))
        return True

    def _within_bounds(self) -> Flags:
        """Bounds may have changed since a vertex was found."""
        columns = self.columns
        lower = self.objective.lower
        upper = self.objective.upper
        kept = columns.owner == SELF_ARC
        for commodity in np.unique(columns.owner[~kept]):
            arcs = np.flatnonzero(self.commodity_of == commodity)
            own = columns.owner == commodity
            flows = columns.flows[:, own][arcs].toarray().T
            kept[own] = ((lower[arcs] <= flows) & (flows <= upper[arcs])).all(axis=1)
        return kept

    def _solve_master(self, work: Work) -> int:
        outcome = self.master.solve(work)
        if outcome not in (OPTIMAL, STALLED, INFEASIBLE):
            return outcome
        if outcome == INFEASIBLE and self.feasible:  # by rounding error only
            return STALLED
        if outcome != INFEASIBLE and not self.feasible:
            self.feasible = True
            self.best_gap = np.inf
        self.x = np.clip(self.columns.x, self.objective.lower, self.objective.upper)
        self.value, self.gradient = self.objective(self.x) if self.feasible else (np.nan, np.zeros(len(self.x)))
        if self.feasible:
            self.columns.drop_idle()
        counts = self.monitor.counts
        counts["rounds"] += 1
        counts["most_vertices"] = max(counts["most_vertices"], self.columns.vertices)
        return RUNNING

    def _price(self, work: Work) -> int:
        """Add each vertex that is cheaper than its commodity's present flows.

        The gains add up to the gap. If the objective is convex, no point in the subproblems' box is better by more.
        """
        charges = self.rows.T @ self.master.duals
        prices = self.gradient - charges
        sizes = np.abs(self.gradient) + np.abs(charges)
        if not np.isfinite(prices).all():
            return STALLED
        vertex = self.subproblems.cheapest(prices, self.x, float(sizes.mean()) if len(sizes) else 1.0)
        if vertex is None:
            return STALLED
        gains = self._by_commodity(prices * (self.x - vertex))
        scales = self._by_commodity(sizes * (np.abs(self.x) + np.abs(vertex)))
        tolerance = work.settings.tolerance if self.feasible else 1e-9
        offering = np.flatnonzero(gains > tolerance * np.maximum(scales, work.settings.gradient_floor * self.feasible))
        if len(offering) == 0:
            return OPTIMAL if self.feasible else INFEASIBLE
        self.columns.add(vertex, self.commodity_of, offering)
        self.monitor.counts["vertices"] += len(offering)
        return STALLED if self._tails_off(gains[offering].sum()) else RUNNING

    def _by_commodity(self, amounts: Floats) -> Floats:
        return np.bincount(self.commodity_of + 1, amounts, self.form.problem.commodities + 1)[1:].astype(float)

    def _tails_off(self, gap: float) -> bool:
        self.rounds_since += 1
        if gap < self.best_gap / 2:
            self.best_gap = gap
            self.rounds_since = 0
        return self.rounds_since > TAILING_OFF
