"""Step through the kinks of a piecewise-linear cost: Escudero's intermediate bounds.

Loops with linear costs that stand in one and the same row, such as a merit order, are the pieces of one convex cost.
When the piece that is basic blocks a step, the next piece can take its place in Q and in the direction, and the step
goes on without a new solve.
"""

import numpy as np

from solver.basis.partition import AT_LOWER, AT_UPPER, nearer_bound
from solver.basis.pivots import needs_reinversion, pivot
from solver.compiled import inlined, kernel
from solver.sparse import Vector, add, clear, dot
from solver.state.work import GENERAL, Work


@kernel
def pass_breakpoint(work: Work, blocker: int, p: Vector, least: float) -> float:
    """Hand the blocker's part in p to the next piece, and return the new slope, if that is below -least. Else 0."""
    basis, gradient = work.basis, work.cost.gradient
    if work.run.phase != 2 or work.cost.info.kind == GENERAL or not _is_piece(work, blocker):
        return 0.0
    piece, rate = _next_piece(work, blocker, p.value[blocker])
    slope = dot(p, gradient) + (gradient[piece] * rate - gradient[blocker] * p.value[blocker]) if piece >= 0 else 0.0
    if not slope < -least:
        return 0.0
    clear(work.part)
    add(work.part, piece, rate)
    add(work.part, blocker, -p.value[blocker])
    pivot(basis, piece, blocker, work.part)
    basis.state[blocker] = nearer_bound(basis, blocker)
    add(p, piece, rate)
    p.value[blocker] = 0.0
    work.run.breakpoints += 1
    work.run.stale |= needs_reinversion(basis)
    return slope


@inlined
def _is_piece(work: Work, arc: int) -> bool:
    net, hessian = work.basis.net, work.cost.hessian
    in_one_row = net.columns.start[arc + 1] - net.columns.start[arc] == 1
    return (
        in_one_row
        and arc < net.flows
        and net.tail[arc] == net.head[arc]
        and hessian.start[arc] == hessian.start[arc + 1]
    )


@inlined
def _next_piece(work: Work, blocker: int, speed: float) -> tuple[int, float]:
    """The cheapest piece that is free to do in the row what the blocker did, with its rate; or -1."""
    net, state = work.basis.net, work.basis.state
    entry = net.columns.start[blocker]
    row, share = net.columns.at[entry], net.columns.value[entry] * speed
    best, best_rate, least = -1, 0.0, np.inf
    for k in range(net.rows.start[row], net.rows.start[row + 1]):
        arc, rate = net.rows.at[k], share / net.rows.value[k]
        is_free = state[arc] == (AT_LOWER if rate > 0.0 else AT_UPPER) and abs(rate) < 1e3 * abs(speed)
        if is_free and work.cost.gradient[arc] * rate < least and _is_piece(work, arc):
            best, best_rate, least = arc, rate, work.cost.gradient[arc] * rate
    return best, best_rate
