"""Take out the rows that are only bounds, and give them their multipliers back afterwards.

With the decisions fixed, nearly every row of a committed unit is such a row. Left in, they would leave the barrier no
interior, and fill the working matrix.
"""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

import solver
from hydro.arrays import Flags, Floats, Ints
from hydro.model.terms.physics import FLOW
from solver.result import Guess

ROUNDING = 1e-10
"""The share of a bound, or of 1, within which two figures are the same."""


class _Bounds(NamedTuple):
    """In one pass, `row` gave `column`, which it holds with `weight`, a lower (`side` 1) or an upper (-1) bound."""

    row: Ints
    column: Ints
    weight: Floats
    side: Floats
    value: Floats


class Presolved:
    """The same columns with tighter bounds, and fewer rows."""

    def __init__(self, objective: solver.Terms, problem: solver.Problem) -> None:
        assert problem.side is not None
        self._matrix = sparse.csr_array(problem.side.A, copy=True)
        self._matrix.eliminate_zeros()
        self._least, self._most = problem.side.lb, problem.side.ub
        self._on_terms = sparse.csr_array(objective.side)
        self.lower, self.upper = problem.lower.flatten(), problem.upper.flatten()
        self.kept = np.ones(len(self._least), bool)
        self._passes: list[_Bounds] = []
        while self._reduce(abs(self._on_terms) @ (1.0 * self._is_live(objective)) == 0):
            pass
        rows = np.flatnonzero(self.kept)
        self.objective = replace(objective, side=sparse.coo_array(self._on_terms[rows]))
        self.problem = solver.Problem(
            problem.tails,
            problem.heads,
            problem.supply,
            self.lower.reshape(problem.shape),
            self.upper.reshape(problem.shape),
            problem.mutual,
            solver.Side(self._matrix[rows], self._least[rows], self._most[rows]),
        )

    def _is_live(self, objective: solver.Terms) -> Flags:
        """A term is dead if its flow is held at 0, and it is then 0 whatever the head."""
        own = objective.flows[:, FLOW]
        idle = np.append((self.lower == 0) & (self.upper == 0), True)[own].all(axis=1) & (own >= 0).any(axis=1)
        if not idle.any():
            return np.ones(len(own), bool)
        somewhere = np.append(np.clip(1.0, self.lower, self.upper), 0.0)
        value, slope, _ = objective.evaluate(somewhere[objective.flows].sum(axis=2))
        return ~idle | (value != 0) | np.delete(slope, FLOW, axis=1).any(axis=1)

    def _reduce(self, is_linear: Flags) -> bool:
        """Drop the rows that cannot bind, that hold one free column, or that leave their columns no choice."""
        rows = np.flatnonzero(self.kept & is_linear)
        entries = self._matrix[rows].tocoo()
        at, column, weight = entries.row, entries.col, entries.data
        least, most = self._least[rows], self._most[rows]
        ends = weight * self.lower[column], weight * self.upper[column]
        low, high = (np.bincount(at, end(*ends), len(rows)).astype(float) for end in (np.minimum, np.maximum))
        is_free = self.lower[column] < self.upper[column]
        can_hold = ~_exceeds(low, most) & ~_exceeds(least, high)
        is_slack = ~_exceeds(least, low) & ~_exceeds(high, most)
        at_low, at_high = ~_exceeds(most, low), ~_exceeds(high, least)
        is_single = np.bincount(at, is_free, len(rows)) == 1
        is_bound = can_hold & ~is_slack & (is_single | at_low | at_high)

        rest = np.bincount(at, np.where(is_free, 0.0, ends[0]), len(rows))[at]
        floor = np.where(at_high[at], np.maximum(*ends), np.where(is_single[at], least[at] - rest, -np.inf))
        ceiling = np.where(at_low[at], np.minimum(*ends), np.where(is_single[at], most[at] - rest, np.inf))
        chosen = is_free & is_bound[at]
        both = np.concatenate([floor[chosen], ceiling[chosen]])
        sign = np.sign(weight[chosen])
        row, column, weight = (np.tile(each[chosen], 2) for each in (rows[at], column, weight))
        crossed = self._tighten(_Bounds(row, column, weight, np.concatenate([sign, -sign]), both / weight))

        dropped = np.setdiff1d(rows[is_slack | is_bound], crossed)
        self.kept[dropped] = False
        return len(dropped) > 0

    def _tighten(self, given: _Bounds) -> Ints:
        """Returns the rows whose bounds contradict each other. They stay, for the solver to prove that."""
        lower, upper = self.lower.copy(), self.upper.copy()
        is_lower = given.side > 0
        np.maximum.at(lower, given.column[is_lower], given.value[is_lower])
        np.minimum.at(upper, given.column[~is_lower], given.value[~is_lower])
        is_crossed = _exceeds(lower, upper)
        tightest = np.where(is_lower, lower[given.column], upper[given.column])
        before = np.where(is_lower, self.lower[given.column], self.upper[given.column])
        binds = np.flatnonzero((given.value == tightest) & (tightest != before) & ~is_crossed[given.column])
        first = binds[np.unique(2 * given.column[binds] + is_lower[binds], return_index=True)[1]]
        self._passes.append(_Bounds._make(each[first] for each in given))

        lower = np.where(is_crossed, self.lower, np.minimum(lower, self.upper))
        upper = np.where(is_crossed, self.upper, np.maximum(upper, lower))
        self.lower, self.upper = lower, np.where(_exceeds(upper, lower), upper, lower)
        return given.row[is_crossed[given.column]]

    def start(self, start: Any) -> Any:
        """A start for the whole problem, as one for this."""
        if not hasattr(start, "side_duals"):
            return start
        return Guess(start.x, start.potentials, start.side_duals[self.kept], start.mutual_duals)

    def restore(self, result: solver.Result) -> solver.Result:
        """The result of this problem, as one of the whole."""
        side_duals, reduced_costs = self._multipliers(result.side_duals, result.reduced_costs)
        conflict = result.conflict
        if conflict is not None:
            on_rows, on_bounds = self._multipliers(conflict.side_duals, conflict.bound_duals)
            conflict = replace(conflict, side_duals=on_rows, bound_duals=on_bounds, rows=np.flatnonzero(on_rows))
        return replace(
            result,
            side_duals=side_duals,
            reduced_costs=reduced_costs,
            conflict=conflict,
            _partition=None,
            _ordering=None,
        )

    def _multipliers(self, on_rows: Floats, on_bounds: Floats) -> tuple[Floats, Floats]:
        """Last pass first, a row takes the multiplier of a bound that it gave: the greatest, if it gave several."""
        duals, margins = np.zeros(len(self.kept)), on_bounds.flatten()
        duals[self.kept] = on_rows
        for given in reversed(self._passes):
            needed = np.where(margins[given.column] * given.side > 0, margins[given.column] / given.weight, 0.0)
            order = np.argsort(np.abs(needed))
            taken = np.zeros(len(duals))
            taken[given.row[order]] = needed[order]
            duals += taken
            margins -= taken @ self._matrix
        return duals, margins.reshape(on_bounds.shape)


def _exceeds(first: Floats, second: Floats) -> Flags:
    size = np.minimum(np.maximum(np.minimum(np.abs(first), np.abs(second)), 1.0), np.finfo(float).max)
    return first > second + ROUNDING * size
