"""Where the barrier starts."""

from dataclasses import replace

import numpy as np

from solver.arrays import Flags, Floats
from solver.interior.barrier import Barrier
from solver.local_model import ELASTIC_PRICE, Point
from solver.sparse import multiply

OPEN_RANGE, ELASTIC_RANGE = 10.0, 100.0
"""Widths, in typical flows, for a variable without two bounds within reach, and for a row's elastic loops."""

WARM_SHARE = 0.02


def start_centred(barrier: Barrier) -> None:
    """Project a point between the bounds onto the equations, and fit the multipliers by least squares.

    Each variable gives way in proportion to its width. All gap * z then start alike, but for the reduced costs.
    """
    system, free, bounds = barrier.system, barrier.system.free, barrier.bounds
    point = _nominal_point(barrier)
    width, own = _widths(barrier, point), ~_is_elastic(barrier)
    system.factorise(1 / width**2, 0.1, curved=False)
    moved = barrier.x[free] + system.solve(np.zeros(system.size), system.residual(point))[0]
    margin = 0.1 * np.minimum(width, OPEN_RANGE)
    barrier.x[free] = np.minimum(np.maximum(moved, barrier.lower + margin), barrier.upper - margin)
    barrier.y = system.solve(-barrier.model.cost.linear[free] * own, np.zeros(system.equations))[1]
    barrier.model.raise_elastic_price(ELASTIC_PRICE * np.abs(barrier.y).max(initial=0.0))
    _set_gaps(barrier)
    push = _push(barrier)
    products = (push * bounds.gap)[own[bounds.variable]]
    bounds.z[:] = push + max(3.0 * products.sum() / max(len(products), 1), 1e-2) / bounds.gap


def start_near(barrier: Barrier, x: Floats, potential: Floats, duals: Floats) -> None:
    """An earlier solution, moved a small share of the way to the centred point and so off its bounds."""
    start_centred(barrier)
    centre_x, centre_y, z = barrier.x, barrier.y, barrier.bounds.z
    barrier.x, barrier.y = x.copy(), np.concatenate([potential[barrier.system.nodes], duals])
    barrier.linearise()
    z += (1 - WARM_SHARE) * (_push(barrier) - z)
    barrier.x += WARM_SHARE * (centre_x - barrier.x)
    barrier.y += WARM_SHARE * (centre_y - barrier.y)
    _set_gaps(barrier)


def _nominal_point(barrier: Barrier) -> Point:
    form, x = barrier.model.form, barrier.x
    x[: len(form.unit)] = form.nominal / form.unit
    point, slacks = barrier.linearise(), slice(form.net.first_slack, None)
    activity = x[slacks] + point.residual
    x[slacks] = np.minimum(np.maximum(activity, form.net.lower[slacks]), form.net.upper[slacks])
    return point._replace(residual=activity - x[slacks])


def _is_elastic(barrier: Barrier) -> Flags:
    elastic = barrier.model.form.elastic
    return (barrier.system.free >= elastic.start) & (barrier.system.free < elastic.stop)


def _widths(barrier: Barrier, point: Point) -> Floats:
    """A loop without bounds is as wide as what its rows ask of it."""
    form, span = barrier.model.form, barrier.upper - barrier.lower
    asked = multiply(replace(form.net.columns, value=np.abs(form.net.columns.value)), np.abs(point.residual))
    open_range = np.maximum(OPEN_RANGE, asked * (form.net.tail == form.net.head))[barrier.system.free]
    open_range[np.isinf(barrier.lower) & np.isinf(barrier.upper)] += form.reach
    return np.where(
        _is_elastic(barrier), ELASTIC_RANGE, np.where(span <= form.reach, span, np.minimum(span, open_range))
    )


def _set_gaps(barrier: Barrier) -> None:
    bounds = barrier.bounds
    bounds.gap[:] = np.maximum(bounds.side * (barrier.x[barrier.system.free[bounds.variable]] - bounds.value), 1e-20)


def _push(barrier: Barrier) -> Floats:
    """How hard the reduced costs push on each bound."""
    system, bounds = barrier.system, barrier.bounds
    return np.maximum(bounds.side * system.reduced_costs(barrier.y)[system.free[bounds.variable]], 0.0)
