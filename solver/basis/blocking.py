"""How far a step may go: Harris's two passes, which trade a tolerated overshoot for a large pivot."""

import numpy as np

from solver.basis.partition import Basis
from solver.compiled import inlined, kernel
from solver.sparse import Vector, largest, support

NEGLIGIBLE = 1e-10
"""An entry of a direction counts as rounding error below this share of the largest."""


@inlined
def _distance(basis: Basis, arc: np.uint64, rate: float) -> float:
    """To the bound ahead. An infeasible variable stops where it becomes feasible, and may get worse without limit."""
    above, below = basis.net.upper[arc] - basis.x[arc], basis.x[arc] - basis.net.lower[arc]
    ahead, behind = (above, below) if rate > 0.0 else (below, above)
    if min(above, below) >= -2.0 * basis.sizes.feasibility:
        return ahead
    return -behind if behind < ahead else np.inf


@kernel
def find_blocker(basis: Basis, p: Vector, entering: int, bland: bool, seed: int) -> tuple[float, int]:
    """The longest step along p and the variable that blocks it, or infinity and -1.

    The entering variable wins a tie, since that needs no pivot. Other ties go by Bland's rule or by chance.
    """
    reach, listed = _list_near(basis, p)
    step = np.inf
    blocker = -1
    best = -np.inf
    for arc in basis.waiting[:listed]:
        rate = abs(p.value[arc])
        ratio = _distance(basis, np.uint64(arc), p.value[arc]) / rate
        if ratio <= reach:
            merit = -float(arc) if bland else rate * (1.0 + 0.1 * scatter(arc + seed))
            if arc == entering:
                merit = np.inf
            if merit > best:
                step = max(ratio, 0.0)
                blocker = arc
                best = merit
    return step, blocker


@inlined
def _list_near(basis: Basis, p: Vector) -> tuple[float, int]:
    """The step at which the first bound is overshot. Lists in `waiting` each variable that may block it."""
    small = NEGLIGIBLE * largest(p)
    reach = np.inf
    listed = 0
    for place in support(p):
        arc = np.uint64(place)
        rate = abs(p.value[arc])
        distance = _distance(basis, arc, p.value[arc])
        if distance <= reach * rate and rate > small and distance < np.inf:
            reach = min(reach, max(distance + basis.sizes.feasibility, 0.0) / rate)
            basis.waiting[listed] = place
            listed += 1
    return reach, listed


@inlined
def scatter(number: int) -> float:
    """A number from 0 to 1 that looks random."""
    return (number * number * 40503 + number * 2654435761) % 1009 * 1e-3
