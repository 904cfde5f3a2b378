"""Move one variable along its edge direction: the trial step of Heredia and Nabona.

With a linear objective this is a simplex pivot. The slope is taken along the direction itself, so a whole list of
candidates can be worked through on one set of duals.
"""

import numpy as np

from solver.basis.partition import BASIC, SUPERBASIC
from solver.basis.solves import edge_direction
from solver.compiled import kernel
from solver.newton.exchange import block, block_edge, rebalance
from solver.newton.line_search import line_search
from solver.newton.reduced_hessian import make_superbasic
from solver.simplex.breakpoints import pass_breakpoint
from solver.simplex.pricing import downhill
from solver.simplex.ratio_test import ratio_test
from solver.sparse import dot, largest, support
from solver.state.cost import LINEAR
from solver.state.outcomes import RUNNING
from solver.state.work import Work, count_step

STILL_ATTRACTIVE = 0.1
"""A candidate is passed over once earlier steps have left it less than this share of its slope."""

LOPSIDED = 1e3
"""A basic variable that moves this much faster than the one that drives it shows a badly conditioned basis."""

ENTRY_COST, ETAS_PER_UNIT, PRICING_COST = 8, 8, 4
"""In one rough unit of time: an entry of a direction, the entries of the factors that fill one, pricing a variable."""

PASSED_OVER, BETWEEN_BOUNDS, ON_A_BOUND = range(3)


@kernel
def sweep(work: Work, candidates: int) -> bool:
    """Try each candidate in turn, and return whether any made a step.

    Where the objective is curved, a step changes the prices. After one, blocked arcs (those that could only make a null
    step) wait to be priced again. So do all, once stale candidates have cost as much as pricing does.
    """
    tried = 0
    bounded = 0
    wasted = 0
    curved = work.control.phase == 2 and work.cost.info.kind != LINEAR
    moved_before = work.counts.iterations - work.counts.degenerate
    for k in range(candidates):
        end = _edge_step(
            work,
            work.pricing.candidates[k],
            -work.pricing.keys[k],
            curved and work.counts.iterations - work.counts.degenerate > moved_before,
        )
        tried += end != PASSED_OVER
        wasted += (
            ENTRY_COST * work.p.length[0] + work.basis.etas.used.entries // ETAS_PER_UNIT if end == PASSED_OVER else 0
        )
        bounded += end == ON_A_BOUND
        if (
            work.control.stale
            or work.control.outcome != RUNNING
            or work.counts.iterations >= work.settings.most_iterations
        ):
            break
        if tried > 0 and wasted > PRICING_COST * len(work.basis.x):
            break
    work.control.active_set_known |= 2 * bounded < tried
    return tried > 0


@kernel
def _edge_step(work: Work, arc: int, steepness: float, unless_blocked: bool) -> int:
    basis = work.basis
    p = work.p
    least = STILL_ATTRACTIVE * steepness * work.pricing.edge_length[arc]
    slope = _aim(work, arc) if basis.state[arc] != BASIC else 0.0
    if not slope < -least:
        return PASSED_OVER
    limit, blocker = ratio_test(work, p, arc)
    if (blocker < 0 and work.control.phase == 1) or (unless_blocked and limit == 0.0 and blocker != arc):
        return PASSED_OVER
    curvature = work.cost.info.curvature
    first = -slope / (curvature * work.pricing.edge_length[arc] ** 2) if curvature > 0.0 else 1.0
    step = whole = line_search(work, p, slope, limit, first)
    if step == 0.0 < limit:
        return PASSED_OVER
    while step == limit and blocker != arc and not work.control.stale:
        slope = pass_breakpoint(work, blocker, p, least)
        if slope == 0.0:
            break
        limit, blocker = ratio_test(work, p, arc)
        step = line_search(work, p, slope, limit, first)
        whole += step
    count_step(work, whole * largest(p))
    if work.control.outcome != RUNNING:
        return PASSED_OVER
    return _come_to_rest(work, arc, blocker if step == limit else -1)


@kernel
def _aim(work: Work, arc: int) -> float:
    """Point p downhill along an arc's edge, and return its slope; 0 if the arc's bound closes that way."""
    p = work.p
    edge_direction(work.basis, arc, p)
    slope = dot(p, work.cost.gradient)
    work.pricing.edge_length[arc] = np.sqrt(dot(p, p.value))
    if slope > 0.0:
        for moved in support(p):
            p.value[moved] = -p.value[moved]
    return -max(downhill(work.basis.state[arc], slope), 0.0)


@kernel
def _come_to_rest(work: Work, arc: int, blocker: int) -> int:
    p = work.p
    if blocker == arc:
        block(work, arc)
    elif blocker >= 0:
        work.pricing.edge_length[blocker] = work.pricing.edge_length[arc] / abs(p.value[blocker])
        block_edge(work, arc, blocker, p)
    elif largest(p) > LOPSIDED:
        rebalance(work, arc, p)
    elif work.basis.state[arc] != SUPERBASIC:
        make_superbasic(work, arc, p)
    return ON_A_BOUND if blocker >= 0 else BETWEEN_BOUNDS
