"""Step through the kinks of a piecewise-linear cost: Escudero's intermediate bounds.

Self-arcs with linear costs that stand in the same single row, such as a merit order, are the pieces of one convex cost.
When the piece that is basic blocks a step, the next piece can take its place in Q and in the direction, and the step
goes on without a new solve.
"""

import numpy as np

from solver.basis.partition import AT_LOWER, AT_UPPER, nearer_bound
from solver.basis.pivots import needs_reinversion, pivot
from solver.compiled import inlined, kernel
from solver.sparse import Vector, add, clear, dot
from solver.state.cost import GENERAL
from solver.state.work import Work

MOST_SPEEDUP = 1e3
"""A piece that would have to move this much faster than the last would be a poor pivot."""


@kernel
def pass_breakpoint(work: Work, blocker: int, p: Vector, least: float) -> float:
    """Hand the blocker's part in p to the next piece, and return the new slope, if that is below -least. Else 0."""
    basis = work.basis
    gradient = work.cost.gradient
    if work.control.phase != 2 or work.cost.info.kind == GENERAL or not _is_piece(work, blocker):
        return 0.0
    piece, rate = _next_piece(work, blocker, p.value[blocker])
    slope = dot(p, gradient) + (gradient[piece] * rate - gradient[blocker] * p.value[blocker]) if piece >= 0 else 0.0
    if not slope < -least:
        return 0.0
    clear(work.aux)
    add(work.aux, piece, rate)
    add(work.aux, blocker, -p.value[blocker])
    pivot(basis, piece, blocker, work.aux)
    basis.state[blocker] = nearer_bound(basis, blocker)
    add(p, piece, rate)
    p.value[blocker] = 0.0
    work.counts.breakpoints += 1
    work.control.stale |= needs_reinversion(basis)
    return slope


@inlined
def _is_piece(work: Work, arc: int) -> bool:
    net = work.basis.net
    hessian = work.cost.hessian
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
    net = work.basis.net
    state = work.basis.state
    entry = net.columns.start[blocker]
    row = net.columns.at[entry]
    share = net.columns.value[entry] * speed
    best = -1
    best_rate = 0.0
    least = np.inf
    for k in range(net.rows.start[row], net.rows.start[row + 1]):
        arc = net.rows.at[k]
        rate = share / net.rows.value[k]
        is_free = state[arc] == (AT_LOWER if rate > 0.0 else AT_UPPER) and abs(rate) < MOST_SPEEDUP * abs(speed)
        if is_free and work.cost.gradient[arc] * rate < least and _is_piece(work, arc):
            best = arc
            best_rate = rate
            least = work.cost.gradient[arc] * rate
    return best, best_rate
