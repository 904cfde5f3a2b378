"""What is tried after what. Every choice between starts, and every fallback from one to another, is made here."""

from dataclasses import replace
from functools import partial
from typing import Any

from solver.arrays import Floats
from solver.problem import Problem, numbers
from solver.result import Result, Status
from solver.strategy.attempt import Attempt
from solver.strategy.rerouted_start import cheaper_flows
from solver.strategy.starts import Start
from solver.strategy.ties import optimal_face

BETTER = 1e-9
"""The share of the objective by which a second answer must win, so that rounding does not choose between equals."""

TIE_TOLERANCE = 1e-5
"""The first-order error of the second objective, which only has to tell which bounds hold."""

TIE_SLACK = 1e-7
"""The share by which breaking ties may raise the objective: the usual tolerance."""


def solve(first: Attempt, start: Any, tiebreak: Floats | None) -> Result:
    """Make the first attempt, perhaps a second, and break the ties of the better."""
    result = first.run(partial(begin, given=start))
    best, result = _second_attempt(first, result, was_warm=start is not None)
    if tiebreak is not None and result.status == Status.OPTIMAL:
        return _break_ties(best, result, tiebreak)
    return result


def begin(start: Start, given: Any = None) -> None:
    """Give the engine its first basis, by the first of these ways that applies and succeeds.

    1. From an earlier point of a small problem, or one without duals: a crossover at that point.
    2. From an earlier solution of a large problem: barrier steps from near it, and a crossover.
    3. Barrier steps from the middle, and a crossover.
    4. Phase 0.
    """
    if given is not None:
        earlier = start.read(given)
        if earlier.potential is None or not start.is_large:
            start.at_point(earlier)
            return
        if start.by_barrier_near(earlier):
            return
    if not start.by_barrier():
        start.by_phase_0()


def _second_attempt(first: Attempt, result: Result, was_warm: bool) -> tuple[Attempt, Result]:
    """A problem that is not convex may have a better answer elsewhere.

    1. A breach that cannot be lessened near a warm start may be an accident of that start: start cold.
    2. The barrier keeps to the middle, where symmetry can hold it on a saddle: start a small problem from a vertex.
    3. A large problem is solved again only if sending concave flows another way promises a gain.
    """
    choice = first.monitor.options.cold_start
    if result.status == Status.UNBOUNDED or (result.conflict is not None and result.conflict.proved):
        return first, result
    if was_warm and result.status == Status.INFEASIBLE:
        return _better_of_two(first, result, None)
    if not first.start.met_negative_curvature:
        return first, result
    if not first.start.is_large:
        if choice == "auto" and not was_warm:
            return _better_of_two(first, result, None, cold_start="phases")
    elif result.status == Status.OPTIMAL and (flows := cheaper_flows(first.model, first.engine.work.basis)) is not None:
        return _better_of_two(first, result, replace(result, x=flows.reshape(result.x.shape), _partition=None))
    return first, result


def _better_of_two(first: Attempt, result: Result, start: Result | None, **options: Any) -> tuple[Attempt, Result]:
    with first.monitor.subsolve("second start", **options) as inner:
        second = Attempt(first.objective, first.form.problem, inner)
        rival = second.run(partial(begin, given=start))
    margin = BETTER * max(abs(result.objective), first.model.cost_unit)
    is_better = result.status != Status.OPTIMAL or rival.objective < result.objective - margin
    if rival.status == Status.OPTIMAL and is_better:
        second.monitor = first.monitor
        return second, replace(rival, statistics=first.monitor.statistics())
    return first, replace(result, statistics=first.monitor.statistics())


def checked_tiebreak(tiebreak: Any, objective: Any, problem: Problem) -> Floats | None:
    if tiebreak is None:
        return None
    if callable(objective):
        raise ValueError("tiebreak needs linear costs or Terms: a callable does not say where it is flat")
    return numbers("tiebreak", tiebreak, problem.shape, finite=True)


def _break_ties(attempt: Attempt, result: Result, costs: Floats) -> Result:
    """Move to the best flows by a second objective among those that are as good by the first."""
    face = optimal_face(attempt.model, attempt.engine, costs)
    if face is None:
        return result
    x = result.x.copy()
    scale = attempt.form.flow_unit, attempt.engine.work.basis.sizes.feasibility
    with attempt.monitor.subsolve("ties", tolerance=TIE_TOLERANCE, method="partitioning", guide=None) as inner:
        on_face = Attempt(face.objective, face.problem, inner, scale)
        chosen = on_face.run(partial(begin, given=None if on_face.start.is_large else x.flat[face.loose]))
    result = replace(result, statistics=attempt.monitor.statistics())
    x.flat[face.loose] = chosen.x
    value = attempt.model.value(x.ravel())
    has_risen = value > result.objective + TIE_SLACK * max(abs(value), attempt.model.cost_unit)
    if chosen.status != Status.OPTIMAL or has_risen:
        reason = "the objective would have risen" if chosen.status == Status.OPTIMAL else chosen.message
        return replace(result, message=f"{result.message}; ties were left unbroken because {reason}")
    residuals = result.residuals._replace(primal=max(result.residuals.primal, chosen.residuals.primal))
    return replace(result, x=x, objective=value, residuals=residuals, _partition=None)
