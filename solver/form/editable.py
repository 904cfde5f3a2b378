"""A problem that is changed in place, in the caller's units. A change is checked in full before any of it is made."""

from typing import Any

import numpy as np

from solver.arrays import Floats, Ints, integers
from solver.problem import Problem, Side, bounds, numbers, side_matrix

SUPPLY, BOUNDS, MUTUAL, COST, SIDE_BOUNDS, ROWS = (1 << bit for bit in range(6))
"""What may have changed, as the bits of one number."""

EVERYTHING = SUPPLY | BOUNDS | MUTUAL | COST | SIDE_BOUNDS | ROWS


class EditableProblem:
    """Arrays are replaced and never written to, so whoever holds an earlier one keeps it as it was.

    Side row i has the entries from start[i] up to start[i + 1]. Its label stays with it when others come and go.
    """

    def __init__(self, problem: Problem, cost: Floats | None) -> None:
        """`cost` is the linear part of the objective. A callable has none."""
        self.tails = problem.tails
        self.heads = problem.heads
        self.supply = problem.supply
        self.lower = problem.lower
        self.upper = problem.upper
        self.mutual = problem.mutual
        self.cost = cost
        self.start = integers(1)
        self.at = integers(0)
        self.value = np.zeros(0)
        self.side_lower = np.zeros(0)
        self.side_upper = np.zeros(0)
        self.labels = integers(0)
        self.changes = EVERYTHING  # since the reader last set this to 0
        self.has_grown = False  # whether rows have been added
        self._labels_given = 0
        if problem.side is not None:
            self._append(*problem.side)
        self._problem: Problem | None = problem

    @property
    def problem(self) -> Problem:
        """As it now stands."""
        if self._problem is None:
            from scipy.sparse import csr_array

            matrix = csr_array((self.value, self.at, self.start), shape=(len(self.labels), self.lower.size))
            side = Side(matrix, self.side_lower, self.side_upper) if len(self.labels) else None
            self._problem = Problem(self.tails, self.heads, self.supply, self.lower, self.upper, self.mutual, side)
        return self._problem

    def update(
        self, supply: Any, lower: Any, upper: Any, mutual: Any, cost: Any, side_lower: Any, side_upper: Any
    ) -> None:
        """None leaves a part as it is."""
        new: dict[str, Floats] = {}
        changes = 0
        if supply is not None:
            new["supply"] = numbers("supply", supply, self.supply.shape, finite=True)
            changes |= SUPPLY
        if lower is not None or upper is not None:
            lower = self.lower if lower is None else lower
            upper = self.upper if upper is None else upper
            new["lower"], new["upper"] = bounds("lower", lower, "upper", upper, self.lower.shape)
            changes |= BOUNDS
        if mutual is not None:
            new["mutual"] = bounds("", -np.inf, "mutual", mutual, self.tails.shape)[1]
            changes |= MUTUAL
        if cost is not None:
            if self.cost is None:
                raise ValueError("cost needs linear costs or Terms: a callable has no linear part to replace")
            new["cost"] = numbers("cost", cost, self.lower.shape, finite=True)
            changes |= COST
        if side_lower is not None or side_upper is not None:
            lower = self.side_lower if side_lower is None else side_lower
            upper = self.side_upper if side_upper is None else side_upper
            new["side_lower"], new["side_upper"] = bounds("side_lower", lower, "side_upper", upper, self.labels.shape)
            changes |= SIDE_BOUNDS
        vars(self).update(new)
        self.note(changes)

    def add_rows(self, side: Any) -> None:
        matrix = side_matrix(side, self.lower.size)
        self._append(matrix, *bounds("side.lb", side.lb, "side.ub", side.ub, matrix.shape[:1]))
        self.has_grown = True
        self.note(ROWS)

    def drop_rows(self, indices: Any) -> None:
        stays = np.ones(len(self.labels), np.bool_)
        stays[_row_numbers(indices, len(stays))] = False
        lengths = self.start[1:] - self.start[:-1]
        entries = np.repeat(stays, lengths)
        self.start = np.concatenate([[0], np.cumsum(lengths[stays])])
        self.at = self.at[entries]
        self.value = self.value[entries]
        self.side_lower = self.side_lower[stays]
        self.side_upper = self.side_upper[stays]
        self.labels = self.labels[stays]
        self.note(ROWS)

    def _append(self, matrix: Any, lower: Floats, upper: Floats) -> None:
        if isinstance(matrix, np.ndarray):
            row, at = np.nonzero(matrix)
            value = matrix[row, at]
        else:
            order = np.argsort(matrix.row, kind="stable")
            row, at, value = matrix.row[order], matrix.col[order], matrix.data[order]
        added = np.arange(len(lower))
        self.start = np.concatenate([self.start, len(self.at) + np.searchsorted(row, added, side="right")])
        self.at = np.concatenate([self.at, at])
        self.value = np.concatenate([self.value, value])
        self.side_lower = np.concatenate([self.side_lower, lower])
        self.side_upper = np.concatenate([self.side_upper, upper])
        self.labels = np.concatenate([self.labels, self._labels_given + added])
        self._labels_given += len(added)

    def note(self, changes: int) -> None:
        self.changes |= changes
        self._problem = None


def carried_over(values: Any, old_labels: Ints, labels: Ints, default: float) -> Any:
    """A value for each row, from those of the rows that there were before. Labels rise along both lists."""
    place = np.searchsorted(old_labels, labels)
    carried = np.full(len(labels), default, values.dtype)
    if len(old_labels):
        stayed = old_labels.take(place, mode="clip") == labels
        carried[stayed] = values[place[stayed]]
    return carried


def _row_numbers(indices: Any, rows: int) -> Ints:
    try:
        given = np.asarray(sorted(indices) if isinstance(indices, set | frozenset) else indices).ravel()
    except (TypeError, ValueError) as error:
        raise ValueError(f"indices must be whole numbers: {error}") from None
    if given.size and given.dtype.kind not in "iu":
        hint = "; np.flatnonzero turns a mask into them" if given.dtype.kind == "b" else ""
        raise ValueError(f"indices must be whole numbers, not {given.dtype}{hint}")
    outside = given[(given < 0) | (given >= rows)] if given.size else given
    if outside.size:
        known = f"the side rows are 0 to {rows - 1}" if rows else "there are no side rows"
        raise ValueError(f"indices holds {outside[0]}, but {known}")
    return given.astype(np.int64)
