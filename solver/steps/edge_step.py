"""Move one variable along its edge direction: the trial step of Heredia and Nabona.

With a linear objective this is a simplex pivot. The slope is taken along the direction itself, so a whole list of
candidates can be worked through on one set of duals.
"""

from solver.basis.partition import SUPERBASIC
from solver.basis.solves import edge_direction
from solver.compiled import inlined, kernel
from solver.sparse import dot, largest, support
from solver.steps.exchange import block, block_edge, rebalance
from solver.steps.line_search import line_search
from solver.steps.pricing import downhill
from solver.steps.ratio_test import ratio_test
from solver.steps.reduced_hessian import make_superbasic
from solver.steps.work import LINEAR, RUNNING, Work

STILL_ATTRACTIVE = 0.1
"""A candidate is passed over once earlier steps have left it less than this share of its slope."""

LOPSIDED = 1e3
"""A basic variable that moves this much faster than the one that drives it shows a badly conditioned basis."""

PASSED_OVER, BETWEEN_BOUNDS, ON_A_BOUND = range(3)


@kernel
def sweep(work: Work, candidates: int) -> bool:
    """Try each candidate in turn, and return whether any made a step.

    Where the objective is curved, a step changes the prices. After one, blocked arcs (those that could only make a null
    step) wait to be priced again.
    """
    run, tried, bounded = work.run, 0, 0
    curved, moved_before = run.phase == 2 and work.cost.info.kind != LINEAR, run.iterations - run.degenerate
    for k in range(candidates):
        end = _edge_step(work, work.arcs[k], work.keys[k], curved and run.iterations - run.degenerate > moved_before)
        tried += end != PASSED_OVER
        bounded += end == ON_A_BOUND
        if run.stale or run.outcome != RUNNING or run.iterations >= run.most_iterations:
            break
    run.settled |= 2 * bounded < tried
    return tried > 0


@kernel
def _edge_step(work: Work, arc: int, priced_slope: float, unless_blocked: bool) -> int:
    basis, p = work.basis, work.p
    edge_direction(basis, arc, p)
    slope = dot(p, work.cost.gradient)
    if downhill(basis.state[arc], slope) <= -STILL_ATTRACTIVE * priced_slope:
        return PASSED_OVER
    if slope > 0.0:
        for moved in support(p):
            p.value[moved] = -p.value[moved]
    limit, blocker = ratio_test(work, p, arc)
    if (blocker < 0 and work.run.phase == 1) or (unless_blocked and limit == 0.0 and blocker != arc):
        return PASSED_OVER
    curvature = work.cost.info.curvature
    first = abs(slope) / (curvature * dot(p, p.value)) if curvature > 0.0 else 1.0
    step = line_search(work, p, -abs(slope), limit, first)
    if step == 0.0 < limit:
        return PASSED_OVER
    count_step(work, step * largest(p))
    if step < limit:
        if largest(p) > LOPSIDED:
            rebalance(work, arc, p)
        elif basis.state[arc] != SUPERBASIC:
            make_superbasic(work, arc, p)
        return BETWEEN_BOUNDS
    if blocker == arc:
        block(work, arc)
    else:
        block_edge(work, arc, blocker, p)
    return ON_A_BOUND


@inlined
def count_step(work: Work, distance: float) -> None:
    run = work.run
    degenerate = distance <= work.basis.sizes.feasibility
    run.iterations += 1
    run.degenerate += degenerate
    run.degenerate_run = run.degenerate_run + 1 if degenerate else 0
    run.fresh = False
