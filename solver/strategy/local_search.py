"""Local search beyond a local optimum, for cheaper flows that lie on the far side of a concave arc.

An arc's stake is what its concavity is worth between its flow and its lower bound. The flows with the largest stakes
are sent another way, with the rows priced at their duals.
"""

import numpy as np

from solver.arrays import Floats
from solver.basis.partition import Basis
from solver.sparse import diagonal_of, multiply
from solver.sqp.local_model import LocalModel, Point
from solver.strategy.rerouting import Router, new_router, reroute

LEAST_GAIN = 3e-6
"""What is worth another solve, as a share of the objective or, if that is less, of the supplies at their potentials."""

MOST_ARCS, MOST_PATHS = 12, 4
"""Arcs that are tried, and paths for each. These keep the search to about 1 % of a solve."""

DEAREST_PATH, MOST_LOSS = 5.0, 0.5
"""In stakes: the most that a path may cost for the whole flow, and the most that may be lost on the way to a gain."""

LEEWAY = 1e-3
"""In typical flows. A rerouting that breaks an inequality by more would only be undone."""


def cheaper_flows(model: LocalModel, basis: Basis) -> Floats | None:
    """The caller's flat flows after the reroutings that pay, or None. The model is centred on the basis's optimum."""
    net = model.form.net
    hessian = model.cost.hessian
    best = model.evaluate(basis.x)
    curvature = diagonal_of(hessian)
    stake = -curvature * np.where((net.tail != net.head) & np.isfinite(net.lower), best.x - net.lower, 0.0) ** 2 / 2
    worth = np.abs(net.supply) @ np.abs(basis.potential - basis.potential[model.form.hub])
    enough = LEAST_GAIN * max(min(abs(best.objective), worth), 1.0)
    arcs = np.flatnonzero(stake > enough)
    if not len(arcs):
        return None
    drop = basis.potential[net.tail] - basis.potential[net.head]
    slope = model.cost.linear - drop - multiply(net.columns, basis.dual)
    router = new_router(net, hessian, curvature)
    found = False
    for arc in arcs[np.argsort(-stake[arcs])[:MOST_ARCS]]:
        router.x[:] = best.x
        router.slope[:] = slope
        if (x := _best_rerouting(router, arc, stake[arc], enough)) is not None:
            trial = model.evaluate(x)
            if trial.lagrangian(basis.dual) < best.lagrangian(basis.dual) - enough and _breach(model, trial) <= LEEWAY:
                slope = slope + multiply(hessian, x - best.x)
                best = trial
                found = True
    return model.form.flows(best.x) if found else None


def _best_rerouting(router: Router, arc: int, stake: float, enough: float) -> Floats | None:
    """Empty an arc path by path, and return the point on the way at which the local model is least."""
    flow = router.x[arc] - router.net.lower[arc]
    best = None
    least = -enough
    rise = 0.0
    for _ in range(MOST_PATHS if flow > 0 else 0):
        rise += reroute(router, arc, DEAREST_PATH * stake / flow)
        if rise > MOST_LOSS * stake:
            break
        if rise < least:
            best = router.x.copy()
            least = rise
    return best


def _breach(model: LocalModel, point: Point) -> float:
    """Of the inequalities. The equations have prices at which other variables will mend them."""
    net = model.form.net
    slacks = slice(model.form.net.first_slack, None)
    lower = net.lower[slacks]
    upper = net.upper[slacks]
    activity = point.x[slacks] + point.residual
    return float(np.maximum(lower - activity, activity - upper)[lower < upper].max(initial=0.0))
