"""Where the barrier starts: in the middle of things, or near an earlier solution."""

import numpy as np

from solver.arrays import Floats
from solver.interior.barrier import Barrier
from solver.interior.kkt_system import refactorise, solve_system
from solver.interior.placing import (
    centre_duals,
    mean_duality_gap,
    move_to_path,
    move_well_inside,
    move_within_gaps,
    rest_slacks,
    set_gaps,
    set_stiffness,
    set_weights,
    set_widths,
)
from solver.interior.predictor_corrector import Iterate
from solver.sqp.local_model import ELASTIC_PRICE

COLD_PROJECTIONS = 5
COLD_BREACH = 5.0
WARM_PROJECTIONS = 1
WARM_BREACH = 1e-4
"""So many affine-scaling steps are taken before the first Newton step, unless the breach is below this."""

WARM_MU = 2.0
"""As a multiple of what the change of the problem has added to the duality gap, for each bound."""

TOO_CHANGED = 0.05
"""From this mu on, as a share of the price, the earlier solution is more hindrance than help."""

WARM_WIDTH = 1e3
"""In typical flows. From an earlier solution, only its gaps hold a variable back."""


def start_centred(barrier: Barrier) -> None:
    """Project a point between the bounds onto the equations, and fit the multipliers by least squares.

    Each variable gives way in proportion to its width. All gap * z then start on the central path, but for the reduced
    costs.
    """
    point, form = barrier.iterate, barrier.model.form
    size = len(point.diagonal)
    width = np.empty(size)
    set_weights(point)
    _go_to_nominal(barrier)
    set_widths(point, barrier.row_residual, form.reach, form.elastic.start, width)
    refactorise(barrier.system, width**-2, 0.1, 0.0)
    fitted = point.residual.copy()
    fitted[slice(*barrier.system.free.searchsorted([form.elastic.start, form.elastic.stop]))] = fitted[size:] = 0.0
    solve_system(barrier.system, fitted)
    barrier.y[:] = -fitted[size:]
    barrier.model.raise_elastic_price(ELASTIC_PRICE * np.abs(barrier.y).max(initial=0.0))
    _find_mending_move(point)
    move_well_inside(point, width)
    _project(barrier, width, COLD_PROJECTIONS, COLD_BREACH)
    centre_duals(point, form.elastic.start)
    barrier.assess()


def start_near(barrier: Barrier, x: Floats, potential: Floats, duals: Floats) -> None:
    """Put an earlier solution on the central path, at a mu that grows with how much the problem has changed."""
    point, bounds = barrier.iterate, barrier.bounds
    barrier.x[:] = x
    barrier.y[:] = np.concatenate([potential[barrier.system.nodes], duals])
    barrier.model.raise_elastic_price(2 * np.abs(duals).max(initial=0.0))
    set_weights(point)
    set_gaps(point)
    barrier.linearise()
    level = max(WARM_MU * mean_duality_gap(point), 1e-9 * barrier.info.price)
    if level > TOO_CHANGED * barrier.info.price:
        barrier.x[barrier.system.free] = 0.0
        barrier.y[:] = 0.0
        start_centred(barrier)
        return
    move_to_path(point, level)
    _project(barrier, np.full(len(point.diagonal), WARM_WIDTH), WARM_PROJECTIONS, WARM_BREACH)
    bounds.z[:] = level * bounds.weight / bounds.gap
    barrier.assess()


def _go_to_nominal(barrier: Barrier) -> None:
    """Assess the nominal point, with the slacks as near to their rows as they can be."""
    form = barrier.model.form
    barrier.x[: len(form.unit)] = form.nominal / form.unit
    barrier.linearise()
    rest_slacks(barrier.iterate, barrier.row_residual)
    barrier.assess()


def _project(barrier: Barrier, width: Floats, most: int, enough: float) -> None:
    """Affine-scaling steps towards the equations, each taken whole."""
    point = barrier.iterate
    for left in range(most, -1, -1):
        barrier.linearise()
        if left == 0 or barrier.info.breach < enough:
            return
        set_stiffness(point, width)
        refactorise(barrier.system, point.diagonal, 0.1, 0.0)
        _find_mending_move(point)
        move_within_gaps(point)


def _find_mending_move(point: Iterate) -> None:
    """The shortest, by the latest factors, that would end the breach of the equations."""
    size = len(point.diagonal)
    point.move[:size] = 0.0
    point.move[size:] = point.residual[size:]
    solve_system(point.system, point.move)
