"""The three solves of a dual step, made in one pass: each has a lane of `basics.moves`.

| lane | what the basic variables answer |
| EDGE | the entering variable rises by 1 |
| FLIPS | the variables that were passed go to their other bounds |
| OVERLAP | the leaving row of the inverse is the right-hand side, which gives its dot product with each other row |

The pass follows the nonzeros until they have reached a good part of the trees, and then takes in every node.
"""

import numpy as np

from solver.arrays import Flags, Floats, Ints, Places
from solver.basis.etas import solve_lanes
from solver.basis.inverse_rows import InverseRow
from solver.basis.partition import Basis
from solver.basis.solves import ROUNDING
from solver.compiled import Record, Struct, inlined, kernel
from solver.compiled.lanes import Lanes, exceeds, lane, lanes, load, new_lanes, plus, store, times
from solver.linear.pivoting.basics import Basics
from solver.sparse import add, clear, support

EDGE, FLIPS, OVERLAP = range(3)

SPARSE_SHARE = 0.15
"""Following the nonzeros costs six or seven times as much a node as the plain pass does, most of it in branches."""


class Reach(Record):
    is_dense: bool
    nodes: int
    places: int
    drivers: int


class JointSolve(Struct):
    drivers: Ints  # the nonbasic variables that move: the entering one, and then those that flip
    amounts: Floats  # by how much each does
    excess: Floats  # lanes, for each node; zero between solves
    on_slots: Floats  # lanes
    order: Ints  # the nodes that have an excess and those above them, each after its parent
    is_ordered: Flags
    moved: Places  # the places that move, unless `reach.is_dense`
    has_moved: Flags
    reach: Reach


def new_joint_solve(basis: Basis, basics: Basics) -> JointSolve:
    nodes = len(basis.potential)
    places = len(basics.variable)
    return JointSolve(
        drivers=np.empty(len(basis.x), np.int64),
        amounts=np.empty(len(basis.x)),
        excess=new_lanes(nodes),
        on_slots=new_lanes(len(basis.on_slots)),
        order=np.empty(nodes, np.int64),
        is_ordered=np.zeros(nodes, np.bool_),
        moved=np.empty(places + 1, np.uint32),
        has_moved=np.zeros(places, np.bool_),
        reach=Reach(),
    )


@kernel
def solve_jointly(basis: Basis, basics: Basics, joint: JointSolve, row: InverseRow, sign: float) -> None:
    """Send everything through the trees; let the nonkey arcs mend the active rows; and send their flows too.

    Leaves the entering variable's column of Q in `basis.column`.
    """
    reach = joint.reach
    for place in joint.moved[: reach.places]:
        joint.has_moved[place] = False
    reach.places = 0
    reach.is_dense = row.potential.length[0] > SPARSE_SHARE * len(joint.order)
    for node in support(row.potential):
        _supply(basis, joint, node, lanes(0.0, 0.0, sign * row.potential.value[node]))
    for k in range(reach.drivers):
        _send(basis, joint, joint.drivers[k], _drive(joint, k))
    _drain(basis, basics, joint)
    _sum_rows(basis, basics, joint)
    clear(basis.column)
    if _load_active_rows(basis, basics, joint, row, sign):
        solve_lanes(basis.etas, joint.on_slots)
        _move_nonkeys(basis, basics, joint)
        _drain(basis, basics, joint)
        _sum_rows(basis, basics, joint)


@inlined
def _drive(joint: JointSolve, k: int) -> Lanes:
    return lanes(joint.amounts[k], 0.0, 0.0) if k == 0 else lanes(0.0, joint.amounts[k], 0.0)


@inlined
def _add(array: Floats, place: int, amount: Lanes) -> None:
    store(array, place, plus(load(array, place), amount))


@inlined
def _send(basis: Basis, joint: JointSolve, arc: int, amount: Lanes) -> None:
    if basis.net.tail[arc] != basis.net.head[arc]:
        _supply(basis, joint, basis.net.tail[arc], times(-1.0, amount))
        _supply(basis, joint, basis.net.head[arc], amount)


@inlined
def _supply(basis: Basis, joint: JointSolve, node: int, amount: Lanes) -> None:
    _add(joint.excess, node, amount)
    if not joint.reach.is_dense and not joint.is_ordered[node]:
        _order_path(basis, joint, node)


