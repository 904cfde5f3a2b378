"""The basic variables, packed side by side for a run of the dual method, whose every step passes over them."""

import numpy as np

from solver.arrays import Flags, Floats, Ints, Places, integers
from solver.basis.partition import BASIC, Basis
from solver.compiled import Record, Struct, inlined, kernel
from solver.compiled.lanes import lanes, new_lanes, store
from solver.form.network import Network

SPARE_PLACES, SPARE_SHARE = 100, 0.2
"""Arcs that enter take new places, until the spare ones run out and all are packed again."""


class Filled(Record):
    rows: int
    places: int
    entries: int
    infeasible: int


class Basics(Struct):
    """The slacks of the watched rows come first, then the arcs. A variable that is not basic may have a place too, with
    no bounds. `entry_row`, `entry_arc` and `entry_value` list the entries of T between places.
    """

    variable: Ints  # at each place
    place: Ints  # of each variable, or -1
    x: Floats
    lower: Floats
    upper: Floats
    weight: Floats  # the squared length of the variable's row of the inverse
    moves: Floats  # lanes, zero between steps
    entry_row: Places
    entry_arc: Places
    entry_value: Floats
    infeasible: Places  # every place that is outside its bounds, and maybe others
    is_listed: Flags  # in `infeasible`
    filled: Filled


def new_basics(net: Network) -> Basics:
    nodes = len(net.supply)
    places = nodes + 2 * len(net.rhs) + SPARE_PLACES + int(SPARE_SHARE * nodes)
    x, lower, upper, weight = np.empty((4, places))
    entry_row, entry_arc = np.empty((2, len(net.rows.at)), np.uint32)
    return Basics(
        variable=np.empty(places, np.int64),
        place=integers(len(net.tail), -1),
        x=x,
        lower=lower,
        upper=upper,
        weight=weight,
        moves=new_lanes(places),
        entry_row=entry_row,
        entry_arc=entry_arc,
        entry_value=np.empty(len(net.rows.at)),
        infeasible=np.empty(places + 1, np.uint32),
        is_listed=np.zeros(places, np.bool_),
        filled=Filled(),
    )


@kernel
def pack(basis: Basis, weights: Floats, basics: Basics) -> None:
    net = basis.net
    filled = basics.filled
    filled.places = filled.entries = filled.infeasible = 0
    for slack in range(net.first_slack, len(net.tail)):
        if net.columns.start[slack + 1] > net.columns.start[slack]:
            admit(basis, basics, slack, weights[slack])
    filled.rows = filled.places
    for node in range(len(net.supply) - 1):
        admit(basis, basics, basis.tree.arc[node], weights[basis.tree.arc[node]])
    for arc in basis.nonkey_in[: basis.sizes.slots]:
        if arc >= 0:
            admit(basis, basics, arc, weights[arc])


@kernel
def admit(basis: Basis, basics: Basics, variable: int, weight: float) -> None:
    """Copy a variable's value and bounds to its place, which it is given if it has none."""
    net = basis.net
    filled = basics.filled
    place = basics.place[variable]
    if place < 0:
        place = basics.place[variable] = filled.places
        filled.places += 1
        basics.variable[place] = variable
        basics.is_listed[place] = False
        store(basics.moves, place, lanes(0.0, 0.0, 0.0))
        if variable < net.flows:
            for k in range(net.columns.start[variable], net.columns.start[variable + 1]):
                basics.entry_row[filled.entries] = basics.place[net.first_slack + net.columns.at[k]]
                basics.entry_arc[filled.entries] = place
                basics.entry_value[filled.entries] = net.columns.value[k]
                filled.entries += 1
    is_basic = basis.state[variable] == BASIC
    basics.x[place] = basis.x[variable]
    basics.lower[place] = net.lower[variable] if is_basic else -np.inf
    basics.upper[place] = net.upper[variable] if is_basic else np.inf
    basics.weight[place] = weight
    filled.infeasible = list_if_infeasible(basics, place, 2.0 * basis.sizes.feasibility, filled.infeasible)


@inlined
def excess(basics: Basics, place: int) -> float:
    """How far a variable is outside its bounds."""
    return max(basics.lower[place] - basics.x[place], basics.x[place] - basics.upper[place])


@inlined
def list_if_infeasible(basics: Basics, place: int, margin: float, count: int) -> int:
    """Returns the new length of the list. It takes no branch, since none could be foreseen."""
    is_new = (excess(basics, place) > margin) & (not basics.is_listed[place])
    basics.is_listed[place] |= is_new
    basics.infeasible[np.uint64(count)] = place
    return count + is_new


@inlined
def is_full(basics: Basics) -> bool:
    return basics.filled.places == len(basics.variable)


@kernel
def unpack(basis: Basis, weights: Floats, basics: Basics) -> None:
    for place in range(basics.filled.places):
        variable = basics.variable[place]
        basics.place[variable] = -1
        if basis.state[variable] == BASIC:
            basis.x[variable] = basics.x[place]
            weights[variable] = basics.weight[place]
