"""Move all superbasic variables at once."""

import numpy as np

from solver.basis.partition import SUPERBASIC, superbasics
from solver.basis.solves import expand, reduce
from solver.compiled import kernel
from solver.newton.directions import find_direction
from solver.newton.exchange import block
from solver.newton.independent_sets import load_set, split
from solver.newton.line_search import line_search
from solver.newton.projection import hold_quasi_active, list_landed, projected_step, send_held_downhill
from solver.newton.reduced_hessian import update_by_secant
from solver.simplex.ratio_test import ratio_test
from solver.sparse import Vector, add, clear, dot, largest, support
from solver.state.work import QUADRATIC, RUNNING, UNBOUNDED, Work, count_step

SHORT, MOST_SHORT = 0.1, 5
"""After some steps this short the partition is still far from right, which steps along edges mend more cheaply."""

SPLIT_AGAIN_AFTER = 10
"""Newton steps to wait before looking for independent sets again, when there was only one."""


@kernel
def newton_step(work: Work) -> bool:
    """Direction, line search, updates. Returns whether x or the partition changed."""
    basis, subspace, run = work.basis, work.subspace, work.run
    run.quasi_newton, run.latest_step = basis.sizes.superbasics <= run.secants_up_to, 0.0
    hold_quasi_active(work)
    find_direction(work)
    send_held_downhill(work)
    expand(basis, subspace.move, work.p)
    for place, arc in enumerate(superbasics(basis)):
        subspace.residual[place] = basis.x[arc]
    blocked = _search(work)
    if run.outcome != RUNNING:
        return False
    distance = 0.0
    for place, arc in enumerate(superbasics(basis)):
        subspace.residual[place] = basis.x[arc] - subspace.residual[place]
        distance = max(distance, abs(subspace.residual[place]))
    if run.quasi_newton and subspace.info.factored and distance > basis.sizes.feasibility:
        _learn_curvature(work)
    for blocker in work.arcs[:blocked]:
        if not run.stale:
            block(work, blocker)
    subspace.info.factored &= blocked > 0 or distance > basis.sizes.feasibility
    run.newton_steps += 1
    run.short_steps = run.short_steps + 1 if run.latest_step < SHORT else 0
    if run.short_steps >= MOST_SHORT:
        run.settled, run.short_steps = False, 0
    count_step(work, distance)
    return blocked > 0 or distance > 1e-4 * basis.sizes.feasibility


@kernel
def _search(work: Work) -> int:
    """Step along p, list the variables that blocked it in `arcs`, and return how many."""
    run = work.run
    if run.projected:
        limit, blocker = ratio_test(work, work.p, -1)
        if limit < 1.0 and work.basis.state[blocker] == SUPERBASIC and projected_step(work, limit):
            return list_landed(work, 0)
    sets = 1
    if work.cost.info.kind == QUADRATIC and run.newton_steps >= run.next_split:
        sets = split(work)
        run.next_split = run.newton_steps + (SPLIT_AGAIN_AFTER if sets < 2 else 0)
    blocked = _search_along(work, work.p, 0) if sets < 2 else _search_each_set(work, sets)
    return list_landed(work, blocked) if run.projected else blocked


@kernel
def _search_each_set(work: Work, sets: int) -> int:
    blocked, noise = 0, 1e-9 * largest(work.p)
    work.run.split_steps += 1
    for k in range(sets):
        load_set(work, work.arcs[k])
        if largest(work.part) > noise:
            blocked = _search_along(work, work.part, blocked)
        if work.run.outcome == UNBOUNDED:
            clear(work.p)
            for arc in support(work.part):
                add(work.p, arc, work.part.value[arc])
            break
    return blocked


@kernel
def _search_along(work: Work, p: Vector, blocked: int) -> int:
    slope = dot(p, work.cost.gradient)
    if not -np.inf < slope < 0.0:
        return blocked
    limit, blocker = ratio_test(work, p, -1)
    if line_search(work, p, slope, limit, 1.0) < limit:
        return blocked
    work.arcs[blocked] = blocker
    return blocked + 1


@kernel
def _learn_curvature(work: Work) -> None:
    subspace = work.subspace
    reduce(work.basis, work.cost.gradient, subspace.product)
    for place in range(work.basis.sizes.superbasics):
        subspace.product[place] -= subspace.gradient[place]
    update_by_secant(work, subspace.residual, subspace.product)
