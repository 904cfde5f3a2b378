"""The projected line search with quasi-active bounds, which puts many superbasic variables on bounds in one step."""

from solver.basis.partition import room, superbasics
from solver.basis.solves import expand, magnitude
from solver.compiled import kernel
from solver.newton.line_search import DECREASE, take_step
from solver.simplex.ratio_test import ratio_test
from solver.sparse import dot
from solver.state.cost import GENERAL
from solver.state.evaluation import curvature_along, evaluate
from solver.state.work import Work

NEAR = 1e-3
"""In typical flows. A variable farther from its bound is never held, since it may yet come to rest inside."""

TRIALS = 3
"""Each costs a solve with the basis. After these the plain step to the first bound is the cheaper."""

BACKTRACK, TO_BOUNDARY = 0.5, 0.9
"""The next trial is at most half as long, and a little short of where a basic variable blocked the last."""


@kernel
def hold_quasi_active(work: Work) -> None:
    """Mark the variables that are near a bound and pushed towards it. Near shrinks with the push."""
    basis = work.basis
    subspace = work.subspace
    for place, arc in enumerate(superbasics(basis)):
        slope = subspace.gradient[place]
        push = abs(slope) / max(magnitude(basis, work.cost.gradient, arc), work.settings.gradient_floor)
        subspace.held[place] = work.settings.projected and abs(_way_down(work, place)) < min(NEAR, push)


@kernel
def send_held_downhill(work: Work) -> None:
    """Steepest descent for the held variables, each scaled to reach its bound with a full step."""
    for place in range(work.basis.sizes.superbasics):
        if work.subspace.held[place]:
            work.subspace.move[place] = _way_down(work, place)


@kernel
def _way_down(work: Work, place: int) -> float:
    basis = work.basis
    arc = work.basis.superbasic[place]
    if work.subspace.gradient[place] > 0.0:
        return min(basis.net.lower[arc] - basis.x[arc], 0.0)
    return max(basis.net.upper[arc] - basis.x[arc], 0.0)


@kernel
def projected_step(work: Work, shortest: float) -> bool:
    """Try steps longer than `shortest`, with the superbasic variables cut back to their bounds.

    The first that keeps the basic variables feasible and passes Armijo's test is taken. Returns whether there was one.
    """
    basis = work.basis
    cut = work.subspace.projected_move
    p = work.aux
    step = 1.0
    for _ in range(TRIALS):
        for place, arc in enumerate(superbasics(basis)):
            low, high = min(basis.net.lower[arc] - basis.x[arc], 0.0), max(basis.net.upper[arc] - basis.x[arc], 0.0)
            cut[place] = min(max(step * work.subspace.move[place], low), high)
        expand(basis, cut, p)
        slope = dot(p, work.cost.gradient)
        limit = ratio_test(work, p, -1)[0]
        if slope < 0.0 and limit >= 1.0:
            change = _change(work, slope)
            if change <= DECREASE * slope:
                take_step(work, p, 1.0, change)
                work.counts.projected_steps += 1
                return True
        step *= min(BACKTRACK, TO_BOUNDARY * limit)
        if step <= shortest:
            break
    return False


@kernel
def _change(work: Work, slope: float) -> float:
    info = work.cost.info
    if info.kind != GENERAL:
        return slope + curvature_along(work.cost, work.aux) / 2.0
    return info.trial_value - info.value if evaluate(work, work.aux, 1.0) else 0.0


@kernel
def list_landed(work: Work, count: int) -> int:
    """Add to the blockers the superbasic variables that have moved onto a bound, and return their number."""
    basis = work.basis
    for place, arc in enumerate(superbasics(basis)):
        outward = work.subspace.move[place] * (
            basis.x[arc] - basis.net.lower[arc] - basis.net.upper[arc] + basis.x[arc]
        )
        if room(basis, arc) <= basis.sizes.feasibility and (outward > 0.0 or work.subspace.held[place]):
            work.subspace.blockers[count] = arc
            count += 1
    return count
