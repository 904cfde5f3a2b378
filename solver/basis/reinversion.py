"""Build Q afresh and factorise it as L U.

The same pass chooses and repairs a basis. Q may be given too many columns, or dependent ones: an arc that finds no
pivot stops being basic, and a row that gets none has its slack made basic.

A square Q is eliminated by Markowitz's rule, as far as that finds sound pivots. Whatever is left, and a Q with columns
to spare, is taken a column at a time, so that no work is spent on columns that are never needed.
"""

from solver.arrays import Ints, signed
from solver.basis.etas import Etas, close, describe, push
from solver.basis.markowitz import (
    STABILITY,
    append_column,
    begin_matrix,
    choose_pivot,
    eliminate,
    index_rows,
    take_column,
)
from solver.basis.partition import BASIC, SUPERBASIC, Basis, node_below
from solver.basis.solves import add_cycle
from solver.compiled import kernel
from solver.sparse import Vector, add, clear, entries_of, sort_by_key, support

SOUND, REPAIRED, OUT_OF_MEMORY = range(3)

ACCEPTABLE_PIVOTS = (5e-2, 1e-4, 1e-9)
"""Rows are scaled to about 1. A column whose best pivot is small waits for a later pass, in case a better one comes."""

HOPELESS = 0.01
"""A column is not tried in a pass if its best pivot was below this share of what the pass accepts."""


@kernel
def reinvert(basis: Basis) -> int:
    """Factorise Q for the arcs and slacks that `basis.state` calls basic."""
    etas = basis.etas
    sizes = basis.sizes
    _assign_rows(basis)
    etas.used.etas = etas.used.entries = sizes.updates = sizes.active = 0
    arcs = basis.waiting[: _list_waiting(basis)]
    if len(arcs) == sizes.slots:
        _eliminate_square(basis, arcs)
    if sizes.active < len(arcs):
        arcs = basis.waiting[: _list_waiting(basis)]
        if not _take_in_turn(basis, arcs):
            return OUT_OF_MEMORY
    for e in range(len(etas.slot) - sizes.active, len(etas.slot)):
        close(etas, etas.slot[e], etas.pivot[e], etas.is_row[e], etas.begin[e], etas.end[e])
    sizes.factor_entries = etas.used.entries
    return _release_unmatched(basis, arcs) if has_room(basis) else OUT_OF_MEMORY


@kernel
def has_room(basis: Basis) -> bool:
    """Whether the eta file can take another column of the factors and a pivot after it."""
    return basis.etas.used.entries + 4 * (basis.sizes.slots + 2) <= len(basis.etas.value)


@kernel
def _assign_rows(basis: Basis) -> None:
    for slot in range(basis.sizes.slots):
        if basis.nonkey_in[slot] >= 0:
            basis.slot_of_arc[basis.nonkey_in[slot]] = -1
        basis.row_in[slot] = basis.nonkey_in[slot] = -1
    slots = 0
    for row in range(len(basis.slot_of_row)):
        basis.slot_of_row[row] = -1
        if basis.state[basis.net.first_slack + row] != BASIC:
            basis.row_in[slots] = row
            basis.slot_of_row[row] = slots
            slots += 1
    basis.sizes.slots = slots


@kernel
def _list_waiting(basis: Basis) -> int:
    """List the basic arcs that are neither in a tree nor in a slot, and return how many there are."""
    count = 0
    for arc in range(basis.net.first_slack):
        if basis.state[arc] == BASIC and node_below(basis, arc) < 0 and basis.slot_of_arc[arc] < 0:
            basis.waiting[count] = arc
            count += 1
    return count


@kernel
def _load_column(basis: Basis, arc: int) -> None:
    """column = T_active * the arc's cycle."""
    columns = basis.net.columns
    cycle = basis.cycle
    clear(cycle)
    clear(basis.column)
    add_cycle(basis, arc, 1.0, cycle)
    for moved in support(cycle):
        for k in entries_of(columns, moved):
            slot = basis.slot_of_row[columns.at[k]]
            if slot >= 0:
                add(basis.column, slot, columns.value[k] * cycle.value[moved])


