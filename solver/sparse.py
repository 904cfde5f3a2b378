"""Sparse matrices and vectors in the flat form that kernels use."""

import numpy as np

from solver.arrays import Flags, Floats, Ints, integers
from solver.compiled import Struct, entry, inlined, kernel, view


class Sparse(Struct):
    """Line i (a row or a column) holds value[k] in place at[k], for k from start[i] up to start[i + 1]."""

    start: Ints
    at: Ints
    value: Floats


class Entries(Struct):
    """A linear map, as a list: place slot[k] of the result gets factor[k] times place source[k] of the argument."""

    slot: Ints
    source: Ints
    factor: Floats


class Vector(Struct):
    """A dense array that is zero outside the first length[0] places listed in `support`."""

    value: Floats
    support: Ints
    listed: Flags
    length: Ints


def new_vector(size: int) -> Vector:
    return Vector(np.zeros(size), np.empty(size + 1, np.int64), np.zeros(size, np.bool_), integers(1))


@view
def support(vector: Vector) -> Ints:
    return vector.support[: vector.length[0]]


@inlined
def add(vector: Vector, place: int, amount: float) -> None:
    """It takes no branch, since whether a place is new cannot be foreseen."""
    at = np.uint64(place)
    length = vector.length[0]
    vector.support[np.uint64(length)] = place
    vector.length[0] = length + (not vector.listed[at])
    vector.listed[at] = True
    vector.value[at] += amount


@kernel
def clear(vector: Vector) -> None:
    for place in support(vector):
        vector.value[place] = 0.0
        vector.listed[place] = False
    vector.length[0] = 0


@kernel
def list_nonzeros(vector: Vector) -> None:
    """Find the support of a vector whose values were written directly."""
    count = 0
    for place in range(len(vector.value)):
        is_nonzero = vector.listed[place] = vector.value[place] != 0.0
        vector.support[count] = place
        count += is_nonzero
    vector.length[0] = count


@kernel
def dot(vector: Vector, dense: Floats) -> float:
    total = 0.0
    for place in support(vector):
        total += vector.value[np.uint64(place)] * dense[np.uint64(place)]
    return total


@kernel
def largest(vector: Vector) -> float:
    size = 0.0
    for place in support(vector):
        size = max(size, abs(vector.value[np.uint64(place)]))
    return size


@inlined
def entries_of(matrix: Sparse, line: int) -> range:
    """Unsigned, like most indices in inner loops, so that none is tested for being negative."""
    return range(np.uint64(matrix.start[np.uint64(line)]), np.uint64(matrix.start[np.uint64(line + 1)]))


@inlined
def line_dot(matrix: Sparse, line: int, dense: Floats) -> float:
    total = 0.0
    for k in entries_of(matrix, line):
        total += matrix.value[k] * dense[np.uint64(matrix.at[k])]
    return total


@inlined
def add_line(matrix: Sparse, line: int, factor: float, dense: Floats) -> None:
    for k in entries_of(matrix, line):
        dense[np.uint64(matrix.at[k])] += factor * matrix.value[k]


@inlined
def fill(array: Floats, value: float) -> None:
    for i in range(len(array)):
        array[i] = value


@inlined
def copy(source: Floats, target: Floats) -> None:
    for i in range(len(source)):
        target[i] = source[i]


@kernel
def sort_by_key(keys: Floats, items: Ints) -> None:
    """Shell sort, rising."""
    gap = 1
    while gap < len(keys) // 3:
        gap = 3 * gap + 1
    while gap > 0:
        for i in range(gap, len(keys)):
            key, item = keys[i], items[i]
            j = i
            while j >= gap and keys[j - gap] > key:
                keys[j], items[j] = keys[j - gap], items[j - gap]
                j -= gap
            keys[j], items[j] = key, item
        gap //= 3


def compress(lines: Ints, places: Ints, shape: tuple[int, int]) -> tuple[Sparse, Ints]:
    """The zero matrix with an entry at each (line, place), and where each pair landed. Repeats share an entry."""
    start = integers(shape[0] + 2)
    slot = np.empty(len(lines), np.int64)
    at = np.empty(len(lines), np.int64)
    _compress(lines, places, start, at, slot, np.empty(len(lines), np.int64), integers(shape[1], -1))
    size = start[shape[0]]
    return Sparse(start[:-1], at[:size], np.zeros(size)), slot


@entry
def _compress(lines: Ints, places: Ints, start: Ints, at: Ints, slot: Ints, order: Ints, latest: Ints) -> None:
    for line in lines:
        start[line + 2] += 1
    for line in range(2, len(start)):
        start[line] += start[line - 1]
    for pair in range(len(lines)):
        order[start[lines[pair] + 1]] = pair
        start[lines[pair] + 1] += 1
    size = begin = 0
    for line in range(len(start) - 2):
        end = start[line + 1]
        for pair in order[begin:end]:
            place = places[pair]
            if latest[place] < start[line]:
                latest[place] = size
                at[size] = place
                size += 1
            slot[pair] = latest[place]
        begin = end
        start[line + 1] = size


def lines_of(matrix: Sparse) -> Ints:
    """The line of each entry."""
    return np.repeat(np.arange(len(matrix.start) - 1), matrix.start[1:] - matrix.start[:-1])


def diagonal_of(matrix: Sparse) -> Floats:
    diagonal = np.zeros(len(matrix.start) - 1)
    on_it = lines_of(matrix) == matrix.at
    diagonal[matrix.at[on_it]] = matrix.value[on_it]
    return diagonal


def multiply(matrix: Sparse, dense: Floats) -> Floats:
    """The dot product of each line with a vector."""
    product = np.empty(len(matrix.start) - 1)
    _multiply(matrix, dense, product)
    return product


@entry
def _multiply(matrix: Sparse, dense: Floats, product: Floats) -> None:
    for line in range(len(product)):
        product[line] = line_dot(matrix, line, dense)
