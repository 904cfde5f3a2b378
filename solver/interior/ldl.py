"""LDL' factors of a sparse symmetric matrix whose pattern stays while its values change.

The order is fixed once, by approximate minimum degree, and there is no pivoting: the matrix must be nearly
quasi-definite. The signs of D give its inertia.
"""

from typing import NamedTuple

import numpy as np

from solver.arrays import Floats, Ints, integers
from solver.compiled import entry
from solver.sparse import Sparse, compress, fill
from solver.structs import Struct

Places = np.ndarray  # of unsigned 32-bit integers, which halve the memory traffic and need no test for a negative index


class Factors(Struct):
    """L by columns, without its unit diagonal. Row k of L has its entries in the columns that `row_at` lists."""

    start: Places
    at: Places
    value: Floats
    row_start: Places
    row_at: Places
    filled: Places
    inverse: Floats  # of D
    work: Floats


class Ordering(NamedTuple):
    """Any order is correct. One that was found for a matrix of the same size and entry count is likely good too."""

    order: Ints
    entries: int


class SymmetricSystem:
    """A matrix with entries at (first[k], second[k]), each pair given once, and all of its diagonal among them."""

    def __init__(self, first: Ints, second: Ints, size: int, known: Ordering | None = None) -> None:
        fits = known is not None and (len(known.order), known.entries) == (size, len(first))
        self.ordering = known if known and fits else Ordering(_minimum_degree(first, second, size), len(first))
        self.order = self.ordering.order
        rank = np.empty(size, np.int64)
        rank[self.order] = np.arange(size)
        i, j = rank[first], rank[second]
        self.matrix, self.slot = compress(np.maximum(i, j), np.minimum(i, j), (size, size))
        self.factors, self._none = _analyse(self.matrix), np.zeros(size)

    def factorise(self, least: Floats | None = None, most: float = 0.0) -> int:
        """Factorise the values now at `matrix.value[slot]`, and return the number of negative pivots.

        Where `least` is above zero, the diagonal entry is raised until the pivot is that, or half its own size if more.
        A pivot below -most * least ends the attempt, with the answer -1.
        """
        return _factorise(self.matrix, self.factors, self._none if least is None else least[self.order], most)

    def solve(self, rhs: Floats) -> Floats:
        solution = np.empty(len(rhs))
        _solve(self.factors, self.order, rhs, solution)
        return solution


def _minimum_degree(first: Ints, second: Ints, size: int) -> Ints:
    import qdldl
    from scipy.sparse import csc_matrix

    pattern, slot = compress(np.maximum(first, second), np.minimum(first, second), (size, size))
    pattern.value[slot] = np.where(first == second, float(size), 1.0)
    upper = csc_matrix((pattern.value, pattern.at, pattern.start), shape=(size, size))
    return np.asarray(qdldl.Solver(upper, upper=True).factors()[2], dtype=np.int64)


def _analyse(matrix: Sparse) -> Factors:
    size = len(matrix.start) - 1
    parent, counts = integers(size, -1), integers(size + 1)
    _count_fill(matrix, parent, counts[1:], integers(size, -1))
    start = np.cumsum(counts).astype(np.uint32)
    at, row_at = np.empty((2, start[-1]), np.uint32)
    row_start, filled = np.zeros(size + 1, np.uint32), start[:-1].copy()
    factors = Factors(start, at, np.empty(start[-1]), row_start, row_at, filled, np.empty(size), np.zeros(size))
    _list_fill(matrix, parent, factors, integers(size, -1), integers(size))
    return factors


@entry
def _count_fill(matrix: Sparse, parent: Ints, counts: Ints, seen: Ints) -> None:
    """Build the elimination tree. Row k of L is the union of the tree's paths from the row's own entries up to k."""
    for k in range(len(parent)):
        seen[k] = k
        for j in matrix.at[matrix.start[k] : matrix.start[k + 1]]:
            while seen[j] != k:
                if parent[j] < 0:
                    parent[j] = k
                counts[j] += 1
                seen[j], j = k, parent[j]


@entry
def _list_fill(matrix: Sparse, parent: Ints, factors: Factors, seen: Ints, stack: Ints) -> None:
    """List each row's columns, children before parents, and each column's rows."""
    size, listed = len(parent), 0
    for k in range(size):
        seen[k], top = k, size
        for j in matrix.at[matrix.start[k] : matrix.start[k + 1]]:
            length = 0
            while seen[j] != k:
                stack[length], seen[j] = j, k
                length, j = length + 1, parent[j]
            for step in range(length - 1, -1, -1):
                top -= 1
                stack[top] = stack[step]
        for j in stack[top:]:
            factors.row_at[listed], factors.at[factors.filled[j]] = j, k
            factors.filled[j] += 1
            listed += 1
        factors.row_start[k + 1] = listed


@entry
def _factorise(matrix: Sparse, factors: Factors, least: Floats, most: float) -> int:
    """Row by row: row k of L D solves a triangular system with the rows above it."""
    start, at, value, filled, inverse = factors.start, factors.at, factors.value, factors.filled, factors.inverse
    row_start, row_at, work = factors.row_start, factors.row_at, factors.work
    negative = 0
    for k in range(len(inverse)):
        filled[k] = start[k]
        for given in range(np.uint64(matrix.start[k]), np.uint64(matrix.start[k + 1])):
            work[np.uint64(matrix.at[given])] = matrix.value[given]
        pivot, work[k] = work[k], 0.0
        for place in range(row_start[k], row_start[k + 1]):
            j = row_at[np.uint64(place)]
            share, work[j] = work[j], 0.0
            for other in range(np.uint64(start[j]), np.uint64(filled[j])):
                work[at[other]] -= value[other] * share
            value[filled[j]] = ratio = share * inverse[j]
            pivot -= share * ratio
            filled[j] += 1
        if pivot < least[k] and least[k] > 0.0:
            if pivot < -most * least[k]:
                return -1
            pivot = max(-0.5 * pivot, least[k])
        inverse[k] = 1.0 / pivot
        negative += not pivot > 0.0
    return negative


@entry
def _solve(factors: Factors, order: Ints, rhs: Floats, solution: Floats) -> None:
    start, at, value, v = factors.start, factors.at, factors.value, factors.work
    for j in range(len(v)):
        v[j] = rhs[np.uint64(order[j])]
    for j in range(len(v)):
        share = v[j]
        for k in range(np.uint64(start[j]), np.uint64(start[j + 1])):
            v[at[k]] -= value[k] * share
    for j in range(len(v) - 1, -1, -1):
        total = v[j] * factors.inverse[j]
        for k in range(np.uint64(start[j]), np.uint64(start[j + 1])):
            total -= value[k] * v[at[k]]
        solution[np.uint64(order[j])] = v[j] = total
    fill(v, 0.0)