@kernel
def _order_path(basis: Basis, joint: JointSolve, node: int) -> None:
    """Add to the order the way down to a node, from the root or from a node that is there already."""
    order = joint.order
    low = high = joint.reach.nodes
    while node != len(order) - 1 and not joint.is_ordered[node]:
        joint.is_ordered[node] = True
        order[high] = node
        high += 1
        node = basis.tree.parent[node]
    for k in range((high - low) // 2):
        order[low + k], order[high - 1 - k] = order[high - 1 - k], order[low + k]
    joint.reach.nodes = high
    joint.reach.is_dense = high > SPARSE_SHARE * len(order)


@kernel
def _drain(basis: Basis, basics: Basics, joint: JointSolve) -> None:
    """Add to the tree arcs the flows that carry each node's excess to the root."""
    tree = basis.tree
    root = np.uint64(len(joint.order) - 1)
    for k in range(joint.reach.nodes - 1, -1, -1):
        node = np.uint64(joint.order[k])
        joint.is_ordered[node] = False
        if not joint.reach.is_dense:
            if exceeds(load(joint.excess, node), ROUNDING):
                _note_move(joint, _pass_up(basis, basics, joint, node))
            store(joint.excess, node, lanes(0.0, 0.0, 0.0))
    joint.reach.nodes = 0
    if joint.reach.is_dense:
        node = np.uint64(tree.before[root])
        while node != root:
            _pass_up(basis, basics, joint, node)
            store(joint.excess, node, lanes(0.0, 0.0, 0.0))
            node = np.uint64(tree.before[node])
    store(joint.excess, root, lanes(0.0, 0.0, 0.0))


@inlined
def _pass_up(basis: Basis, basics: Basics, joint: JointSolve, node: np.uint64) -> int:
    """Returns the place of the node's arc."""
    tree = basis.tree
    amount = load(joint.excess, node)
    place = basics.place[np.uint64(tree.arc[node])]
    _add(basics.moves, place, times(tree.sign[node], amount))
    _add(joint.excess, tree.parent[node], amount)
    return place


@inlined
def _note_move(joint: JointSolve, place: int) -> None:
    joint.moved[np.uint64(joint.reach.places)] = place
    joint.reach.places += not joint.has_moved[np.uint64(place)]
    joint.has_moved[np.uint64(place)] = True


@kernel
def _sum_rows(basis: Basis, basics: Basics, joint: JointSolve) -> None:
    """Set the slacks' moves to T times all other moves."""
    moves = basics.moves
    rows = basics.filled.rows
    if joint.reach.is_dense:
        for place in range(rows):
            store(moves, place, lanes(0.0, 0.0, 0.0))
        for k in range(np.uint64(basics.filled.entries)):
            _add(moves, basics.entry_row[k], times(basics.entry_value[k], load(moves, basics.entry_arc[k])))
    else:
        moved = joint.moved[: joint.reach.places]
        for place in moved:
            if place < rows:
                store(moves, place, lanes(0.0, 0.0, 0.0))
        for place in moved:
            if place >= rows:
                _add_column(basis, basics, joint, basics.variable[place], load(moves, place))
    for k in range(joint.reach.drivers):
        _add_column(basis, basics, joint, joint.drivers[k], _drive(joint, k))


@inlined
def _add_column(basis: Basis, basics: Basics, joint: JointSolve, variable: int, amount: Lanes) -> None:
    columns = basis.net.columns
    for k in range(np.uint64(columns.start[variable]), np.uint64(columns.start[variable + 1])):
        place = basics.place[np.uint64(basis.net.first_slack + columns.at[k])]
        _add(basics.moves, place, times(columns.value[k], amount))
        _note_move(joint, place)


@kernel
def _load_active_rows(basis: Basis, basics: Basics, joint: JointSolve, row: InverseRow, sign: float) -> bool:
    """on_slots = what each active row still lacks. Returns whether any lacks anything."""
    lacks = False
    for slot in range(basis.sizes.slots):
        active = basis.row_in[slot]
        lack = lanes(0.0, 0.0, 0.0)
        if active >= 0:
            has = load(basics.moves, basics.place[np.uint64(basis.net.first_slack + active)])
            lack = plus(lanes(0.0, 0.0, sign * row.dual.value[np.uint64(active)]), times(-1.0, has))
        store(joint.on_slots, slot, lack)
        lacks |= exceeds(lack, 0.0)
    return lacks


@kernel
def _move_nonkeys(basis: Basis, basics: Basics, joint: JointSolve) -> None:
    for slot in range(basis.sizes.slots):
        arc = basis.nonkey_in[slot]
        amount = load(joint.on_slots, slot)
        if arc >= 0 and exceeds(amount, ROUNDING):
            store(basics.moves, basics.place[arc], amount)
            _note_move(joint, basics.place[arc])
            _send(basis, joint, arc, amount)
            add(basis.column, slot, lane(amount, EDGE))
