"""One step of the barrier method: Mehrotra's predictor and corrector, cut back variable by variable.

The usual step ends where its first variable nears a bound, so one spillway holds back a whole basin, and the steps get
shorter as the horizon gets longer. Here the step goes on, and each variable that would cross its bound stops short of
it. That breaches the equations around those few, which the next step mends.
"""

import numpy as np

from solver.arrays import Floats
from solver.compiled import Record, Struct, entry, inlined, kernel, vectorised
from solver.interior.bounds import Bounds, Lengths, advance, aim_at, cut_off, longest, measure, overshoot, shrinkage
from solver.interior.kkt_system import LATE_SHARE, KKTInfo, KKTSystem, refactorise, solve_system
from solver.sparse import add_line, copy, fill

OVERRUN = 30.0
"""A step goes at most this many times as far as its first bound. Beyond that, Newton's model says nothing."""

CUT_BY_MU, CUT_BY_BREACH = 3.0, 0.25
"""What may be cut off a step: for each variable, this multiple of mu over the price; or else this share of the present
breach. A flow is in two equations, so the breach then still halves.
"""

PREDICTOR_OVERRUN = 1.15
"""The overrun for judging what the predictor gains. With much more, mu falls faster than the point can follow."""

KEPT = 0.6
LEAST_KEPT = 1e-4
"""The share of itself that a gap or a z keeps: this multiple of the share that mu is to keep, and at least that."""

FASTEST_FALL = 1e-5
"""Of mu in one step."""

WILD = 2.0
LEAST_OWN_DAMPING = 0.2
"""Once H has proved not to be convex, a variable that overshoots its bound by this factor is damped by that share."""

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
    all_breaches: float  # their sum
    price: float  # the size of a typical multiplier
    concave_steps: int  # those whose pivots had to be raised
    was_concave: bool  # whether the latest was one


class Iterate(Struct):
    """`x` has all variables, and `y` the multipliers of the system's equations."""

    system: KKTSystem
    bounds: Bounds
    info: Measures
    limits: Floats  # the lower and the upper bounds of the system's variables
    x: Floats
    y: Floats
    residual: Floats  # minus the reduced costs, and then minus the breaches of the equations
    diagonal: Floats
    on_nodes: Floats
    on_arcs: Floats
    move: Floats  # (dx, -dy)


@entry
def assess(point: Iterate, gradient: Floats, row_residual: Floats) -> None:
    """Set the residuals, the largest breach, mu, and the size of a typical multiplier."""
    _set_reduced_costs(point, gradient)
    _set_breaches(point, row_residual)
    info = point.info
    info.mu = measure(point.bounds, point.diagonal)
    info.price = _typical_size(point.y)
    info.breach, info.all_breaches = _largest_and_sum(point.residual[len(point.diagonal) :])


@vectorised
def _largest_and_sum(breaches: Floats) -> tuple[float, float]:
    largest = total = 0.0
    for k in range(len(breaches)):
        largest = max(largest, abs(breaches[k]))
        total += abs(breaches[k])
    return largest, total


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
    fill(point.on_arcs, 0.0)
    for row, dual in enumerate(point.y[len(system.nodes) :]):
        add_line(net.rows, row, dual, point.on_arcs)
    for j in range(len(system.free)):
        arc = np.uint64(system.free[j])
        drop = potential[np.uint64(net.tail[arc])] - potential[np.uint64(net.head[arc])]
        point.residual[j] = drop + point.on_arcs[arc] - gradient[arc]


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
    move = point.move
    mu = point.info.mu
    price = point.info.price
    convex = refactorise(system, point.diagonal, min(max(mu / LATE_MU, LATE_SHARE * price), price), 1.0)
    point.info.was_concave = not convex
    point.info.concave_steps += not convex
    target = max(_predict(point), least_target)
    aim_at(point.bounds, target, point.residual, move)
    solve_system(system, move)
    if not _is_finite(move):
        return False
    lengths = longest(point.bounds, move, False)
    if system.info.met_negative_curvature:
        _adapt_damping(system.info, min(lengths), convex)
        _damp_the_wild(point)
    primal, dual = _step_lengths(point, lengths)
    advance(point.bounds, move, primal, dual, max(KEPT * (target / mu if target < mu else 1.0), LEAST_KEPT))
    for j, arc in enumerate(system.free):
        point.x[np.uint64(arc)] += move[j]
    for k, change in enumerate(move[len(system.free) :]):
        point.y[k] -= dual * change
    return True


@kernel
def _predict(point: Iterate) -> float:
    """Set the move that aims every gap * z at 0. Returns the target for mu, which is lower the better that does."""
    copy(point.residual, point.move)
    solve_system(point.system, point.move)
    primal, dual = _overrun(longest(point.bounds, point.move, True), PREDICTOR_OVERRUN)
    fastest = SLOW_FALL if _is_unsettled(point) else FASTEST_FALL
    return point.info.mu * min(max(shrinkage(point.bounds, point.move, primal, dual) ** 3, fastest), 1.0)


@kernel
def _step_lengths(point: Iterate, to_bounds: Lengths) -> Lengths:
    """Halve the step while it would cut off so much that the equations fall behind mu."""
    info = point.info
    allowed = max(CUT_BY_MU * len(point.diagonal) * info.mu / info.price, CUT_BY_BREACH * info.all_breaches)
    primal, dual = _overrun(to_bounds, OVERRUN)
    while primal > to_bounds[0] and cut_off(point.bounds, point.move, primal) > allowed:
        primal /= 2.0
        dual = max(dual / 2.0, min(dual, to_bounds[1]))
    return primal, dual


@inlined
def _overrun(lengths: Lengths, factor: float) -> Lengths:
    return min(factor * lengths[0], 1.0), min(factor * lengths[1], 1.0)


@kernel
def _is_finite(values: Floats) -> bool:
    finite = True
    for k in range(len(values)):
        finite &= abs(values[k]) < np.inf
    return finite


@kernel
def _adapt_damping(info: KKTInfo, length: float, convex: bool) -> None:
    """Where H is barely convex the step is far too long. Damping shortens it there, so that the rest can move.

    A short step from a convex system mostly has other causes, and must be shorter to count.
    """
    too_short, long_enough = (0.02, 0.1) if convex else (0.1, 0.25)
    if length < too_short:
        info.damping = min(max(4.0 * info.damping, LEAST_DAMPING), MOST_DAMPING)
    elif length > long_enough:
        info.damping /= 3.0


@vectorised
def _damp_the_wild(point: Iterate) -> None:
    """Damping where the long moves are leaves the rest of the step as Newton's."""
    own = point.system.own_damping
    for j in range(len(own)):
        raised = min(max(4.0 * own[j], LEAST_OWN_DAMPING), MOST_DAMPING)
        own[j] = raised if overshoot(point.bounds, point.move, j) > WILD else own[j] / 3.0


@inlined
def _is_unsettled(point: Iterate) -> bool:
    """Whether concave places still need heavy damping, or move so far that the curved rows are left behind."""
    info = point.info
    system = point.system.info
    return system.damping > HEAVY_DAMPING or (
        system.damping > LEAST_DAMPING and info.breach * info.price > LAG * info.mu
    )
