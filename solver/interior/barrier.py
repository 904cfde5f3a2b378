"""Predictor-corrector barrier steps."""

import os
import numpy as np

from solver.arrays import Floats
from solver.interior.newton_system import NewtonSystem
from solver.local_model import LocalModel
from solver.monitor import Monitor

P = lambda name, default: float(os.environ.get(name, default))


def longest(value, change):
    return 1.0 / max(-(change / value).min(initial=0.0), 1e-300)


class Barrier:
    def __init__(self, model: LocalModel, monitor: Monitor) -> None:
        self.model, self.monitor, self.system = model, monitor, NewtonSystem(model)
        net, free = model.form.net, self.system.free
        self.x = np.where(net.lower == net.upper, net.lower, 0.0)
        lower, upper = net.lower[free], net.upper[free]
        below, above = np.flatnonzero(lower > -np.inf), np.flatnonzero(upper < np.inf)
        self.which = np.concatenate([below, above])
        self.side = np.repeat([1.0, -1.0], [len(below), len(above)])
        self.bound = np.concatenate([lower[below], upper[above]])
        self.y = np.zeros(self.system.equations)
        self.shift = 0.0

    def gather(self, v):
        return np.bincount(self.which, v, self.system.size)

    def start(self):
        model, system, form = self.model, self.system, self.model.form
        net, free = form.net, system.free
        lower, upper = net.lower[free], net.upper[free]
        self.x[: len(form.unit)] = form.nominal / form.unit
        point = model.evaluate(self.x)
        self.x[net.first_slack :] = np.clip(
            self.x[net.first_slack :] + point.residual, net.lower[net.first_slack :], net.upper[net.first_slack :]
        )
        point = model.evaluate(self.x)
        model.linearise(point, np.zeros(len(net.rhs)))
        system.load()
        width = np.minimum(upper - lower, 1e4)
        width[np.isinf(upper - lower)] = P("WINF", 10)
        elastic = (free >= form.elastic.start) & (free < form.elastic.stop)
        width[elastic] = 1e-3
        saved = model.cost.hessian.value.copy()
        model.cost.hessian.value[:] = 0
        system.load()
        system.factorise(1 / width ** P("WP", 1), 1e-8)
        dx, _ = system.solve(np.zeros(system.size), system.residual(point), 1)
        x = self.x[free] + dx
        margin = P("MARGIN", 0.1) * width
        self.x[free] = np.clip(x, lower + margin, upper - margin)
        g = np.where(elastic, 0, model.cost.linear[free])
        _, dy = system.solve(-g, np.zeros(system.equations), 1)
        self.y = dy * P("Y0", 1)
        d = system.reduced_costs(self.y)[free]
        self.gap = self.side * (self.x[free][self.which] - self.bound)
        own = ~elastic[self.which]
        push = np.maximum(self.side * d[self.which], 0)
        mu = max(P("MU0", 1) * (push * self.gap)[own].mean() if own.any() else 0, 1e-2)
        self.z = mu / self.gap + push * P("PUSH", 1)

    def run(self) -> bool:
        model, system = self.model, self.system
        free, which, side = system.free, self.which, self.side
        self.start()
        verbose = P("V", 0)
        rho, delta = P("RHO", 1e-9), P("DELTA", 1e-9)
        count = max(len(which), 1)
        for iteration in range(int(P("MAXIT", 200))):
            self.monitor.check()
            gap, z = self.gap, self.z
            point = model.evaluate(self.x)
            model.linearise(point, system.duals(self.y)[1])
            system.load()
            residual = system.residual(point)
            self.reduced = system.reduced_costs(self.y)
            d = self.reduced[free]
            mu = gap @ z / count
            primal, dual = np.abs(residual).max(initial=0), np.abs(d - self.gather(side * z)).max(initial=0)
            if not np.isfinite(primal + dual + mu):
                return False
            if mu < P("MUEND", 1e-12) and primal < 1e-8 and dual < 1e-8:
                return True
            sigma = self.gather(z / gap) + rho
            self.shift = self.shift / P("DOWN", 4) if self.shift > 1e-9 else 0.0
            tries = 1
            while not system.factorise(sigma + self.shift, delta):
                self.shift = max(P("UP", 8) * self.shift, 1e-7)
                tries += 1
                if self.shift > 1e12:
                    return False
            self.monitor.counts["factorisations"] += tries
            refinements = int(P("REF", 0))
            dx, dy = system.solve(-d, residual, refinements)
            dgap = side * dx[which]
            dz = -z - z / gap * dgap
            a, b = min(1, longest(gap, dgap)), min(1, longest(z, dz))
            predicted = (gap + a * dgap) @ (z + b * dz) / count
            target = max(mu * min(max((predicted / mu) ** P("POW", 3), P("SMIN", 1e-3)), 1), P("MUEND", 1e-12) / 3)
            aim = target - dgap * dz * (1 if min(a, b) > P("AFF", 0.1) else a * b)

            def direction(aim):
                dx, dy = system.solve(self.gather(side * aim / gap) - d, residual, refinements)
                dgap = side * dx[which]
                dz = (aim - z * dgap) / gap - z
                return dx, dy, dgap, dz, longest(gap, dgap), longest(z, dz)

            dx, dy, dgap, dz, a, b = direction(aim)
            for _ in range(int(P("GON", 1))):
                if min(a, b) > 0.8:
                    break
                trial = (gap + min(1, 1.5 * a + 0.2) * dgap) * (z + min(1, 1.5 * b + 0.2) * dz)
                extra = np.maximum(np.clip(trial, 0.1 * target, 10 * target) - trial, -10 * target)
                new = direction(aim + extra)
                if min(new[4], 1) + min(new[5], 1) < 1.01 * (min(a, 1) + min(b, 1)):
                    break
                dx, dy, dgap, dz, a, b = new
                aim = aim + extra
            tau = P("TAU", 0.99)
            a, b = min(1, tau * a), min(1, tau * b)
            if P("SAME", 0):
                a = b = min(a, b)
            self.x[free] += a * dx
            self.gap, self.z, self.y = gap + a * dgap, z + b * dz, self.y + b * dy
            if verbose:
                print(
                    f"{iteration:3} f {point.objective * model.cost_unit:.10e} mu {mu:.1e} p {primal:.1e} d {dual:.1e} shift {self.shift:.1e} x{tries} a {a:.3f} b {b:.3f} dx {np.abs(dx).max():.1e} y {np.abs(self.y).max():.1e}"
                )
            self.monitor.record("interior", 1, point.objective * model.cost_unit, primal * model.form.flow_unit)
        return False

    def vertex_guess(self):
        net, free = self.model.form.net, self.system.free
        x = self.x.copy()
        ratio = np.full(len(x), -np.inf)
        ratio[free] = np.inf
        np.minimum.at(ratio, free[self.which], self.gap / self.z)
        on = (self.gap < self.z) & (self.gap < P("SNAP", 1e-5))
        x[free[self.which[on]]] = self.bound[on]
        return x, np.argsort(-ratio[: net.flows], kind="stable")
