"""Predictor-corrector barrier steps, without a line search.

They only have to find out which bounds hold. Primal partitioning does the rest, and takes over if they fail.
"""

from typing import NamedTuple

import numpy as np

from solver.arrays import Floats, Ints
from solver.interior.bounds import (
    advance,
    barrier_curvature,
    barrier_force,
    finite_bounds,
    follow_step,
    mean_product,
    recentre,
)
from solver.interior.newton_system import NewtonSystem
from solver.local_model import Point
from solver.monitor import Monitor

LAST_MU = 1e-10
"""The mean of gap * z, in typical prices times typical flows, at which partitioning takes over."""

MOST_STEPS = 400
CORRECTORS = 2
TO_BOUNDARY, SHORT_STEP = 0.99, 0.3
NEARLY_FEASIBLE = 0.1

PATIENCE = 20


class _Progress:
    """It has ended when, for PATIENCE steps, the residual has not halved, nor mu at a nearly feasible point."""

    def __init__(self) -> None:
        self.mu, self.breach, self.idle = np.inf, np.inf, 0

    def has_ended(self, mu: float, breach: float) -> bool:
        self.idle += 1
        if breach < self.breach / 2 or (breach <= NEARLY_FEASIBLE and mu < self.mu / 2):
            self.mu, self.breach, self.idle = min(mu, self.mu), min(breach, self.breach), 0
        return self.idle > PATIENCE


class Step(NamedTuple):
    dx: Floats
    dy: Floats
    dgap: Floats
    dz: Floats
    primal: float  # the longest step lengths
    dual: float

    @property
    def lengths(self) -> tuple[float, float]:
        return min(self.primal, 1.0), min(self.dual, 1.0)


class Barrier:
    def __init__(self, system: NewtonSystem, monitor: Monitor) -> None:
        self.system, self.model, self.monitor = system, system.model, monitor
        net = self.model.form.net
        self.lower, self.upper = net.lower[system.free], net.upper[system.free]
        self.bounds = finite_bounds(self.lower, self.upper)
        self.x = np.where(net.lower == net.upper, net.lower, 0.0)
        self.y = np.zeros(system.equations)
        system.damping = 0.0
        self._diagonal = np.empty(system.size)

    def linearise(self) -> Point:
        point = self.model.evaluate(self.x)
        self.model.linearise(point, self.system.duals(self.y)[1])
        return point

    @property
    def price(self) -> float:
        """A typical multiplier."""
        return max(float(np.abs(self.y).sum()) / max(len(self.y), 1), 1e-3)

    def run(self) -> bool:
        """Returns whether it got near a solution."""
        system, progress, near = self.system, _Progress(), False
        for _ in range(MOST_STEPS):
            self.monitor.check()
            point, price = self.linearise(), self.price
            residual, mu = system.residual(point), barrier_curvature(self.bounds, self._diagonal)
            breach = float(np.abs(residual).max(initial=0.0))
            near = mu <= 1e-5 * price and breach <= NEARLY_FEASIBLE
            if (mu <= LAST_MU * price and breach <= 1e-3) or not price + mu < 1e14 or progress.has_ended(mu, breach):
                break
            system.factorise(self._diagonal, price)
            step = self._corrected_step(-system.reduced_costs(self.y)[system.free], residual, mu, LAST_MU * price / 10)
            if not np.isfinite(step.dx.sum() + step.dy.sum()):
                break
            self._take(step)
            self.monitor.record(
                "interior", 1, point.objective * self.model.cost_unit, breach * self.model.form.flow_unit
            )
        return near

    def _take(self, step: Step) -> None:
        primal, dual = min(1.0, TO_BOUNDARY * step.primal), min(1.0, TO_BOUNDARY * step.dual)
        if min(primal, dual) < 0.2 and self.system.met_negative_curvature:
            self.system.damp()
        elif min(primal, dual) > 0.5:
            self.system.damping /= 3
        self.x[self.system.free] += primal * step.dx
        self.y += dual * step.dy
        advance(self.bounds, step.dgap, step.dz, primal, dual)

    def _corrected_step(self, downhill: Floats, residual: Floats, mu: float, least_target: float) -> Step:
        """Mehrotra's corrector, whose second-order term is trusted only after a fair predictor, then Gondzio's.

        Where Mehrotra's gives a short step, plain centring is tried in its place.
        """
        step = self._newton(np.zeros(len(self.bounds.z)), downhill, residual)
        primal, dual = step.lengths
        shrink = mean_product(self.bounds, step.dgap, step.dz, primal, dual) / max(mu, 1e-300)
        target = max(mu * min(max(shrink**3, 1e-3), 1.0), least_target)
        aim = target - step.dgap * step.dz * (1.0 if min(primal, dual) > SHORT_STEP else primal * dual)
        step = self._newton(aim, downhill, residual)
        if min(step.lengths) < SHORT_STEP:
            halving = np.full(len(aim), mu / 2)
            plain = self._newton(halving, downhill, residual)
            if min(plain.lengths) > min(step.lengths):
                step, aim, target = plain, halving, mu / 2
        for _ in range(CORRECTORS):
            primal, dual = step.lengths
            if min(primal, dual) > 0.8:
                break
            recentre(
                self.bounds, step.dgap, step.dz, min(1.5 * primal + 0.2, 1.0), min(1.5 * dual + 0.2, 1.0), target, aim
            )
            longer = self._newton(aim, downhill, residual)
            if sum(longer.lengths) < 1.01 * (primal + dual):
                break
            step = longer
        return step

    def _newton(self, aim: Floats, downhill: Floats, residual: Floats) -> Step:
        force, dgap, dz = np.empty(len(downhill)), np.empty(len(aim)), np.empty(len(aim))
        barrier_force(self.bounds, aim, downhill, force)
        dx, dy = self.system.solve(force, residual)
        return Step(dx, dy, dgap, dz, *follow_step(self.bounds, aim, dx, dgap, dz))

    def vertex_guess(self) -> tuple[Floats, Ints]:
        """The point with the variables that press on a bound put on it, and the flows from freest to most pressed."""
        bounds, x = self.bounds, self.x.copy()
        variable, freedom = self.system.free[bounds.variable], np.full(len(x), -np.inf)
        freedom[self.system.free] = np.inf
        np.minimum.at(freedom, variable, bounds.gap / bounds.z)
        pressed = (bounds.gap * self.price < bounds.z) & (bounds.gap < 1e-3)
        x[variable[pressed]] = bounds.value[pressed]
        return x, np.argsort(-freedom[: self.model.form.net.flows])
