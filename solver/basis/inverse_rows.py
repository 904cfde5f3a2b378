"""One row of the inverse of the basis, and the solve that takes it as its right-hand side.

Both cost what their nonzeros cost, until that is as much as a pass over the trees.
"""

import numpy as np

from solver.arrays import Flags, Ints
from solver.basis.etas import solve_transposed
from solver.basis.partition import BASIC, Basis, node_below
from solver.basis.solves import ROUNDING, balance_rows, drain_all
from solver.basis.tree import set_potentials
from solver.compiled import Struct, inlined, kernel
from solver.form.network import Network
from solver.sparse import Vector, add, clear, dot, fill, list_nonzeros, new_vector, support

SPARSE_SHARE = 0.3
"""Following the nonzeros costs about three times as much a node as a plain pass does."""


class InverseRow(Struct):
    """The duals of a cost that is zero but on one basic variable. `net_cost` is that cost less T' * dual."""

    potential: Vector
    dual: Vector
    net_cost: Vector
    order: Ints  # scratch: nodes, each after its parent
    ordered: Flags  # which nodes are in `order`; none between calls


def new_inverse_row(net: Network) -> InverseRow:
    nodes = len(net.supply)
    return InverseRow(
        new_vector(nodes),
        new_vector(len(net.rhs)),
        new_vector(len(net.tail)),
        np.empty(nodes, np.int64),
        np.zeros(nodes, np.bool_),
    )


@kernel
def set_inverse_row(basis: Basis, variable: int, sign: float, row: InverseRow) -> None:
    """Find `sign` times the row of a basic variable."""
    net = basis.net
    z = basis.on_slots[: basis.sizes.slots]
    clear(row.dual)
    clear(row.net_cost)
    add(row.net_cost, variable, sign)
    if variable >= net.first_slack:
        _set_dual(net, variable - net.first_slack, -sign, row)
    _set_potentials(basis, row)
    potential = row.potential.value
    crossed = False
    for slot in range(len(z)):
        arc = basis.nonkey_in[slot]
        z[slot] = row.net_cost.value[arc] - potential[net.tail[arc]] + potential[net.head[arc]] if arc >= 0 else 0.0
        crossed |= z[slot] != 0.0
    if crossed:
        solve_transposed(basis.etas, z)
        for slot in range(len(z)):
            if abs(z[slot]) > ROUNDING and basis.row_in[slot] >= 0:
                _set_dual(net, basis.row_in[slot], z[slot], row)
        _set_potentials(basis, row)


@inlined
def _set_dual(net: Network, place: int, dual: float, row: InverseRow) -> None:
    add(row.dual, place, dual)
    for k in range(net.rows.start[place], net.rows.start[place + 1]):
        add(row.net_cost, net.rows.at[k], -dual * net.rows.value[k])


@kernel
def _set_potentials(basis: Basis, row: InverseRow) -> None:
    """Each tree arc with a net cost shifts the subtree that hangs from it."""
    tree = basis.tree
    potential = row.potential
    root = len(tree.parent) - 1
    clear(potential)
    steps_left = SPARSE_SHARE * root
    tops = 0
    for arc in support(row.net_cost):
        top = node_below(basis, arc) if basis.state[arc] == BASIC else -1
        if top >= 0:
            row.order[tops] = top
            tops += 1
            steps_left -= tree.size[top]
            if steps_left < 0:
                set_potentials(tree, row.net_cost.value, potential.value)
                list_nonzeros(potential)
                return
    for top in row.order[:tops]:
        shift = tree.sign[top] * row.net_cost.value[tree.arc[top]]
        node = top
        for _ in range(tree.size[top]):
            add(potential, node, shift)
            node = tree.after[node]


@kernel
def squared_length(row: InverseRow) -> float:
    return dot(row.potential, row.potential.value) + dot(row.dual, row.dual.value)


@kernel
def solve_with_row(basis: Basis, row: InverseRow, product: Vector) -> None:
    """product = inverse(B) * row: the row's dot product with each of the others."""
    z = basis.on_slots[: basis.sizes.slots]
    clear(product)
    for node in support(row.potential):
        basis.on_nodes[node] = row.potential.value[node]
    if row.potential.length[0] > SPARSE_SHARE * len(basis.on_nodes):
        drain_all(basis, product)
    else:
        _drain_listed(basis, row, product)
    fill(z, 0.0)
    for place in support(row.dual):
        if basis.slot_of_row[place] >= 0:
            z[basis.slot_of_row[place]] = row.dual.value[place]
    balance_rows(basis, product)


@kernel
def _drain_listed(basis: Basis, row: InverseRow, flow: Vector) -> None:
    """Carry `on_nodes` to the root, where it is zero outside the support of the row's potentials."""
    tree = basis.tree
    excess = basis.on_nodes
    root = len(excess) - 1
    count = 0
    for node in support(row.potential):
        low = count
        while node != root and not row.ordered[node]:
            row.ordered[node] = True
            row.order[count] = node
            count += 1
            node = tree.parent[node]
        for k in range((count - low) // 2):
            row.order[low + k], row.order[count - 1 - k] = row.order[count - 1 - k], row.order[low + k]
    for k in range(count - 1, -1, -1):
        node = row.order[k]
        add(flow, tree.arc[node], tree.sign[node] * excess[node])
        excess[tree.parent[node]] += excess[node]
        excess[node] = 0.0
        row.ordered[node] = False
    excess[root] = 0.0
