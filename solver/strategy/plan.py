"""What is tried after what. Every choice between starts, and every fallback from one to another, is made here."""

from dataclasses import replace
from functools import partial
from typing import Any

from solver.arrays import Floats
from solver.result import Guess, Result, Status
from solver.strategy.attempt import Attempt
from solver.strategy.local_search import cheaper_flows
from solver.strategy.starts import Start
from solver.strategy.ties import Precedent, Prices, optimal_face
from solver.tiebreak import Preferences

BETTER = 1e-9
"""The share of the objective by which a second answer must win, so that rounding does not choose between equals."""

QUICK_BY_PIVOTS = 1500
"""With up to so many variables that can move, a second start from phase 0 takes only a few hundredths of a second."""

TIE_TOLERANCE = 1e-5
"""The first-order error of the second objective, which only has to tell which bounds hold."""

SQUARES_TOLERANCE = 1e-7
"""That of a sum of squares, whose error is the difference that remains between flows that should be alike."""

TIE_SLACK = 1e-7
"""The share by which breaking ties may raise the objective, unless the tolerance is looser still."""

TIES_LEFT = "; ties were left unbroken because "


def solve(first: Attempt, start: Any, tiebreak: Preferences | None) -> Result:
    """Make the first attempt, perhaps a second, and break the ties of the better."""
    result = first.run(partial(begin, given=start))
    best, result = _second_attempt(first, result, was_warm=start is not None)
    if tiebreak is not None and result.status == Status.OPTIMAL:
        return _break_ties(best, result, tiebreak, _precedent(start, best))
    return result


def begin(start: Start, given: Any = None) -> None:
    """Give the engine its first basis, by the first of these ways that applies and succeeds.

    1. From an earlier point of a small problem, or one without duals: a crossover at that point.
    2. From an earlier solution of a large problem: barrier steps from near it, and a crossover.
    3. Barrier steps from the middle, and a crossover.
    4. Phase 0.

    The barrier applies to a curved problem whose factors would not fill too much.
    """
    if given is not None:
        earlier = start.read(given)
        if earlier.potential is None or not start.is_large or start.system is None:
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
    if first.start.stayed_concave and first.start.movable <= QUICK_BY_PIVOTS and choice == "auto" and not was_warm:
        return _better_of_two(first, result, None, cold_start="phases")
    may_reroute = first.start.is_large and result.status == Status.OPTIMAL
    if may_reroute and (flows := cheaper_flows(first.model, first.engine.work.basis)) is not None:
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


def _precedent(start: Any, attempt: Attempt) -> Precedent | None:
    """None unless `start` had its ties broken, on as many nodes and rows."""
    prices, net = getattr(start, "_tie_prices", None) or {}, attempt.form.net
    fits = [(len(each.potentials) + 1, len(each.duals)) == (len(net.supply), len(net.rhs)) for each in prices.values()]
    return Precedent(start.x.ravel(), prices) if any(fits) else None


def _break_ties(attempt: Attempt, result: Result, preferences: Preferences, precedent: Precedent | None) -> Result:
    """Move to the flows that the preferences choose among those that are as good by the attempt's objective.

    The first preference is the objective of an attempt on the optimal face, whose own ties the others break. Each
    begins near the answer that the precedent gave to the same question.
    """
    face = optimal_face(attempt.model, attempt.engine, preferences)
    if face is None:
        return result
    scale = attempt.form.flow_unit, attempt.engine.work.basis.sizes.feasibility
    tolerance = SQUARES_TOLERANCE if face.objective.quadratic.any() else TIE_TOLERANCE
    options = {"tolerance": tolerance, "method": "partitioning", "guide": None}
    with attempt.monitor.subsolve("ties", **options) as inner:
        on_face = Attempt(face.objective, face.problem, inner, scale)
        precedent = precedent and face.part_of(precedent)
        chosen = on_face.run(partial(_begin_on_face, x=face.x, guess=precedent and face.guess(precedent)))
        if chosen.status == Status.OPTIMAL and face.later is not None:
            chosen = _break_ties(on_face, chosen, face.later, precedent)
    result = replace(result, statistics=attempt.monitor.statistics())
    if chosen.status != Status.OPTIMAL:
        return replace(result, message=result.message + TIES_LEFT + chosen.message)
    x = result.x.copy()
    x.flat[face.loose] = chosen.x[: len(face.loose)]
    value = attempt.model.value(x.ravel())
    slack = max(TIE_SLACK, attempt.monitor.options.tolerance) * max(abs(value), attempt.model.cost_unit)
    if value > result.objective + slack:
        return replace(result, message=result.message + TIES_LEFT + "the objective would have risen")
    residuals = result.residuals._replace(primal=max(result.residuals.primal, chosen.residuals.primal))
    message = result.message + "".join(chosen.message.partition(TIES_LEFT)[1:])
    prices = {face.stage: Prices(chosen.potentials, chosen.side_duals), **(chosen._tie_prices or {})}
    return replace(
        result,
        message=message,
        x=x,
        objective=value,
        residuals=residuals,
        _partition=None,
        _tie_prices={stage: face.spread(each, attempt.form.net) for stage, each in prices.items()},
    )


def _begin_on_face(start: Start, x: Floats, guess: Guess | None) -> None:
    """The optimum is feasible, but says nothing of the next objective. The barrier is quicker where it applies, and
    treats alike the flows that nothing tells apart.
    """
    if guess is not None and start.is_large and start.by_barrier_near(start.read(guess)):
        return
    if not start.by_barrier():
        start.at_point(start.read(x))
