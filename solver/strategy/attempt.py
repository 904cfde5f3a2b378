"""One attempt at a problem: scale it, find a first basis, run the method, and read off the verdict."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from solver.arrays import Floats
from solver.form.standard_form import standard_form
from solver.monitor import Monitor, Stop
from solver.partitioning.callable_objective import CallableObjective
from solver.partitioning.engine import Partitioning
from solver.partitioning.verdicts import VERDICTS, read_result, with_conflict, with_ray
from solver.problem import Problem, numbers
from solver.result import Result, Status
from solver.sqp.elastic import solve_elastic
from solver.sqp.iteration import SQP
from solver.sqp.local_model import LocalModel
from solver.state.outcomes import NOT_FINITE
from solver.strategy.starts import Start
from solver.terms import Terms, checked_terms, linear_terms


class Attempt:
    def __init__(
        self, objective: Any, problem: Problem, monitor: Monitor, scale: tuple[float, float] | None = None
    ) -> None:
        if isinstance(objective, Terms):
            terms = checked_terms(objective, problem)
        else:
            costs = 0.0 if callable(objective) else objective
            terms = linear_terms(numbers("objective", costs, problem.shape, finite=True).ravel())
        self.objective = objective
        self.monitor = monitor
        self.form = standard_form(problem, terms, scale)
        self.model = model = LocalModel(self.form, terms)
        self.function = CallableObjective(objective, self.form, monitor) if callable(objective) else None
        cost = self.function.cost if self.function else model.cost
        self.engine = _method(monitor.options.method)(self.form, cost, monitor, model.cost_unit, model.least_slope)
        if self.function:
            self.function.x = self.engine.x
        self.start = Start(model, self.engine)
        self.ray = self.engine.work.p.value
        monitor.record("setup", 0)

    def run(self, begin: Callable[[Start], None]) -> Result:
        """`begin` gives the engine its first basis."""
        try:
            begin(self.start)
            outcome = self._optimise()
            if self.monitor.error is not None:
                raise self.monitor.error
            status, message = VERDICTS[outcome]
        except Stop as stop:
            status = Status.STOPPED
            message = str(stop)
        result = read_result(self.engine, status, message, *self._value_and_gradient(status))
        result = replace(result, _ordering=self.start.ordering)
        if status == Status.INFEASIBLE:
            return with_conflict(result, self.engine)
        return with_ray(result, self.form.unit, self.ray) if status == Status.UNBOUNDED else result

    def _optimise(self) -> int:
        if not self.model.is_exact:
            sqp = SQP(self.model, self.engine)
            outcome = solve_elastic(sqp, self.start)
            self.ray = sqp.ray
            return outcome
        self.model.linearise(self.model.evaluate(np.zeros(len(self.engine.x))), self.start.duals)
        outcome = self.engine.run(self.start.active_set_known)
        if outcome == NOT_FINITE:
            raise ValueError("objective returned a value or a gradient that is not finite, at a feasible point")
        return outcome

    def _value_and_gradient(self, status: Status) -> tuple[float, Floats]:
        """The value in the caller's units, and the scaled gradient."""
        work = self.engine.work
        model = self.model
        if self.function:
            if work.control.phase != 2 and status == Status.STOPPED and self.engine.is_within_bounds:
                return self.function.finite_answer(self.form.flows(self.engine.x))[0], work.cost.gradient
            return work.cost.info.value if work.control.phase == 2 else np.nan, work.cost.gradient
        x = np.clip(self.engine.x, self.form.net.lower, self.form.net.upper)  # as it is returned
        x[self.form.elastic] = 0.0
        model.weight = 1.0
        point = model.evaluate(x)
        if status == Status.STOPPED or model.is_exact:
            model.linearise(point, self.start.duals)
        return point.objective * model.cost_unit, model.cost.linear


def _method(name: str) -> type[Partitioning]:
    if name == "partitioning":
        return Partitioning
    from solver.price_directive import PriceDirective

    return PriceDirective
