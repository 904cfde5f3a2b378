"""Where the factor L of a symmetric matrix has entries, worked out once for all its factorisations."""

import numpy as np

from solver.arrays import Ints, Places, integers, signed
from solver.compiled import Struct, entry, inlined, kernel

NARROW = 12
"""The leading columns with up to this many entries are eliminated one by one."""

SMALL_WIDTH, SMALL_HEIGHT = 3, 32
"""A supernode of up to so many columns, and rows below them, does too little work to pay for finding where it lands."""


class Pattern(Struct):
    """Column j stands for unknown order[j]. Its rows are at[start[j] : start[j + 1]], rising from j itself.

    The first `narrow` columns are short, and those from runs[i] up to runs[i + 1] are equally long. The others form
    supernodes, which are columns with the same rows below them; that of column j ends before last[j].

    Narrow columns and small supernodes have their updates listed: the product of the ath and bth entries below, for
    b <= a, updates the entry of L that `target` names next.
    """

    order: Ints
    start: Places
    at: Places
    narrow: int
    runs: Places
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
    first_target = integers(size, -1)
    last = np.empty(size, np.uint32)
    _sort_into_rows(first, second, order, rows, seen)
    narrow, runs, entries, targets = _count_fill(rows, parent, counts, seen, last, first_target)
    if max(entries, targets) >= 2**32:
        raise MemoryError("the factors of the barrier's matrix would not fit; use cold_start='phases'")
    start, edges, slot, at, target = (
        np.empty(n, np.uint32) for n in (size + 1, runs + 1, len(first), entries, targets)
    )
    pattern = Pattern(order, start, at, narrow, edges, target, last)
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
def _count_fill(
    rows: _Rows, parent: Ints, counts: Ints, seen: Ints, last: Places, first_target: Ints
) -> tuple[int, int, int, int]:
    """Build the elimination tree. Row k of L is the union of the tree's paths from the row's own entries up to k.

    `counts` leaves out the diagonal. Returns the numbers of narrow columns, of their runs, of entries and of targets.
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
    narrow = runs = 0
    while narrow < len(parent) and counts[narrow] <= NARROW:
        runs += narrow == 0 or counts[narrow] != counts[narrow - 1]
        narrow += 1
    for k in range(len(parent) - 1, -1, -1):
        joins = k >= narrow and parent[k] == k + 1 and counts[k] == counts[k + 1] + 1
        last[k] = last[k + 1] if joins else k + 1
    return narrow, runs, entries, _count_targets(counts, last, narrow, first_target)


@kernel
def _count_targets(counts: Ints, last: Places, narrow: int, first_target: Ints) -> int:
    """A supernode's list goes by its last column."""
    targets = first = 0
    while first < len(counts):
        j = signed(last[first]) - 1
        if j < narrow or is_small(j + 1 - first, counts[j]):
            first_target[j] = targets
            targets += counts[j] * (counts[j] + 1) // 2
        first = j + 1
    return targets


@inlined
def is_small(width: int, height: int) -> bool:
    return width <= SMALL_WIDTH and height <= SMALL_HEIGHT


@entry
def _list_fill(
    rows: _Rows, parent: Ints, latest: Ints, seen: Ints, next_target: Ints, pattern: Pattern, slot: Places, row: Ints
) -> None:
    """Row by row. `latest` comes as the counts, and then holds each column's last entry so far."""
    _lay_out(latest, pattern)
    for k in range(len(parent)):
        seen[k] = k
        length = 0
        for given in range(rows.start[k], rows.start[k + 1]):
            j = np.uint64(rows.at[given])
            while seen[j] != k:
                latest[j] += 1
                pattern.at[latest[j]] = k
                row[length] = j
                length += next_target[j] >= 0
                seen[j] = k
                j = np.uint64(parent[j])
            slot[rows.entry[given]] = latest[rows.at[given]]
        for column in row[:length]:
            _list_targets(pattern, column, latest, next_target)


@kernel
def _lay_out(counts: Ints, pattern: Pattern) -> None:
    size = len(counts)
    place = run = 0
    for j in range(pattern.narrow):
        if j == 0 or counts[j] != counts[j - 1]:
            pattern.runs[run] = j
            run += 1
    pattern.runs[run] = pattern.narrow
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
