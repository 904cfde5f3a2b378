"""The basis, and the split of the variables into basic, superbasic and nonbasic."""

from dataclasses import replace

import numpy as np

from solver.arrays import Codes, Floats, Ints, integers
from solver.basis.etas import Etas, new_etas
from solver.basis.markowitz import Remainder, new_remainder
from solver.basis.tree import Tree, star
from solver.compiled import Record, Struct, inlined, kernel, view
from solver.form.network import Network
from solver.sparse import Vector, new_vector

BASIC, SUPERBASIC, AT_LOWER, AT_UPPER, FIXED = range(5)

MOST_UPDATES = 100
"""Pivots that may change Q between two reinversions."""

FILL_ALLOWED = 40
"""Entries of the factors for each of the rows', at first. Memory that is never written costs nothing."""


class Sizes(Record):
    slots: int  # of Q, the empty ones among them
    active: int  # rows, which is the order of Q
    superbasics: int
    updates: int  # of Q since the last reinversion
    factor_entries: int  # in the etas just after it
    feasibility: float  # by which a variable may overshoot its bound


class Basis(Struct):
    """A basic variable is a tree (key) arc, a nonkey arc, or the slack of an inactive row.

    Q = T_active * (the cycles that the nonkey arcs close in the trees). Its rows and columns sit in numbered slots:
    `row_in` and `nonkey_in` say what a slot holds, and `slot_of_row` and `slot_of_arc` are their inverses. When Q
    shrinks, a row slot and a column slot are left empty (-1); they act as a row and column of the identity until the
    next reinversion. This is Castro and Nabona's extended matrix.
    """

    net: Network
    tree: Tree
    etas: Etas
    x: Floats
    state: Codes
    superbasic: Ints
    row_in: Ints
    nonkey_in: Ints
    slot_of_row: Ints
    slot_of_arc: Ints
    potential: Floats  # node potentials and row duals, of the latest transposed solve
    dual: Floats
    crossing: Floats  # for a pivot: how far the leaving variable moves as a unit goes round each nonkey arc's cycle
    column: Vector  # over the slots: how far each nonkey arc moves as the entering variable rises; or a column of Q
    on_nodes: Floats  # scratch, zero between calls
    lost: Floats  # the same, for what rounding took from sums in `on_nodes`
    on_arcs: Floats  # the same
    on_slots: Floats  # scratch: the right-hand side and the answer of a solve with Q
    cycle: Vector  # scratch of a reinversion, like the next three
    waiting: Ints  # the arcs that are to be seated; or those that may block a step
    keys: Floats  # by which they are taken in turn
    remainder: Remainder
    sizes: Sizes


def new_basis(net: Network) -> Basis:
    """The basis of artificial arcs and slacks."""
    variables = len(net.tail)
    nodes = len(net.supply)
    rows = len(net.rhs)
    slots = rows + MOST_UPDATES + 2
    entries = FILL_ALLOWED * (len(net.rows.at) + slots)
    basis = Basis(
        net=net,
        tree=star(nodes - 1, net.flows),
        etas=new_etas(3 * rows + 2 * MOST_UPDATES + 8, entries),
        x=np.zeros(variables),
        state=np.zeros(variables, np.int8),
        superbasic=integers(variables),
        row_in=integers(slots, -1),
        nonkey_in=integers(slots, -1),
        slot_of_row=integers(rows, -1),
        slot_of_arc=integers(variables, -1),
        potential=np.zeros(nodes),
        dual=np.zeros(rows),
        crossing=np.zeros(slots),
        column=new_vector(slots),
        on_nodes=np.zeros(nodes),
        lost=np.zeros(nodes),
        on_arcs=np.zeros(variables),
        on_slots=np.zeros(slots),
        cycle=new_vector(variables),
        waiting=np.empty(variables, np.int64),
        keys=np.empty(variables),
        remainder=new_remainder(rows, entries),
        sizes=Sizes(),
    )
    rest_near_zero(basis)
    return basis


def rest_near_zero(basis: Basis) -> None:
    """Put every flow as near to 0 as its bounds allow, and make the artificial arcs and the slacks basic."""
    lower, upper = basis.net.lower, basis.net.upper
    x = np.minimum(np.maximum(lower, 0.0), upper, out=basis.x)
    basis.state[:] = SUPERBASIC
    basis.state[x == lower] = AT_LOWER
    basis.state[x == upper] = AT_UPPER
    basis.state[lower == upper] = FIXED
    basis.state[basis.net.flows :] = BASIC


def with_more_etas(basis: Basis) -> Basis:
    """The same basis, for a reinversion that has run out of memory."""
    entries = 4 * len(basis.etas.value)
    return replace(
        basis, etas=new_etas(len(basis.etas.slot), entries), remainder=new_remainder(len(basis.dual), entries)
    )


@view
def superbasics(basis: Basis) -> Ints:
    return basis.superbasic[: basis.sizes.superbasics]


@inlined
def node_below(basis: Basis, arc: int) -> int:
    """The node that hangs from an arc, or -1 if the arc is not in a tree."""
    tail, head = basis.net.tail[arc], basis.net.head[arc]
    if basis.tree.arc[tail] == arc:
        return tail
    return head if basis.tree.arc[head] == arc else -1


@inlined
def nearer_bound(basis: Basis, arc: int) -> int:
    """The nonbasic state of a variable that has reached a bound."""
    lower, upper = basis.net.lower[arc], basis.net.upper[arc]
    if lower == upper:
        return FIXED
    return AT_LOWER if basis.x[arc] - lower <= upper - basis.x[arc] else AT_UPPER


@inlined
def room(basis: Basis, arc: int) -> float:
    """The distance from a variable to its nearer bound."""
    return min(basis.x[arc] - basis.net.lower[arc], basis.net.upper[arc] - basis.x[arc])


@inlined
def breach(basis: Basis, arc: int) -> float:
    """+1 above the upper bound, -1 below the lower, else 0. The ratio test may use half of the margin."""
    margin = 2.0 * basis.sizes.feasibility
    if basis.x[arc] > basis.net.upper[arc] + margin:
        return 1.0
    return -1.0 if basis.x[arc] < basis.net.lower[arc] - margin else 0.0


@inlined
def add_superbasic(basis: Basis, arc: int) -> None:
    basis.state[arc] = SUPERBASIC
    basis.superbasic[basis.sizes.superbasics] = arc
    basis.sizes.superbasics += 1


@kernel
def remove_superbasic(listed: Ints, sizes: Sizes, arc: int) -> int:
    """Take a variable off the list, keeping the order of the rest, and return the place that it had."""
    place = sizes.superbasics - 1
    while listed[place] != arc:
        place -= 1
    sizes.superbasics -= 1
    for k in range(place, sizes.superbasics):
        listed[k] = listed[k + 1]
    return place


@kernel
def classify(basis: Basis) -> None:
    """Sort the variables outside the basis by where they stand: on a bound, or between bounds."""
    basis.sizes.superbasics = 0
    for arc in range(len(basis.x)):
        if basis.state[arc] == BASIC:
            continue
        if room(basis, arc) > basis.sizes.feasibility:
            add_superbasic(basis, arc)
        else:
            basis.state[arc] = nearer_bound(basis, arc)
            basis.x[arc] = basis.net.upper[arc] if basis.state[arc] == AT_UPPER else basis.net.lower[arc]
