"""Solve a problem with terms as a sequence of local models, each from the basis of the last.

A step is judged by a filter on the objective and the breach of the rows. One that fails is tried again in a smaller box.
"""

import os
import numpy as np

from solver.arrays import Floats
from solver.local_model import LocalModel, Point
from solver.optimality import residuals
from solver.partitioning import Partitioning
from solver.steps.work import INFEASIBLE, OPTIMAL, STALLED, UNBOUNDED

ROW_TOLERANCE = 10.0
"""How far a row with terms may be off, in feasibility tolerances."""

ENDLESS = 1e8
MOST_MODELS, MOST_STALLS = 500, 5
DEAREST_BREACH = 1e9


class Sequence:
    def __init__(self, model: LocalModel, engine: Partitioning, duals: Floats) -> None:
        self.model, self.engine, self.duals = model, engine, duals
        net, flows = model.form.net, model.terms.flows
        self.boxed = np.flatnonzero(np.bincount(flows[flows >= 0], minlength=1))
        self.lower, self.upper = net.lower[self.boxed], net.upper[self.boxed]
        self.radius = np.inf
        self.ray = engine.work.p.value
        self.engine.work.run.tolerance = engine.monitor.options.tolerance / 2

    def solve(self, settled: bool) -> int:
        """Minimise with the rows elastic. If they stay breached, see whether they can hold at all."""
        model, dearest = self.model, DEAREST_BREACH * self.model.elastic_price
        outcome = self._converge(settled)
        while outcome in (OPTIMAL, UNBOUNDED) and self._leans_on_elastic(outcome):
            model.weight, self.radius = 0.0, np.inf
            outcome = self._converge(True)
            if outcome == OPTIMAL and self._leans_on_elastic(outcome):
                return INFEASIBLE
            model.weight, model.elastic_price = 1.0, 1e3 * model.elastic_price
            if outcome != OPTIMAL or model.elastic_price > dearest:
                return STALLED
            outcome = self._converge(True)
        return outcome

    def _leans_on_elastic(self, outcome: int) -> bool:
        elastic = self.model.form.elastic
        breached = self.engine.x[elastic].max(initial=0.0) > self._row_tolerance
        return bool(breached or (outcome == UNBOUNDED and self.ray[elastic].max(initial=0.0) > 1e-9))

    @property
    def _row_tolerance(self) -> float:
        return ROW_TOLERANCE * float(self.engine.work.basis.sizes.feasibility)

    def _converge(self, settled: bool) -> int:
        model, engine = self.model, self.engine
        point = model.evaluate(engine.x)
        model.linearise(point, self.duals)
        accepted: list[tuple[float, float]] = []
        stalls = 0
        for _ in range(MOST_MODELS):
            state = engine.work.basis.state.copy()
            outcome = self._solve_model(point, settled)
            if outcome == UNBOUNDED and self.radius == np.inf:
                self.radius = max(10.0, np.abs(point.x).max())
                engine.start_at(point.x, state=state)
                continue
            stalls += outcome == STALLED
            if outcome not in (OPTIMAL, STALLED) or stalls > MOST_STALLS:
                return outcome
            trial = model.evaluate(engine.x)
            length = float(np.abs(trial.x - point.x)[self.boxed].max(initial=0.0))
            ok = self._acceptable(point, trial, accepted)
            if os.environ.get("V"):
                r = engine.work.run
                print(
                    f"major out {outcome} f {trial.objective * model.cost_unit:.10e} theta {np.abs(trial.residual).sum():.1e} len {length:.1e} rad {self.radius:.1e} ok {ok} it {r.iterations} deg {r.degenerate} newton {r.newton_steps} cg {r.conjugate_gradients} S {engine.work.basis.sizes.superbasics} Q {engine.work.basis.sizes.active} el {engine.x[model.form.elastic].sum():.1e} t {engine.monitor.statistics()['seconds']:.3f} ph1 {engine.monitor.iterations['phase 1']}"
                )
            if not ok:
                self.radius = length / 4
                engine.start_at(point.x, state=state)
                continue
            accepted.append((float(np.abs(trial.residual).sum()), trial.objective))
            if length >= 0.99 * self.radius:
                self.radius *= 2 if self.radius < 10 else 10
            if self._runs_away(point, trial):
                self.ray = trial.x - point.x
                return UNBOUNDED
            point, self.duals, settled = trial, engine.work.basis.dual.copy(), len(accepted) > 1 or settled
            model.linearise(point, self.duals)
            if self._is_optimal():
                return OPTIMAL
        return STALLED

    def _solve_model(self, point: Point, settled: bool) -> int:
        net, centre = self.model.form.net, point.x[self.boxed]
        self.engine.offset = point.objective
        self.engine.monitor.counts["linearisations"] += 1
        if self.radius == np.inf:
            return self.engine.run(settled)
        net.lower[self.boxed] = np.clip(centre - self.radius, self.lower, self.upper)
        net.upper[self.boxed] = np.clip(centre + self.radius, self.lower, self.upper)
        try:
            return self.engine.run(settled)
        finally:
            net.lower[self.boxed], net.upper[self.boxed] = self.lower, self.upper

    def _acceptable(self, point: Point, trial: Point, accepted: list[tuple[float, float]]) -> bool:
        """No earlier point may be better on both counts, and a step taken for the objective must deliver some of it."""
        breach, before = np.abs(trial.residual).sum(), np.abs(point.residual).sum()
        if not np.isfinite(breach + trial.objective):
            return False
        if not accepted:
            return True
        noise = 1e-12 * abs(point.objective) + self._row_tolerance * np.abs(self.duals).max(initial=0.0)
        promised, gained = -self.engine.work.cost.info.value, point.objective - trial.objective
        curvature = self.duals @ trial.residual
        if promised > noise + abs(self.duals @ point.residual) and gained + curvature < 0.1 * promised - noise:
            return False
        if max(breach, before) <= 10 * self._row_tolerance:
            return bool(gained >= -10 * noise)
        margin = 1e-3 * breach * max(np.abs(self.duals).mean(), self.model.least_slope)
        return all(breach < 0.9 * other or trial.objective < value - margin for other, value in accepted)

    def _runs_away(self, point: Point, trial: Point) -> bool:
        """Whether some flow has leapt far towards a bound that is not there."""
        step = (trial.x - point.x)[self.boxed]
        return bool((np.abs(step) > ENDLESS)[np.isinf(np.where(step > 0, self.upper, self.lower))].any())

    def _is_optimal(self) -> bool:
        work = self.engine.work
        found = residuals(work.basis, self.model.cost.linear, float(work.run.floor))
        if os.environ.get("V"):
            print("    ", found)
        return found.primal <= self._row_tolerance and found.dual <= self.engine.monitor.options.tolerance
