"""From a problem and an objective to a result: start, run the method, break ties, and give the verdict."""

from dataclasses import replace
from typing import Any

import numpy as np

from solver.arrays import Floats
from solver.callable_objective import CallableObjective
from solver.local_model import LocalModel
from solver.monitor import Monitor, Stop
from solver.options import read_options
from solver.partitioning import Partitioning
from solver.problem import Problem, numbers
from solver.result import Result, Status
from solver.sequential import Sequence
from solver.standard_form import standard_form
from solver.starts import Start
from solver.steps.work import INFEASIBLE, NOT_FINITE, OPTIMAL, STALLED, UNBOUNDED
from solver.terms import Terms, checked_terms, linear_terms
from solver.ties import optimal_face
from solver.verdicts import read_result, with_conflict, with_ray

VERDICTS = {
    OPTIMAL: (Status.OPTIMAL, "the first-order conditions hold"),
    INFEASIBLE: (Status.INFEASIBLE, "no flow obeys all the constraints"),
    UNBOUNDED: (Status.UNBOUNDED, "the objective falls without limit"),
    STALLED: (Status.STOPPED, "no step makes progress, but the tolerance is not met"),
}

TIE_TOLERANCE = 1e-5
"""The first-order error of the second objective, which only has to tell which bounds hold."""


def minimize(objective: Any, problem: Problem, start: Any = None, **options: Any) -> Result:
    """Minimise an objective over the flows of a problem.

    `objective` is an array of linear costs, a callable that returns `(f, gradient)` for x, or `Terms`. `start` is an
    earlier result or an array of flows; it need not be feasible. The options are those of `solver.options.Options`.
    """
    if not isinstance(problem, Problem):
        raise ValueError(f"problem must be a solver.Problem, not {type(problem).__name__}")
    monitor = Monitor(read_options(options))
    tiebreak = monitor.options.tiebreak
    if tiebreak is not None:
        if callable(objective):
            raise ValueError("tiebreak needs linear costs or Terms: a callable does not say where it is flat")
        tiebreak = numbers("tiebreak", tiebreak, problem.shape, finite=True)
    with monitor.catching_ctrl_c():
        solve = Solve(objective, problem, monitor)
        result = solve.run(start)
        return solve.break_ties(result, tiebreak) if tiebreak is not None and result.status == "optimal" else result


class Solve:
    def __init__(self, objective: Any, problem: Problem, monitor: Monitor) -> None:
        if isinstance(objective, Terms):
            terms = checked_terms(objective, problem)
        else:
            costs = 0.0 if callable(objective) else objective
            terms = linear_terms(numbers("objective", costs, problem.shape, finite=True).ravel())
        self.monitor, self.form = monitor, standard_form(problem, terms)
        self.model = model = LocalModel(self.form, terms)
        self.function = CallableObjective(objective, self.form, monitor) if callable(objective) else None
        cost = self.function.cost if self.function else model.cost
        self.engine = _method(monitor.options.method)(self.form, cost, monitor, model.cost_unit, model.least_slope)
        if self.function:
            self.function.x = self.engine.x
        self.start = Start(model, self.engine)
        self.ray = self.engine.work.p.value
        monitor.record("setup", 0)

    def run(self, start: Any = None) -> Result:
        try:
            if start is None:
                self.start.cold()
            else:
                self.start.warm(start)
            outcome = self._optimise()
            if self.monitor.error is not None:
                raise self.monitor.error
            status, message = VERDICTS[outcome]
        except Stop as stop:
            status, message = Status.STOPPED, str(stop)
        result = read_result(self.engine, status, message, *self._objective(status))
        if status == Status.INFEASIBLE:
            return with_conflict(result, self.engine)
        return with_ray(result, self.engine, self.ray) if status == Status.UNBOUNDED else result

    def break_ties(self, result: Result, costs: Floats) -> Result:
        """Move to the best flows by a second objective among those that are as good by the first."""
        monitor, terms = self.monitor, self.model.terms
        face = optimal_face(self.model, self.engine, monitor.options.tolerance)
        if face is None or face.side is None:
            return result
        side = terms.side
        if side is not None:
            side = type(side)((side.data, (side.row, side.col)), shape=(len(face.side.lb), side.shape[1]))
        second = replace(terms, weights=0.0, linear=costs, quadratic=0.0, side=side)
        with monitor.subsolve("ties", tolerance=TIE_TOLERANCE, method="partitioning", guide=None) as inner:
            solve = Solve(costs if self.model.is_exact else second, face, inner)
            chosen = solve.run(None if solve.start.uses_barrier else result.x)
        if chosen.status != Status.OPTIMAL:
            return replace(result, message=f"{result.message}; ties were left unbroken because {chosen.message}")
        residuals = result.residuals._replace(primal=max(result.residuals.primal, chosen.residuals.primal))
        return replace(result, x=chosen.x, residuals=residuals, statistics=monitor.statistics(), _partition=None)

    def _optimise(self) -> int:
        if not self.model.is_exact:
            sequence = Sequence(self.model, self.engine, self.start.duals)
            outcome = sequence.solve(self.start.settled)
            self.ray = sequence.ray
            return outcome
        self.model.linearise(self.model.evaluate(np.zeros(len(self.engine.x))), self.start.duals)
        outcome = self.engine.run(self.start.settled)
        if outcome == NOT_FINITE:
            raise ValueError("objective returned a value or a gradient that is not finite, at a feasible point")
        return outcome

    def _objective(self, status: Status) -> tuple[float, Floats]:
        """The value in the caller's units, and the scaled gradient."""
        work, model = self.engine.work, self.model
        if self.function:
            return float(work.cost.info.value) if work.run.phase == 2 else np.nan, work.cost.gradient
        x = self.engine.x.copy()
        x[self.form.elastic], model.weight = 0.0, 1.0
        point = model.evaluate(x)
        if status == Status.STOPPED or model.is_exact:
            model.linearise(point, self.start.duals)
        return point.objective * model.cost_unit, model.cost.linear


def _method(name: str) -> type[Partitioning]:
    if name == "partitioning":
        return Partitioning
    from solver.price_directive import PriceDirective

    return PriceDirective
