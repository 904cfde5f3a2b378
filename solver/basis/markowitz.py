"""Gaussian elimination that takes, at each step, a stable pivot that causes little fill.

This module keeps the matrix that is left, and chooses the pivots. Its caller writes the factors.
"""

import numpy as np

from solver.arrays import Flags, Floats, Ints, Places, signed
from solver.basis.etas import NEGLIGIBLE, Etas
from solver.compiled import Record, Struct, inlined, kernel
from solver.sparse import Vector, add, clear, support

STABILITY = 0.1
"""A pivot is at least this share of the largest entry that its column still has."""

SEARCHED = 4
"""Columns, the shortest there are. Looking further seldom finds less fill (Zlatev)."""


class Pool(Record):
    used: int


class Lines(Struct):
    """Line i holds at[begin[i]:end[i]], and may grow up to limit[i]. One that needs more moves to the end."""

    begin: Ints
    end: Ints
    limit: Ints
    at: Places
    value: Floats  # empty if only the pattern is kept
    pool: Pool


class Search(Record):
    singletons: int
    shortest: int  # no column is shorter


class Remainder(Struct):
    """A column's entries before `live` are in rows that have had their pivots, and so belong to U.

    A row may still list columns that have left it. Columns of one length are linked in a ring, whose head is that
    length plus the number of columns that there is room for.
    """

    columns: Lines
    rows: Lines
    live: Ints
    row_length: Ints
    is_open: Flags  # a column that may yet be chosen
    after: Ints
    before: Ints
    singletons: Ints  # rows that may have one entry left
    multiplier: Floats  # of the pivot row, for each row; zero between steps
    seen_in: Ints  # for each row, the latest column found to have an entry there
    search: Search


def new_remainder(order: int, entries: int) -> Remainder:
    def new_lines(values: int) -> Lines:
        begin, end, limit = np.empty((3, order), np.int64)
        return Lines(begin, end, limit, np.empty(entries, np.uint32), np.empty(values), Pool())

    live, row_length, singletons, seen_in = np.empty((4, order), np.int64)
    after, before = np.empty((2, 2 * order + 1), np.int64)
    is_open = np.empty(order, np.bool_)
    return Remainder(
        new_lines(entries),
        new_lines(0),
        live,
        row_length,
        is_open,
        after,
        before,
        singletons,
        np.zeros(order),
        seen_in,
        Search(),
    )


@kernel
def begin_matrix(left: Remainder, order: int) -> None:
    left.columns.pool.used = left.rows.pool.used = left.search.singletons = left.search.shortest = 0
    for row in range(order):
        left.row_length[row] = left.rows.begin[row] = left.rows.end[row] = left.rows.limit[row] = 0
    for head in range(len(left.live), len(left.live) + order + 1):
        left.after[head] = left.before[head] = head


@kernel
def append_column(left: Remainder, column: int, entries: Vector) -> bool:
    """Returns False if there is no room."""
    columns = left.columns
    columns.begin[column] = columns.end[column] = columns.limit[column] = 0
    if not _make_room(columns, column, entries.length[0]):
        return False
    for row in support(entries):
        if abs(entries.value[row]) > NEGLIGIBLE:
            _append(columns, column, row, entries.value[row])
            left.row_length[row] += 1
    left.live[column] = columns.begin[column]
    left.is_open[column] = True
    _link(left, column)
    return True


@kernel
def index_rows(left: Remainder, order: int) -> bool:
    """Once all columns are there. Returns False if there is no room."""
    for row in range(order):
        if not _make_room(left.rows, row, left.row_length[row]):
            return False
        _note_length(left, row, left.row_length[row])
    for column in range(order):
        for row in left.columns.at[left.columns.begin[column] : left.columns.end[column]]:
            _list(left.rows, row, column)
    return True


@kernel
def _make_room(lines: Lines, line: int, more: int) -> bool:
    if lines.end[line] + more <= lines.limit[line]:
        return True
    begin = lines.pool.used
    length = lines.end[line] - lines.begin[line]
    limit = begin + 2 * (length + more)
    if limit > len(lines.at):
        return False
    for k in range(length):
        lines.at[begin + k] = lines.at[lines.begin[line] + k]
        if len(lines.value) > 0:
            lines.value[begin + k] = lines.value[lines.begin[line] + k]
    lines.begin[line] = begin
    lines.end[line] = begin + length
    lines.limit[line] = lines.pool.used = limit
    return True


@inlined
def _list(lines: Lines, line: int, at: int) -> None:
    lines.at[np.uint64(lines.end[line])] = at
    lines.end[line] += 1


@inlined
def _append(lines: Lines, line: int, at: int, value: float) -> None:
    lines.value[np.uint64(lines.end[line])] = value
    _list(lines, line, at)


@inlined
def _link(left: Remainder, column: int) -> None:
    length = left.columns.end[column] - left.live[column]
    head = len(left.live) + length
    left.after[column] = left.after[head]
    left.before[column] = head
    left.before[left.after[head]] = column
    left.after[head] = column
    left.search.shortest = min(left.search.shortest, length)


@inlined
def _unlink(left: Remainder, column: int) -> None:
    left.after[left.before[column]] = left.after[column]
    left.before[left.after[column]] = left.before[column]