@kernel
def _eliminate_square(basis: Basis, arcs: Ints) -> None:
    left = basis.remainder
    begin_matrix(left, len(arcs))
    for column in range(len(arcs)):
        _load_column(basis, arcs[column])
        if not append_column(left, column, basis.column):
            return
    goes_on = index_rows(left, len(arcs))
    while goes_on and has_room(basis):
        slot, column = choose_pivot(left, len(arcs), ACCEPTABLE_PIVOTS[0])
        if slot < 0:
            return
        take_column(left, column, basis.column)
        goes_on = eliminate(left, slot, basis.etas, _store_factors(basis, arcs[column], slot))


@kernel
def _take_in_turn(basis: Basis, arcs: Ints) -> bool:
    """Left-looking elimination, shortest column first. Returns False if the eta file is too small."""
    row_length = basis.remainder.row_length
    best_pivot = column_length = basis.keys[: len(arcs)]
    for slot in range(basis.sizes.slots):
        row_length[slot] = 0
    for place in range(len(arcs)):
        _load_column(basis, arcs[place])
        column_length[place] = basis.column.length[0]
        for slot in support(basis.column):
            row_length[slot] += 1
    sort_by_key(column_length, arcs)
    for place in range(len(arcs)):
        best_pivot[place] = 1.0
    for acceptable in ACCEPTABLE_PIVOTS:
        for place in range(len(arcs)):
            if best_pivot[place] >= HOPELESS * acceptable and basis.sizes.active < basis.sizes.slots:
                if not has_room(basis):
                    return False
                best_pivot[place] = _try_column(basis, arcs[place], acceptable)
    return True


@kernel
def _try_column(basis: Basis, arc: int, acceptable: float) -> float:
    """Make an arc nonkey if its column has an acceptable pivot. Returns 0 if so, else the best that it had."""
    column = basis.column
    row_length = basis.remainder.row_length
    _load_column(basis, arc)
    own_entries = column.length[0]
    _apply_l(basis.etas, column)
    best = 0.0
    for slot in support(column):
        if basis.nonkey_in[slot] < 0:
            best = max(best, abs(column.value[slot]))
    if best < acceptable:
        return best
    chosen = -1
    for slot in support(column):
        stable = basis.nonkey_in[slot] < 0 and abs(column.value[slot]) >= STABILITY * best
        if stable and (chosen < 0 or row_length[slot] < row_length[chosen]):
            chosen = slot
    for slot in column.support[:own_entries]:
        row_length[slot] -= 1
    _store_factors(basis, arc, chosen)
    return 0.0


@kernel
def _apply_l(etas: Etas, column: Vector) -> None:
    """As much of it as is known so far."""
    for e in range(etas.used.etas):
        factor = column.value[etas.slot[e]]
        if factor != 0.0:
            for k in range(etas.begin[e], etas.end[e]):
                add(column, signed(etas.at[k]), -factor * etas.value[k])


@kernel
def _store_factors(basis: Basis, arc: int, chosen: int) -> int:
    """Seat an arc, and split its column into an eta of U and one of L. Returns where the entries of the latter begin.

    The etas of U pile up from the far end, to be applied last first.
    """
    etas = basis.etas
    column = basis.column
    pivot = column.value[chosen]
    begin = etas.used.entries
    for slot in support(column):
        if basis.nonkey_in[slot] >= 0:
            push(etas, slot, column.value[slot])
    middle = etas.used.entries
    for slot in support(column):
        if basis.nonkey_in[slot] < 0 and slot != chosen:
            push(etas, slot, column.value[slot] / pivot)
    basis.sizes.active += 1
    describe(etas, len(etas.slot) - basis.sizes.active, chosen, pivot, False, begin, middle)
    close(etas, chosen, 1.0, False, middle, etas.used.entries)
    basis.nonkey_in[chosen] = arc
    basis.slot_of_arc[arc] = chosen
    return middle


@kernel
def _release_unmatched(basis: Basis, arcs: Ints) -> int:
    outcome = SOUND
    for arc in arcs:
        if basis.slot_of_arc[arc] < 0:
            basis.state[arc] = SUPERBASIC
            outcome = REPAIRED
    for slot in range(basis.sizes.slots):
        if basis.nonkey_in[slot] < 0:
            row = basis.row_in[slot]
            basis.state[basis.net.first_slack + row] = BASIC
            basis.row_in[slot] = basis.slot_of_row[row] = -1
            outcome = REPAIRED
    return outcome
