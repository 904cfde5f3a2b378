"""Kernels that add the terms' values and derivatives into the objective, the rows and the local model."""

import numpy as np

from solver.arrays import Flags, Floats, Ints
from solver.compiled import Struct, entry, inlined, kernel, vectorised
from solver.form.network import Network
from solver.sparse import Entries, Sparse, copy, fill, line_dot
from solver.state.cost import Cost


class Assembly(Struct):
    """All is scaled. `shares` takes the terms' values to the rows, and the other entries their derivatives."""

    net: Network
    cost: Cost
    linear: Floats
    quadratic: Floats
    weights: Floats  # of the terms in the objective
    linear_rows: Sparse
    by_column: Ints
    own_curvature: Floats  # `quadratic`, in the places of the Hessian
    arguments: Entries  # from the variables to the terms' arguments, in the caller's units
    shares: Entries
    gradient: Entries
    jacobian: Entries
    hessian: Entries
    term_of: Ints  # each entry of the Hessian
    multipliers: Floats  # scratch: the weight of each term in the Lagrangian
    first_elastic: int


@entry
def set_arguments(parts: Assembly, x: Floats, arguments: Floats) -> None:
    """They start at zero. No term sees a flow beyond its bounds."""
    entries = parts.arguments
    for k in range(len(entries.slot)):
        arc = np.uint64(entries.source[k])
        flow = np.minimum(np.maximum(x[arc], parts.net.lower[arc]), parts.net.upper[arc])
        arguments[np.uint64(entries.slot[k])] += entries.factor[k] * flow


@entry
def add_up(parts: Assembly, x: Floats, values: Floats, residual: Floats) -> tuple[float, float]:
    """Set each row's true value less its slack. Returns the objective, and the flow on the elastic self-arcs."""
    for row in range(len(residual)):
        residual[row] = line_dot(parts.linear_rows, row, x)
    _accumulate(parts.shares, values, residual, 1.0)
    breach = 0.0
    for arc in range(parts.first_elastic, parts.net.flows):
        breach += x[arc]
    return _objective(parts, x, values), breach


@vectorised
def _objective(parts: Assembly, x: Floats, values: Floats) -> float:
    total = 0.0
    for k in range(parts.first_elastic):
        total += x[k] * (parts.linear[k] + parts.quadratic[k] * x[k] / 2.0)
    for term in range(len(values)):
        total += parts.weights[term] * values[term]
    return total


@entry
def set_derivatives(
    parts: Assembly, x: Floats, gradients: Floats, hessians: Floats, duals: Floats, weight: float, elastic_price: float
) -> None:
    """The gradient, the Jacobian by rows, and the Hessian of the Lagrangian. The objective counts `weight` times."""
    slopes = parts.cost.linear
    for k in range(parts.first_elastic):
        slopes[k] = weight * (parts.linear[k] + parts.quadratic[k] * x[k])
    fill(slopes[parts.first_elastic : parts.net.flows], elastic_price)
    _accumulate(parts.gradient, gradients, slopes, weight)
    if len(parts.jacobian.slot) > 0:
        copy(parts.linear_rows.value, parts.net.rows.value)
        _accumulate(parts.jacobian, gradients, parts.net.rows.value, 1.0)
    _set_curvature(parts, hessians, duals, weight)


@entry
def set_centre(parts: Assembly, x: Floats, residual: Floats) -> None:
    """Make the derivatives at x a problem for partitioning, which also needs the rows' constants and columns."""
    net = parts.net
    copy(x, parts.cost.centre)
    if len(parts.jacobian.slot) > 0:
        for k in range(len(parts.by_column)):
            net.columns.value[np.uint64(parts.by_column[k])] = net.rows.value[k]
        for row in range(len(residual)):
            net.rhs[row] = line_dot(net.rows, row, x) - residual[row]


@kernel
def _set_curvature(parts: Assembly, hessians: Floats, duals: Floats, weight: float) -> None:
    shares = parts.shares
    entries = parts.hessian
    multipliers = parts.multipliers
    total = parts.cost.hessian.value
    for term in range(len(multipliers)):
        multipliers[term] = weight * parts.weights[term]
    for k in range(len(shares.slot)):
        multipliers[np.uint64(shares.source[k])] -= shares.factor[k] * duals[np.uint64(shares.slot[k])]
    for k in range(len(total)):
        total[k] = weight * parts.own_curvature[k]
    for k in range(len(entries.slot)):
        factor = entries.factor[k] * multipliers[np.uint64(parts.term_of[k])]
        total[np.uint64(entries.slot[k])] += factor * hessians[np.uint64(entries.source[k])]


@kernel
def _accumulate(entries: Entries, given: Floats, total: Floats, weight: float) -> None:
    for k in range(len(entries.slot)):
        total[np.uint64(entries.slot[k])] += weight * entries.factor[k] * given[np.uint64(entries.source[k])]


@entry
def pair_flows(flows: Ints, coupled: Flags, pairs: Ints) -> int:
    """Count the pairs of flows that a second derivative joins. If there is room, list them, with the derivative's
    place among the terms' Hessians and its term.
    """
    count = 0
    width = flows.shape[1]
    for term in range(len(flows)):
        for a in range(width):
            for b in range(width):
                if coupled[term, a, b]:
                    count = _pair(flows[term, a], flows[term, b], (term * width + a) * width + b, term, pairs, count)
    return count


@inlined
def _pair(firsts: Ints, seconds: Ints, source: int, term: int, pairs: Ints, count: int) -> int:
    for i in firsts:
        for j in seconds:
            if i >= 0 and j >= 0 and count < pairs.shape[1]:
                pairs[0, count] = i
                pairs[1, count] = j
                pairs[2, count] = source
                pairs[3, count] = term
            count += i >= 0 and j >= 0
    return count
