"""Predictor-corrector barrier steps, without a line search.

They only have to find out which bounds hold. Primal partitioning does the rest, and takes over if they fail.
"""

import numpy as np

from solver.arrays import Floats, Ints
from solver.compiled import entry
from solver.interior.bounds import Bounds
from solver.interior.kkt_system import KKTSystem
from solver.interior.predictor_corrector import Iterate, Measures, assess, take_step
from solver.monitor import Monitor
from solver.sqp.local_model import LocalModel

LOW_MU, LAST_MU = 1e-12, 1e-15
"""In typical prices times typical flows. Partitioning takes over between the two, as soon as no bound is in doubt."""

DOUBT = 1e-6
"""A bound is in doubt while its gap and its z are both above this. Partitioning would need a Newton step for each."""

STILL_FALLING = 3.0
"""Below `LOW_MU`, a step that does not divide mu by this much has met rounding error."""

MOST_STEPS = 400
NEARLY_FEASIBLE = 0.1
ASTRAY = 100.0
"""Breaches, in typical flows. Once near, a long step along a curved row is no reason to start afresh."""

PATIENCE = 20
PATIENCE_NEARBY = 40
"""Steps without progress, far from a feasible point and near one. Phases 0 to 2 would cost far more than these."""

WITHIN_REACH = 1e-3
"""In typical flows. The crossover puts no variable on a bound that is farther away."""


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
        limits = np.array([net.lower[system.free], net.upper[system.free]])
        self.bounds = Bounds(*np.zeros((5, 2, size)))
        self.x = np.where(net.lower == net.upper, net.lower, 0.0)
        self.y = np.zeros(unknowns - size)
        self.info = Measures()
        scratch = map(np.empty, (unknowns, size, len(net.supply), len(self.x), unknowns))
        self.iterate = Iterate(system, self.bounds, self.info, limits, self.x, self.y, *scratch)
        self._duals = self.y[len(system.nodes) :]
        self.objective, self.row_residual = np.nan, np.empty(0)
        system.undamp()

    def linearise(self) -> None:
        """Find the derivatives at x, and assess it."""
        point = self.model.evaluate(self.x)
        self.model.differentiate(point, self._duals)
        self.objective, self.row_residual = point.objective, point.residual
        self.assess()

    def assess(self) -> None:
        assess(self.iterate, self.model.cost.linear, self.row_residual)

    def run(self) -> bool:
        """From a point that has been assessed. Returns whether it got near a solution."""
        cost_unit, flow_unit = self.model.cost_unit, self.model.form.flow_unit
        progress = _Progress()
        near = False
        before = np.inf
        for _ in range(MOST_STEPS):
            self.monitor.check()
            mu = self.info.mu
            breach = self.info.breach
            price = self.info.price
            near = mu <= 1e-5 * price and breach <= (ASTRAY if near else NEARLY_FEASIBLE)
            if self._has_arrived(before) or not price + mu < 1e14 or progress.has_ended(mu, breach):
                break
            before = mu
            if not take_step(self.iterate, LAST_MU * price / 10):
                break
            self.linearise()
            self.monitor.record("interior", 1, self.objective * cost_unit, self.info.breach * flow_unit)
        return near

    def _has_arrived(self, mu_before: float) -> bool:
        info = self.info
        if not (info.mu <= LOW_MU * info.price and info.breach <= 1e-3):
            return False
        is_spent = info.mu <= LAST_MU * info.price or info.mu > mu_before / STILL_FALLING
        return is_spent or np.minimum(self.bounds.gap, self.bounds.z / info.price).max() < DOUBT

    def crossover_guess(self) -> tuple[Floats, Ints]:
        """The point with the variables that press on a bound put on it, and the flows from freest to most pressed."""
        x, pressure = self.x.copy(), np.full(len(self.x), np.inf)
        _press(self.iterate, x, pressure)
        return x, pressure[: self.model.form.net.flows].argsort()


@entry
def _press(point: Iterate, x: Floats, pressure: Floats) -> None:
    gap = point.bounds.gap
    z = point.bounds.z
    for j, arc in enumerate(point.system.free):
        pressure[arc] = max(z[0, j] / gap[0, j], z[1, j] / gap[1, j])
        for side in range(2):
            if gap[side, j] * point.info.price < z[side, j] and gap[side, j] < WITHIN_REACH:
                x[arc] = point.limits[side, j]
