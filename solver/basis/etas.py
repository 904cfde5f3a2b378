"""The inverse of the working matrix, as a product of elementary matrices.

The L and U of the last reinversion and every update since then share one file, so a solve is one pass over it.
"""

import numpy as np

from solver.arrays import Flags, Floats, Ints
from solver.compiled import Record, Struct, inlined, kernel

NEGLIGIBLE = 1e-14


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
    at: Ints
    value: Floats
    used: Used


def new_etas(etas: int, entries: int) -> Etas:
    return Etas(
        np.empty(etas, np.int64),
        np.empty(etas),
        np.empty(etas, np.bool_),
        np.empty(etas, np.int64),
        np.empty(etas, np.int64),
        np.empty(entries, np.int64),
        np.empty(entries),
        Used(),
    )


@inlined
def push(etas: Etas, at: int, value: float) -> None:
    """Add an entry to the eta that is being written."""
    if abs(value) > NEGLIGIBLE:
        etas.at[etas.used.entries] = at
        etas.value[etas.used.entries] = value
        etas.used.entries += 1


@inlined
def describe(etas: Etas, e: int, slot: int, pivot: float, is_row: bool, begin: int, end: int) -> None:
    etas.slot[e], etas.pivot[e], etas.is_row[e], etas.begin[e], etas.end[e] = slot, pivot, is_row, begin, end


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
            z[np.uint64(etas.at[k])] -= factor * etas.value[k]


@inlined
def _gather(etas: Etas, e: int, z: Floats) -> None:
    total = z[etas.slot[e]]
    for k in range(np.uint64(etas.begin[e]), np.uint64(etas.end[e])):
        total -= etas.value[k] * z[np.uint64(etas.at[k])]
    z[etas.slot[e]] = total / etas.pivot[e]
