"""One step of the barrier method: Mehrotra's predictor and corrector, and then Gondzio's weighted correctors."""

import numpy as np

from solver.arrays import Floats
from solver.compiled import Record, Struct, entry, inlined, kernel, vectorised
from solver.interior.bounds import (
    Bounds,
    Lengths,
    Step,
    advance,
    aim_at,
    blend,
    longest,
    measure,
    recentre,
    set_force,
    shrinkage,
)
from solver.interior.kkt_system import LATE_SHARE, KKTInfo, KKTSystem, refactorise, solve_system
from solver.sparse import copy, fill, line_dot

TO_BOUNDARY = 0.99
SHORT_STEP = 0.3
LONG_STEP = 0.8
CORRECTORS = 4
SHARES = (0.7, 0.45, 0.25, 0.1)
"""Of a corrector, tried in turn after the whole while the step grows."""

LEAST_DAMPING = 0.003
HEAVY_DAMPING = 0.05
MOST_DAMPING = 3.0
LAG = 1e3
SLOW_FALL = 0.8
"""Until the concave places have settled, mu falls no faster than this. Else it would reach its end long before them,
and they would have to crawl along the bounds.
"""

OUTLIER = 10.0
TRIMS = 3
"""The price is the mean of the multipliers, each capped at this multiple of the mean before, so many times over."""

LATE_MU = 1e-6
"""As a share of the price. From here on the regularisation moves away from the variables."""


class Measures(Record):
    mu: float  # the mean of gap * z
    breach: float  # the largest of any equation
    price: float  # the size of a typical multiplier


class Iterate(Struct):
    """`x` has all variables, and `y` the multipliers of the system's equations."""

    system: KKTSystem
    bounds: Bounds
    x: Floats
    y: Floats
    residual: Floats  # minus the reduced costs, and then minus the breaches of the equations
    diagonal: Floats
    on_nodes: Floats
    step: Step
    trial: Step
    info: Measures


@entry
def assess(point: Iterate, gradient: Floats, row_residual: Floats) -> None:
    """Set the residuals, the largest breach, mu, and the size of a typical multiplier."""
    _set_reduced_costs(point, gradient)
    _set_breaches(point, row_residual)
    info = point.info
    info.mu = measure(point.bounds, point.diagonal)
    info.breach = 0.0
    info.price = _typical_size(point.y)
    for breach in point.residual[len(point.diagonal) :]:
        info.breach = max(info.breach, abs(breach))


@vectorised
def _typical_size(multipliers: Floats) -> float:
    """A trimmed mean. Where the equations leave a variable no room, a few multipliers grow without limit."""
    mean = 1e100
    for _ in range(1 + TRIMS):
        total = 0.0
        for k in range(len(multipliers)):
            total += min(abs(multipliers[k]), OUTLIER * mean)
        mean = total / max(len(multipliers), 1)
    return max(mean, 1e-3)


@kernel
def _set_reduced_costs(point: Iterate, gradient: Floats) -> None:
    system = point.system
    net = point.system.net
    potential = point.on_nodes
    fill(potential, 0.0)
    for k, node in enumerate(system.nodes):
        potential[np.uint64(node)] = point.y[k]
    duals = point.y[len(system.nodes) :]
    for j in range(len(system.free)):
        arc = np.uint64(system.free[j])
        drop = potential[np.uint64(net.tail[arc])] - potential[np.uint64(net.head[arc])]
        point.residual[j] = drop + line_dot(net.columns, system.free[j], duals) - gradient[arc]


@kernel
def _set_breaches(point: Iterate, row_residual: Floats) -> None:
    system = point.system
    net = point.system.net
    unsent = point.on_nodes
    copy(net.supply, unsent)
    for arc in range(net.flows):
        if net.tail[arc] != net.head[arc]:
            unsent[np.uint64(net.tail[arc])] -= point.x[arc]
            unsent[np.uint64(net.head[arc])] += point.x[arc]
    on_nodes = point.residual[len(system.free) :]
    on_rows = point.residual[len(system.free) + len(system.nodes) :]
    for k, node in enumerate(system.nodes):
        on_nodes[k] = unsent[np.uint64(node)]
    for row in range(len(row_residual)):
        on_rows[row] = -row_residual[row]


