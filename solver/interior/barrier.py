"""Predictor-corrector barrier steps, without a line search.

They only have to find out which bounds hold. Primal partitioning does the rest, and takes over if they fail.
"""

import os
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

P = lambda name, default: float(os.environ.get(name, default))

MOST_STEPS = 150
CORRECTORS = 2
TO_BOUNDARY = 0.99

PATIENCE = 20
"""The barrier gives up when neither the residual nor the mean of gap * z has halved in this many steps."""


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
        self._diagonal = np.empty(system.size)

    def linearise(self) -> Point:
        point = self.model.evaluate(self.x)
        self.model.linearise(point, self.system.duals(self.y)[1])
        return point

    def run(self) -> bool:
        """Returns whether it got near a solution."""
        model, system, halved, best = self.model, self.system, 0, np.full(2, np.inf)
        near = False
        for count in range(MOST_STEPS):
            self.monitor.check()
            point = self.linearise()
            residual, downhill = system.residual(point), -system.reduced_costs(self.y)[system.free]
            mu, breach = barrier_curvature(self.bounds, self._diagonal), np.abs(residual).max(initial=0.0)
            price = max(np.abs(self.y).sum() / max(len(self.y), 1), 1e-3)
            near = mu <= 1e-5 * price and breach <= 1e-2
            if mu <= P("MUEND", 1e-10) * price and breach <= P("PEND", 1e-3):
                return True
            if (np.array([mu, breach]) < best / 2).any():
                halved, best = count, np.minimum(best, [mu, breach])
            if not price + mu < 1e14 or count - halved > PATIENCE:
                break
            system.factorise(self._diagonal, price)
            step = self._corrected_step(downhill, residual, mu, P("MUEND", 1e-10) * price / 10)
            if not np.isfinite(step.dx.sum() + step.dy.sum()):
                break
            primal, dual = min(1.0, TO_BOUNDARY * step.primal), min(1.0, TO_BOUNDARY * step.dual)
            self.x[system.free] += primal * step.dx
            self.y += dual * step.dy
            advance(self.bounds, step.dgap, step.dz, primal, dual)
            if P("V", 0):
                print(
                    f"{count:3} f {point.objective * model.cost_unit:.10e} mu {mu:.1e} p {breach:.1e} a {primal:.3f} b {dual:.3f} dx {np.abs(step.dx).max():.1e} y {price:.1e} fac {system.factorisations}"
                )
            self.monitor.record("interior", 1, point.objective * model.cost_unit, breach * model.form.flow_unit)
        return bool(near)

    def _corrected_step(self, downhill: Floats, residual: Floats, mu: float, least_target: float) -> Step:
        """Mehrotra's corrector, whose second-order term is trusted only after a fair predictor, then Gondzio's."""
        step = self._newton(np.zeros(len(self.bounds.z)), downhill, residual)
        primal, dual = step.lengths
        shrink = mean_product(self.bounds, step.dgap, step.dz, primal, dual) / max(mu, 1e-300)
        target = max(mu * min(max(shrink**3, 1e-3), 1.0), least_target)
        aim = target - step.dgap * step.dz * (1.0 if min(primal, dual) > 0.3 else primal * dual)
        step = self._newton(aim, downhill, residual)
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
        price = max(np.abs(self.y).sum() / max(len(self.y), 1), 1e-3)
        pressed = (bounds.gap * price * P("SNAPR", 1) < bounds.z) & (bounds.gap < P("SNAP", 1e-3))
        x[variable[pressed]] = bounds.value[pressed]
        return x, np.argsort(-freedom[: self.model.form.net.flows])
