"""Keep rows that have long been slack out of the pivots, and wake them when an optimum of the others violates them.

A dormant row costs one dot product a review. That makes thousands of cuts, of which few ever bind, nearly free.
"""

from solver.basis.partition import breach, node_below, room
from solver.compiled import entry, kernel
from solver.linear.pivoting.tableau import DORMANT, Tableau

FIRST_WAKING = 4
"""Rows woken at once, plus as many as the solve has woken already. Alike rows are violated together, and one of them
often mends the rest; the doubling bounds the reviews where it does not."""

IDLE_SOLVES = 8
"""A row may fall dormant once it has been slack for this many solves, and that is looked into as often."""


@kernel
def write_columns(tableau: Tableau) -> None:
    """net.columns = the transpose of the watched rows."""
    rows = tableau.basis.net.rows
    columns = tableau.basis.net.columns
    last_needed = tableau.watch.last_needed
    for variable in range(len(columns.start)):
        columns.start[variable] = 0
    for row in range(len(last_needed)):
        if last_needed[row] != DORMANT:
            for k in range(rows.start[row], rows.start[row + 1]):
                columns.start[rows.at[k]] += 1
    total = 0
    for variable in range(len(columns.start)):
        total += columns.start[variable]
        columns.start[variable] = total
    for row in range(len(last_needed) - 1, -1, -1):
        if last_needed[row] != DORMANT:
            for k in range(rows.start[row], rows.start[row + 1]):
                place = columns.start[rows.at[k]] = columns.start[rows.at[k]] - 1
                columns.at[place] = row
                columns.value[place] = rows.value[k]


@kernel
def wake_violated(tableau: Tableau) -> bool:
    """Deal the violated rows into hands, and wake the worst of each. Returns whether there were any."""
    basis = tableau.basis
    watch = tableau.watch
    first_slack = basis.net.first_slack
    count = 0
    for row in range(len(watch.last_needed)):
        if breach(basis, first_slack + row) != 0.0:
            watch.violated[count] = row
            count += 1
    hands = min(count, FIRST_WAKING + watch.clock.woken)
    for hand in range(hands):
        worst = watch.violated[hand]
        for place in range(hand + hands, count, hands):
            if room(basis, first_slack + watch.violated[place]) < room(basis, first_slack + worst):
                worst = watch.violated[place]
        _wake(tableau, worst)
    watch.clock.woken += hands
    if hands > 0:
        write_columns(tableau)
    return hands > 0


@kernel
def wake_all(tableau: Tableau) -> bool:
    """Wake every row that has entries, and return whether any was dormant. Their slacks must be up to date."""
    start = tableau.basis.net.rows.start
    woke = False
    for row in range(len(tableau.watch.last_needed)):
        if tableau.watch.last_needed[row] == DORMANT and start[row + 1] > start[row] + 1:
            _wake(tableau, row)
            woke = True
    if woke:
        write_columns(tableau)
    return woke


@entry
def watch_all(tableau: Tableau) -> None:
    wake_all(tableau)


@kernel
def _wake(tableau: Tableau, row: int) -> None:
    """The slack's weight is exact if the row holds no nonkey arc, and no tree arc above another."""
    basis = tableau.basis
    rows = basis.net.rows
    weight = 1.0
    for k in range(rows.start[row], rows.start[row + 1]):
        top = node_below(basis, rows.at[k])
        if top >= 0:
            weight += rows.value[k] ** 2 * basis.tree.size[top]
    tableau.row_weight[basis.net.first_slack + row] = weight
    tableau.watch.last_needed[row] = tableau.watch.clock.solves


@kernel
def turn_watch(tableau: Tableau) -> None:
    """Between two solves, note the active rows. Let the idle ones fall dormant if they outweigh the network."""
    basis = tableau.basis
    last_needed = tableau.watch.last_needed
    clock = tableau.watch.clock
    clock.solves += 1
    clock.woken = 0
    if tableau.control.stale_factors:
        return
    for slot in range(basis.sizes.slots):
        if basis.row_in[slot] >= 0:
            last_needed[basis.row_in[slot]] = clock.solves
    if clock.solves % IDLE_SOLVES != 0:
        return
    idle_entries = 0
    for row in range(len(last_needed)):
        if DORMANT < last_needed[row] <= clock.solves - IDLE_SOLVES:
            idle_entries += basis.net.rows.start[row + 1] - basis.net.rows.start[row]
    if idle_entries > basis.net.flows:
        for row in range(len(last_needed)):
            if last_needed[row] <= clock.solves - IDLE_SOLVES:
                last_needed[row] = DORMANT
        write_columns(tableau)
