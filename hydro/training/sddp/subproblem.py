"""One stage in one wetness class, on a solver that is kept while cuts are added to it."""

from dataclasses import replace

import numpy as np

import solver
from hydro.arrays import Floats, Ints
from hydro.training.model.stages import Stage
from hydro.training.sddp.pool import Cause, CutPool
from solver.batch import Batch, solve_each
from solver.result import Conflict


class UnboundedStageError(Exception):
    """Something in a stage earns without limit."""


class Subproblem:
    def __init__(self, stage: Stage, pool: CutPool) -> None:
        self.stage = stage
        self.pool = pool
        self._kept: solver.Solver | None = None

    @property
    def is_bounded(self) -> bool:
        """Whether anything is known of the future cost. Until then it counts as 0, and the stage can make no cut."""
        return self.stage.floor > -np.inf or self.pool.has_cut

    def add(self, cuts: CutPool) -> None:
        if not self.is_bounded:
            self._kept = None
        self.pool += cuts
        if self._kept is not None:
            self._kept.add_rows(self._rows(cuts))

    def solve(self, states: Floats, outcomes: Ints, now: int = 0, priced: bool = False) -> Batch:
        """Each outcome, from one state or from its own. With `priced`, the answer has the duals of all the rules."""
        stage, side = self.stage, self.stage.problem.side
        assert side is not None
        nodes, rules = stage.supplies.shape[1], len(stage.rows)
        rise = (stage.response @ states.T).T
        bounds = []
        if count := rules if priced else stage.moving:
            shift = np.zeros((len(outcomes), count))
            shift[:, : stage.moving] = rise[..., nodes:]
            bounds = [side.lb[:count] + shift, side.ub[:count] + shift]
        batch = solve_each(self._solver(), stage.supplies[outcomes] + rise[..., :nodes], *bounds)
        for failure in batch.failures.values():
            _raise_unless_infeasible(failure)
        self.pool = replace(self.pool, used=np.where(batch.binding[rules:] > 0, now, self.pool.used))
        return batch

    def decide(self, states: Floats, outcomes: Ints, now: int = 0, nudges: Floats | None = None) -> Batch:
        """As `solve`, with ties broken. Its duals make no cut, but its objectives are the true ones.

        With `nudges`, each thing that is handed on seems to cost that share of its usual value more.
        """
        extra = self.stage.preference
        if nudges is not None and self.pool.has_cut:
            usual = np.median(np.abs(self.pool.all.values[~self.pool.is_limit]), axis=0)
            extra = extra + self.stage.onto_columns @ (nudges * usual)
        self._solver().update(cost=self.stage.cost + extra)
        try:
            batch = self.solve(states, outcomes, now)
        finally:
            self._solver().update(cost=self.stage.cost)
        return replace(batch, objectives=batch.objectives - (batch.x * extra).sum(axis=1))

    def cause(self, conflict: Conflict, outcome: int) -> Cause:
        """If limits take part, the fault lies further on: on the path of the one that looks furthest."""
        stage, rules = self.stage, len(self.stage.rows)
        later = [self.pool.causes[each] for each in np.flatnonzero(conflict.side_duals[rules:][self.pool.is_limit])]
        arcs = set(stage.arcs[conflict.bound_duals[: len(stage.arcs)] != 0].tolist())
        rows = set(stage.rows[conflict.side_duals[:rules] != 0].tolist())
        return Cause(
            (outcome, *max((cause.path for cause in later), key=len, default=())),
            tuple(sorted(arcs.union(*(cause.arcs for cause in later)))),
            tuple(sorted(rows.union(*(cause.rows for cause in later)))),
        )

    def _solver(self) -> solver.Solver:
        if self._kept is None:
            problem = self.stage.problem
            self._kept = solver.Solver(self.stage.cost, problem)
            self._kept.update(lower=np.append(problem.lower[:-1], self.stage.floor if self.is_bounded else 0.0))
            if len(self.pool):
                self._kept.add_rows(self._rows(self.pool))
        return self._kept

    def _rows(self, cuts: CutPool) -> solver.Side:
        """future cost + values . state >= constant, where a limit has no future cost."""
        matrix = (self.stage.onto_columns @ cuts.all.values.T).T
        matrix[:, -1] = ~cuts.is_limit
        return solver.Side(matrix, cuts.all.constants)


def _raise_unless_infeasible(result: solver.Result) -> None:
    if result.status == "unbounded":
        raise UnboundedStageError
    if result.status == "stopped":
        if "interrupted" in result.message:
            raise KeyboardInterrupt
        raise ArithmeticError(f"a stage could not be solved: {result.message}")
