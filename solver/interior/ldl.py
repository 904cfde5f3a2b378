"""The numerical LDL' factorisation: narrow columns from their lists of updates, and then supernodes.

The order is fixed, and there is no pivoting: the matrix must be nearly quasi-definite. The signs of D give its inertia.
"""

import numpy as np

from solver.arrays import Floats, signed
from solver.compiled import inlined, kernel, vectorised
from solver.interior.factors import ONE, Factors
from solver.interior.inertia import raise_pivot


@kernel
def factorise(factors: Factors, convexify: bool) -> int:
    """Returns the number of pivots that are not positive. With `convexify`, those of H are held to their least."""
    pattern, size = factors.pattern, len(factors.inverse)
    _eliminate_narrow(factors, convexify)
    for j in range(pattern.narrow, size):
        factors.waiting[j] = -1
    first = pattern.narrow
    while first < size:
        _eliminate_supernode(factors, first, convexify)
        first = signed(pattern.last[first])
    negative = 0
    for inverse in factors.inverse:
        negative += not inverse > 0.0
    return negative


@kernel
def _eliminate_narrow(factors: Factors, convexify: bool) -> None:
    start, target, value, listed = factors.pattern.start, factors.pattern.target, factors.value, np.uint64(0)
    for j in range(np.uint64(factors.pattern.narrow)):
        inverse, below = _pivot(factors, j, convexify), start[j] + ONE
        for a in range(below, np.uint64(start[j + ONE])):
            ratio = value[a] * inverse
            for b in range(below, a + ONE):
                value[target[listed]] -= ratio * value[b]
                listed += ONE


@inlined
def _pivot(factors: Factors, j: int, convexify: bool) -> float:
    diagonal = factors.pattern.start[j]
    if convexify and factors.value[diagonal] < factors.least[j] and factors.least[j] > 0.0:
        raise_pivot(factors, signed(j))
    factors.inverse[j] = inverse = 1.0 / factors.value[diagonal]
    return inverse


@kernel
def _eliminate_supernode(factors: Factors, first: int, convexify: bool) -> None:
    """Take in the updates from earlier supernodes, and then factorise its own columns."""
    start, at, value, last = factors.pattern.start, factors.pattern.at, factors.value, factors.pattern.last[first]
    rows = signed(start[first + 1] - start[first])
    for row in range(rows):
        factors.place[at[start[first] + row]] = row
    source = factors.waiting[last - 1]
    while source >= 0:
        following = factors.link[source]
        _update_from(factors, source, first)
        source = following
    for j in range(first, last):
        if j > first:
            _combine(factors, first, j, j - first, value[start[j] : start[j + 1]])
        _pivot(factors, j, convexify)
    _queue(factors, first, last - first)


@kernel
def _update_from(factors: Factors, source: int, first: int) -> None:
    pattern, value, work, spot = factors.pattern, factors.value, factors.work, factors.spot
    rows, end = pattern.at[pattern.start[source] : pattern.start[source + 1]], signed(pattern.last[source])
    used, count = factors.used[source], np.uint64(len(rows))
    for i in range(np.uint64(used), count):
        spot[i] = factors.place[rows[i]]
    while used < len(rows) and rows[used] < pattern.last[first]:
        column = value[pattern.start[rows[used]] - spot[used] :]
        if spot[len(rows) - 1] - spot[used] == len(rows) - 1 - used:
            _combine(factors, source, end, used, column[spot[used] : spot[len(rows) - 1] + 1])
        elif end == source + 1:
            own = value[pattern.start[source] :]
            ratio = own[used] * factors.inverse[source]
            for i in range(np.uint64(used), count):
                column[spot[i]] -= ratio * own[i]
        else:
            _combine(factors, source, end, used, work[used : len(rows)])
            for i in range(np.uint64(used), count):
                column[spot[i]] += work[i]
                work[i] = 0.0
        used += 1
    _queue(factors, source, used)


@inlined
def _queue(factors: Factors, source: int, used: int) -> None:
    """Let a supernode wait for the one that holds its next row."""
    pattern, factors.used[source] = factors.pattern, used
    if pattern.start[source] + used < pattern.start[source + 1]:
        end = pattern.last[pattern.at[pattern.start[source] + used]] - 1
        factors.link[source], factors.waiting[end] = factors.waiting[end], source


@vectorised
def _combine(factors: Factors, first: int, end: int, row: int, total: Floats) -> None:
    """Subtract from `total` each of a supernode's columns up to `end`, from a row down, times its entry of L there."""
    start, value, inverse, j = factors.pattern.start, factors.value, factors.inverse, first
    row += first
    while j + 4 <= end:
        a, b = value[start[j] + row - j :], value[start[j + 1] + row - j - 1 :]
        c, d = value[start[j + 2] + row - j - 2 :], value[start[j + 3] + row - j - 3 :]
        p, q, r, s = a[0] * inverse[j], b[0] * inverse[j + 1], c[0] * inverse[j + 2], d[0] * inverse[j + 3]
        for i in range(len(total)):
            total[i] -= p * a[i] + q * b[i] + r * c[i] + s * d[i]
        j += 4
    for single in range(j, end):
        a = value[start[single] + row - single :]
        p = a[0] * inverse[single]
        for i in range(len(total)):
            total[i] -= p * a[i]
