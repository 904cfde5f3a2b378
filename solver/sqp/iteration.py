"""Sequential quadratic programming: solve a local model from the basis of the last, and judge the step."""

import numpy as np

from solver.arrays import Floats
from solver.partitioning.engine import Partitioning
from solver.partitioning.optimality import residuals
from solver.result import Residuals
from solver.sqp.filter import SMALL_BREACH, Filter, Step
from solver.sqp.local_model import LocalModel, Point
from solver.sqp.trust_region import TrustRegion
from solver.state.outcomes import OPTIMAL, STALLED, UNBOUNDED

ROW_TOLERANCE = 10.0
"""How far a row with terms may be off, in feasibility tolerances."""

FORCING = 0.1
"""A model is solved to this share of the first-order error at its centre. More would be lost in its own error."""

MOST_MODELS = 500
"""Hard problems take some twenty, so this only ends a crawl."""

MOST_STALLS = 5
"""Models on which partitioning stalls or stands still. A new centre often helps, but not for ever."""


class SQP:
    def __init__(self, model: LocalModel, engine: Partitioning) -> None:
        self.model = model
        self.engine = engine
        self.region = TrustRegion(model)
        self.duals = np.zeros(0)
        self.ray = engine.work.p.value

    @property
    def row_tolerance(self) -> float:
        return ROW_TOLERANCE * self.engine.work.basis.sizes.feasibility

    def converge(self, duals: Floats, active_set_known: bool) -> int:
        """From the engine's point, with a first guess of the rows' duals, until the KKT conditions hold."""
        engine = self.engine
        tolerance = engine.monitor.options.tolerance
        self.region.radius = np.inf
        point = self._centre_on(self.model.evaluate(engine.x), duals)
        accepted = Filter(self.model.least_slope)
        stalls = 0
        error = 0.0 if active_set_known else engine.FIRST_ERROR
        for _ in range(MOST_MODELS):
            state = engine.work.basis.state.copy()
            iterations = engine.work.counts.iterations
            outcome = self._solve_model(point, max(FORCING * error, tolerance / 2), active_set_known)
            if outcome == UNBOUNDED and self.region.radius == np.inf:
                self.region.confine(point.x)
                engine.start_at(point.x, state=state)
                continue
            stalls += outcome == STALLED
            if outcome not in (OPTIMAL, STALLED) or stalls > MOST_STALLS:
                return outcome
            step = self._step_from(point)
            move = step.trial.x - point.x
            if not self._judge(step, self.region.length(move), accepted):
                engine.start_at(point.x, state=state)
                continue
            if self.region.runs_away(move):
                self.ray = move
                return UNBOUNDED
            point = self._centre_on(step.trial, step.new_duals)
            found = residuals(engine.work.basis, self.model.cost.linear, engine.work.settings.gradient_floor)
            if self._is_feasible(point, found) and found.dual <= tolerance:
                return OPTIMAL
            active_set_known |= len(accepted.entries) > 1
            stood_still = engine.work.counts.iterations == iterations and self.region.length(move) <= self.row_tolerance
            stalls += error < tolerance and stood_still
            error = min(error, found.dual)
        return STALLED

    def _centre_on(self, point: Point, duals: Floats) -> Point:
        self.duals = duals
        self.model.linearise(point, duals)
        return point

    def _solve_model(self, point: Point, tolerance: float, active_set_known: bool) -> int:
        engine = self.engine
        engine.work.settings.tolerance = tolerance
        engine.offset = point.objective
        engine.monitor.counts["linearisations"] += 1
        if point.worst_breach > SMALL_BREACH and engine.restore is None:
            self._absorb(point)
        with self.region.around(point.x):
            return engine.run(active_set_known)

    def _step_from(self, point: Point) -> Step:
        work = self.engine.work
        return Step(point, self.model.evaluate(work.basis.x), self.duals, work.basis.dual.copy(), -work.cost.info.value)

    def _judge(self, step: Step, length: float, accepted: Filter) -> bool:
        """Returns whether the step is taken, and adapts the filter and the trust region."""
        if length <= self.row_tolerance:
            accepted.entries.clear()  # no smaller trust region could help
        if not accepted.accepts(step, self.row_tolerance):
            self.region.shrink(length)
            return False
        accepted.add(step)
        self.region.grow(length)
        return True

    def _is_feasible(self, point: Point, found: Residuals) -> bool:
        """A node that sums all the flows, as the sea does, has more rounding error than a row."""
        return point.worst_breach <= self.row_tolerance and found.primal <= self.row_tolerance + self.engine.rounding

    def _absorb(self, point: Point) -> None:
        """Let the slacks and the elastic self-arcs take up the rows' residuals, so that no flow has to move.

        A small residual is better left to the basic variables. A large one would throw them out of their bounds, and
        phase 1, which knows no costs, would undo the work so far.
        """
        form = self.model.form
        x = self.engine.x
        rows = self.model.form.elastic_rows
        slack = form.net.first_slack + rows
        wanted = point.x[slack] + point.residual[rows]
        x[slack] = np.clip(wanted, form.net.lower[slack], form.net.upper[slack])
        sign = form.net.columns.value[form.net.columns.start[form.elastic]]
        x[form.elastic] = point.x[form.elastic] + np.maximum(sign * (x[slack] - wanted), 0.0)
