"""The barrier's view of the bounds: each finite one has a gap to its variable and a multiplier, both positive."""

import numpy as np

from solver.arrays import Floats, Ints
from solver.compiled import entry
from solver.sparse import copy, fill
from solver.structs import Struct


class Bounds(Struct):
    """gap = side * (x[variable] - value), where side is +1 for a lower bound and -1 for an upper one.

    Gaps are kept apart from x, in which rounding would lose them.
    """

    variable: Ints
    side: Floats
    value: Floats
    gap: Floats
    z: Floats


def finite_bounds(lower: Floats, upper: Floats) -> Bounds:
    variable, is_upper = np.divmod(np.flatnonzero(np.isfinite(np.column_stack([lower, upper]))), 2)
    value = np.where(is_upper, upper[variable], lower[variable])
    return Bounds(variable, 1.0 - 2.0 * is_upper, value, np.ones(len(value)), np.ones(len(value)))


@entry
def barrier_curvature(bounds: Bounds, diagonal: Floats) -> float:
    """diagonal = the sum of z / gap on each variable. Returns the mean of gap * z."""
    fill(diagonal, 0.0)
    total = 0.0
    for k in range(len(bounds.gap)):
        diagonal[np.uint64(bounds.variable[k])] += bounds.z[k] / bounds.gap[k]
        total += bounds.z[k] * bounds.gap[k]
    return total / max(len(bounds.gap), 1)


@entry
def barrier_force(bounds: Bounds, aim: Floats, downhill: Floats, force: Floats) -> None:
    """The right-hand side of the Newton step towards gap * z = aim."""
    copy(downhill, force)
    for k in range(len(aim)):
        force[np.uint64(bounds.variable[k])] += bounds.side[k] * aim[k] / bounds.gap[k]


@entry
def follow_step(bounds: Bounds, aim: Floats, dx: Floats, dgap: Floats, dz: Floats) -> tuple[float, float]:
    """The changes of gap and z that go with dx, and the longest primal and dual steps that keep them positive."""
    primal = dual = 0.5
    for k in range(len(aim)):
        gap, z = bounds.gap[k], bounds.z[k]
        dgap[k] = change = bounds.side[k] * dx[np.uint64(bounds.variable[k])]
        dz[k] = (aim[k] - z * change) / gap - z
        if -change > primal * gap:
            primal = -change / gap
        if -dz[k] > dual * z:
            dual = -dz[k] / z
    return 1.0 / primal, 1.0 / dual


@entry
def mean_product(bounds: Bounds, dgap: Floats, dz: Floats, primal: float, dual: float) -> float:
    """The mean of gap * z after a step."""
    total = 0.0
    for k in range(len(dz)):
        total += (bounds.gap[k] + primal * dgap[k]) * (bounds.z[k] + dual * dz[k])
    return total / max(len(dz), 1)


@entry
def recentre(bounds: Bounds, dgap: Floats, dz: Floats, primal: float, dual: float, target: float, aim: Floats) -> None:
    """Gondzio's corrector: move the aim of each product that a longer step would leave far from the target."""
    for k in range(len(aim)):
        product = (bounds.gap[k] + primal * dgap[k]) * (bounds.z[k] + dual * dz[k])
        aim[k] += max(min(max(product, 0.1 * target), 10.0 * target) - product, -10.0 * target)


@entry
def advance(bounds: Bounds, dgap: Floats, dz: Floats, primal: float, dual: float) -> None:
    for k in range(len(dz)):
        bounds.gap[k] += primal * dgap[k]
        bounds.z[k] += dual * dz[k]
