"""LDL' factors of a symmetric matrix [[H, C'], [C, -delta]] whose pattern stays while its values change."""

import numpy as np

from solver.arrays import Floats, Ints, Places, signed, unset
from solver.compiled import Struct, inlined, kernel
from solver.compiled.lanes import WIDTH
from solver.ldl.pattern import Pattern
from solver.sparse import fill

ONE = np.uint64(1)
"""An index stays unsigned if this is added, and then needs no test for being negative."""


class Factors(Struct):
    """`value` is the matrix in the places of the pattern before a factorisation, and L D after it.

    least[j] is 0 for an unknown of C. For one of H it is the least pivot that needs no raising, and negated if the
    unknown is excused from that.
    """

    pattern: Pattern
    value: Floats
    inverse: Floats  # of D
    least: Floats
    partner: Ints  # the excused unknown that each equation makes up for
    work: Floats
    multipliers: Floats  # four rows of L, over the columns of a supernode
    place: Places  # of each row in the supernode at hand
    spot: Places  # the same for the rows of the supernode that is updating it
    waiting: Ints  # the first of the supernodes that have yet to update the one that ends at each column
    link: Ints  # the next of them
    used: Ints  # how many of its rows each has dealt with


def new_factors(pattern: Pattern) -> Factors:
    size = len(pattern.order)
    value = np.empty(len(pattern.at) + WIDTH)  # a tile may read past the end
    inverse, least, work = np.zeros(size), np.zeros(size), np.zeros(size)
    multipliers = np.empty(WIDTH * (size - pattern.narrow))
    place, spot = unset(2, size, np.uint32)
    partner, waiting, link, used = unset(4, size, np.int64)
    return Factors(pattern, value, inverse, least, partner, work, multipliers, place, spot, waiting, link, used)


@inlined
def run_columns(factors: Factors, run: int) -> range:
    return range(np.uint64(factors.pattern.runs[run]), np.uint64(factors.pattern.runs[run + 1]))


@inlined
def run_length(factors: Factors, run: int) -> int:
    """The entries below the diagonal in each column of a run."""
    j = factors.pattern.runs[run]
    return signed(factors.pattern.start[j + ONE] - factors.pattern.start[j]) - 1


@kernel
def solve(factors: Factors, vector: Floats) -> None:
    """Replace a right-hand side by its solution. Each pass permutes as it goes, and `work` is zero before and after."""
    _sweep_narrow(factors, vector, True)
    _forward_wide(factors, vector)
    _backward_wide(factors, vector)
    _sweep_narrow(factors, vector, False)
    fill(factors.work, 0.0)


@kernel
def _sweep_narrow(factors: Factors, vector: Floats, forward: bool) -> None:
    """The commonest lengths are spelt out, so that their loops are unrolled."""
    runs = len(factors.pattern.runs) - 1
    for turn in range(runs):
        run = turn if forward else runs - 1 - turn
        length = run_length(factors, run)
        if length == 1:
            _sweep_run(factors, vector, run, 1, forward)
        elif length == 2:
            _sweep_run(factors, vector, run, 2, forward)
        elif length == 3:
            _sweep_run(factors, vector, run, 3, forward)
        elif length == 4:
            _sweep_run(factors, vector, run, 4, forward)
        else:
            _sweep_run(factors, vector, run, length, forward)


@inlined
def _sweep_run(factors: Factors, vector: Floats, run: int, length: int, forward: bool) -> None:
    order = factors.pattern.order
    at = factors.pattern.at
    value = factors.value
    inverse = factors.inverse
    v = factors.work
    first, end = np.uint64(factors.pattern.runs[run]), np.uint64(factors.pattern.runs[run + 1])
    diagonal = np.uint64(factors.pattern.start[first if forward else end])
    stride = np.uint64(length) + ONE
    if forward:
        for j in range(first, end):
            v[j] = own = v[j] + vector[np.uint64(order[j])]
            share = own * inverse[j]
            for k in range(ONE, stride):
                v[at[diagonal + k]] -= value[diagonal + k] * share
            diagonal += stride
    else:
        for back in range(end - first):
            i = end - ONE - back
            diagonal -= stride
            own = v[i]
            for k in range(ONE, stride):
                own -= value[diagonal + k] * v[at[diagonal + k]]
            v[i] = vector[np.uint64(order[i])] = own * inverse[i]


@kernel
def _forward_wide(factors: Factors, vector: Floats) -> None:
    """Two columns of a supernode share one pass over their rows."""
    pattern = factors.pattern
    start, at = pattern.start, pattern.at
    value = factors.value
    v = factors.work
    for i in range(np.uint64(pattern.narrow), np.uint64(len(v))):
        v[i] += vector[np.uint64(pattern.order[i])]
    j = np.uint64(pattern.narrow)
    while j < np.uint64(len(v)):
        share = v[j] * factors.inverse[j]
        if pattern.last[j] > j + ONE:
            left = start[j] + ONE
            j += ONE
            right = np.uint64(start[j])
            v[j] -= value[left] * share
            other = v[j] * factors.inverse[j]
            for k in range(ONE, start[j + ONE] - right):
                v[at[right + k]] -= value[left + k] * share + value[right + k] * other
        else:
            for k in range(start[j] + ONE, np.uint64(start[j + ONE])):
                v[at[k]] -= value[k] * share
        j += ONE


@kernel
def _backward_wide(factors: Factors, vector: Floats) -> None:
    pattern = factors.pattern
    start = pattern.start
    value = factors.value
    v = factors.work
    j = np.uint64(len(v))
    while j > np.uint64(pattern.narrow):
        j -= ONE
        if j > np.uint64(pattern.narrow) and pattern.last[j - ONE] > j:
            left, right = start[j - ONE] + ONE, np.uint64(start[j])
            on_left, on_right = _two_dots(factors, left, right, start[j + ONE] - right - ONE)
            v[j] = (v[j] - on_right) * factors.inverse[j]
            j -= ONE
            v[j] = (v[j] - on_left - value[left] * v[j + ONE]) * factors.inverse[j]
        else:
            v[j] = (v[j] - _column_dot(factors, j)) * factors.inverse[j]
    for i in range(np.uint64(pattern.narrow), np.uint64(len(v))):
        vector[np.uint64(pattern.order[i])] = v[i]


@inlined
def _two_dots(factors: Factors, left: np.uint64, right: np.uint64, count: np.uint64) -> tuple[float, float]:
    """Of the entries after two places, whose rows are the same."""
    value = factors.value
    on_left = on_right = 0.0
    for back in range(count):
        k = count - back
        solved = factors.work[factors.pattern.at[right + k]]
        on_left += value[left + k] * solved
        on_right += value[right + k] * solved
    return on_left, on_right


@inlined
def _column_dot(factors: Factors, j: np.uint64) -> float:
    """Two sums run side by side, from the bottom, so that the entry which was solved last is needed last."""
    at = factors.pattern.at
    value = factors.value
    v = factors.work
    diagonal = factors.pattern.start[j]
    k = factors.pattern.start[j + ONE] - ONE
    even = 0.0
    odd = 0.0
    while k > diagonal + ONE:
        even = even + value[k] * v[at[k]]
        odd = odd + value[k - ONE] * v[at[k - ONE]]
        k = k - ONE - ONE
    return odd + (even + value[k] * v[at[k]] if k > diagonal else even)
