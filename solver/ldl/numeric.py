"""The numerical LDL' factorisation: narrow columns from their lists of updates, and then supernodes.

The order is fixed, and there is no pivoting: the matrix must be nearly quasi-definite. The signs of D give its inertia.
"""

import numpy as np

from solver.arrays import signed
from solver.compiled import inlined, kernel
from solver.compiled.lanes import WIDTH, load_run, subtract_run, times
from solver.ldl.factors import ONE, Factors, run_columns, run_length
from solver.ldl.inertia import raise_pivot
from solver.ldl.pattern import is_small
from solver.ldl.tiles import update_columns


@kernel
def factorise(factors: Factors, convexify: bool) -> int:
    """Returns the number of pivots that are not positive. With `convexify`, those of H are held to their least."""
    pattern = factors.pattern
    size = len(factors.inverse)
    listed = _eliminate_narrow(factors, convexify)
    for j in range(pattern.narrow, size):
        factors.waiting[j] = -1
    first = pattern.narrow
    while first < size:
        _eliminate_supernode(factors, first, convexify)
        end = signed(pattern.last[first])
        if is_small(end - first, signed(pattern.start[end] - pattern.start[end - 1]) - 1):
            listed = _update_listed(factors, first, end, listed)
        else:
            _queue(factors, first, end - first)
        first = end
    negative = 0
    for inverse in factors.inverse:
        negative += not inverse > 0.0
    return negative


@kernel
def _eliminate_narrow(factors: Factors, convexify: bool) -> np.uint64:
    """Returns how many targets it has used. The commonest lengths are spelt out, so that their loops are unrolled."""
    listed = np.uint64(0)
    for run in range(len(factors.pattern.runs) - 1):
        length = run_length(factors, run)
        if length == 1:
            listed = _eliminate_run(factors, run, 1, listed, convexify)
        elif length == 2:
            listed = _eliminate_run(factors, run, 2, listed, convexify)
        elif length == 3:
            listed = _eliminate_run(factors, run, 3, listed, convexify)
        elif length == 4:
            listed = _eliminate_run(factors, run, 4, listed, convexify)
        else:
            listed = _eliminate_run(factors, run, length, listed, convexify)
    return listed


@inlined
def _eliminate_run(factors: Factors, run: int, length: int, listed: np.uint64, convexify: bool) -> np.uint64:
    start = factors.pattern.start
    target = factors.pattern.target
    value = factors.value
    for j in run_columns(factors, run):
        inverse = _pivot(factors, j, convexify)
        below = start[j] + ONE
        for a in range(np.uint64(length)):
            ratio = value[below + a] * inverse
            for b in range(a + ONE):
                value[target[listed]] -= ratio * value[below + b]
                listed += ONE
    return listed


@kernel
def _update_listed(factors: Factors, first: int, end: int, listed: np.uint64) -> np.uint64:
    """Pass on the updates from a small supernode. A column that it lacks counts as zero."""
    start = factors.pattern.start
    target = factors.pattern.target
    value = factors.value
    height = np.uint64(start[end] - start[end - 1]) - ONE
    middle = min(first + 1, end - 1)
    u, v, w = start[first + 1] - height, start[middle + 1] - height, start[end] - height
    of_u = factors.inverse[first]
    of_v = factors.inverse[middle] if end - first > 1 else 0.0
    of_w = factors.inverse[end - 1] if end - first > 2 else 0.0
    for a in range(height):
        p, q, r = value[u + a] * of_u, value[v + a] * of_v, value[w + a] * of_w
        for b in range(a + ONE):
            value[target[listed]] -= p * value[u + b] + q * value[v + b] + r * value[w + b]
            listed += ONE
    return listed


@inlined
def _pivot(factors: Factors, j: int, convexify: bool) -> float:
    diagonal = factors.pattern.start[j]
    if convexify and factors.value[diagonal] < factors.least[j] and factors.least[j] > 0.0:
        raise_pivot(factors, signed(j))
    factors.inverse[j] = inverse = 1.0 / factors.value[diagonal]
    return inverse


@kernel
def _eliminate_supernode(factors: Factors, first: int, convexify: bool) -> None:
    """Take in the updates from earlier supernodes, and then factorise its own columns, four at a time."""
    start = factors.pattern.start
    last = signed(factors.pattern.last[first])
    rows = factors.pattern.at[start[first] : start[first + 1]]
    source = factors.waiting[last - 1]
    for row in range(len(rows) if source >= 0 else 0):
        factors.place[rows[row]] = row
    while source >= 0:
        following = factors.link[source]
        _update_from(factors, source, first)
        source = following
    for row in range(len(rows) if last - first > WIDTH else 0):
        factors.spot[row] = row
    for left in range(first, last, WIDTH):
        right = min(left + WIDTH, last)
        if left > first:
            update_columns(factors, first, left, left - first, right - first)
        for j in range(left, right):
            _update_from_neighbours(factors, left, j)
            _pivot(factors, j, convexify)


@kernel
def _update_from(factors: Factors, source: int, first: int) -> None:
    """Each row of the source that falls within the supernode at hand names a column that it updates."""
    pattern = factors.pattern
    used = stop = factors.used[source]
    rows = pattern.at[pattern.start[source] : pattern.start[source + 1]]
    for i in range(np.uint64(used), np.uint64(len(rows))):
        factors.spot[i] = factors.place[rows[i]]
        stop += rows[i] < pattern.last[first]
    update_columns(factors, source, signed(pattern.last[source]), used, stop)
    _queue(factors, source, stop)


@inlined
def _update_from_neighbours(factors: Factors, left: int, j: int) -> None:
    """From the columns of its own supernode, from `left` on."""
    start = factors.pattern.start
    value = factors.value
    own = signed(start[j])
    length = signed(start[j + 1]) - own
    for other in range(left, j):
        place = signed(start[other + 1]) - length
        ratio = value[np.uint64(place)] * factors.inverse[np.uint64(other)]
        whole = length - length % WIDTH
        for i in range(0, whole, WIDTH):
            subtract_run(value, own + i, times(ratio, load_run(value, place + i)))
        for i in range(whole, length):
            value[np.uint64(own + i)] -= ratio * value[np.uint64(place + i)]


@inlined
def _queue(factors: Factors, source: int, used: int) -> None:
    """Let a supernode wait for the one that holds its next row."""
    pattern = factors.pattern
    factors.used[source] = used
    if pattern.start[source] + used < pattern.start[source + 1]:
        end = pattern.last[pattern.at[pattern.start[source] + used]] - 1
        factors.link[source] = factors.waiting[end]
        factors.waiting[end] = source
