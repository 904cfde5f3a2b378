"""Solves with the whole basis, through the trees and Q (procedures P1 to P5 of Heredia and Nabona)."""

import numpy as np

from solver.arrays import Floats
from solver.basis.etas import solve, solve_transposed
from solver.basis.partition import Basis, superbasics
from solver.basis.tree import add_path, drain, set_potentials
from solver.compiled import inlined, kernel
from solver.sparse import Vector, add, clear, copy, entries_of, fill, line_dot, list_nonzeros, support

ROUNDING = 1e-13


@inlined
def add_cycle(basis: Basis, arc: int, amount: float, flow: Vector) -> None:
    """Send an amount along an arc and back through its tree."""
    add(flow, arc, amount)
    add_path(basis.tree, basis.net.head[arc], basis.net.tail[arc], amount, flow)


@kernel
def edge_direction(basis: Basis, arc: int, p: Vector) -> None:
    """The move that raises one variable by 1 and only basic ones besides. Its cost is that of what it touches."""
    clear(p)
    add_cycle(basis, arc, 1.0, p)
    columns = basis.net.columns
    z = basis.on_slots[: basis.sizes.slots]
    if basis.sizes.active > 0:
        fill(z, 0.0)
        for moved in support(p):
            for k in entries_of(columns, moved):
                slot = basis.slot_of_row[np.uint64(columns.at[k])]
                if slot >= 0:
                    z[slot] -= columns.value[k] * p.value[moved]
        solve(basis.etas, z)
        _add_nonkey_cycles(basis, z, p)
    for moved in support(p):
        for k in entries_of(columns, moved):
            if basis.slot_of_row[np.uint64(columns.at[k])] < 0:
                add(p, basis.net.first_slack + columns.at[k], columns.value[k] * p.value[moved])


@kernel
def _add_nonkey_cycles(basis: Basis, amounts: Floats, p: Vector) -> None:
    """Walk round each cycle, until that has cost as much as one pass over the trees; the pass then does the rest."""
    net = basis.net
    steps_left = len(net.supply) // 2
    for slot in range(len(amounts)):
        arc = basis.nonkey_in[slot]
        if abs(amounts[slot]) > ROUNDING and arc >= 0:
            add(p, arc, amounts[slot])
            if steps_left >= 0:
                steps_left -= add_path(basis.tree, net.head[arc], net.tail[arc], amounts[slot], p)
            else:
                basis.on_nodes[net.tail[arc]] -= amounts[slot]
                basis.on_nodes[net.head[arc]] += amounts[slot]
    if steps_left < 0:
        _drain_all(basis, p)


@kernel
def _drain_all(basis: Basis, p: Vector) -> None:
    """Add to p the flows on the tree arcs that carry `on_nodes` to the root, which leaves that zero."""
    tree = basis.tree
    excess = basis.on_nodes
    node = root = np.uint64(len(excess) - 1)
    for _ in range(len(excess) - 1):
        node = np.uint64(tree.before[node])
        if abs(excess[node]) > ROUNDING:
            add(p, tree.arc[node], tree.sign[node] * excess[node])
            excess[np.uint64(tree.parent[node])] += excess[node]
        excess[node] = 0.0
    excess[root] = 0.0


@kernel
def expand(basis: Basis, move: Floats, p: Vector) -> None:
    """p = Z * move: the superbasic variables move as given, and the basic ones keep every equation true."""
    clear(p)
    for place, arc in enumerate(superbasics(basis)):
        _send(basis, arc, move[place], p.value)
    _balance(basis, p.value, 0.0)
    list_nonzeros(p)


@kernel
def restore_basics(basis: Basis) -> None:
    """Correct the basic variables so that every equation holds at the present values of the others."""
    for node in range(len(basis.net.supply) - 1):
        basis.x[basis.tree.arc[node]] = 0.0
    set_unsent(basis)
    drain(basis.tree, basis.on_nodes, basis.x)
    set_unsent(basis)  # the rounding errors of that, which would pile up on the way to the root
    _balance(basis, basis.x, 1.0)


@kernel
def set_unsent(basis: Basis) -> None:
    """on_nodes = supply - outflow + inflow, by compensated sums: the sea may gather a hundred thousand flows."""
    net, unsent, lost = basis.net, basis.on_nodes, basis.lost
    copy(net.supply, unsent)
    for arc in range(net.first_slack):
        if basis.x[arc] != 0.0 and net.tail[arc] != net.head[arc]:
            _add_exactly(unsent, lost, net.tail[arc], -basis.x[arc])
            _add_exactly(unsent, lost, net.head[arc], basis.x[arc])
    for node in range(len(unsent)):
        unsent[node], lost[node] = unsent[node] + lost[node], 0.0


@inlined
def _add_exactly(totals: Floats, lost: Floats, place: int, amount: float) -> None:
    """Knuth's two-sum: totals + lost rises by exactly the amount, but for the rounding of `lost` itself."""
    before = totals[place]
    totals[place] = after = before + amount
    taken = after - before
    lost[place] += (before - (after - taken)) + (amount - taken)


