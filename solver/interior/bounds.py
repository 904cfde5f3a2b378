"""The barrier's view of the bounds, and the arithmetic of a step on them.

A step is a move (dx, -dy) and an aim. To first order it changes each gap * z by the share `aim` of itself: gap by the
share rate * dx, and z by the share aim - rate * dx. The predictor's aim is -1 throughout.
"""

from solver.arrays import Floats
from solver.compiled import Struct, inlined, vectorised
from solver.sparse import copy

Lengths = tuple[float, float]
"""How far a step goes in x, and in y and z."""

MOST_SECOND_ORDER = 2.0
"""As a share of gap * z. Where the predictor overshoots a bound many times over, its square would swamp the step."""


class Bounds(Struct):
    """Each array has a line for the lower bounds and one for the upper. The central path is gap * z = mu * weight.

    Gaps are kept apart from x, in which rounding would lose them. A bound that is not there has weight and z at 0.
    """

    weight: Floats
    gap: Floats
    z: Floats
    rate: Floats  # the relative change of the gap for a unit move of its variable
    aim: Floats  # of the corrector


@vectorised
def measure(bounds: Bounds, diagonal: Floats) -> float:
    """Set the rates, and diagonal = the sum of z / gap on each variable. Returns mu."""
    products = weights = 0.0
    for side in range(2):
        weight = bounds.weight[side]
        gap = bounds.gap[side]
        z = bounds.z[side]
        rate = bounds.rate[side]
        sign = 1.0 - 2.0 * side
        for j in range(len(gap)):
            rate[j] = (sign if weight[j] > 0.0 else 0.0) / gap[j]
            diagonal[j] = (diagonal[j] if side else 0.0) + sign * z[j] * rate[j]
            products += gap[j] * z[j]
            weights += weight[j]
    return products / max(weights, 1e-300)


@vectorised
def longest(bounds: Bounds, move: Floats, is_predictor: bool) -> Lengths:
    """The primal and dual lengths, up to 2, that keep every gap and z positive."""
    primal = dual = 0.5
    for side in range(2):
        rate = bounds.rate[side]
        aim = bounds.aim[side]
        for j in range(len(rate)):
            change = rate[j] * move[j]
            primal = max(primal, -change)
            dual = max(dual, change - (-1.0 if is_predictor else aim[j]))
    return 1.0 / primal, 1.0 / dual


@vectorised
def shrinkage(bounds: Bounds, predictor: Floats, primal: float, dual: float) -> float:
    """The sum of gap * z after the predictor, as a share of what it was. Neither factor goes below 0."""
    before = after = 0.0
    for side in range(2):
        gap = bounds.gap[side]
        z = bounds.z[side]
        rate = bounds.rate[side]
        for j in range(len(gap)):
            change = rate[j] * predictor[j]
            before += gap[j] * z[j]
            after += gap[j] * z[j] * max(1.0 + primal * change, 0.0) * max(1.0 - dual * (1.0 + change), 0.0)
    return after / max(before, 1e-300)


@vectorised
def aim_at(bounds: Bounds, target: float, residual: Floats, move: Floats) -> None:
    """Aim each gap * z at target * weight, less the product of the predictor's changes to gap and z.

    `move` comes as the predictor, and leaves as the corrector's right-hand side: the residuals, and the bounds' push.
    """
    size = bounds.z.shape[1]
    for side in range(2):
        weight = bounds.weight[side]
        z = bounds.z[side]
        rate = bounds.rate[side]
        aim = bounds.aim[side]
        for j in range(size):
            change = rate[j] * move[j]
            centring = target * weight[j] * abs(rate[j]) / max(z[j], 1e-300)
            aim[j] = centring - 1.0 + min(change * (1.0 + change), MOST_SECOND_ORDER) if weight[j] > 0.0 else 0.0
    for j in range(size):
        move[j] = residual[j] + bounds.z[0, j] * (1.0 + bounds.aim[0, j]) - bounds.z[1, j] * (1.0 + bounds.aim[1, j])
    copy(residual[size:], move[size:])


@inlined
def overshoot(bounds: Bounds, move: Floats, j: int) -> float:
    """A variable's move, as a multiple of its gap to the bound that it is heading for."""
    return -min(bounds.rate[0, j] * move[j], bounds.rate[1, j] * move[j])


@vectorised
def cut_off(bounds: Bounds, move: Floats, primal: float) -> float:
    """By how much, in all, a step of this length would take the variables past their bounds."""
    total = 0.0
    for j in range(bounds.z.shape[1]):
        total += abs(move[j]) * max(primal - 1.0 / max(overshoot(bounds, move, j), 1.0), 0.0)
    return total


@vectorised
def advance(bounds: Bounds, move: Floats, primal: float, dual: float, least: float) -> None:
    """Each gap and z keeps at least the share `least` of itself. `move` is left as what x must move by."""
    size = bounds.z.shape[1]
    for side in range(2):
        z = bounds.z[side]
        rate = bounds.rate[side]
        aim = bounds.aim[side]
        for j in range(size):
            z[j] *= max(1.0 + dual * (aim[j] - rate[j] * move[j]), least)
    for j in range(size):
        move[j] *= primal * (1.0 - least) / max(primal * overshoot(bounds, move, j), 1.0 - least)
    for side in range(2):
        gap = bounds.gap[side]
        rate = bounds.rate[side]
        for j in range(size):
            gap[j] *= 1.0 + rate[j] * move[j]
