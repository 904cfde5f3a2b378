"""One row of the inverse of the basis. It costs what its nonzeros cost, until that is as much as a plain pass."""

import numpy as np

from solver.arrays import Ints
from solver.basis.etas import solve_transposed
from solver.basis.partition import BASIC, Basis, node_below
from solver.basis.solves import ROUNDING
from solver.basis.tree import set_potentials
from solver.compiled import Record, Struct, inlined, kernel
from solver.form.network import Network
from solver.sparse import Vector, add, add_line, clear, dot, fill, list_nonzeros, new_vector, support

SPARSE_SHARE = 0.25
"""Following the nonzeros costs about four times as much an entry as a plain pass does."""


class Extent(Record):
    dense: int


class InverseRow(Struct):
    """The duals of a cost that is zero but on one basic variable.

    `net_cost` is that cost less T' * dual. It stands in its first `extent.dense` places, and in its support.
    """

    potential: Vector
    dual: Vector
    net_cost: Vector
    extent: Extent
    tops: Ints  # scratch: the nodes under tree arcs that have a net cost


def new_inverse_row(net: Network) -> InverseRow:
    nodes = len(net.supply)
    rows = len(net.rhs)
    return InverseRow(
        new_vector(nodes), new_vector(rows), new_vector(len(net.tail)), Extent(), np.empty(nodes, np.int64)
    )


@kernel
def set_inverse_row(basis: Basis, variable: int, sign: float, row: InverseRow) -> None:
    """Find `sign` times the row of a basic variable, and on the way the `crossing` that a pivot on it needs."""
    net = basis.net
    clear(row.dual)
    clear(row.net_cost)
    fill(row.net_cost.value[: row.extent.dense], 0.0)
    row.extent.dense = 0
    add(row.net_cost, variable, sign)
    if variable >= net.first_slack:
        _set_dual(net, variable - net.first_slack, -sign, row)
    _set_potentials(basis, row)
    if _price_cycles(basis, sign, row):
        _set_active_duals(basis, row)
        _set_potentials(basis, row)


@kernel
def _price_cycles(basis: Basis, sign: float, row: InverseRow) -> bool:
    """on_slots = the net cost round each nonkey arc's cycle. Returns whether any has one."""
    net = basis.net
    potential = row.potential.value
    is_priced = False
    for slot in range(basis.sizes.slots):
        arc = basis.nonkey_in[slot]
        cost = row.net_cost.value[arc] - potential[net.tail[arc]] + potential[net.head[arc]] if arc >= 0 else 0.0
        basis.on_slots[slot] = cost
        basis.crossing[slot] = sign * cost
        is_priced |= cost != 0.0
    return is_priced


@kernel
def _set_active_duals(basis: Basis, row: InverseRow) -> None:
    net = basis.net
    z = basis.on_slots[: basis.sizes.slots]
    solve_transposed(basis.etas, z)
    entries = 0
    for slot in range(len(z)):
        place = basis.row_in[slot]
        if place >= 0 and abs(z[slot]) > ROUNDING:
            entries += net.rows.start[place + 1] - net.rows.start[place]
        else:
            z[slot] = 0.0
    if entries > SPARSE_SHARE * net.flows:
        make_dense(row, net.flows)
    for slot in range(len(z)):
        if z[slot] != 0.0:
            _set_dual(net, basis.row_in[slot], z[slot], row)


@kernel
def make_dense(row: InverseRow, flows: int) -> None:
    """Stop listing the flows that have a net cost."""
    cost = row.net_cost
    count = 0
    for place in support(cost):
        cost.listed[place] = place >= flows
        cost.support[count] = place
        count += place >= flows
    cost.length[0] = count
    row.extent.dense = flows


@inlined
def _set_dual(net: Network, place: int, dual: float, row: InverseRow) -> None:
    add(row.dual, place, dual)
    if row.extent.dense > 0:
        add_line(net.rows, place, -dual, row.net_cost.value)
        add(row.net_cost, net.first_slack + place, 0.0)
    else:
        for k in range(net.rows.start[place], net.rows.start[place + 1]):
            add(row.net_cost, net.rows.at[k], -dual * net.rows.value[k])


@kernel
def _set_potentials(basis: Basis, row: InverseRow) -> None:
    """Each tree arc with a net cost shifts the subtree that hangs from it."""
    tree = basis.tree
    tops = _list_tops(basis, row) if row.extent.dense == 0 else -1
    if tops < 0:
        set_potentials(tree, row.net_cost.value, row.potential.value)
        list_nonzeros(row.potential)
        return
    clear(row.potential)
    for top in row.tops[:tops]:
        shift = tree.sign[top] * row.net_cost.value[tree.arc[top]]
        node = top
        for _ in range(tree.size[top]):
            add(row.potential, node, shift)
            node = tree.after[node]


@inlined
def _list_tops(basis: Basis, row: InverseRow) -> int:
    """Returns how many there are, or -1 if one pass over the trees costs less than their subtrees do."""
    steps_left = 2 * SPARSE_SHARE * len(row.tops)
    tops = 0
    for arc in support(row.net_cost):
        top = node_below(basis, arc) if basis.state[arc] == BASIC else -1
        if top >= 0:
            row.tops[tops] = top
            tops += 1
            steps_left -= basis.tree.size[top]
            if steps_left < 0:
                return -1
    return tops


@kernel
def squared_length(row: InverseRow) -> float:
    return dot(row.potential, row.potential.value) + dot(row.dual, row.dual.value)
