"""Updates of a dense upper triangle R, the Cholesky factor of R'R, by plane rotations."""

import numpy as np

from solver.arrays import Floats
from solver.compiled import inlined, kernel

LEAST_PIVOT = 1e-10
"""As a share of its diagonal entry. A smaller one is what cancellation has left."""


@kernel
def solve_lower(factor: Floats, size: int, v: Floats) -> None:
    """Overwrite v with the solution of R' u = v."""
    for i in range(size):
        row = factor[i]
        v[i] = share = v[i] / row[i]
        if share != 0.0:
            for j in range(np.uint64(i + 1), np.uint64(size)):
                v[j] -= share * row[j]


@kernel
def solve_upper(factor: Floats, size: int, v: Floats) -> None:
    """Overwrite v with the solution of R u = v."""
    for i in range(size - 1, -1, -1):
        row = factor[i]
        total = v[i]
        for j in range(np.uint64(i + 1), np.uint64(size)):
            total -= row[j] * v[j]
        v[i] = total / row[i]


@kernel
def append(factor: Floats, size: int, column: Floats, least: float) -> None:
    """Border R'R with column[:size + 1]. If that would not be positive definite, its last entry is raised."""
    solve_lower(factor, size, column)
    remainder = column[size]
    for i in range(size):
        factor[i, size] = column[i]
        remainder -= column[i] * column[i]
    factor[size, size] = np.sqrt(max(abs(remainder), LEAST_PIVOT * abs(column[size]), least))


@kernel
def delete(factor: Floats, size: int, place: int) -> None:
    """Remove a row and column of R'R."""
    for i in range(size):
        row = factor[i]
        for j in range(np.uint64(max(i - 1, place)), np.uint64(size - 1)):
            row[j] = row[j + np.uint64(1)]
    _restore_triangle(factor, place, size - 1, size - 1)


@kernel
def add_outer(factor: Floats, size: int, u: Floats, v: Floats) -> None:
    """Replace R by the triangular factor of R + u v'. u is overwritten."""
    last = size - 1
    while last > 0 and u[last] == 0.0:
        last -= 1
    for i in range(last - 1, -1, -1):
        factor[i + 1, i] = 0.0
        u[i] = _rotate(factor, i, size, u[i], u[i + 1])
    for j in range(size):
        factor[0, j] += u[0] * v[j]
    _restore_triangle(factor, 0, last, size)


@inlined
def _restore_triangle(factor: Floats, first: int, last: int, width: int) -> None:
    for i in range(first, last):
        _rotate(factor, i, width, factor[i, i], factor[i + 1, i])


@kernel
def _rotate(factor: Floats, i: int, width: int, a: float, b: float) -> float:
    """Turn rows i and i + 1, from column i on, as (a, b) turns into (r, 0). Returns r."""
    if b == 0.0:
        return a
    r = np.hypot(a, b)
    cosine = a / r
    sine = b / r
    upper = factor[i]
    lower = factor[i + 1]
    for j in range(np.uint64(i), np.uint64(width)):
        upper[j], lower[j] = cosine * upper[j] + sine * lower[j], cosine * lower[j] - sine * upper[j]
    return r
