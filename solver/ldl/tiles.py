"""The updates from a supernode's columns, in tiles of four rows by four columns that stay in registers.

Rows are counted from the supernode's first column, and row i lands at `factors.spot[i]` in the supernode at hand. A
tile may reach past the last row or column. What it finds there is thrown away.
"""

import numpy as np

from solver.arrays import Floats, Places, signed
from solver.compiled import inlined, kernel
from solver.compiled.lanes import WIDTH, Lanes, add_times, lane, lanes, load_run, store, subtract_run, times
from solver.ldl.factors import Factors


@kernel
def update_columns(factors: Factors, first: int, end: int, row: int, stop: int) -> None:
    """Subtract L D L', over the columns from `first` up to `end`, from those that the rows up to `stop` name."""
    top = signed(factors.pattern.start[first])
    rows = signed(factors.pattern.start[first + 1]) - top
    value, spot = factors.value, factors.spot
    for left in range(row, stop, WIDTH):
        _set_multipliers(factors, first, end, top + left, rows)
        u, v = _landing(factors, top, left), _landing(factors, top, min(left + 1, stop - 1))
        w, z = _landing(factors, top, min(left + 2, stop - 1)), _landing(factors, top, min(left + 3, stop - 1))
        for i in range(left, rows, WIDTH):
            a, b, c, d = _tile(factors, end - first, top + i, rows)
            _subtract(value, u, spot, i, 0, rows, a)
            if left + 1 < stop:
                _subtract(value, v, spot, i, left + 1, rows, b)
            if left + 2 < stop:
                _subtract(value, w, spot, i, left + 2, rows, c)
            if left + 3 < stop:
                _subtract(value, z, spot, i, left + 3, rows, d)


@inlined
def _set_multipliers(factors: Factors, first: int, end: int, place: int, rows: int) -> None:
    """Four rows of L, from a place in the first column. Each column is one row shorter than the one before it."""
    for j in range(end - first):
        store(factors.multipliers, j, times(factors.inverse[np.uint64(first + j)], load_run(factors.value, place)))
        place += rows - j - 1


@inlined
def _landing(factors: Factors, top: int, row: int) -> int:
    """Where the column that a row names would begin, if it had all the rows of its supernode."""
    pattern = factors.pattern
    return signed(pattern.start[pattern.at[np.uint64(top + row)]]) - signed(factors.spot[np.uint64(row)])


@inlined
def _tile(factors: Factors, width: int, place: int, rows: int) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    multipliers = factors.multipliers
    a = b = c = d = lanes(0.0, 0.0, 0.0)
    for j in range(width):
        own = load_run(factors.value, place)
        a = add_times(a, multipliers[np.uint64(WIDTH * j)], own)
        b = add_times(b, multipliers[np.uint64(WIDTH * j + 1)], own)
        c = add_times(c, multipliers[np.uint64(WIDTH * j + 2)], own)
        d = add_times(d, multipliers[np.uint64(WIDTH * j + 3)], own)
        place += rows - j - 1
    return a, b, c, d


@inlined
def _subtract(value: Floats, column: int, spot: Places, i: int, diagonal: int, rows: int, update: Lanes) -> None:
    """Rows i to i + 3, as far as they lie between the diagonal and the end."""
    is_whole = diagonal <= i and i + WIDTH <= rows
    if is_whole and signed(spot[np.uint64(i + WIDTH - 1)]) - signed(spot[np.uint64(i)]) == WIDTH - 1:
        subtract_run(value, column + signed(spot[np.uint64(i)]), update)
    else:
        for k in range(WIDTH):
            if is_whole or diagonal <= i + k < rows:
                value[np.uint64(column + signed(spot[np.uint64(i + k)]))] -= lane(update, k)
