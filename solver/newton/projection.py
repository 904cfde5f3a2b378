"""The projected line search with quasi-active bounds, which puts many superbasic variables on bounds in one step."""

from solver.basis.partition import room, superbasics
from solver.basis.solves import expand
from solver.compiled import kernel
from solver.newton.line_search import DECREASE, take_step
from solver.simplex.pricing import magnitude
from solver.simplex.ratio_test import ratio_test
from solver.sparse import dot
from solver.state.evaluation import curvature_along, evaluate
from solver.state.work import GENERAL, Work

NEAR = 1e-3
TRIALS = 3


@kernel
def hold_quasi_active(work: Work) -> None:
    """Mark the variables that are near a bound and pushed towards it. Near shrinks with the push."""
    basis, subspace = work.basis, work.subspace
    for place, arc in enumerate(superbasics(basis)):
        slope = subspace.gradient[place]
        push = abs(slope) / max(magnitude(basis, work.cost.gradient, arc), work.run.floor)
        subspace.held[place] = work.run.projected and abs(_way_down(work, place)) < min(NEAR, push)


@kernel
def send_held_downhill(work: Work) -> None:
    """Steepest descent for the held variables, each scaled to reach its bound with a full step."""
    for place in range(work.basis.sizes.superbasics):
        if work.subspace.held[place]:
            work.subspace.move[place] = _way_down(work, place)


@kernel
def _way_down(work: Work, place: int) -> float:
    basis, arc = work.basis, work.basis.superbasic[place]
    if work.subspace.gradient[place] > 0.0:
        return min(basis.net.lower[arc] - basis.x[arc], 0.0)
    return max(basis.net.upper[arc] - basis.x[arc], 0.0)


@kernel
def projected_step(work: Work, shortest: float) -> bool:
    """Try steps longer than `shortest`, with the superbasic variables cut back to their bounds.

    The first that keeps the basic variables feasible and passes Armijo's test is taken. Returns whether there was one.
    """
    basis, cut, p, step = work.basis, work.subspace.search, work.part, 1.0
    for _ in range(TRIALS):
        for place, arc in enumerate(superbasics(basis)):
            low, high = min(basis.net.lower[arc] - basis.x[arc], 0.0), max(basis.net.upper[arc] - basis.x[arc], 0.0)
            cut[place] = min(max(step * work.subspace.move[place], low), high)
        expand(basis, cut, p)
        slope, limit = dot(p, work.cost.gradient), ratio_test(work, p, -1)[0]
        if slope < 0.0 and limit >= 1.0:
            change = _change(work, slope)
            if change <= DECREASE * slope:
                take_step(work, p, 1.0, change)
                work.run.projected_steps += 1
                return True
        step *= min(0.5, 0.9 * limit)
        if step <= shortest:
            break
    return False


@kernel
def _change(work: Work, slope: float) -> float:
    info = work.cost.info
    if info.kind != GENERAL:
        return slope + curvature_along(work.cost, work.part) / 2.0
    return info.trial_value - info.value if evaluate(work, work.part, 1.0) else 0.0


@kernel
def list_landed(work: Work, count: int) -> int:
    """Add to `arcs` the superbasic variables that have moved onto a bound, and return its new length."""
    basis = work.basis
    for place, arc in enumerate(superbasics(basis)):
        outward = work.subspace.move[place] * (
            basis.x[arc] - basis.net.lower[arc] - basis.net.upper[arc] + basis.x[arc]
        )
        if room(basis, arc) <= basis.sizes.feasibility and (outward > 0.0 or work.subspace.held[place]):
            work.arcs[count] = arc
            count += 1
    return count
