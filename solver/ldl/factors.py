"""LDL' factors of a symmetric matrix [[H, C'], [C, -delta]] whose pattern stays while its values change."""

import numpy as np

from solver.arrays import Floats, Ints, Places
from solver.compiled import Struct, inlined, kernel
from solver.ldl.pattern import Pattern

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
    place: Places  # of each row in the supernode at hand
    spot: Places  # the same for the rows of the supernode that is updating it
    waiting: Ints  # the first of the supernodes that have yet to update the one that ends at each column
    link: Ints  # the next of them
    used: Ints  # how many of its rows each has dealt with


def new_factors(pattern: Pattern) -> Factors:
    size = len(pattern.order)
    inverse, least, work = np.zeros((3, size))
    place, spot = np.empty((2, size), np.uint32)
    partner, waiting, link, used = np.empty((4, size), np.int64)
    return Factors(pattern, np.empty(len(pattern.at)), inverse, least, partner, work, place, spot, waiting, link, used)


@kernel
def solve(factors: Factors, vector: Floats) -> None:
    """Replace a right-hand side by its solution."""
    order = factors.pattern.order
    start = factors.pattern.start
    at = factors.pattern.at
    value = factors.value
    inverse = factors.inverse
    v = factors.work
    size = np.uint64(len(vector))
    for j in range(size):
        v[j] = vector[np.uint64(order[j])]
    for j in range(size):
        share = v[j] * inverse[j]
        for k in range(start[j] + ONE, np.uint64(start[j + ONE])):
            v[at[k]] -= value[k] * share
    for back in range(size):
        last = size - ONE - back
        v[last] = (v[last] - _column_dot(factors, last)) * inverse[last]
    for j in range(size):
        vector[np.uint64(order[j])] = v[j]
        v[j] = 0.0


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
