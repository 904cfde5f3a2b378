"""A solver that is kept: change the problem, and solve again from where the last solve ended."""

from dataclasses import replace
from typing import Any

import numpy as np

from solver.arrays import Floats, Ints
from solver.compiled import was_compiled_here
from solver.form.editable import EditableProblem, carried_over
from solver.linear.engine import LinearEngine
from solver.monitor import Monitor, Stop
from solver.options import read_options
from solver.partitioning.iteration import iterate
from solver.problem import Problem, numbers, start_flows
from solver.result import Result, Status
from solver.state.outcomes import OPTIMAL, STALLED
from solver.strategy import plan
from solver.strategy.attempt import Attempt
from solver.strategy.linear_plan import LinearPlan
from solver.strategy.warm_up import compile_the_rest
from solver.terms import Terms, checked_terms
from solver.tiebreak import checked_tiebreak

SUMMED_COUNTS = ("pivots", "degenerate", "bound_flips", "reinversions")


class Solver:
    """Minimise an objective over the flows of a problem, again and again as the problem changes.

    `objective` is an array of linear costs, a callable that returns `(f, gradient)` for x, or `Terms`. The options are
    those of `solver.options.Options`, and their limits hold for each solve by itself. A change that is refused raises
    a ValueError and changes nothing. Neither `problem` nor any earlier result is ever altered.
    """

    def __init__(self, objective: Any, problem: Problem, **options: Any) -> None:
        if not isinstance(problem, Problem):
            raise ValueError(f"problem must be a solver.Problem, not {type(problem).__name__}")
        self._options = read_options(options)
        self._tiebreak = checked_tiebreak(self._options.tiebreak, objective, problem)
        self._objective = checked_terms(objective, problem) if isinstance(objective, Terms) else objective
        self._data = EditableProblem(problem, _linear_part(self._objective, problem))
        self._first_labels = self._data.labels  # of the rows that the terms' `side` speaks of
        self._pivots_on = _is_linear(self._objective) and self._options.method == "partitioning"
        self._linear_plan = LinearPlan(self._data, self._options.cold_start == "auto")
        self._engine: LinearEngine | None = None  # with a basis to go on from
        self._latest: tuple[Result, Ints] | None = None  # the general method's last optimum, and its rows' labels

    @property
    def problem(self) -> Problem:
        """The problem as it now stands."""
        return self._data.problem

    def update(
        self,
        *,
        supply: Any = None,
        lower: Any = None,
        upper: Any = None,
        mutual: Any = None,
        cost: Any = None,
        side_lower: Any = None,
        side_upper: Any = None,
    ) -> None:
        """Replace any of these. Each broadcasts to the shape that it has. For `Terms`, `cost` is their `linear`."""
        self._data.update(supply, lower, upper, mutual, cost, side_lower, side_upper)

    def add_rows(self, side: Any) -> None:
        """Put the rows of a `Side` or a `LinearConstraint` after the present side rows."""
        self._data.add_rows(side)

    def drop_rows(self, indices: Any) -> None:
        """Remove the side rows at these places. Later rows move up."""
        self._data.drop_rows(indices)

    def solve(self, start: Any = None) -> Result:
        """Go on from the last solve; or from `start`, an earlier result or an array of flows, feasible or not."""
        monitor = Monitor(self._options)
        if start is None and self._engine is not None:
            return self._pivot(self._engine, monitor)
        with monitor.catching_ctrl_c():
            start = self._latest_start() if start is None else start
            is_told_how = self._options.cold_start != "auto" or self._options.guide is not None
            if not self._pivots_on or (start is None and is_told_how):
                return self._solve_general(monitor, start)
            return self._pivot(self._new_engine(monitor, start), monitor)

    def _new_engine(self, monitor: Monitor, start: Any) -> LinearEngine:
        """The start is checked first: a new engine takes in the changes, which the old one would then miss."""
        flows = None if start is None else start_flows(start, self._data.lower.shape)
        self._engine = None
        engine = LinearEngine(self._data, self._options.tolerance)
        if flows is not None:
            engine.start_from(flows, getattr(start, "_partition", None))
        monitor.record("setup", 0)
        return engine

    def _pivot(self, engine: LinearEngine, monitor: Monitor) -> Result:
        """The general method breaks ties, and finishes where the simplex methods stall."""
        try:
            outcome = self._linear_plan.solve(engine, monitor)
        except Stop as stop:
            return engine.stopped(stop, monitor)
        finally:
            self._engine = engine if engine.has_basis else None
        result = engine.result(outcome, monitor)
        if outcome != STALLED and (outcome != OPTIMAL or self._tiebreak is None):
            return result
        if outcome == STALLED:
            self._engine = None
            result = replace(result, x=np.nan_to_num(result.x, posinf=0.0, neginf=0.0), _partition=None)
        monitor.counts.update({name: result.statistics[name] for name in SUMMED_COUNTS})
        with monitor.catching_ctrl_c():
            return self._solve_general(monitor, result)

    def _solve_general(self, monitor: Monitor, start: Any) -> Result:
        compiled_before = was_compiled_here(iterate)
        attempt = Attempt(self._present_objective(), self.problem, monitor)
        result = plan.solve(attempt, start, self._tiebreak)
        if result.status == Status.OPTIMAL:
            self._latest = replace(result, x=result.x.copy()), self._data.labels
        if was_compiled_here(iterate) and not compiled_before and not monitor.interrupted:
            compile_the_rest()
        return result

    def _latest_start(self) -> Result | None:
        if self._latest is None:
            return None
        result, labels = self._latest
        if labels is self._data.labels:
            return result
        side_duals = carried_over(result.side_duals, labels, self._data.labels, 0.0)
        return replace(result, side_duals=side_duals, _partition=None, _ordering=None)

    def _present_objective(self) -> Any:
        """Terms lose their shares in the rows that were dropped, and have none in those that were added."""
        data = self._data
        if not isinstance(self._objective, Terms):
            return self._objective if data.cost is None else data.cost
        side = self._objective.side
        if side is not None and data.labels is not self._first_labels:
            from scipy.sparse import coo_array

            place = carried_over(np.arange(len(data.labels)), data.labels, self._first_labels, -1)[side.row]
            stays = place >= 0
            shape = len(data.labels), side.shape[1]
            side = coo_array((side.data[stays], (place[stays], side.col[stays])), shape=shape)
        assert data.cost is not None
        return replace(self._objective, linear=data.cost.ravel(), side=side)


def _linear_part(objective: Any, problem: Problem) -> Floats | None:
    if isinstance(objective, Terms):
        return objective.linear.reshape(problem.shape)
    return None if callable(objective) else numbers("objective", objective, problem.shape, finite=True)


def _is_linear(objective: Any) -> bool:
    if isinstance(objective, Terms):
        return len(objective.flows) == 0 and not objective.quadratic.any()
    return not callable(objective)
