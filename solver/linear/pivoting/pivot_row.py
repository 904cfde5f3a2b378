"""The leaving variable's row of the tableau, and the change of basis that both methods make with it."""

import numpy as np

from solver.arrays import Floats
from solver.basis.inverse_rows import make_dense
from solver.basis.partition import BASIC, nearer_bound
from solver.basis.pivots import needs_reinversion, swap
from solver.compiled import inlined, kernel, vectorised
from solver.form.network import Network
from solver.linear.pivoting.tableau import Tableau, set_state
from solver.sparse import Sparse, add, support
from solver.state.outcomes import STALLED

SPARSE_SHARE = 0.1
"""Of the nodes. Each arc is seen from both ends, and at five times the cost of a plain pass over the arcs."""

AGREEMENT = 1e-7
"""The pivot is found from its row and from its column. If they differ by more than this share, the factors are worn."""

REINVERSION_WORK = 10
"""A reinversion and its review cost about as much as this many passes over the variables and the factors."""


@kernel
def find_pivot_row(tableau: Tableau) -> None:
    """Turn the net costs of the row of the inverse into rates: net cost - potential[tail] + potential[head].

    Each says how fast the leaving variable moves towards its bound as another rises.
    """
    net = tableau.basis.net
    row = tableau.row
    incidence = tableau.incidence
    if row.extent.dense > 0 or row.potential.length[0] > SPARSE_SHARE * len(net.supply):
        make_dense(row, net.flows)
        _add_rises(net, row.potential.value, row.net_cost.value)
        return
    if not tableau.control.has_incidence:
        _write_incidence(net, incidence)
        tableau.control.has_incidence = True
    for node in support(row.potential):
        for k in range(incidence.start[node], incidence.start[node + 1]):
            add(row.net_cost, incidence.at[k], incidence.value[k] * row.potential.value[node])


@kernel
def _add_rises(net: Network, potential: Floats, rates: Floats) -> None:
    for arc in range(np.uint64(net.flows)):
        rates[arc] += potential[np.uint64(net.head[arc])] - potential[np.uint64(net.tail[arc])]


@kernel
def _write_incidence(net: Network, incidence: Sparse) -> None:
    for arc in range(net.flows):
        if net.tail[arc] != net.head[arc]:
            incidence.start[net.tail[arc]] += 1
            incidence.start[net.head[arc]] += 1
    for node in range(1, len(incidence.start)):
        incidence.start[node] += incidence.start[node - 1]
    for arc in range(net.flows):
        if net.tail[arc] != net.head[arc]:
            _prepend(incidence, net.tail[arc], arc, -1.0)
            _prepend(incidence, net.head[arc], arc, 1.0)


@inlined
def _prepend(matrix: Sparse, line: int, at: int, value: float) -> None:
    matrix.start[line] -= 1
    matrix.at[matrix.start[line]] = at
    matrix.value[matrix.start[line]] = value


@kernel
def pivots_agree(tableau: Tableau, by_row: float, by_column: float) -> bool:
    """If they do not, ask for fresh factors. With fresh ones, go on as long as the two are at all alike."""
    gap = abs(by_row - by_column)
    if gap <= AGREEMENT * abs(by_row):
        return True
    tableau.control.stale_factors = tableau.control.review_due = True
    if tableau.basis.sizes.updates > 0:
        return False
    tableau.stalling.setbacks += 1
    if not gap < 0.1 * abs(by_row):
        tableau.control.outcome = STALLED
    return gap < 0.1 * abs(by_row)


@kernel
def move_duals(tableau: Tableau, step: float) -> None:
    """reduced -= step * the pivot row."""
    rates = tableau.row.net_cost
    _subtract(step, rates.value[: tableau.row.extent.dense], tableau.reduced)
    for variable in support(rates):
        tableau.reduced[variable] -= step * rates.value[variable]


@vectorised
def _subtract(factor: float, values: Floats, total: Floats) -> None:
    for k in range(len(values)):
        total[k] -= factor * values[k]


@kernel
def exchange(tableau: Tableau, entering: int, leaving: int, rate: float) -> None:
    """Pivot, and reinvert next if the updates have cost as much as that does."""
    basis = tableau.basis
    control = tableau.control
    swap(basis, entering, leaving, rate)
    set_state(tableau, entering, BASIC)
    set_state(tableau, leaving, nearer_bound(basis, leaving))
    tableau.counts.pivots += 1
    tableau.counts.largest_q = max(tableau.counts.largest_q, basis.sizes.active)
    control.eta_work += basis.etas.used.entries - basis.sizes.factor_entries
    worn = control.eta_work > REINVERSION_WORK * (len(basis.x) + basis.sizes.factor_entries)
    if worn or needs_reinversion(basis):
        control.stale_factors = control.review_due = True
