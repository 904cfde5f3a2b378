"""Predictor-corrector barrier steps, without a line search.

They only have to find out which bounds hold. Primal partitioning does the rest, and takes over if they fail.
"""

import numpy as np

from solver.arrays import Floats, Ints
from solver.interior.bounds import Bounds
from solver.interior.kkt_system import KKTSystem
from solver.interior.predictor_corrector import Iterate, Measures, assess, take_step
from solver.monitor import Monitor
from solver.sqp.local_model import LocalModel, Point

LAST_MU = 1e-12
"""The mu, in typical prices times typical flows, at which partitioning takes over."""

MOST_STEPS = 400
NEARLY_FEASIBLE = 0.1
ASTRAY = 100.0
"""Breaches, in typical flows. Once near, a long step along a curved row is no reason to start afresh."""

PATIENCE = 20
PATIENCE_NEARBY = 40
"""Steps without progress, far from a feasible point and near one. Phases 0 to 2 would cost far more than these."""


class _Progress:
    """It has ended when, for too many steps, the residual has not halved, nor mu at a point that is not astray."""

    def __init__(self) -> None:
        self.mu = np.inf
        self.breach = np.inf
        self.idle = 0

    def has_ended(self, mu: float, breach: float) -> bool:
        self.idle += 1
        if breach < self.breach / 2 or (breach <= ASTRAY and mu < self.mu / 2):
            self.mu = min(mu, self.mu)
            self.breach = min(breach, self.breach)
            self.idle = 0
        return self.idle > (PATIENCE_NEARBY if breach <= NEARLY_FEASIBLE else PATIENCE)


class Barrier:
    def __init__(self, model: LocalModel, system: KKTSystem, monitor: Monitor) -> None:
        self.model = model
        self.system = system
        self.monitor = monitor
        net = model.form.net
        size = len(system.free)
        unknowns = len(system.factors.inverse)
        self.limits = np.array([net.lower[system.free], net.upper[system.free]])
        self.bounds = Bounds(*np.zeros((5, 2, size)))
        self.x = np.where(net.lower == net.upper, net.lower, 0.0)
        self.y = np.zeros(unknowns - size)
        self.info = Measures()
        scratch = np.empty(unknowns), np.empty(size), np.empty(len(net.supply)), np.empty(unknowns)
        self.iterate = Iterate(system, self.bounds, self.x, self.y, *scratch, self.info)
        system.undamp()

    def linearise(self) -> Point:
        """Centre the model on x, and assess it."""
        point = self.model.evaluate(self.x)
        self.model.linearise(point, self.y[len(self.system.nodes) :])
        assess(self.iterate, self.model.cost.linear, point.residual)
        return point

    def run(self) -> bool:
        """Returns whether it got near a solution."""
        model = self.model
        progress = _Progress()
        near = False
        for _ in range(MOST_STEPS):
            self.monitor.check()
            objective = self.linearise().objective
            mu = self.info.mu
            breach = self.info.breach
            price = self.info.price
            near = mu <= 1e-5 * price and breach <= (ASTRAY if near else NEARLY_FEASIBLE)
            if (mu <= LAST_MU * price and breach <= 1e-3) or not price + mu < 1e14 or progress.has_ended(mu, breach):
                break
            if not take_step(self.iterate, LAST_MU * price / 10):
                break
            self.monitor.record("interior", 1, objective * model.cost_unit, breach * model.form.flow_unit)
        return near

    def crossover_guess(self) -> tuple[Floats, Ints]:
        """The point with the variables that press on a bound put on it, and the flows from freest to most pressed."""
        gap = self.bounds.gap
        z = self.bounds.z
        free = self.system.free
        x = self.x.copy()
        pressure = np.full(len(x), np.inf)
        pressure[free] = (z / gap).max(axis=0)
        side, pressed = np.nonzero((gap * self.info.price < z) & (gap < 1e-3))
        x[free[pressed]] = self.limits[side, pressed]
        return x, np.argsort(pressure[: self.model.form.net.flows])