@inlined
def _send(basis: Basis, arc: int, amount: float, flow: Floats) -> None:
    flow[arc] += amount
    if basis.net.tail[arc] != basis.net.head[arc]:
        basis.on_nodes[basis.net.tail[arc]] -= amount
        basis.on_nodes[basis.net.head[arc]] += amount


@kernel
def _balance(basis: Basis, flow: Floats, rhs_weight: float) -> None:
    """Change the basic entries of a flow so that it drains `on_nodes` and T * flow = rhs_weight * rhs."""
    net, z = basis.net, basis.on_slots[: basis.sizes.slots]
    drain(basis.tree, basis.on_nodes, flow)
    if basis.sizes.active > 0:
        for slot in range(len(z)):
            row = basis.row_in[slot]
            z[slot] = rhs_weight * net.rhs[row] - line_dot(net.rows, row, flow) if row >= 0 else 0.0
        solve(basis.etas, z)
        for slot in range(len(z)):
            if basis.nonkey_in[slot] >= 0:
                _send(basis, basis.nonkey_in[slot], z[slot], flow)
        drain(basis.tree, basis.on_nodes, flow)
    for row in range(len(net.rhs)):
        if basis.slot_of_row[row] < 0:
            flow[net.first_slack + row] = 0.0
            flow[net.first_slack + row] = line_dot(net.rows, row, flow) - rhs_weight * net.rhs[row]


@inlined
def cycle_cost(basis: Basis, cost: Floats, arc: int) -> float:
    """The cost round an arc's cycle, once the potentials are those of that cost."""
    at = np.uint64(arc)
    return cost[at] - basis.potential[np.uint64(basis.net.tail[at])] + basis.potential[np.uint64(basis.net.head[at])]


@inlined
def reduced_cost(basis: Basis, cost: Floats, arc: int) -> float:
    """The slope of a cost along an arc's edge direction, once `set_duals` has seen that cost."""
    return cycle_cost(basis, cost, arc) - line_dot(basis.net.columns, arc, basis.dual)


@inlined
def magnitude(basis: Basis, gradient: Floats, arc: int) -> float:
    """The size of the terms in a reduced cost, against which it is measured."""
    net = basis.net
    total = abs(gradient[arc]) + abs(basis.potential[net.tail[arc]]) + abs(basis.potential[net.head[arc]])
    for k in range(net.columns.start[arc], net.columns.start[arc + 1]):
        total += abs(net.columns.value[k] * basis.dual[net.columns.at[k]])
    return total


@kernel
def set_duals(basis: Basis, cost: Floats) -> None:
    """Find the potentials and row duals that make the reduced cost of every basic variable zero."""
    net, tree, z = basis.net, basis.tree, basis.on_slots[: basis.sizes.slots]
    set_potentials(tree, cost, basis.potential)
    for slot in range(len(z)):
        z[slot] = cycle_cost(basis, cost, basis.nonkey_in[slot]) if basis.nonkey_in[slot] >= 0 else 0.0
    # A basic slack has a cost only in phase 1 and in a row of the inverse.
    priced_slack = False
    for row in range(len(net.rhs)):
        basis.dual[row] = -cost[net.first_slack + row] if basis.slot_of_row[row] < 0 else 0.0
        priced_slack |= basis.dual[row] != 0.0
    if priced_slack:
        _set_net_potentials(basis, cost)
        for slot in range(len(z)):
            z[slot] = reduced_cost(basis, cost, basis.nonkey_in[slot]) if basis.nonkey_in[slot] >= 0 else 0.0
    if basis.sizes.active > 0:
        solve_transposed(basis.etas, z)
        for slot in range(len(z)):
            if basis.row_in[slot] >= 0:
                basis.dual[basis.row_in[slot]] = z[slot]
        _set_net_potentials(basis, cost)


@kernel
def _set_net_potentials(basis: Basis, cost: Floats) -> None:
    """The potentials of cost - T' * dual."""
    tree, potential = basis.tree, basis.potential
    for place in range(len(potential) - 1):
        arc = tree.arc[place]
        potential[place] = tree.sign[place] * (cost[np.uint64(arc)] - line_dot(basis.net.columns, arc, basis.dual))
    node = np.uint64(len(potential) - 1)
    for _ in range(len(potential) - 1):
        node = np.uint64(tree.after[node])
        potential[node] += potential[np.uint64(tree.parent[node])]


@kernel
def reduce(basis: Basis, cost: Floats, reduced: Floats) -> None:
    """reduced = Z' * cost."""
    set_duals(basis, cost)
    for place, arc in enumerate(superbasics(basis)):
        reduced[place] = reduced_cost(basis, cost, arc)


@kernel
def row_of_z(basis: Basis, arc: int, row: Floats) -> None:
    """How far one basic variable moves for a unit move of each superbasic one."""
    basis.on_arcs[arc] = 1.0
    reduce(basis, basis.on_arcs, row)
    basis.on_arcs[arc] = 0.0
