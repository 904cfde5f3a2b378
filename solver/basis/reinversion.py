"""Build Q afresh and factorise it: a left-looking sparse LU with threshold pivoting.

The same pass chooses and repairs a basis. Q may be given too many columns, or dependent ones: an arc that finds no
pivot stops being basic, and a row that gets none has its slack made basic.
"""

from solver.arrays import Floats, Ints
from solver.basis.etas import Etas, close, describe, push
from solver.basis.partition import BASIC, SUPERBASIC, Basis, node_below
from solver.basis.solves import add_cycle
from solver.compiled import kernel
from solver.sparse import Vector, add, clear, sort_by_key, support

SOUND, REPAIRED, OUT_OF_MEMORY = range(3)

ACCEPTABLE_PIVOTS = (5e-2, 1e-4, 1e-9)
"""Rows are scaled to about 1. A column whose best pivot is small waits for a later pass, in case a better one comes."""

STABILITY = 0.1
"""A pivot is at least this share of the largest entry that its column still has."""


@kernel
def reinvert(basis: Basis) -> int:
    """Factorise Q for the arcs and slacks that `basis.state` calls basic."""
    etas, sizes = basis.etas, basis.sizes
    arcs, keys, row_counts = basis.arcs, basis.keys, basis.row_counts
    _assign_rows(basis)
    count = _list_columns(basis, arcs, keys, row_counts)
    etas.used.etas = etas.used.entries = sizes.updates = sizes.active = 0
    for place in range(count):
        keys[place] = 1.0
    for acceptable in ACCEPTABLE_PIVOTS:
        for place in range(count):
            if keys[place] < 0.01 * acceptable or sizes.active == sizes.slots:
                continue
            if not has_room(basis):
                return OUT_OF_MEMORY
            keys[place] = _try_column(basis, arcs[place], acceptable, row_counts)
    for e in range(len(etas.slot) - sizes.active, len(etas.slot)):
        close(etas, etas.slot[e], etas.pivot[e], etas.is_row[e], etas.begin[e], etas.end[e])
    sizes.factor_entries = etas.used.entries
    return _release_unmatched(basis, arcs[:count])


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
            basis.row_in[slots], basis.slot_of_row[row] = row, slots
            slots += 1
    basis.sizes.slots = slots


@kernel
def _list_columns(basis: Basis, arcs: Ints, keys: Floats, row_counts: Ints) -> int:
    """List the nonkey arcs, shortest column first, and count the entries in each row of Q."""
    for slot in range(basis.sizes.slots):
        row_counts[slot] = 0
    count = 0
    for arc in range(basis.net.first_slack):
        if basis.state[arc] == BASIC and node_below(basis, arc) < 0:
            _load_column(basis, arc)
            for slot in support(basis.column):
                row_counts[slot] += 1
            arcs[count], keys[count] = arc, basis.column.length[0]
            count += 1
    sort_by_key(keys[:count], arcs[:count])
    return count


@kernel
def _load_column(basis: Basis, arc: int) -> None:
    """column = T_active * the arc's cycle."""
    columns, cycle = basis.net.columns, basis.cycle
    clear(cycle)
    clear(basis.column)
    add_cycle(basis, arc, 1.0, cycle)
    for moved in support(cycle):
        for k in range(columns.start[moved], columns.start[moved + 1]):
            slot = basis.slot_of_row[columns.at[k]]
            if slot >= 0:
                add(basis.column, slot, columns.value[k] * cycle.value[moved])


@kernel
def _try_column(basis: Basis, arc: int, acceptable: float, row_counts: Ints) -> float:
    """Make an arc nonkey if its column has an acceptable pivot. Returns 0 if so, else the best that it had."""
    column = basis.column
    _load_column(basis, arc)
    own_entries = column.length[0]
    _eliminate(basis.etas, column)
    best = 0.0
    for slot in support(column):
        if basis.nonkey_in[slot] < 0:
            best = max(best, abs(column.value[slot]))
    if best < acceptable:
        return best
    chosen = -1
    for slot in support(column):
        stable = basis.nonkey_in[slot] < 0 and abs(column.value[slot]) >= STABILITY * best
        if stable and (chosen < 0 or row_counts[slot] < row_counts[chosen]):
            chosen = slot
    for slot in column.support[:own_entries]:
        row_counts[slot] -= 1
    _store_factors(basis, chosen)
    basis.nonkey_in[chosen], basis.slot_of_arc[arc] = arc, chosen
    return 0.0


@kernel
def _eliminate(etas: Etas, column: Vector) -> None:
    """Apply the part of L that is known so far."""
    for e in range(etas.used.etas):
        factor = column.value[etas.slot[e]]
        if factor != 0.0:
            for k in range(etas.begin[e], etas.end[e]):
                add(column, etas.at[k], -factor * etas.value[k])


@kernel
def _store_factors(basis: Basis, chosen: int) -> None:
    """Split the column into an eta of L and one of U. Those of U pile up from the far end, to be applied last first."""
    etas, column = basis.etas, basis.column
    pivot, begin = column.value[chosen], etas.used.entries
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
