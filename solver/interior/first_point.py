"""Where the barrier starts: in the middle of things, or near an earlier solution."""

from dataclasses import replace

import numpy as np

from solver.arrays import Flags, Floats
from solver.interior.barrier import Barrier
from solver.interior.kkt_system import refactorise, solve_system
from solver.interior.predictor_corrector import assess
from solver.sparse import multiply
from solver.sqp.local_model import ELASTIC_PRICE

OPEN_RANGE = 10.0
ELASTIC_RANGE = 100.0
"""Widths, in typical flows, for a variable without two bounds within reach, and for a row's elastic self-arcs."""

COLD_PROJECTIONS = 5
COLD_BREACH = 5.0
WARM_PROJECTIONS = 1
WARM_BREACH = 1e-4
"""So many affine-scaling steps are taken before the first Newton step, unless the breach is below this."""

WARM_MU = 2.0
"""As a multiple of what the change of the problem has added to the duality gap, for each bound."""

TOO_CHANGED = 0.05
"""From this mu on, as a share of the price, the earlier solution is more hindrance than help."""

SIDES = np.array([[1.0], [-1.0]])


def start_centred(barrier: Barrier) -> None:
    """Project a point between the bounds onto the equations, and fit the multipliers by least squares.

    Each variable gives way in proportion to its width. All gap * z then start on the central path, but for the reduced
    costs.
    """
    system = barrier.system
    free = barrier.system.free
    bounds = barrier.bounds
    (lower, upper) = barrier.limits
    _set_weights(barrier)
    width = _widths(barrier, _go_to_nominal(barrier))
    own = ~_is_elastic(barrier)
    refactorise(system, width**-2, 0.1, 0.0)
    fitted = np.concatenate([_downhill(barrier) * own, np.zeros(len(barrier.y))])
    solve_system(system, fitted)
    margin = 0.1 * np.minimum(width, OPEN_RANGE)
    barrier.x[free] = np.minimum(np.maximum(barrier.x[free] + _mending_move(barrier), lower + margin), upper - margin)
    barrier.y[:] = -fitted[len(free) :]
    barrier.model.raise_elastic_price(ELASTIC_PRICE * np.abs(barrier.y).max(initial=0.0))
    _project(barrier, width, COLD_PROJECTIONS, COLD_BREACH)
    push = _push(barrier)
    mu = 3.0 * (push * bounds.gap * own).sum() / max(np.count_nonzero(bounds.weight * own), 1)
    bounds.z[:] = push + max(mu, 1e-2) * bounds.weight / bounds.gap


def start_near(barrier: Barrier, x: Floats, potential: Floats, duals: Floats) -> None:
    """Put an earlier solution on the central path, at a mu that grows with how much the problem has changed.

    Each bound keeps gap - scale * z, and gets gap * z = mu. Those that were in no doubt hardly move.
    """
    bounds = barrier.bounds
    free = barrier.system.free
    (lower, upper) = barrier.limits
    barrier.x[:] = x
    barrier.y[:] = np.concatenate([potential[barrier.system.nodes], duals])
    barrier.model.raise_elastic_price(2 * np.abs(duals).max(initial=0.0))
    _set_weights(barrier)
    barrier.linearise()
    _set_gaps(barrier)
    push = _push(barrier)
    price = barrier.info.price
    is_there = bounds.weight > 0
    added = price * np.abs(barrier.iterate.residual[len(free) :]).sum() + (push * np.minimum(bounds.gap, 1.0)).sum()
    level = max(WARM_MU * added / max(is_there.sum(), 1), 1e-9 * price)
    if level > TOO_CHANGED * price:
        barrier.x[free] = 0.0
        barrier.y[:] = 0.0
        start_centred(barrier)
        return
    mu = level * bounds.weight
    scale = 3 * np.minimum(upper - lower, 1.0) / price
    half = (bounds.gap - scale * push) / 2
    larger = np.sqrt(half**2 + mu * scale) + np.abs(half)
    gap = np.minimum(np.where(half > 0, larger, mu * scale / larger), (upper - lower) / 2)
    inside = np.where(is_there, barrier.limits + SIDES * gap, barrier.limits)
    barrier.x[free] = np.minimum(np.maximum(barrier.x[free], inside[0]), inside[1])
    _project(barrier, 1e3, WARM_PROJECTIONS, WARM_BREACH)
    bounds.z[:] = mu / bounds.gap


