"""The six pivots of Castro and Nabona: a slack or an arc enters, and a slack, a nonkey arc or a tree arc leaves.

The unknowns of Q are the flows on the nonkey arcs. So each pivot is at most two steps: bring the leaving variable into
a slot of Q, and then hand that slot to the entering variable.
"""

from solver.basis.etas import close, push
from solver.basis.partition import BASIC, MOST_UPDATES, Basis, node_below
from solver.basis.reinversion import has_room
from solver.basis.solves import cycle_cost
from solver.basis.tree import is_below, rehang, set_potentials, shift_subtree
from solver.compiled import inlined, kernel
from solver.sparse import Vector, add, add_line, clear, support


@kernel
def pivot(basis: Basis, entering: int, leaving: int, p: Vector) -> None:
    """Swap two variables. `p` is any multiple of the entering variable's edge direction."""
    if basis.slot_of_arc[leaving] < 0:
        _find_crossings(basis, leaving)
    set_column(basis, entering, p)
    swap(basis, entering, leaving, p.value[leaving] / p.value[entering])


@kernel
def _find_crossings(basis: Basis, leaving: int) -> None:
    net = basis.net
    if leaving >= net.first_slack:
        add_line(net.rows, leaving - net.first_slack, 1.0, basis.on_arcs)
        set_potentials(basis.tree, basis.on_arcs, basis.potential)
        for slot in range(basis.sizes.slots):
            arc = basis.nonkey_in[slot]
            basis.crossing[slot] = cycle_cost(basis, basis.on_arcs, arc) if arc >= 0 else 0.0
        add_line(net.rows, leaving - net.first_slack, -1.0, basis.on_arcs)
        return
    top = node_below(basis, leaving)
    below = basis.on_nodes
    shift_subtree(basis.tree, top, basis.tree.sign[top], below)
    for slot in range(basis.sizes.slots):
        arc = basis.nonkey_in[slot]
        basis.crossing[slot] = below[net.head[arc]] - below[net.tail[arc]] if arc >= 0 else 0.0
    shift_subtree(basis.tree, top, -basis.tree.sign[top], below)


@kernel
def set_column(basis: Basis, entering: int, p: Vector) -> None:
    """From any multiple of the entering variable's edge direction."""
    scale = 1.0 / p.value[entering]
    clear(basis.column)
    for arc in support(p):
        if basis.slot_of_arc[arc] >= 0:
            add(basis.column, basis.slot_of_arc[arc], scale * p.value[arc])


@kernel
def swap(basis: Basis, entering: int, leaving: int, rate: float) -> None:
    """Pivot, with `crossing` and `column` in place. The leaving variable moves by `rate` as the entering one rises.

    The caller gives the leaving variable its new state, and asks `needs_reinversion` before the next pivot.
    """
    basis.state[entering] = BASIC
    etas_before = basis.etas.used.etas
    if leaving >= basis.net.first_slack:
        _activate_row(basis, leaving)
    elif basis.slot_of_arc[leaving] < 0 and not _leave_tree(basis, leaving, entering):
        return
    _replace_column(basis, entering, leaving, rate)
    basis.sizes.updates += basis.etas.used.etas > etas_before


@inlined
def needs_reinversion(basis: Basis) -> bool:
    return basis.sizes.updates >= MOST_UPDATES or not has_room(basis)


@kernel
def _activate_row(basis: Basis, slack: int) -> None:
    """Border Q with the slack's row, and with the slack's own column."""
    etas = basis.etas
    row = slack - basis.net.first_slack
    new = basis.sizes.slots
    begin = etas.used.entries
    for slot in range(new):
        push(etas, slot, basis.crossing[slot])
    close(etas, new, -1.0, True, begin, etas.used.entries)
    basis.row_in[new] = row
    basis.slot_of_row[row] = new
    _seat(basis, slack, new)
    basis.sizes.slots += 1
    basis.sizes.active += 1


@inlined
def _seat(basis: Basis, arc: int, slot: int) -> None:
    basis.nonkey_in[slot] = arc
    basis.slot_of_arc[arc] = slot


@kernel
def _leave_tree(basis: Basis, leaving: int, entering: int) -> bool:
    """Replace a tree arc by a nonkey arc whose cycle holds it, so that it becomes nonkey, and return True.

    If there is none, the entering arc takes its place in the tree and Q does not change.
    """
    net = basis.net
    etas = basis.etas
    begin = etas.used.entries
    chosen = -1
    for slot in range(basis.sizes.slots):
        if basis.crossing[slot] != 0.0 and chosen < 0:
            chosen = slot
        elif basis.crossing[slot] != 0.0:
            push(etas, slot, -basis.crossing[slot] * basis.crossing[chosen])
    key = basis.nonkey_in[chosen] if chosen >= 0 else entering
    top = node_below(basis, leaving)
    tail_below = is_below(basis.tree, net.tail[key], top)
    inner, outer = (net.tail[key], net.head[key]) if tail_below else (net.head[key], net.tail[key])
    rehang(basis.tree, top, inner, outer, key, 1.0 if tail_below else -1.0)
    if chosen >= 0:
        close(etas, chosen, basis.crossing[chosen], True, begin, etas.used.entries)
        basis.slot_of_arc[key] = -1
        _seat(basis, leaving, chosen)
    return chosen >= 0


@kernel
def _replace_column(basis: Basis, entering: int, leaving: int, rate: float) -> None:
    """Give the leaving variable's slot to the entering one. A slack that enters takes its row out of Q."""
    etas = basis.etas
    slot = basis.slot_of_arc[leaving]
    basis.slot_of_arc[leaving] = -1
    begin = etas.used.entries
    for other in support(basis.column):
        if other != slot:
            push(etas, other, -basis.column.value[other])
    close(etas, slot, -rate, False, begin, etas.used.entries)
    row = entering - basis.net.first_slack
    if row >= 0:
        basis.nonkey_in[slot] = basis.row_in[basis.slot_of_row[row]] = -1
        basis.slot_of_row[row] = -1
        basis.sizes.active -= 1
    else:
        _seat(basis, entering, slot)
