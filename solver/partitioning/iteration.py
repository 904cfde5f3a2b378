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
from solver.state.cost import GENERAL, LINEAR
from solver.state.evaluation import set_gradient
from solver.state.outcomes import INFEASIBLE, NEEDS_MEMORY, OPTIMAL, RUNNING, STALLED
from solver.state.work import Work

ZIGZAG = 0.3
"""No variable leaves its bound while the reduced gradient is above this share of the best price."""

ROUNDING = 4e-15
"""The relative error of a sum of some twenty terms."""

NEWTON_FAILURES, MOST_FAILURES = 2, 4
"""Failed rounds in a row, after which Newton steps are given up, and then the run: each gets a try on new factors."""

MOST_SWAPS = 50
"""For conditioning, in one refresh. Each costs a reinversion, and a chain that amplifies errors needs only a few."""

FEW_STEPS = 10
"""So many steps without a pivot gather less rounding error than a refresh would bring."""

CRAWL, CRAWL_PER_VARIABLE = 3000, 6
"""Steps without a gain that count as a stall: three times as many as pass before Bland's rule takes over."""

FLOOR_OF_GRADIENT, FLOOR_OF_CURVATURE, FLOOR_OF_FIRST = 1e-2, 1e-5, 1e-9
"""Shares that set a general objective's floor. Times the usual tolerance, each is just above its own rounding error."""


@entry
def iterate(work: Work, until: int) -> None:
    """Go on until there is an outcome, the phase changes or the iteration count reaches `until`."""
    phase = work.control.phase
    while work.control.outcome == RUNNING and work.control.phase == phase and work.counts.iterations < until:
        if work.control.stale:
            _refresh(work)
        else:
            _round(work)
    if work.control.outcome != NEEDS_MEMORY:
        set_duals(work.basis, work.cost.gradient)


@kernel
def _round(work: Work) -> None:
    """Find the duals, then either take a Newton step or work through a list of candidates."""
    pricing = work.pricing
    set_duals(work.basis, work.cost.gradient)
    if work.control.phase == 2 and work.cost.info.kind == GENERAL:
        _follow_gradient(work)
    curved = work.control.phase == 2 and work.cost.info.kind != LINEAR
    if curved and _is_crawling(work):
        work.control.outcome = STALLED
        return
    newton = (
        curved
        and work.control.active_set_known
        and work.stalling.failures < NEWTON_FAILURES
        and not follows_bland(work)
    )
    error = price_superbasics(work) if newton else 0.0
    candidates = 0
    if not error > ZIGZAG * pricing.scan.best_price:
        candidates = price(work, not newton)
        pricing.scan.best_price = (
            -pricing.keys[0] * pricing.edge_length[pricing.candidates[0]] if candidates > 0 else 0.0
        )
    if error > ZIGZAG * pricing.scan.best_price:
        _note_progress(work, newton_step(work))
    elif candidates > 0:
        _note_progress(work, sweep(work, candidates))
    elif work.refreshed.is_current or (curved and _is_nearly_fresh(work)):
        work.control.outcome = INFEASIBLE if work.control.phase == 1 else OPTIMAL
    else:
        work.control.stale = True


@inlined
def _is_nearly_fresh(work: Work) -> bool:
    """A few steps on the same basis need no check. It would only shake the basic variables by their rounding error,
    which a large curvature can turn into slopes above the tolerance, again and again.
    """
    return (
        work.counts.pivots == work.refreshed.pivots and work.counts.iterations <= work.refreshed.iterations + FEW_STEPS
    )


@kernel
def _note_progress(work: Work, progress: bool) -> None:
    """After a step that came to nothing, start again from fresh factors, and then without Newton steps."""
    work.stalling.failures = 0 if progress else work.stalling.failures + 1
    if not progress and work.control.outcome == RUNNING:
        work.control.stale = True
        work.subspace.hessian.info.factored = False
        if work.control.phase == 2:
            _raise_floor(work)
        if work.stalling.failures >= MOST_FAILURES:
            work.control.outcome = STALLED


@kernel
def _raise_floor(work: Work) -> None:
    """Prices that no step bears out may be rounding error, left where large duals cancel."""
    largest = 0.0
    for potential in work.basis.potential:
        largest = max(largest, abs(potential))
    for dual in work.basis.dual:
        largest = max(largest, abs(dual))
    work.settings.gradient_floor = max(work.settings.gradient_floor, ROUNDING * largest / work.settings.tolerance)


@kernel
def _is_crawling(work: Work) -> bool:
    """Whether the objective has stood still, but for rounding, through more steps than Bland's rule is given."""
    value = work.cost.info.value
    if work.stalling.best_value == np.inf:
        work.stalling.first_value = value
    if value < work.stalling.best_value - ROUNDING * max(abs(value), work.stalling.first_value - value):
        work.stalling.best_value = value
        work.stalling.best_at = work.counts.iterations
    return work.counts.iterations - work.stalling.best_at > CRAWL + CRAWL_PER_VARIABLE * len(work.basis.x)


@kernel
def _refresh(work: Work) -> None:
    """Reinvert, and recompute the basic variables and the gradient."""
    basis = work.basis
    outcome = reinvert(basis)
    if outcome == OUT_OF_MEMORY:
        work.control.outcome = NEEDS_MEMORY
        return
    biggest = 0.0
    for flow in basis.x:
        biggest = max(biggest, abs(flow))
    basis.sizes.feasibility = max(work.settings.feasibility, ROUNDING * biggest)
    if outcome == REPAIRED or work.control.unsorted:
        classify(basis)
        work.subspace.hessian.info.factored = False
        if work.refreshed.swaps < MOST_SWAPS and improve_conditioning(work):
            work.refreshed.swaps = work.refreshed.swaps + 1
            work.control.unsorted = True
            return
    restore_basics(basis)
    set_gradient(work)
    work.control.stale = False
    work.control.unsorted = False
    work.refreshed.is_current = True
    work.refreshed.swaps = 0
    work.counts.reinversions = work.counts.reinversions + 1
    work.refreshed.iterations = work.counts.iterations
    work.refreshed.pivots = work.counts.pivots
    work.counts.largest_q = max(work.counts.largest_q, basis.sizes.active)
    work.counts.most_superbasics = max(work.counts.most_superbasics, basis.sizes.superbasics)


@kernel
def _follow_gradient(work: Work) -> None:
    """A general objective has no scale that is known beforehand, so the floor follows its gradient.

    Where the gradient itself vanishes, its rounding error, which grows with curvature times flow, sets the floor;
    and where the curvature vanishes too, the gradient after the first Newton step does.
    """
    flows = work.basis.net.flows
    slopes = 0.0
    sizes = 0.0
    for arc in range(flows):
        slopes += abs(work.cost.gradient[arc]) / flows
        sizes += abs(work.basis.x[arc]) / flows
    if work.stalling.first_slope == 0.0 and work.counts.newton_steps > 0:
        work.stalling.first_slope = slopes
    rounding = FLOOR_OF_CURVATURE * work.cost.info.curvature * (1.0 + sizes)
    faded = FLOOR_OF_FIRST * work.stalling.first_slope
    work.settings.gradient_floor = max(FLOOR_OF_GRADIENT * slopes, rounding, faded, 1e-200)
