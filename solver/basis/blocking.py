"""How far a step may go: Harris's two passes, which trade a tolerated overshoot for a large pivot."""

import numpy as np

from solver.basis.partition import Basis, breach
from solver.compiled import inlined, kernel
from solver.sparse import Vector, largest, support

NEGLIGIBLE = 1e-10
"""An entry of a direction counts as rounding error below this share of the largest."""


@inlined
def _distance(basis: Basis, arc: int, rate: float) -> float:
    """To the bound ahead. An infeasible variable stops where it becomes feasible, and may get worse without limit."""
    side = breach(basis, arc)
    if side * rate > 0.0:
        return np.inf
    if side == 0.0:
        side = rate
    bound = basis.net.upper[arc] if side > 0.0 else basis.net.lower[arc]
    return bound - basis.x[arc] if rate > 0.0 else basis.x[arc] - bound


@kernel
def find_blocker(basis: Basis, p: Vector, entering: int, bland: bool, seed: int) -> tuple[float, int]:
    """The longest step along p and the variable that blocks it, or infinity and -1.

    The entering variable wins a tie, since that needs no pivot. Other ties go by Bland's rule or by chance.
    """
    small = NEGLIGIBLE * largest(p)
    reach = np.inf
    for arc in support(p):
        rate = abs(p.value[arc])
        if rate > small:
            reach = min(reach, max(_distance(basis, arc, p.value[arc]) + basis.sizes.feasibility, 0.0) / rate)
    if reach == np.inf:
        return np.inf, -1
    step = 0.0
    blocker = -1
    best = -np.inf
    for arc in support(p):
        rate = abs(p.value[arc])
        ratio = _distance(basis, arc, p.value[arc]) / rate
        if rate > small and ratio <= reach:
            merit = -float(arc) if bland else rate * (1.0 + 0.1 * scatter(arc + seed))
            if arc == entering:
                merit = np.inf
            if merit > best:
                step = max(ratio, 0.0)
                blocker = arc
                best = merit
    return step, blocker


@inlined
def scatter(number: int) -> float:
    """A number from 0 to 1 that looks random."""
    return (number * number * 40503 + number * 2654435761) % 1009 * 1e-3
