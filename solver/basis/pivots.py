"""The six pivots of Castro and Nabona: a slack or an arc enters, and a slack, a nonkey arc or a tree arc leaves.

The unknowns of Q are the flows on the nonkey arcs. So each pivot is at most two steps: bring the leaving variable into
a slot of Q, and then hand that slot to the entering variable.
"""

from solver.basis.etas import close, push
from solver.basis.partition import BASIC, MOST_UPDATES, Basis, node_below
from solver.basis.reinversion import has_room
from solver.basis.solves import cycle_cost
from solver.basis.tree import rehang, set_potentials, shift_subtree
from solver.compiled import inlined, kernel
from solver.sparse import Vector, add_line, support


@kernel
def pivot(basis: Basis, entering: int, leaving: int, p: Vector) -> None:
    """Swap two variables. `p` is any multiple of the entering variable's edge direction.

    The caller gives the leaving variable its new state, and asks `needs_reinversion` before the next pivot.
    """
    basis.state[entering] = BASIC
    etas_before = basis.etas.used.etas
    if leaving >= basis.net.first_slack:
        _activate_row(basis, leaving)
    elif basis.slot_of_arc[leaving] < 0 and not _leave_tree(basis, leaving, entering):
        return
    _replace_column(basis, entering, leaving, p)
    basis.sizes.updates += basis.etas.used.etas > etas_before


@inlined
def needs_reinversion(basis: Basis) -> bool:
    return basis.sizes.updates >= MOST_UPDATES or not has_room(basis)


@kernel
def _activate_row(basis: Basis, slack: int) -> None:
    """Border Q with the slack's row, and with the slack's own column."""
    etas, row, new = basis.etas, slack - basis.net.first_slack, basis.sizes.slots
    add_line(basis.net.rows, row, 1.0, basis.on_arcs)
    set_potentials(basis.tree, basis.on_arcs, basis.potential)
    begin = etas.used.entries
    for slot in range(new):
        if basis.nonkey_in[slot] >= 0:
            push(etas, slot, cycle_cost(basis, basis.on_arcs, basis.nonkey_in[slot]))
    add_line(basis.net.rows, row, -1.0, basis.on_arcs)
    close(etas, new, -1.0, True, begin, etas.used.entries)
    basis.row_in[new], basis.slot_of_row[row] = row, new
    basis.nonkey_in[new], basis.slot_of_arc[slack] = slack, new
    basis.sizes.slots += 1
    basis.sizes.active += 1


@kernel
def _leave_tree(basis: Basis, leaving: int, entering: int) -> bool:
    """Replace a tree arc by a nonkey arc whose cycle holds it, so that it becomes nonkey, and return True.

    If there is none, the entering arc takes its place in the tree and Q does not change.
    """
    net, etas, below = basis.net, basis.etas, basis.on_nodes
    top = node_below(basis, leaving)
    shift_subtree(basis.tree, top, basis.tree.sign[top], below)
    begin, chosen, chosen_share = etas.used.entries, -1, 0.0
    for slot in range(basis.sizes.slots):
        arc = basis.nonkey_in[slot]
        share = below[net.head[arc]] - below[net.tail[arc]] if arc >= 0 else 0.0
        if share != 0.0 and chosen < 0:
            chosen, chosen_share = slot, share
        elif share != 0.0:
            push(etas, slot, -share * chosen_share)
    key = basis.nonkey_in[chosen] if chosen >= 0 else entering
    tail_below = below[net.tail[key]] != 0.0
    shift_subtree(basis.tree, top, -basis.tree.sign[top], below)
    inner, outer = (net.tail[key], net.head[key]) if tail_below else (net.head[key], net.tail[key])
    rehang(basis.tree, top, inner, outer, key, 1.0 if tail_below else -1.0)
    if chosen >= 0:
        close(etas, chosen, chosen_share, True, begin, etas.used.entries)
        basis.nonkey_in[chosen], basis.slot_of_arc[leaving], basis.slot_of_arc[key] = leaving, chosen, -1
    return chosen >= 0


@kernel
def _replace_column(basis: Basis, entering: int, leaving: int, p: Vector) -> None:
    """Give the leaving variable's slot to the entering one. A slack that enters takes its row out of Q."""
    etas, slot = basis.etas, basis.slot_of_arc[leaving]
    basis.slot_of_arc[leaving] = -1
    begin, scale = etas.used.entries, -1.0 / p.value[entering]
    for arc in support(p):
        if basis.slot_of_arc[arc] >= 0:
            push(etas, basis.slot_of_arc[arc], scale * p.value[arc])
    close(etas, slot, scale * p.value[leaving], False, begin, etas.used.entries)
    row = entering - basis.net.first_slack
    if row >= 0:
        basis.nonkey_in[slot] = basis.row_in[basis.slot_of_row[row]] = -1
        basis.slot_of_row[row] = -1
        basis.sizes.active -= 1
    else:
        basis.nonkey_in[slot], basis.slot_of_arc[entering] = entering, slot
