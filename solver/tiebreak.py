"""Further objectives, which choose among flows that are equally good by the first."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from solver.arrays import Flags, Floats, Ints, renumbered
from solver.problem import Problem, numbers


@dataclass(frozen=True, eq=False, init=False)
class Tiebreak:
    """Each of `costs` is minimised in turn, among the flows that all before it leave equally good.

    Last of all, so is the sum of the squares of `squares @ x.ravel()`. That matrix may be dense or sparse; a row with
    +1 and -1 asks two flows to be alike.
    """

    costs: tuple[Any, ...]
    squares: Any

    def __init__(self, *costs: Any, squares: Any = None) -> None:
        object.__setattr__(self, "costs", costs)
        object.__setattr__(self, "squares", squares)


class Squares(NamedTuple):
    """The sum of the squares of offset + D x, where D has value[k] at (row[k], column[k])."""

    row: Ints
    column: Ints
    value: Floats
    offset: Floats

    def at(self, x: Floats) -> Floats:
        """What is squared."""
        return self.offset + np.bincount(self.row, self.value * x[self.column], len(self.offset))

    def over(self, is_loose: Flags, x: Floats) -> "Squares":
        """As a function of some flows, with the others as in x, and without the rows that are then constant."""
        kept = is_loose[self.column]
        rows, row = renumbered(self.row[kept], len(self.offset))
        column = is_loose.cumsum()[self.column[kept]] - 1
        return Squares(row, column, self.value[kept], self.at(np.where(is_loose, 0.0, x))[rows])


class Preferences(NamedTuple):
    """A tiebreak, checked and flat."""

    costs: list[Floats]
    squares: Squares | None

    def concerns(self, size: int) -> Flags:
        """The flows on which any of them depends."""
        concerned = np.zeros(size, np.bool_)
        for costs in self.costs:
            concerned |= costs != 0
        if self.squares is not None:
            concerned[self.squares.column] = True
        return concerned

    def over(self, is_loose: Flags, x: Floats) -> "Preferences":
        """Those that can tell one value of some flows from another, as functions of those flows."""
        costs = [part for each in self.costs if (part := each[is_loose]).any()]
        squares = None if self.squares is None else self.squares.over(is_loose, x)
        return Preferences(costs, squares if squares is not None and len(squares.offset) else None)


def checked_tiebreak(tiebreak: Any, objective: Any, problem: Problem) -> Preferences | None:
    """`tiebreak` is a Tiebreak, one array of costs, or None."""
    if tiebreak is None:
        return None
    if callable(objective):
        raise ValueError("tiebreak needs linear costs or Terms: a callable does not say where it is flat")
    if not isinstance(tiebreak, Tiebreak):
        tiebreak = Tiebreak(tiebreak)
    costs = [numbers("tiebreak", each, problem.shape, finite=True).ravel() for each in tiebreak.costs]
    return Preferences(costs, None if tiebreak.squares is None else _squares(tiebreak.squares, problem.lower.size))


def _squares(given: Any, width: int) -> Squares:
    from scipy.sparse import coo_array, issparse

    matrix: Any = given if issparse(given) else np.atleast_2d(numbers("squares", given, finite=True))
    if matrix.ndim != 2 or matrix.shape[1] != width:
        raise ValueError(f"squares has shape {matrix.shape}, and needs a column for each of the {width} flows")
    matrix = matrix.tocoo() if issparse(matrix) else coo_array(matrix)
    value = numbers("squares.data", matrix.data, finite=True)
    row, column = (places[value != 0].astype(np.int64) for places in (matrix.row, matrix.col))
    return Squares(row, column, value[value != 0], np.zeros(matrix.shape[0]))
