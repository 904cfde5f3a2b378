"""Kernels that add the terms' values and derivatives into the objective, the rows and the local model."""

import numpy as np

from solver.arrays import Flags, Floats, Ints
from solver.compiled import Struct, entry, inlined, kernel
from solver.form.network import Network
from solver.sparse import Entries, Sparse, copy, line_dot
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
    shares: Entries
    gradient: Entries
    jacobian: Entries
    hessian: Entries
    term_of: Ints  # each entry of the Hessian
    multipliers: Floats  # scratch: the weight of each term in the Lagrangian


@entry
def add_up(parts: Assembly, x: Floats, values: Floats, residual: Floats) -> float:
    """Set each row's true value less its slack, and return the objective."""
    for row in range(len(residual)):
        residual[row] = line_dot(parts.linear_rows, row, x)
    _accumulate(parts.shares, values, residual)
    total = 0.0
    for k in range(len(x)):
        total += x[k] * (parts.linear[k] + parts.quadratic[k] * x[k] / 2.0)
    for term in range(len(values)):
        total += parts.weights[term] * values[term]
    return total


@entry
def set_slopes(parts: Assembly, x: Floats, residual: Floats, gradients: Floats, weight: float) -> None:
    """Centre the cost and the rows on x. The objective counts `weight` times."""
    net = parts.net
    linear = parts.cost.linear
    copy(x, parts.cost.centre)
    for k in range(len(x)):
        linear[k] = parts.linear[k] + parts.quadratic[k] * x[k]
    _accumulate(parts.gradient, gradients, linear)
    for k in range(len(x)):
        linear[k] *= weight
    if len(parts.jacobian.slot) > 0:
        copy(parts.linear_rows.value, net.rows.value)
        _accumulate(parts.jacobian, gradients, net.rows.value)
        for k in range(len(parts.by_column)):
            net.columns.value[np.uint64(parts.by_column[k])] = net.rows.value[k]
        for row in range(len(residual)):
            net.rhs[row] = line_dot(net.rows, row, x) - residual[row]


@entry
def set_curvature(parts: Assembly, hessians: Floats, duals: Floats, weight: float) -> None:
    """The Hessian of the Lagrangian."""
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
def _accumulate(entries: Entries, given: Floats, total: Floats) -> None:
    for k in range(len(entries.slot)):
        total[np.uint64(entries.slot[k])] += entries.factor[k] * given[np.uint64(entries.source[k])]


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
