"""From a problem and an objective to a result: start, run the method, break ties, and give the verdict."""

from dataclasses import replace
from typing import Any

import numpy as np

from solver.arrays import Floats
from solver.compiled import was_compiled_here
from solver.form.standard_form import standard_form
from solver.monitor import Monitor, Stop
from solver.options import read_options
from solver.partitioning.callable_objective import CallableObjective
from solver.partitioning.engine import Partitioning
from solver.partitioning.iteration import iterate
from solver.partitioning.verdicts import read_result, with_conflict, with_ray
from solver.problem import Problem, numbers
from solver.result import Result, Status
from solver.sqp.elastic import solve_elastic
from solver.sqp.local_model import LocalModel
from solver.sqp.sequential import Sequence
from solver.state.work import INFEASIBLE, NOT_FINITE, OPTIMAL, STALLED, UNBOUNDED
from solver.strategy.rerouted_start import cheaper_flows
from solver.strategy.starts import Start
from solver.strategy.ties import optimal_face
from solver.terms import Terms, checked_terms, linear_terms

VERDICTS = {
    OPTIMAL: (Status.OPTIMAL, "the first-order conditions hold"),
    INFEASIBLE: (Status.INFEASIBLE, "no flow obeys all the constraints"),
    UNBOUNDED: (Status.UNBOUNDED, "the objective falls without limit"),
    STALLED: (Status.STOPPED, "no step makes progress, but the tolerance is not met"),
}

TIE_TOLERANCE = 1e-5
"""The first-order error of the second objective, which only has to tell which bounds hold."""

TIE_SLACK = 1e-7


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
    compiled_before = was_compiled_here(iterate)
    with monitor.catching_ctrl_c():
        solve = Solve(objective, problem, monitor)
        result = solve.run(start)
        if cold_start := solve.second_start(result, was_warm=start is not None):
            solve, result = _better_of_two(solve, result, objective, None, cold_start=cold_start)
        elif detour := solve.detour(result):
            solve, result = _better_of_two(solve, result, objective, detour)
        if tiebreak is not None and result.status == Status.OPTIMAL:
            result = solve.break_ties(result, tiebreak)
    if was_compiled_here(iterate) and not compiled_before and not monitor.interrupted:
        _compile_the_rest()
    return result


def _compile_the_rest() -> None:
    """Use every kernel once, so that only the first run has to wait for the compiler."""
    problem = Problem([0, 0], [1, 1], [1.0, -1.0])
    squares = Terms(np.array([[[0]]]), lambda x: (x[:, 0] ** 2, 2 * x, np.full((1, 1, 1), 2.0)), linear=[0.0, 1.0])
    minimize(squares, problem, tiebreak=1.0)
    minimize([1.0, 2.0], problem)
    concave = Solve(replace(squares, weights=-1.0), problem, Monitor(read_options({})))
    concave.run()
    cheaper_flows(concave.model, concave.engine.work.basis)


def _better_of_two(
    first: "Solve", result: Result, objective: Any, start: Result | None, **options: Any
) -> tuple["Solve", Result]:
    with first.monitor.subsolve("second start", **options) as inner:
        second = Solve(objective, first.form.problem, inner)
        rival = second.run(start)
    margin = 1e-9 * max(abs(result.objective), first.model.cost_unit)
    if rival.status == Status.OPTIMAL and (
        result.status != Status.OPTIMAL or rival.objective < result.objective - margin
    ):
        second.monitor = first.monitor
        return second, replace(rival, statistics=first.monitor.statistics())
    return first, replace(result, statistics=first.monitor.statistics())


class Solve:
    def __init__(
        self, objective: Any, problem: Problem, monitor: Monitor, scale: tuple[float, float] | None = None
    ) -> None:
        if isinstance(objective, Terms):
            terms = checked_terms(objective, problem)
        else:
            costs = 0.0 if callable(objective) else objective
            terms = linear_terms(numbers("objective", costs, problem.shape, finite=True).ravel())
        self.monitor, self.form = monitor, standard_form(problem, terms, scale)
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
        result = replace(result, _ordering=self.start.ordering)
        if status == Status.INFEASIBLE:
            return with_conflict(result, self.engine)
        return with_ray(result, self.engine, self.ray) if status == Status.UNBOUNDED else result

    def second_start(self, result: Result, was_warm: bool) -> str | None:
        """The cold start that might find a better answer to a problem that is not convex, if one is worth its time.

        A breach that cannot be lessened near a warm start may be an accident of that start. The barrier keeps to the
        middle, where symmetry can hold it on a saddle, while phase 0 sets out from a vertex.
        """
        choice = self.monitor.options.cold_start
        if result.status == Status.UNBOUNDED or (result.conflict is not None and result.conflict.proved):
            return None
        if was_warm:
            return choice if result.status == Status.INFEASIBLE else None
        return "phases" if choice == "auto" and self.start.met_negative_curvature and not self.start.is_large else None

    def detour(self, result: Result) -> Result | None:
        """A start that promises a better local optimum, for a problem too large to be solved again from a vertex."""
        if result.status != Status.OPTIMAL or not (self.start.met_negative_curvature and self.start.is_large):
            return None
        flows = cheaper_flows(self.model, self.engine.work.basis)
        return None if flows is None else replace(result, x=flows.reshape(result.x.shape), _partition=None)

    def break_ties(self, result: Result, costs: Floats) -> Result:
        """Move to the best flows by a second objective among those that are as good by the first."""
        face, x = optimal_face(self.model, self.engine, costs), result.x.copy()
        if face is None:
            return result
        with self.monitor.subsolve("ties", tolerance=TIE_TOLERANCE, method="partitioning", guide=None) as inner:
            solve = Solve(
                face.objective,
                face.problem,
                inner,
                (self.form.flow_unit, float(self.engine.work.basis.sizes.feasibility)),
            )
            chosen = solve.run(None if solve.start.is_large else x.flat[face.loose])
        result = replace(result, statistics=self.monitor.statistics())
        x.flat[face.loose] = chosen.x
        value = self.model.value(x.ravel())
        if chosen.status != Status.OPTIMAL or value > result.objective + TIE_SLACK * max(
            abs(value), self.model.cost_unit
        ):
            reason = "the objective would have risen" if chosen.status == Status.OPTIMAL else chosen.message
            return replace(result, message=f"{result.message}; ties were left unbroken because {reason}")
        residuals = result.residuals._replace(primal=max(result.residuals.primal, chosen.residuals.primal))
        return replace(result, x=x, objective=value, residuals=residuals, _partition=None)

    def _optimise(self) -> int:
        if not self.model.is_exact:
            sequence = Sequence(self.model, self.engine)
            outcome = solve_elastic(sequence, self.start)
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
            if work.run.phase != 2 and status == Status.STOPPED and self.engine.is_within_bounds:
                return self.function.finite_answer(self.form.flows(self.engine.x))[0], work.cost.gradient
            return work.cost.info.value if work.run.phase == 2 else np.nan, work.cost.gradient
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