@entry
def take_step(point: Iterate, least_target: float) -> bool:
    """From a point that has been assessed. Returns False, and stays there, if the step is not finite."""
    system = point.system
    step = point.step
    price = point.info.price
    convex = refactorise(system, point.diagonal, min(max(point.info.mu / LATE_MU, LATE_SHARE * price), price), 1.0)
    target, lengths = _predict_and_correct(point, least_target)
    primal, dual = _centre(point, target, lengths)
    total = 0.0
    for change in step.move:
        total += change
    if not np.isfinite(total):
        return False
    primal, dual = min(1.0, TO_BOUNDARY * primal), min(1.0, TO_BOUNDARY * dual)
    _adapt_damping(system.info, min(primal, dual), convex)
    for j, arc in enumerate(system.free):
        point.x[np.uint64(arc)] += primal * step.move[j]
    for k, change in enumerate(step.move[len(system.free) :]):
        point.y[k] -= dual * change
    advance(point.bounds, step, primal, dual)
    return True


@kernel
def _adapt_damping(info: KKTInfo, length: float, convex: bool) -> None:
    """Where H is barely convex the step is far too long. Damping shortens it there, so that the rest can move.

    A short step from a convex system mostly has other causes, and must be shorter to count.
    """
    too_short, long_enough = (0.02, 0.1) if convex else (0.1, 0.25)
    if length < too_short and info.met_negative_curvature:
        info.damping = min(max(4.0 * info.damping, LEAST_DAMPING), MOST_DAMPING)
    elif length > long_enough:
        info.damping /= 3.0


@kernel
def _newton(point: Iterate, step: Step) -> Lengths:
    """Find the move that goes with a step's aim."""
    set_force(point.bounds, point.residual, step)
    solve_system(point.system, step.move)
    return longest(point.bounds, step, step, 0.0)


@kernel
def _predict_and_correct(point: Iterate, least_target: float) -> tuple[float, Lengths]:
    """Set the step, and return its target for mu and its lengths.

    The second-order term is trusted only after a fair predictor. A step that is still short gets some plain centring.
    """
    bounds = point.bounds
    step = point.step
    trial = point.trial
    mu = point.info.mu
    aim_at(bounds, 0.0, 0.0, step, trial)
    primal, dual = _up_to_one(_newton(point, trial))
    fastest = SLOW_FALL if _is_unsettled(point) else 1e-3
    target = max(mu * min(max(shrinkage(bounds, trial, primal, dual) ** 3, fastest), 1.0), least_target)
    aim_at(bounds, target, 1.0 if min(primal, dual) > SHORT_STEP else np.sqrt(primal * dual), trial, step)
    lengths = _newton(point, step)
    if min(lengths) < SHORT_STEP:
        plain = mu * max(fastest, 0.5)
        aim_at(bounds, plain, 0.0, step, trial)
        share, mixed = _best_share(point)
        if min(mixed) > min(lengths):
            blend(step, trial, share)
            return target + share * (plain - target), mixed
    return target, lengths


@inlined
def _is_unsettled(point: Iterate) -> bool:
    """Whether concave places still need heavy damping, or move so far that the curved rows are left behind."""
    info = point.info
    system = point.system.info
    return system.damping > HEAVY_DAMPING or (
        system.damping > LEAST_DAMPING and info.breach * info.price > LAG * info.mu
    )


@kernel
def _centre(point: Iterate, target: float, lengths: Lengths) -> Lengths:
    """Add correctors to the step while they lengthen it."""
    for _ in range(CORRECTORS):
        primal, dual = _up_to_one(lengths)
        if min(primal, dual) > LONG_STEP:
            break
        hoped = _up_to_one((1.5 * primal + 0.2, 1.5 * dual + 0.2))
        recentre(point.bounds, target, hoped[0], hoped[1], point.step, point.trial)
        share, mixed = _best_share(point)
        if min(mixed[0], 1.0) + min(mixed[1], 1.0) < 1.01 * (primal + dual):
            break
        blend(point.step, point.trial, share)
        lengths = mixed
    return lengths


@kernel
def _best_share(point: Iterate) -> tuple[float, Lengths]:
    """Solve for the trial's aim, and find how much of it in the step gives the greatest product of the lengths."""
    best = 1.0
    lengths = _newton(point, point.trial)
    for share in SHARES:
        mixed = longest(point.bounds, point.step, point.trial, share)
        if min(mixed[0], 1.0) * min(mixed[1], 1.0) <= min(lengths[0], 1.0) * min(lengths[1], 1.0):
            break
        best = share
        lengths = mixed
    return best, lengths


@inlined
def _up_to_one(lengths: Lengths) -> Lengths:
    return min(lengths[0], 1.0), min(lengths[1], 1.0)
