"""The loop of phases 1 and 2. Phase 1 minimises the sum of infeasibilities, from whatever basis it is given."""

import numpy as np

from solver.basis.partition import classify
from solver.basis.reinversion import OUT_OF_MEMORY, REPAIRED, reinvert
from solver.basis.solves import restore_basics, set_duals
from solver.compiled import entry, inlined, kernel
from solver.newton.exchange import improve_conditioning
from solver.newton.newton_step import newton_step
from solver.partitioning.edge_step import sweep
from solver.simplex.pricing import price, price_superbasics
from solver.simplex.ratio_test import follows_bland
from solver.state.evaluation import set_gradient
from solver.state.work import GENERAL, INFEASIBLE, LINEAR, NEEDS_MEMORY, OPTIMAL, RUNNING, STALLED, Work

ZIGZAG = 0.3
"""No variable leaves its bound while the reduced gradient is above this share of the best price."""

ROUNDING = 4e-15
MOST_FAILURES, MOST_SWAPS, FEW_STEPS = 4, 50, 10


@entry
def iterate(work: Work, until: int) -> None:
    """Go on until there is an outcome, the phase changes or the iteration count reaches `until`."""
    run, phase = work.run, work.run.phase
    while run.outcome == RUNNING and run.phase == phase and run.iterations < until:
        if run.stale:
            _refresh(work)
        else:
            _round(work)
    if run.outcome != NEEDS_MEMORY:
        set_duals(work.basis, work.cost.gradient)


@kernel
def _round(work: Work) -> None:
    """Find the duals, then either take a Newton step or work through a list of candidates."""
    run = work.run
    set_duals(work.basis, work.cost.gradient)
    if run.phase == 2 and work.cost.info.kind == GENERAL:
        _follow_gradient(work)
    curved = run.phase == 2 and work.cost.info.kind != LINEAR
    if curved and _is_crawling(work):
        run.outcome = STALLED
        return
    newton = curved and run.settled and run.failures < 2 and not follows_bland(work)
    error = price_superbasics(work) if newton else 0.0
    candidates = 0
    if not error > ZIGZAG * run.best_price:
        candidates = price(work, not newton)
        run.best_price = -work.keys[0] * work.length[work.arcs[0]] if candidates > 0 else 0.0
    if error > ZIGZAG * run.best_price:
        _note_progress(work, newton_step(work))
    elif candidates > 0:
        _note_progress(work, sweep(work, candidates))
    elif run.fresh or (curved and _is_nearly_fresh(work)):
        run.outcome = INFEASIBLE if run.phase == 1 else OPTIMAL
    else:
        run.stale = True


@inlined
def _is_nearly_fresh(work: Work) -> bool:
    """A few steps on the same basis need no check. It would only shake the basic variables by their rounding error,
    which a large curvature can turn into slopes above the tolerance, again and again.
    """
    return work.run.pivots == work.run.refreshed_pivots and work.run.iterations <= work.run.refreshed_at + FEW_STEPS


@kernel
def _note_progress(work: Work, progress: bool) -> None:
    """After a step that came to nothing, start again from fresh factors, and then without Newton steps."""
    run = work.run
    run.failures = 0 if progress else run.failures + 1
    if not progress and run.outcome == RUNNING:
        run.stale, work.subspace.info.factored = True, False
        if run.phase == 2:
            _raise_floor(work)
        if run.failures >= MOST_FAILURES:
            run.outcome = STALLED


@kernel
def _raise_floor(work: Work) -> None:
    """Prices that no step bears out may be rounding error, left where large duals cancel."""
    largest = 0.0
    for potential in work.basis.potential:
        largest = max(largest, abs(potential))
    for dual in work.basis.dual:
        largest = max(largest, abs(dual))
    work.run.floor = max(work.run.floor, ROUNDING * largest / work.run.tolerance)


@kernel
def _is_crawling(work: Work) -> bool:
    """Whether the objective has stood still, but for rounding, through more steps than Bland's rule is given."""
    run, value = work.run, work.cost.info.value
    if run.best_value == np.inf:
        run.first_value = value
    if value < run.best_value - ROUNDING * max(abs(value), run.first_value - value):
        run.best_value, run.best_at = value, run.iterations
    return run.iterations - run.best_at > 3000 + 6 * len(work.basis.x)


@kernel
def _refresh(work: Work) -> None:
    """Reinvert, and recompute the basic variables and the gradient."""
    basis, run = work.basis, work.run
    outcome = reinvert(basis, work.arcs, work.keys, work.leader)
    if outcome == OUT_OF_MEMORY:
        run.outcome = NEEDS_MEMORY
        return
    biggest = 0.0
    for flow in basis.x:
        biggest = max(biggest, abs(flow))
    basis.sizes.feasibility = max(run.feasibility, ROUNDING * biggest)
    if outcome == REPAIRED or run.unsorted:
        classify(basis)
        work.subspace.info.factored = False
        if run.swaps < MOST_SWAPS and improve_conditioning(work):
            run.swaps, run.unsorted = run.swaps + 1, True
            return
    restore_basics(basis)
    set_gradient(work)
    run.stale, run.unsorted, run.fresh, run.swaps = False, False, True, 0
    run.reinversions, run.refreshed_at, run.refreshed_pivots = run.reinversions + 1, run.iterations, run.pivots
    run.largest_q = max(run.largest_q, basis.sizes.active)
    run.most_superbasics = max(run.most_superbasics, basis.sizes.superbasics)


@kernel
def _follow_gradient(work: Work) -> None:
    """A general objective has no scale that is known beforehand, so the floor follows its gradient.

    Where the gradient itself vanishes, its rounding error, which grows with curvature times flow, sets the floor;
    and where the curvature vanishes too, the gradient after the first Newton step does.
    """
    flows, slopes, sizes = work.basis.net.flows, 0.0, 0.0
    for arc in range(flows):
        slopes += abs(work.cost.gradient[arc]) / flows
        sizes += abs(work.basis.x[arc]) / flows
    run = work.run
    if run.first_slope == 0.0 and run.newton_steps > 0:
        run.first_slope = slopes
    faded = 1e-9 * run.first_slope
    run.floor = max(1e-2 * slopes, 1e-5 * work.cost.info.curvature * (1.0 + sizes), faded, 1e-200)