@inlined
def _note_length(left: Remainder, row: int, length: int) -> None:
    left.row_length[row] = length
    if length == 1 and left.search.singletons < len(left.singletons):
        left.singletons[left.search.singletons] = row
        left.search.singletons += 1


@kernel
def choose_pivot(left: Remainder, order: int, acceptable: float) -> tuple[int, int]:
    """A row and a column, or -1 twice. A column with no entry as large as `acceptable` is given up."""
    search = left.search
    while search.singletons > 0:
        search.singletons -= 1
        row = left.singletons[search.singletons]
        for listed in left.rows.at[left.rows.begin[row] : left.rows.end[row] * (left.row_length[row] == 1)]:
            column = signed(listed)
            if left.is_open[column] and _best_row(left, column, acceptable) == row:
                return row, column
    best_row = best_column = -1
    least_fill = order * order
    searched = 0
    for length in range(search.shortest, order + 1):
        column = left.after[len(left.live) + length]
        if searched == 0:
            search.shortest = length
        while column < len(left.live):
            row = _best_row(left, column, acceptable)
            if row < 0:
                _close(left, column)
            else:
                fill = (length - 1) * (left.row_length[row] - 1)
                if fill < least_fill:
                    least_fill = fill
                    best_row, best_column = row, column
                searched += 1
                if fill == 0 or searched == SEARCHED:
                    return best_row, best_column
            column = left.after[column]
    return best_row, best_column


@kernel
def _best_row(left: Remainder, column: int, acceptable: float) -> int:
    """The shortest row in which a column has a stable pivot, or -1."""
    columns = left.columns
    largest = 0.0
    for k in range(left.live[column], columns.end[column]):
        largest = max(largest, abs(columns.value[k]))
    best = -1
    if largest >= acceptable:
        for k in range(left.live[column], columns.end[column]):
            row = signed(columns.at[k])
            if abs(columns.value[k]) >= STABILITY * largest and (
                best < 0 or left.row_length[row] < left.row_length[best]
            ):
                best = row
    return best


@kernel
def _close(left: Remainder, column: int) -> None:
    _unlink(left, column)
    left.is_open[column] = False
    for row in left.columns.at[left.live[column] : left.columns.end[column]]:
        _note_length(left, row, left.row_length[row] - 1)


@kernel
def take_column(left: Remainder, column: int, entries: Vector) -> None:
    """Hand over a column, with the pivots so far applied to it."""
    _close(left, column)
    clear(entries)
    for k in range(left.columns.begin[column], left.columns.end[column]):
        add(entries, signed(left.columns.at[k]), left.columns.value[k])


@kernel
def eliminate(left: Remainder, row: int, etas: Etas, first: int) -> bool:
    """Subtract multiples of the pivot row from others: those in the etas' entries from `first` on, which are L's.

    Returns False if there is no room for the fill.
    """
    below = etas.at[first : etas.used.entries]
    for k in range(len(below)):
        left.multiplier[below[k]] = etas.value[first + k]
        left.seen_in[below[k]] = -1
    has_room = True
    for listed in left.rows.at[left.rows.begin[row] : left.rows.end[row]]:
        column = signed(listed)
        if has_room and left.is_open[column]:
            _unlink(left, column)
            factor = _move_to_u(left, column, row)
            if factor != 0.0 and len(below) > 0:
                has_room = _subtract(left, column, factor, below)
            _link(left, column)
    left.row_length[row] = 0
    for other in below:
        left.multiplier[other] = 0.0
    return has_room


@inlined
def _move_to_u(left: Remainder, column: int, row: int) -> float:
    """Returns the column's entry in the pivot row, which may have cancelled."""
    columns = left.columns
    live = np.uint64(left.live[column])
    for k in range(live, np.uint64(columns.end[column])):
        if columns.at[k] == row:
            columns.at[k], columns.at[live] = columns.at[live], columns.at[k]
            columns.value[k], columns.value[live] = columns.value[live], columns.value[k]
            left.live[column] += 1
            return columns.value[live]
    return 0.0


@kernel
def _subtract(left: Remainder, column: int, factor: float, below: Places) -> bool:
    columns = left.columns
    kept = left.live[column]
    for k in range(np.uint64(kept), np.uint64(columns.end[column])):
        row = columns.at[k]
        value = columns.value[k] - factor * left.multiplier[row]
        left.seen_in[row] = column
        if abs(value) > NEGLIGIBLE:
            columns.at[np.uint64(kept)] = row
            columns.value[np.uint64(kept)] = value
            kept += 1
        else:
            _note_length(left, row, left.row_length[row] - 1)
    columns.end[column] = kept
    in_u = left.live[column] - columns.begin[column]
    if not _make_room(columns, column, len(below)):
        return False
    left.live[column] = columns.begin[column] + in_u
    for row in below:
        if left.seen_in[row] != column:
            if left.rows.end[row] == left.rows.limit[row] and not _make_room(left.rows, signed(row), 1):
                return False
            _append(columns, column, row, -factor * left.multiplier[row])
            _list(left.rows, row, column)
            left.row_length[row] += 1
    return True
