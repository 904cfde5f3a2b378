"""From a problem and an objective to a result: choose a start, run the method, and give the verdict."""

from collections.abc import Callable
from typing import Any

import numpy as np

from solver.arrays import Floats
from solver.callable_objective import CallableObjective
from solver.interior.barrier import Barrier
from solver.local_model import LocalModel
from solver.monitor import Monitor, Stop
from solver.options import read_options
from solver.partitioning import Partitioning
from solver.problem import Problem, numbers
from solver.result import Result, Status
from solver.sequential import Sequence
from solver.sparse import multiply
from solver.standard_form import standard_form
from solver.steps.work import INFEASIBLE, NOT_FINITE, OBJECTIVE_FAILED, OPTIMAL, STALLED, UNBOUNDED
from solver.terms import Terms, checked_terms, linear_terms
from solver.verdicts import read_result, with_conflict, with_ray

INTERIOR_FROM = 600
"""With terms, the interior start pays from about this many flows."""

VERDICTS = {
    OPTIMAL: (Status.OPTIMAL, "the first-order conditions hold"),
    INFEASIBLE: (Status.INFEASIBLE, "no flow obeys all the constraints"),
    UNBOUNDED: (Status.UNBOUNDED, "the objective falls without limit"),
    STALLED: (Status.STOPPED, "no step makes progress, but the tolerance is not met"),
}


def minimize(objective: Any, problem: Problem, start: Any = None, **options: Any) -> Result:
    """Minimise an objective over the flows of a problem.

    `objective` is an array of linear costs, a callable that returns `(f, gradient)` for x, or `Terms`. `start` is an
    earlier result or an array of flows; it need not be feasible. The options are those of `solver.options.Options`.
    """
    if not isinstance(problem, Problem):
        raise ValueError(f"problem must be a solver.Problem, not {type(problem).__name__}")
    monitor = Monitor(read_options(options))
    with monitor.catching_ctrl_c():
        return Solve(objective, problem, monitor).run(start)


class Solve:
    def __init__(self, objective: Any, problem: Problem, monitor: Monitor) -> None:
        self.monitor, self.function = monitor, None
        if isinstance(objective, Terms):
            terms = checked_terms(objective, problem)
        else:
            costs = 0.0 if callable(objective) else objective
            terms = linear_terms(numbers("objective", costs, problem.shape, finite=True).ravel())
        self.form = standard_form(problem, terms)
        self.model = LocalModel(self.form, terms)
        cost = self.model.cost
        if callable(objective):
            self.function = CallableObjective(objective, self.form, monitor)
            cost = self.function.cost
        self.engine = Partitioning(self.form, cost, monitor, self.model.cost_unit, self.model.least_slope)
        if self.function is not None:
            self.function.x = self.engine.x
        self.duals = np.zeros(len(self.form.row_unit))
        self.ray = self.engine.work.p.value
        monitor.record("setup", 0)

    def run(self, start: Any) -> Result:
        try:
            outcome = self._finish(self._start_warm(start) if start is not None else self._start_cold())
            status, message = VERDICTS[outcome]
        except Stop as stop:
            status, message = Status.STOPPED, str(stop)
        result = read_result(self.engine, status, message, lambda: self._objective(status))
        if status == Status.INFEASIBLE:
            return with_conflict(result, self.engine)
        return with_ray(result, self.engine, self.ray) if status == Status.UNBOUNDED else result

    def _start_cold(self) -> bool:
        """Returns whether the partition is about right."""
        choice, form = self.monitor.options.cold_start, self.form
        if choice == "auto":
            curved = not self.model.is_exact or self.model.quadratic.any()
            choice = "interior" if curved and len(form.unit) >= INTERIOR_FROM else "phases"
        if choice == "interior" and self._start_inside():
            return True
        guide = np.zeros(form.net.flows)
        guide[form.elastic] = 1.0
        if self.monitor.options.guide is not None:
            costs = numbers("guide", self.monitor.options.guide, form.problem.shape, finite=True)
            guide[: len(form.unit)] = costs.ravel() * form.unit
        else:
            guide[: len(form.unit)] = self.model.linear[: len(form.unit)]
        self.engine.start_cold(guide)
        return False

    def _start_inside(self) -> bool:
        barrier = Barrier(self.model, self.monitor)
        self.monitor.record("ordering", 0)
        try:
            arrived = barrier.run()
        except Stop:
            self.engine.x[:] = barrier.x
            raise
        if arrived:
            self.engine.start_at(*barrier.vertex_guess())
            self.duals = barrier.system.duals(barrier.y)[1]
            self.monitor.record("crossover", 0)
        return arrived

    def _start_warm(self, start: Any) -> bool:
        form, net = self.form, self.form.net
        x, state = np.zeros(len(net.tail)), None
        flows = start.x if isinstance(start, Result) else start
        if np.shape(flows) != form.problem.shape:
            raise ValueError(f"start has flows of shape {np.shape(flows)}, but this problem's are {form.problem.shape}")
        x[: len(form.unit)] = numbers("start", flows, finite=True).ravel() / form.unit
        x = np.clip(x, net.lower, net.upper)
        x[net.first_slack :] += self.model.evaluate(x).residual
        if isinstance(start, Result) and start._partition is not None and len(start._partition) == len(x):
            state = start._partition
            duals = np.concatenate([start.side_duals, start.mutual_duals[form.mutual_arcs]])
            if len(duals) == len(self.duals):
                self.duals = duals * form.row_unit / self.model.cost_unit
        self.engine.start_at(x, state=state)
        return True

    def _finish(self, settled: bool) -> int:
        if not self.model.is_exact:
            sequence = Sequence(self.model, self.engine, self.duals)
            outcome = sequence.solve(settled)
            self.ray = sequence.ray
            return outcome
        self.model.linearise(self.model.evaluate(np.zeros(len(self.engine.x))), self.duals)
        outcome = self.engine.run(settled)
        if outcome == OBJECTIVE_FAILED and self.function is not None and self.function.error is not None:
            raise self.function.error
        if outcome == NOT_FINITE:
            raise ValueError("objective returned a value or a gradient that is not finite, at a feasible point")
        return outcome

    def _objective(self, status: Status) -> tuple[float, Floats]:
        engine, model = self.engine, self.model
        if self.function is not None:
            known = engine.work.run.phase == 2
            return float(engine.work.cost.info.value) if known else np.nan, engine.work.cost.gradient
        x = engine.x.copy()
        x[self.form.elastic] = 0.0
        model.weight = 1.0
        point = model.evaluate(x)
        if status == Status.STOPPED or model.is_exact:
            model.linearise(point, self.duals)
        return point.objective * model.cost_unit, model.cost.linear
