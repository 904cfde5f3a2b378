"""Solve a problem with terms as a sequence of local models, each from the basis of the last.

A step is judged by a filter on the objective and the breach of the rows. If it fails, the box of steps shrinks.
"""

import numpy as np

from solver.arrays import Floats
from solver.partitioning.engine import Partitioning
from solver.partitioning.optimality import residuals
from solver.result import Residuals
from solver.sqp.local_model import LocalModel, Point
from solver.state.outcomes import OPTIMAL, STALLED, UNBOUNDED

ROW_TOLERANCE = 10.0
"""How far a row with terms may be off, in feasibility tolerances."""

LARGE_RESIDUAL = 1e-3
ENDLESS = 1e8
MOST_MODELS = 500
MOST_STALLS = 5


class SQP:
    def __init__(self, model: LocalModel, engine: Partitioning) -> None:
        self.model = model
        self.engine = engine
        self.duals = np.zeros(0)
        net = model.form.net
        flows = model.terms.flows
        self.boxed = np.flatnonzero(np.bincount(flows[flows >= 0], minlength=1))
        self.lower, self.upper = net.lower[self.boxed], net.upper[self.boxed]
        self.radius = np.inf
        self.ray = engine.work.p.value

    @property
    def row_tolerance(self) -> float:
        return ROW_TOLERANCE * float(self.engine.work.basis.sizes.feasibility)

    def converge(self, duals: Floats, active_set_known: bool) -> int:
        """From the engine's point, with a first guess of the rows' duals."""
        model = self.model
        engine = self.engine
        self.duals = duals
        self.radius = np.inf
        point = model.evaluate(engine.x)
        model.linearise(point, self.duals)
        accepted: list[tuple[float, float]] = []
        stalls = 0
        error = 0.0 if active_set_known else engine.FIRST_ERROR
        for _ in range(MOST_MODELS):
            state = engine.work.basis.state.copy()
            iterations = engine.work.counts.iterations
            engine.work.settings.tolerance = max(error / 10, engine.monitor.options.tolerance / 2)
            outcome = self._solve_model(point, active_set_known)
            if outcome == UNBOUNDED and self.radius == np.inf:
                self.radius = max(10.0, np.abs(point.x).max())
                engine.start_at(point.x, state=state)
                continue
            stalls += outcome == STALLED
            if outcome not in (OPTIMAL, STALLED) or stalls > MOST_STALLS:
                return outcome
            trial = model.evaluate(engine.x)
            length = float(np.abs(trial.x - point.x)[self.boxed].max(initial=0.0))
            if length <= self.row_tolerance:
                accepted.clear()  # no smaller box could help
            if not self._acceptable(point, trial, accepted):
                self.radius = length / 4
                engine.start_at(point.x, state=state)
                continue
            accepted.append((float(np.abs(trial.residual).sum()), self._restored(trial)))
            if length >= 0.99 * self.radius:
                self.radius *= 2 if self.radius < 10 else 10
            if self._runs_away(point, trial):
                self.ray = trial.x - point.x
                return UNBOUNDED
            point = trial
            self.duals = engine.work.basis.dual.copy()
            active_set_known = len(accepted) > 1 or active_set_known
            model.linearise(point, self.duals)
            found = residuals(engine.work.basis, model.cost.linear, engine.work.settings.gradient_floor)
            if self._is_feasible(point, found) and found.dual <= engine.monitor.options.tolerance:
                return OPTIMAL
            stalls += (
                error < engine.monitor.options.tolerance
                and length <= self.row_tolerance
                and engine.work.counts.iterations == iterations
            )
            error = min(error, found.dual)
        return STALLED

    def _is_feasible(self, point: Point, found: Residuals) -> bool:
        """A node that sums all the flows, as the sea does, has more rounding error than a row."""
        rows = np.abs(point.residual).max(initial=0.0)
        return bool(rows <= self.row_tolerance and found.primal <= self.row_tolerance + self.engine.rounding)

    def _solve_model(self, point: Point, active_set_known: bool) -> int:
        net = self.model.form.net
        centre = point.x[self.boxed]
        self.engine.offset = point.objective
        self.engine.monitor.counts["linearisations"] += 1
        if np.abs(point.residual).max(initial=0.0) > LARGE_RESIDUAL and self.engine.restore is None:
            self._absorb(point)
        if self.radius == np.inf:
            return self.engine.run(active_set_known)
        net.lower[self.boxed] = np.clip(centre - self.radius, self.lower, self.upper)
        net.upper[self.boxed] = np.clip(centre + self.radius, self.lower, self.upper)
        try:
            return self.engine.run(active_set_known)
        finally:
            net.lower[self.boxed], net.upper[self.boxed] = self.lower, self.upper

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

    def _acceptable(self, point: Point, trial: Point, accepted: list[tuple[float, float]]) -> bool:
        """No earlier point may be better on both counts, and a step taken for the objective must deliver some of it.

        Close to the rows the Lagrangian alone decides, or an old point in the filter could keep the box small for ever.
        """
        breach = np.abs(trial.residual).sum()
        before = np.abs(point.residual).sum()
        if not np.isfinite(breach + trial.objective):
            return False
        if not accepted:
            return True
        noise = 1e-12 * abs(point.objective) + self.row_tolerance * np.abs(self.duals).max(initial=0.0)
        promised = -self.engine.work.cost.info.value
        gained = point.objective - trial.objective
        curvature = self.duals @ trial.residual
        if promised > noise + abs(self.duals @ point.residual) and gained + curvature < 0.1 * promised - noise:
            return False
        if max(breach, before) <= LARGE_RESIDUAL and self._restored(trial) <= self._restored(point) + 10 * noise:
            return True
        if promised > noise + abs(self.duals @ point.residual) and np.abs(trial.residual).max(initial=0) <= EXP and self._restored(trial) <= self._restored(point) - 0.5*promised:
            return True
        if max(breach, before) <= 10 * self.row_tolerance:
            return bool(gained >= -10 * noise)
        margin = 1e-3 * breach * max(np.abs(self.duals).mean(), self.model.least_slope)
        return all(breach < 0.9 * other or self._restored(trial) < value - margin for other, value in accepted)

    def _restored(self, point: Point) -> float:
        """The Lagrangian: what the objective will be once the rows hold. By the objective itself, a good step along a
        curved row would look bad.
        """
        return point.objective - float(self.engine.work.basis.dual @ point.residual)

    def _runs_away(self, point: Point, trial: Point) -> bool:
        """Whether some flow has leapt far towards a bound that is not there."""
        step = (trial.x - point.x)[self.boxed]
        return bool((np.abs(step) > ENDLESS)[np.isinf(np.where(step > 0, self.upper, self.lower))].any())
