"""Choose a step length and take the step."""

import numpy as np

from solver.basis.partition import breach
from solver.compiled import inlined, kernel
from solver.sparse import Vector, add_line, dot, largest, support
from solver.state.cost import GENERAL, QUADRATIC
from solver.state.evaluation import accept_trial, curvature_along, evaluate
from solver.state.outcomes import RUNNING, UNBOUNDED
from solver.state.work import Work

DECREASE = 1e-4
FLATTENING = 0.3
"""The two constants of the strong Wolfe conditions."""

NOISE = 1e-11
"""A relative change of the objective below this is not trusted; the slope decides."""

ENDLESS = 1e14
"""A flow that grows past this many typical flows, still going downhill, has no limit."""

MOST_TRIALS = 60
"""Enough to halve a bracket down to the last bit."""

MOST_GROWTH = 100.0
"""Of the step while there is no bracket, so that a few trials cross any scale without overflowing the function."""

CLOSED = 0.999
"""A bracket whose ends are this close holds a kink or noise, and has nothing more to give."""

LEAST_SHARE, MOST_SHARE = 0.01, 0.9
"""Where in the bracket a trial may fall. A first step is more often far too long than too short."""


@kernel
def line_search(work: Work, p: Vector, slope: float, limit: float, first: float) -> float:
    """Move to the least point of x + step * p with step <= limit, and return the step. `first` is the first guess."""
    cost = work.cost
    step = limit
    curvature = 0.0
    if limit == 0.0:
        return 0.0
    if work.control.phase == 2 and cost.info.kind == GENERAL:
        step = _cubic_search(work, p, slope, limit, min(first, limit))
    elif work.control.phase == 2 and cost.info.kind == QUADRATIC:
        curvature = curvature_along(cost, p)
        if curvature > 0.0:
            step = min(limit, -slope / curvature)
    if limit == np.inf and step * largest(p) >= ENDLESS:
        work.control.outcome = UNBOUNDED
    if work.control.outcome != RUNNING or step == 0.0:
        return 0.0
    take_step(work, p, step, step * (slope + step * curvature / 2.0))
    return step


@kernel
def take_step(work: Work, p: Vector, step: float, change: float) -> None:
    """Move x, and bring the gradient up to date. A general objective has just been evaluated there."""
    basis = work.basis
    cost = work.cost
    work.subspace.info.latest_step = step
    for arc in support(p):
        basis.x[arc] += step * p.value[arc]
    if work.control.phase == 1:
        for arc in support(p):
            work.control.infeasibilities -= cost.gradient[arc] != 0.0
            cost.gradient[arc] = breach(basis, arc)
            work.control.infeasibilities += cost.gradient[arc] != 0.0
        work.control.stale |= work.control.infeasibilities == 0
    elif cost.info.kind == GENERAL:
        accept_trial(cost)
    else:
        cost.info.value += change
        if cost.info.kind == QUADRATIC:
            for arc in support(p):
                add_line(cost.hessian, arc, step * p.value[arc], cost.gradient)


@kernel
def _cubic_search(work: Work, p: Vector, slope: float, limit: float, step: float) -> float:
    """Bracket a minimum, then close in by safeguarded cubic fits. The step returned is the last one evaluated."""
    info = work.cost.info
    start = work.cost.info.value
    low, low_value, low_slope = 0.0, start, slope
    high, high_value, high_slope = np.inf, np.nan, np.nan
    noise = NOISE * abs(start)
    for _ in range(MOST_TRIALS):
        value = rate = np.nan
        if evaluate(work, p, step):
            value = info.trial_value
            rate = dot(p, work.cost.trial_gradient)
            _note_curvature(work, p, (rate - slope) / step)
        lower = value <= start + DECREASE * step * slope + noise
        if lower and (abs(rate) <= -FLATTENING * slope or (rate < 0.0 and step >= limit)):
            return step
        if lower and rate < 0.0:
            low, low_value, low_slope = step, value, rate
        else:
            high, high_value, high_slope = step, value, rate
        if work.control.outcome != RUNNING or low >= CLOSED * high or (limit == np.inf and low * largest(p) >= ENDLESS):
            break
        if high == np.inf:
            step = min(limit, step * (min(slope / (slope - rate), MOST_GROWTH) if rate > slope else MOST_GROWTH))
        else:
            step = _cubic_minimum(low, low_value, low_slope, high, high_value, high_slope, noise)
    return low if low > 0.0 and evaluate(work, p, low) else 0.0


@inlined
def _note_curvature(work: Work, p: Vector, curvature: float) -> None:
    if curvature > 0.0:
        work.cost.info.curvature = curvature / dot(p, p.value)


@kernel
def _cubic_minimum(a: float, fa: float, da: float, b: float, fb: float, db: float, noise: float) -> float:
    """The minimum of the cubic through two points with their slopes, kept well inside the bracket."""
    if abs(fb - fa) <= 10.0 * noise:
        share = da / (da - db)
    else:
        d1 = da + db - 3.0 * (fb - fa) / (b - a)
        d2 = np.sqrt(d1 * d1 - da * db)
        share = 1.0 - (db + d2 - d1) / (db - da + 2.0 * d2)
    if not 0.0 < share < 1.0:
        share = 0.5
    return a + (b - a) * min(max(share, LEAST_SHARE), MOST_SHARE)