def _go_to_nominal(barrier: Barrier) -> Floats:
    """Assess the nominal point, with the slacks as near to their rows as they can be. Returns what the rows lack."""
    form = barrier.model.form
    x = barrier.x
    x[: len(form.unit)] = form.nominal / form.unit
    point = barrier.linearise()
    slacks = slice(form.net.first_slack, None)
    activity = x[slacks] + point.residual
    x[slacks] = np.minimum(np.maximum(activity, form.net.lower[slacks]), form.net.upper[slacks])
    assess(barrier.iterate, barrier.model.cost.linear, activity - x[slacks])
    return activity - x[slacks]


def _is_elastic(barrier: Barrier) -> Flags:
    elastic = barrier.model.form.elastic
    return (barrier.system.free >= elastic.start) & (barrier.system.free < elastic.stop)


def _widths(barrier: Barrier, lacking: Floats) -> Floats:
    """A self-arc without bounds is as wide as what its rows ask of it."""
    form = barrier.model.form
    (lower, upper) = barrier.limits
    span = upper - lower
    asked = multiply(replace(form.net.columns, value=np.abs(form.net.columns.value)), np.abs(lacking))
    open_range = np.maximum(OPEN_RANGE, asked * (form.net.tail == form.net.head))[barrier.system.free]
    open_range[np.isinf(lower) & np.isinf(upper)] += form.reach
    return np.where(
        _is_elastic(barrier), ELASTIC_RANGE, np.where(span <= form.reach, span, np.minimum(span, open_range))
    )


def _set_weights(barrier: Barrier) -> None:
    """A bounded self-arc weighs more the more arcs share its rows.

    With equal weights, the hundreds of barriers on a power balance would drive its price through the merit order one
    unit at a time, and the path would bend at each.
    """
    net = barrier.model.form.net
    free = barrier.system.free
    is_there = np.isfinite(barrier.limits)
    ones = np.ones(len(net.rows.at))
    is_self_arc = net.tail == net.head
    company = multiply(replace(net.columns, value=ones), multiply(replace(net.rows, value=ones), 1.0 - is_self_arc))
    is_source = is_self_arc[free] & (free < net.flows) & is_there[0] & is_there[1]
    weight = is_there * np.maximum(np.sqrt(company[free]) / 2 * is_source, 1.0)
    barrier.bounds.weight[:] = weight * (np.count_nonzero(weight) / max(weight.sum(), 1.0))
    barrier.bounds.gap[:] = 1.0


def _project(barrier: Barrier, width: Floats | float, most: int, enough: float) -> None:
    """Affine-scaling steps towards the equations. Each is taken whole, but no gap shrinks more than tenfold."""
    bounds = barrier.bounds
    free = barrier.system.free
    for left in range(most, -1, -1):
        _set_gaps(barrier)
        barrier.linearise()
        if left == 0 or barrier.info.breach < enough:
            return
        stiffness = ((bounds.weight > 0) / bounds.gap**2).sum(axis=0)
        refactorise(barrier.system, np.maximum(stiffness, 1e-3 / width**2), 0.1, 0.0)
        room = 0.9 * np.abs(barrier.x[free] - barrier.limits)
        barrier.x[free] += np.minimum(np.maximum(_mending_move(barrier), -room[0]), room[1])


def _mending_move(barrier: Barrier) -> Floats:
    """The shortest, by the latest factors, that would end the breach of the equations."""
    move = barrier.iterate.residual.copy()
    size = len(barrier.system.free)
    move[:size] = 0.0
    solve_system(barrier.system, move)
    return move[:size]


def _set_gaps(barrier: Barrier) -> None:
    gap = SIDES * (barrier.x[barrier.system.free] - barrier.limits)
    barrier.bounds.gap[:] = np.where(gap < np.inf, np.maximum(gap, 1e-20), 1.0)


def _downhill(barrier: Barrier) -> Floats:
    return barrier.iterate.residual[: len(barrier.system.free)]


def _push(barrier: Barrier) -> Floats:
    """How hard the reduced costs push on each bound."""
    return np.maximum(-SIDES * _downhill(barrier), 0.0) * (barrier.bounds.weight > 0)
