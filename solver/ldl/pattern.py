"""Where the factor L of a symmetric matrix has entries, worked out once for all its factorisations."""

import numpy as np

from solver.arrays import Ints, Places, integers
from solver.compiled import Struct, entry, inlined, kernel

NARROW = 12
"""A column with up to this many entries has the place of each of its updates listed."""


class Pattern(Struct):
    """Column j stands for unknown order[j]. Its rows are at[start[j] : start[j + 1]], rising from j itself.

    The first `narrow` columns are short. The product of the ath and bth entries below the diagonal, for b <= a, updates
    the entry of L that `target` lists next. The other columns form supernodes, which are runs with the same rows below
    them; that of column j ends before last[j].
    """

    order: Ints
    start: Places
    at: Places
    narrow: int
    target: Places
    last: Places


class _Rows(Struct):
    """The lower triangle by rows: entry[k] is the caller's number for the entry in column at[k]."""

    start: Places
    at: Places
    entry: Places


def analyse(first: Ints, second: Ints, order: Ints) -> tuple[Pattern, Places]:
    """The pattern for entries at (first[k], second[k]), and the place in L of each of them."""
    size = len(order)
    rows = _Rows(np.zeros(size + 2, np.uint32), *np.empty((2, len(first)), np.uint32))
    parent = integers(size, -1)
    counts = integers(size)
    seen = integers(size)
    first_target = integers(size)
    _sort_into_rows(first, second, order, rows, seen)
    narrow, entries, targets = _count_fill(rows, parent, counts, seen, first_target)
    if max(entries, targets) >= 2**32:
        raise MemoryError("the factors of the barrier's matrix would not fit; use cold_start='phases'")
    start, last, slot, at, target = (np.empty(n, np.uint32) for n in (size + 1, size, len(first), entries, targets))
    pattern = Pattern(order, start, at, narrow, target, last)
    _list_fill(rows, parent, counts, seen, first_target, pattern, slot, integers(size))
    return pattern, slot


@entry
def _sort_into_rows(first: Ints, second: Ints, order: Ints, rows: _Rows, rank: Ints) -> None:
    for j in range(len(order)):
        rank[order[j]] = j
    for k in range(len(first)):
        rows.start[max(rank[first[k]], rank[second[k]]) + 2] += 1
    for row in range(2, len(rows.start)):
        rows.start[row] += rows.start[row - 1]
    for k in range(len(first)):
        i, j = rank[first[k]], rank[second[k]]
        place = rows.start[max(i, j) + 1]
        rows.at[place] = min(i, j)
        rows.entry[place] = k
        rows.start[max(i, j) + 1] = place + 1


@entry
def _count_fill(rows: _Rows, parent: Ints, counts: Ints, seen: Ints, first_target: Ints) -> tuple[int, int, int]:
    """Build the elimination tree. Row k of L is the union of the tree's paths from the row's own entries up to k.

    `counts` leaves out the diagonal. Returns the numbers of narrow columns, of entries and of targets.
    """
    entries = len(parent)
    for k in range(len(parent)):
        seen[k] = k
        for given in range(rows.start[k], rows.start[k + 1]):
            j = np.uint64(rows.at[given])
            while seen[j] != k:
                if parent[j] < 0:
                    parent[j] = k
                counts[j] = counts[j] + 1
                entries = entries + 1
                seen[j] = k
                j = np.uint64(parent[j])
    narrow = targets = 0
    while narrow < len(parent) and counts[narrow] <= NARROW:
        first_target[narrow] = targets
        narrow, targets = narrow + 1, targets + counts[narrow] * (counts[narrow] + 1) // 2
    return narrow, entries, targets


@entry
def _list_fill(
    rows: _Rows, parent: Ints, latest: Ints, seen: Ints, next_target: Ints, pattern: Pattern, slot: Places, row: Ints
) -> None:
    """Row by row. `latest` comes as the counts, and then holds each column's last entry so far."""
    _lay_out(parent, latest, pattern)
    for k in range(len(parent)):
        seen[k] = k
        length = 0
        for given in range(rows.start[k], rows.start[k + 1]):
            j = np.uint64(rows.at[given])
            while seen[j] != k:
                latest[j] += 1
                pattern.at[latest[j]] = k
                row[length] = j
                length += 1 if j < pattern.narrow else 0
                seen[j] = k
                j = np.uint64(parent[j])
            slot[rows.entry[given]] = latest[rows.at[given]]
        for column in row[:length]:
            _list_targets(pattern, column, latest, next_target)


@kernel
def _lay_out(parent: Ints, counts: Ints, pattern: Pattern) -> None:
    size = len(parent)
    place = 0
    for j in range(size - 1, -1, -1):
        joins = parent[j] == j + 1 and counts[j] == counts[j + 1] + 1
        pattern.last[j] = pattern.last[j + 1] if joins else j + 1
    for j in range(size):
        pattern.start[j] = place
        pattern.at[place] = j
        counts[j], place = place, place + int(counts[j]) + 1
    pattern.start[size] = place


@inlined
def _list_targets(pattern: Pattern, j: int, latest: Ints, next_target: Ints) -> None:
    """The newest entry of column j, times each one so far, lands on the newest entry of that one's column."""
    for other in range(np.uint64(pattern.start[j] + 1), np.uint64(latest[j] + 1)):
        pattern.target[next_target[j]] = latest[pattern.at[other]]
        next_target[j] += 1
