"""The barrier's view of the bounds, and the arithmetic of a step on them."""

from solver.arrays import Floats
from solver.compiled import Struct, inlined, kernel, vectorised
from solver.sparse import copy, fill

Lengths = tuple[float, float]
"""How far a step can go in x, and in y and z."""


class Bounds(Struct):
    """Each array has a line for the lower bounds and one for the upper. The central path is gap * z = mu * weight.

    Gaps are kept apart from x, in which rounding would lose them. A bound that is not there has weight and z at 0.
    """

    weight: Floats
    gap: Floats
    z: Floats
    rate: Floats  # the relative change of the gap for a unit move of its variable
    centre: Floats  # weight / (gap * z)


class Step(Struct):
    """`move` is (dx, -dy). To first order it changes each gap * z by the share `aim` of itself.

    So gap changes by the share rate * dx, and z by the share aim - rate * dx.
    """

    move: Floats
    aim: Floats


@vectorised
def measure(bounds: Bounds, diagonal: Floats) -> float:
    """Set the rates and centres, and diagonal = the sum of z / gap on each variable. Returns mu."""
    fill(diagonal, 0.0)
    products = weights = 0.0
    for side in range(2):
        weight = bounds.weight[side]
        gap = bounds.gap[side]
        z = bounds.z[side]
        sign = 1.0 - 2.0 * side
        rate = bounds.rate[side]
        centre = bounds.centre[side]
        for j in range(len(gap)):
            rate[j] = (sign if weight[j] > 0.0 else 0.0) / gap[j]
        for j in range(len(gap)):
            centre[j] = weight[j] / max(gap[j] * z[j], 1e-300)
            products = products + gap[j] * z[j]
            weights = weights + weight[j]
        for j in range(len(gap)):
            diagonal[j] += sign * z[j] * rate[j]
    return products / max(weights, 1e-300)


@vectorised
def aim_at(bounds: Bounds, target: float, second_order: float, predictor: Step, step: Step) -> None:
    """Aim each gap * z at target * weight, less a share of the product of the predictor's changes to gap and z."""
    for side in range(2):
        rate = bounds.rate[side]
        centre = bounds.centre[side]
        before = predictor.aim[side]
        aim = step.aim[side]
        for j in range(len(aim)):
            primal = rate[j] * predictor.move[j]
            aim[j] = (
                target * centre[j] - (1.0 if centre[j] > 0.0 else 0.0) - second_order * primal * (before[j] - primal)
            )


@vectorised
def recentre(bounds: Bounds, target: float, primal: float, dual: float, step: Step, better: Step) -> None:
    """Gondzio's corrector: move the aim of each product that steps of these lengths would leave far from the target."""
    for side in range(2):
        rate = bounds.rate[side]
        centre = bounds.centre[side]
        before = step.aim[side]
        aim = better.aim[side]
        for j in range(len(aim)):
            product = _product(rate[j] * step.move[j], before[j], primal, dual)
            wanted = target * centre[j]
            aim[j] = before[j] + max(min(max(product, 0.1 * wanted), 10.0 * wanted) - product, -10.0 * wanted)


@inlined
def _product(change: float, aim: float, primal: float, dual: float) -> float:
    """gap * z after a step, as a share of what it was."""
    return (1.0 + primal * change) * (1.0 + dual * (aim - change))


@vectorised
def shrinkage(bounds: Bounds, step: Step, primal: float, dual: float) -> float:
    """The sum of gap * z after a step, as a share of what it was."""
    before = after = 0.0
    for side in range(2):
        gap = bounds.gap[side]
        z = bounds.z[side]
        rate = bounds.rate[side]
        aim = step.aim[side]
        for j in range(len(aim)):
            before += gap[j] * z[j]
            after += gap[j] * z[j] * _product(rate[j] * step.move[j], aim[j], primal, dual)
    return after / max(before, 1e-300)


@kernel
def set_force(bounds: Bounds, residual: Floats, step: Step) -> None:
    """move = the right-hand side of the Newton step: the residuals of the equations, and the push of the bounds."""
    size = bounds.z.shape[1]
    z = bounds.z
    aim = step.aim
    move = step.move
    for j in range(size):
        move[j] = residual[j] + z[0, j] * (1.0 + aim[0, j]) - z[1, j] * (1.0 + aim[1, j])
    copy(residual[size:], move[size:])


@vectorised
def longest(bounds: Bounds, step: Step, other: Step, share: float) -> Lengths:
    """The primal and dual lengths, up to 2, that keep gap and z positive, for a step with a share of another in it."""
    primal = dual = 0.5
    for j in range(bounds.z.shape[1]):
        dx = step.move[j] + share * (other.move[j] - step.move[j])
        for side in range(2):
            change = bounds.rate[side, j] * dx
            aim = step.aim[side, j]
            primal, dual = max(primal, -change), max(dual, change - aim - share * (other.aim[side, j] - aim))
    return 1.0 / primal, 1.0 / dual


@kernel
def blend(step: Step, other: Step, share: float) -> None:
    for mine, theirs in ((step.move, other.move), (step.aim[0], other.aim[0]), (step.aim[1], other.aim[1])):
        for j in range(len(mine)):
            mine[j] += share * (theirs[j] - mine[j])


@kernel
def advance(bounds: Bounds, step: Step, primal: float, dual: float) -> None:
    for side in range(2):
        gap = bounds.gap[side]
        z = bounds.z[side]
        rate = bounds.rate[side]
        aim = step.aim[side]
        for j in range(len(aim)):
            z[j] *= 1.0 + dual * (aim[j] - rate[j] * step.move[j])
        for j in range(len(aim)):
            gap[j] *= 1.0 + primal * rate[j] * step.move[j]
