"""What happens when a variable reaches a bound: it becomes nonbasic, and if it was basic another takes its place."""

import numpy as np

from solver.basis.partition import BASIC, FIXED, SUPERBASIC, add_superbasic, nearer_bound, room, superbasics
from solver.basis.pivots import needs_reinversion, pivot
from solver.basis.solves import edge_direction, expand, row_of_z
from solver.compiled import inlined, kernel
from solver.newton.reduced_hessian import building_cost, drop_superbasic, make_superbasic, prepare_exchange
from solver.sparse import Vector, largest, support
from solver.state.work import Work

POOR_PIVOT = 1e-4
"""A pivot below this share of its direction would lose four digits, so a superbasic variable is sought instead."""

NO_PIVOT = 1e-11
"""Rows are scaled to about 1, so a smaller pivot is rounding error."""

ILL_CONDITIONED = 1e4
"""A basis that amplifies a move this much leaves the reduced Hessian, which squares it, only half its digits."""

LEAST_MERIT = 1e-2
"""What a variable on its bound counts for beside one with ample room. It wins only with a far larger pivot."""


@kernel
def block_edge(work: Work, arc: int, blocker: int, p: Vector) -> None:
    """A basic variable has blocked the edge direction p of an arc. Usually the two swap, as in the simplex method."""
    basis = work.basis
    info = work.subspace.hessian.info
    poor = abs(p.value[blocker]) < POOR_PIVOT * largest(p)
    if info.factored:
        info.wasted += 1.0
        info.factored = work.subspace.info.quasi_newton or info.wasted < 2.0 * building_cost(work)
    if basis.sizes.superbasics > 0 and (info.factored or poor) and _best_replacement(work, blocker) >= 0:
        if basis.state[arc] != SUPERBASIC:
            make_superbasic(work, arc, p)
        block(work, blocker)
        return
    if basis.state[arc] == SUPERBASIC:
        drop_superbasic(work, arc)
    _swap(work, arc, blocker, p)


@kernel
def block(work: Work, blocker: int) -> None:
    """Make a variable nonbasic. A basic one gives its place to the superbasic variable that suits it best."""
    basis = work.basis
    if basis.state[blocker] != BASIC:
        if basis.state[blocker] == SUPERBASIC:
            drop_superbasic(work, blocker)
        _rest(work, blocker)
        return
    place = _best_replacement(work, blocker)
    if place < 0:
        work.control.stale = True
        return
    arc = basis.superbasic[place]
    prepare_exchange(work, place, work.subspace.pivot_row)
    drop_superbasic(work, arc)
    edge_direction(basis, arc, work.aux)
    _swap(work, arc, blocker, work.aux)


@kernel
def rebalance(work: Work, arc: int, p: Vector) -> None:
    """Make an arc basic, and superbasic instead the variable that moves most along its edge direction p."""
    basis = work.basis
    fastest = _fastest(p)
    work.subspace.hessian.info.factored = False
    if basis.state[arc] == SUPERBASIC:
        drop_superbasic(work, arc)
    _swap(work, arc, fastest, p)
    if basis.state[fastest] != FIXED:
        add_superbasic(basis, fastest)


@kernel
def improve_conditioning(work: Work) -> bool:
    """Sound pivots can still multiply up along a chain. Try one move of all superbasic variables, and if it is
    lopsided, swap the basic variable that moves most for the superbasic one that drives it. Returns whether it did.
    """
    basis = work.basis
    move = work.subspace.move
    p = work.p
    for place in range(basis.sizes.superbasics):
        move[place] = np.cos(place)
    expand(basis, move, p)
    if not largest(p) > ILL_CONDITIONED:
        return False
    place = _best_replacement(work, _fastest(p))
    if place >= 0:
        edge_direction(basis, basis.superbasic[place], p)
        rebalance(work, basis.superbasic[place], p)
    return place >= 0


@kernel
def _fastest(p: Vector) -> int:
    fastest = p.support[0]
    for moved in support(p):
        if abs(p.value[moved]) > abs(p.value[fastest]):
            fastest = moved
    return fastest


@kernel
def _best_replacement(work: Work, leaving: int) -> int:
    """The place of the superbasic variable with the largest pivot, or -1. The pivots are left in `pivot_row`.

    Variables far from their bounds come first, which keeps the basis maximal: they will not block the next step.
    """
    basis = work.basis
    row = work.subspace.pivot_row
    row_of_z(basis, leaving, row)
    chosen = -1
    best = 0.0
    for place, arc in enumerate(superbasics(basis)):
        merit = abs(row[place]) * (LEAST_MERIT + min(max(room(basis, arc), 0.0), 1.0) ** 0.25)
        if abs(row[place]) > NO_PIVOT and merit > best:
            chosen = place
            best = merit
    return chosen


@kernel
def _swap(work: Work, entering: int, leaving: int, p: Vector) -> None:
    pivot(work.basis, entering, leaving, p)
    _rest(work, leaving)
    work.counts.pivots += 1
    work.counts.largest_q = max(work.counts.largest_q, work.basis.sizes.active)
    work.control.stale |= needs_reinversion(work.basis)


@inlined
def _rest(work: Work, arc: int) -> None:
    work.basis.state[arc] = nearer_bound(work.basis, arc)
