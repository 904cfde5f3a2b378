"""The inverse of the working matrix, as a product of elementary matrices.

The L and U of the last reinversion and every update since then share one file, so a solve is one pass over it.
"""

import numpy as np

from solver.arrays import Flags, Floats, Ints, Places
from solver.compiled import Record, Struct, inlined, kernel
from solver.compiled.lanes import exceeds, load, plus, store, times

NEGLIGIBLE = 1e-14
"""Q is scaled to about 1, so a smaller entry is what a cancellation has left."""


class Used(Record):
    etas: int
    entries: int


class Etas(Struct):
    """Eta e is the identity but for its column `slot[e]` (its row if `is_row[e]`), which has `pivot[e]` on the diagonal
    and the entries from begin[e] up to end[e] elsewhere. The inverse of Q is their inverses, applied in order.
    """

    slot: Ints
    pivot: Floats
    is_row: Flags
    begin: Ints
    end: Ints
    at: Places
    value: Floats
    used: Used


def new_etas(etas: int, entries: int) -> Etas:
    return Etas(
        slot=np.empty(etas, np.int64),
        pivot=np.empty(etas),
        is_row=np.empty(etas, np.bool_),
        begin=np.empty(etas, np.int64),
        end=np.empty(etas, np.int64),
        at=np.empty(entries, np.uint32),
        value=np.empty(entries),
        used=Used(),
    )


@inlined
def push(etas: Etas, at: int, value: float) -> None:
    """Add an entry to the eta that is being written."""
    etas.at[etas.used.entries] = at
    etas.value[etas.used.entries] = value
    etas.used.entries += abs(value) > NEGLIGIBLE


@inlined
def describe(etas: Etas, e: int, slot: int, pivot: float, is_row: bool, begin: int, end: int) -> None:
    etas.slot[e] = slot
    etas.pivot[e] = pivot
    etas.is_row[e] = is_row
    etas.begin[e] = begin
    etas.end[e] = end


@inlined
def close(etas: Etas, slot: int, pivot: float, is_row: bool, begin: int, end: int) -> None:
    """Append an eta to the file, unless it is the identity."""
    if end > begin or pivot != 1.0:
        describe(etas, etas.used.etas, slot, pivot, is_row, begin, end)
        etas.used.etas += 1


@kernel
def solve(etas: Etas, z: Floats) -> None:
    """Overwrite z with the inverse of Q times z."""
    for e in range(etas.used.etas):
        if etas.is_row[e]:
            _gather(etas, e, z)
        else:
            _scatter(etas, e, z)


@kernel
def solve_transposed(etas: Etas, z: Floats) -> None:
    """Overwrite z with the inverse of Q' times z."""
    for e in range(etas.used.etas - 1, -1, -1):
        if etas.is_row[e]:
            _scatter(etas, e, z)
        else:
            _gather(etas, e, z)


@inlined
def _scatter(etas: Etas, e: int, z: Floats) -> None:
    if z[etas.slot[e]] != 0.0:
        factor = z[etas.slot[e]] = z[etas.slot[e]] / etas.pivot[e]
        for k in range(np.uint64(etas.begin[e]), np.uint64(etas.end[e])):
            z[etas.at[k]] -= factor * etas.value[k]


@inlined
def _gather(etas: Etas, e: int, z: Floats) -> None:
    """Four sums run side by side, since one would wait for its own last addition."""
    at = etas.at[etas.begin[e] : etas.end[e]]
    value = etas.value[etas.begin[e] : etas.end[e]]
    first = second = third = fourth = 0.0
    whole = len(at) - len(at) % 4
    for k in range(0, whole, 4):
        first += value[k] * z[at[k]]
        second += value[k + 1] * z[at[k + 1]]
        third += value[k + 2] * z[at[k + 2]]
        fourth += value[k + 3] * z[at[k + 3]]
    for k in range(whole, len(at)):
        first += value[k] * z[at[k]]
    z[etas.slot[e]] = (z[etas.slot[e]] - ((first + second) + (third + fourth))) / etas.pivot[e]


@kernel
def solve_lanes(etas: Etas, z: Floats) -> None:
    """As `solve`, for a right-hand side in each lane."""
    for e in range(np.uint64(etas.used.etas)):
        own = load(z, etas.slot[e])
        if etas.is_row[e]:
            for k in range(np.uint64(etas.begin[e]), np.uint64(etas.end[e])):
                own = plus(own, times(-etas.value[k], load(z, etas.at[k])))
            store(z, etas.slot[e], times(1.0 / etas.pivot[e], own))
        elif exceeds(own, 0.0):
            own = times(1.0 / etas.pivot[e], own)
            store(z, etas.slot[e], own)
            own = times(-1.0, own)
            for k in range(np.uint64(etas.begin[e]), np.uint64(etas.end[e])):
                store(z, etas.at[k], plus(load(z, etas.at[k]), times(etas.value[k], own)))
