"""Where the barrier starts."""

from dataclasses import replace

import numpy as np

from solver.arrays import Floats
from solver.interior.barrier import Barrier, P
from solver.sparse import multiply

OPEN_RANGE, ELASTIC_RANGE = 10.0, 1e-3
"""Widths, in typical flows, for a variable without two bounds within reach, and for a row's elastic loops."""


def start_centred(barrier: Barrier) -> None:
    """Project the middle of the bounds onto the equations, and fit the multipliers by least squares."""
    form, system = barrier.model.form, barrier.system
    free = system.free
    barrier.x[: len(form.unit)] = form.nominal / form.unit
    slacks = slice(form.net.first_slack, None)
    activity = barrier.x[slacks] + barrier.model.evaluate(barrier.x).residual
    barrier.x[slacks] = np.clip(activity, form.net.lower[slacks], form.net.upper[slacks])
    point, columns = barrier.linearise(), form.net.columns
    residual, asked = (
        system.residual(point),
        multiply(replace(columns, value=np.abs(columns.value)), np.abs(point.residual)),
    )
    width = _widths(barrier, np.maximum(OPEN_RANGE, P("ASK", 1) * asked * (form.net.tail == form.net.head))[free])
    system.factorise(1 / width**2, 0.1, curved=False)
    moved = barrier.x[free] + system.solve(np.zeros(system.size), residual)[0]
    margin = 0.1 * np.minimum(width, P("MM", 1e9))
    barrier.x[free] = np.clip(moved, barrier.lower + margin, barrier.upper - margin)
    own = ~_is_elastic(barrier)
    barrier.y = system.solve(-barrier.model.cost.linear[free] * own, np.zeros(system.equations))[1]
    bounds, push = barrier.bounds, _set_gaps(barrier)
    products = (push * bounds.gap)[own[bounds.variable]]
    bounds.z[:] = push + max(P("MU0", 3.0) * products.sum() / max(len(products), 1), 1e-2) / bounds.gap


def start_near(barrier: Barrier, x: Floats, potential: Floats, duals: Floats) -> None:
    """Step back from an earlier solution, until each gap * z is a small share of a typical price times a typical flow."""
    system, bounds = barrier.system, barrier.bounds
    barrier.x[:], barrier.y = x, np.concatenate([potential[system.nodes], duals])
    barrier.linearise()
    price = max(np.abs(barrier.y).sum() / max(len(barrier.y), 1), 1e-3)
    mu, push, width = P("WMU", 1e-4) * price, _set_gaps(barrier), _widths(barrier)
    least = np.minimum(mu / np.maximum(push, np.sqrt(mu * price) * P("WZ", 1)), 0.1 * width[bounds.variable])
    np.add.at(barrier.x, system.free[bounds.variable], bounds.side * np.maximum(least - bounds.gap, 0.0))
    _set_gaps(barrier)
    bounds.z[:] = np.maximum(push, mu / bounds.gap)


def _is_elastic(barrier: Barrier) -> np.ndarray:
    elastic = barrier.model.form.elastic
    return (barrier.system.free >= elastic.start) & (barrier.system.free < elastic.stop)


def _widths(barrier: Barrier, open_range: Floats | float = OPEN_RANGE) -> Floats:
    span = barrier.upper - barrier.lower
    width = np.where(span <= barrier.model.form.reach, span, np.minimum(span, open_range))
    return np.where(_is_elastic(barrier), ELASTIC_RANGE, width)


def _set_gaps(barrier: Barrier) -> Floats:
    """Returns how hard the reduced costs push on each bound."""
    bounds = barrier.bounds
    variable = barrier.system.free[bounds.variable]
    bounds.gap[:] = np.maximum(bounds.side * (barrier.x[variable] - bounds.value), 1e-20)
    return np.maximum(bounds.side * barrier.system.reduced_costs(barrier.y)[variable], 0.0)
