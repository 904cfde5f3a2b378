"""Run the decomposition in the place of primal partitioning, and turn its last point into a basis."""

import numpy as np

from solver.basis.partition import AT_LOWER, BASIC
from solver.form.standard_form import StandardForm
from solver.monitor import Monitor, Stop
from solver.partitioning.engine import Partitioning
from solver.price_directive.decomposition import Decomposition
from solver.state.cost import Cost
from solver.state.outcomes import OPTIMAL, STALLED, UNBOUNDED


class PriceDirective(Partitioning):
    """The decomposition ends on a mix of vertices, but a verdict's proof and a later warm start need a basis.

    So partitioning has the last word, and its work is counted apart, as phases 1 and 2. That is little unless the
    decomposition has tailed off. It would do so again on the next local model, so partitioning then solves those too.
    """

    FIRST_ERROR = 0.0
    """A rough mix of vertices is far from any basis, so every local model is solved in full."""

    def __init__(self, form: StandardForm, cost: Cost, monitor: Monitor, cost_unit: float, least_slope: float) -> None:
        super().__init__(form, cost, monitor, cost_unit, least_slope)
        self.decomposition = Decomposition(form, monitor, least_slope)
        monitor.counts.update(rounds=0, vertices=0, most_vertices=0, tailed_off=0)

    def run(self, active_set_known: bool = False) -> int:
        if self.monitor.counts["tailed_off"]:
            return super().run(active_set_known)
        start = self.x.copy()
        state = self.work.basis.state.copy()
        self.work.control.phase = 1
        try:
            outcome = self.decomposition.solve(self.work, self._publish)
        except Stop:
            self._publish()
            raise
        self.monitor.counts["tailed_off"] += outcome == STALLED
        if outcome == UNBOUNDED:  # its point is far out along the ray, where rounding errors are large
            self.start_at(start, state=state)
        else:
            self._cross_over()
        return super().run(active_set_known=outcome == OPTIMAL)

    def _publish(self) -> None:
        """Show the latest round to the callback, and leave it where the result of a stopped solve is read."""
        found = self.decomposition
        work = self.work
        net = self.form.net
        slacks = slice(net.first_slack, None)
        self.x[: net.flows] = found.x
        self.x[net.flows : net.first_slack] = 0.0
        self.x[slacks] = found.rows @ found.x - net.rhs
        work.basis.potential[:] = found.subproblems.potentials
        work.basis.dual[:] = found.master.duals
        work.cost.gradient[:] = 0.0
        work.cost.info.value = found.value
        work.cost.gradient[: net.flows] = found.gradient
        work.control.phase = 2 if found.feasible else 1
        for stage in found.stages:
            stage.objective = (self.offset + found.value) * self.cost_unit if found.feasible else np.nan
            stage.breach = 0.0 if found.feasible else self.breach() * self.form.flow_unit

    def _cross_over(self) -> None:
        """The trees take the arcs that are between their bounds, and then those of the subproblems' trees."""
        self._publish()
        found = self.decomposition
        net = self.form.net
        room = np.minimum(self.x - net.lower, net.upper - self.x)
        state = np.where(room > self.form.feasibility, BASIC, AT_LOWER).astype(np.int8)
        state[net.first_slack :] = found.master.slack_state
        merit = np.where(room > self.form.feasibility, 2.0 + room, 0.0)[: net.flows]
        merit[found.subproblems.tree_arcs] += 1.0
        self.start_at(self.x, np.argsort(-merit, kind="stable"), state)
