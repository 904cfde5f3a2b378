"""A linear program with some whole columns, collected in blocks."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from hydro.arrays import Flags, Floats, Ints


class Entries:
    """Those of a sparse matrix. Entries in the same place add up."""

    def __init__(self) -> None:
        self._blocks: list[tuple[Ints, Ints, Floats]] = []

    def put(self, rows: ArrayLike, columns: ArrayLike, weights: ArrayLike) -> None:
        """The three broadcast together. A column of -1 is none."""
        row, column, weight = (each.ravel() for each in np.broadcast_arrays(rows, columns, weights))
        kept = column >= 0
        self._blocks.append((row[kept], column[kept], weight[kept].astype(float)))

    def shaped(self, rows: int, columns: int) -> sparse.csr_array:
        row, column, weight = map(np.concatenate, zip(*self._blocks, strict=True))
        matrix = sparse.csr_array((weight, (row, column)), shape=(rows, columns))
        matrix.eliminate_zeros()
        return matrix


@dataclass(eq=False)
class MixedProgram:
    """Minimise cost . x + constant, with least <= matrix x <= most and lower <= x <= upper."""

    cost: Floats
    lower: Floats
    upper: Floats
    is_whole: Flags
    owner: Ints  # the committed unit that each column belongs to, or -1
    constant: float = 0.0
    least: Floats = field(default_factory=lambda: np.zeros(0))
    most: Floats = field(default_factory=lambda: np.zeros(0))
    entries: Entries = field(default_factory=Entries)

    def add_columns(
        self,
        count: int,
        upper: ArrayLike = np.inf,
        cost: ArrayLike = 0.0,
        whole: ArrayLike = False,
        owner: ArrayLike = -1,
    ) -> Ints:
        """None of them is negative."""
        first = len(self.cost)
        self.cost = np.append(self.cost, np.broadcast_to(cost, count))
        self.lower = np.append(self.lower, np.zeros(count))
        self.upper = np.append(self.upper, np.broadcast_to(upper, count))
        self.is_whole = np.append(self.is_whole, np.broadcast_to(whole, count))
        self.owner = np.append(self.owner, np.broadcast_to(owner, count))
        return first + np.arange(count)

    def add_rows(self, count: int, least: ArrayLike, most: ArrayLike, matrix: sparse.sparray | None = None) -> Ints:
        rows = len(self.least) + np.arange(count)
        self.least = np.append(self.least, np.broadcast_to(least, count))
        self.most = np.append(self.most, np.broadcast_to(most, count))
        if matrix is not None:
            self.put_matrix(rows, matrix)
        return rows

    def put(self, rows: ArrayLike, columns: ArrayLike, weights: ArrayLike) -> None:
        self.entries.put(rows, columns, weights)

    def put_matrix(self, rows: Ints, matrix: sparse.sparray) -> None:
        entries = sparse.coo_array(matrix)
        self.put(rows[entries.row], entries.col, entries.data)

    def matrix(self) -> sparse.csr_array:
        return self.entries.shaped(len(self.least), len(self.cost))
