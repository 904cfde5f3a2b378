"""First-order residuals, computed from the point and the duals alone."""

import numpy as np

from solver.arrays import Floats
from solver.basis.partition import Basis
from solver.basis.solves import magnitude, reduced_cost, set_unsent
from solver.compiled import entry, inlined
from solver.result import Residuals
from solver.sparse import line_dot


def residuals(basis: Basis, gradient: Floats, floor: float) -> Residuals:
    return Residuals(*_residuals(basis, gradient, floor))


def relative_slopes(basis: Basis, gradient: Floats, floor: float) -> Floats:
    """Each reduced cost as a share of the terms in it."""
    slopes = np.empty(len(gradient))
    _relative_slopes(basis, gradient, floor, slopes)
    return slopes


@inlined
def _relative_slope(basis: Basis, gradient: Floats, floor: float, arc: int) -> float:
    return reduced_cost(basis, gradient, arc) / max(magnitude(basis, gradient, arc), floor)


@entry
def _relative_slopes(basis: Basis, gradient: Floats, floor: float, slopes: Floats) -> None:
    for arc in range(len(slopes)):
        slopes[arc] = _relative_slope(basis, gradient, floor, arc)


@entry
def _residuals(basis: Basis, gradient: Floats, floor: float) -> tuple[float, float]:
    net = basis.net
    x = basis.x
    unsent = basis.on_nodes
    near = 2.0 * basis.sizes.feasibility
    primal = dual = 0.0
    for arc in range(len(x)):
        primal = max(primal, net.lower[arc] - x[arc], x[arc] - net.upper[arc])
        slope = _relative_slope(basis, gradient, floor, arc)
        space = x[arc] - net.lower[arc] if slope > 0.0 else net.upper[arc] - x[arc]
        if space > near:
            dual = max(dual, abs(slope))
    set_unsent(basis)
    for node in range(len(unsent)):
        primal = max(primal, abs(unsent[node]))
        unsent[node] = 0.0
    for row in range(len(net.rhs)):
        primal = max(primal, abs(line_dot(net.rows, row, x) - net.rhs[row]))
    return primal if np.isfinite(x.sum()) else np.inf, dual
