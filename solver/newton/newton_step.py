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
from solver.state.cost import QUADRATIC
from solver.state.outcomes import RUNNING, UNBOUNDED
from solver.state.work import Work, count_step

SHORT = 0.1
MOST_SHORT = 5
"""After some steps this short the partition is still far from right, which steps along edges mend more cheaply."""

SPLIT_AGAIN_AFTER = 10
"""Newton steps to wait before looking for independent sets again, when there was only one."""

LEAST_MOVE = 1e-4
"""In feasibility tolerances. A shorter step changes only the last digits of x, and counts as a failure."""

NOISE = 1e-9
"""A set that moves by less than this share of the whole direction holds only its rounding error."""


@kernel
def newton_step(work: Work) -> bool:
    """Direction, line search, updates. Returns whether x or the partition changed."""
    basis = work.basis
    subspace = work.subspace
    work.subspace.info.quasi_newton = basis.sizes.superbasics <= work.settings.quasi_newton_up_to
    work.subspace.info.latest_step = 0.0
    hold_quasi_active(work)
    find_direction(work)
    send_held_downhill(work)
    expand(basis, subspace.move, work.p)
    for place, arc in enumerate(superbasics(basis)):
        subspace.taken[place] = basis.x[arc]
    blocked = _search(work)
    if work.control.outcome != RUNNING:
        return False
    distance = 0.0
    for place, arc in enumerate(superbasics(basis)):
        subspace.taken[place] = basis.x[arc] - subspace.taken[place]
        distance = max(distance, abs(subspace.taken[place]))
    if work.subspace.info.quasi_newton and subspace.hessian.info.factored and distance > basis.sizes.feasibility:
        _learn_curvature(work)
    for blocker in subspace.blockers[:blocked]:
        if not work.control.stale:
            block(work, blocker)
    subspace.hessian.info.factored &= blocked > 0 or distance > basis.sizes.feasibility
    work.counts.newton_steps += 1
    work.subspace.info.short_steps = work.subspace.info.short_steps + 1 if work.subspace.info.latest_step < SHORT else 0
    if work.subspace.info.short_steps >= MOST_SHORT:
        work.control.active_set_known = False
        work.subspace.info.short_steps = 0
    count_step(work, distance)
    return blocked > 0 or distance > LEAST_MOVE * basis.sizes.feasibility


@kernel
def _search(work: Work) -> int:
    """Step along p, list the variables that blocked it, and return how many."""
    if work.settings.projected:
        limit, blocker = ratio_test(work, work.p, -1)
        if limit < 1.0 and work.basis.state[blocker] == SUPERBASIC and projected_step(work, limit):
            return list_landed(work, 0)
    sets = 1
    if work.cost.info.kind == QUADRATIC and work.counts.newton_steps >= work.subspace.info.next_split:
        sets = split(work)
        work.subspace.info.next_split = work.counts.newton_steps + (SPLIT_AGAIN_AFTER if sets < 2 else 0)
    blocked = _search_along(work, work.p, 0) if sets < 2 else _search_each_set(work, sets)
    return list_landed(work, blocked) if work.settings.projected else blocked


@kernel
def _search_each_set(work: Work, sets: int) -> int:
    blocked = 0
    noise = NOISE * largest(work.p)
    work.counts.split_steps += 1
    for k in range(sets):
        load_set(work, work.subspace.sets.first[k])
        if largest(work.aux) > noise:
            blocked = _search_along(work, work.aux, blocked)
        if work.control.outcome == UNBOUNDED:
            clear(work.p)
            for arc in support(work.aux):
                add(work.p, arc, work.aux.value[arc])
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
    work.subspace.blockers[blocked] = blocker
    return blocked + 1


@kernel
def _learn_curvature(work: Work) -> None:
    subspace = work.subspace
    reduce(work.basis, work.cost.gradient, subspace.gradient_change)
    for place in range(work.basis.sizes.superbasics):
        subspace.gradient_change[place] -= subspace.gradient[place]
    update_by_secant(work, subspace.taken, subspace.gradient_change)
