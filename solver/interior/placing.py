"""The kernels that place the barrier's first point between its bounds."""

import numpy as np

from solver.arrays import Floats
from solver.compiled import entry, inlined
from solver.interior.predictor_corrector import Iterate
from solver.sparse import entries_of, fill

OPEN_RANGE = 10.0
ELASTIC_RANGE = 100.0
"""Widths, in typical flows, for a variable without two bounds within reach, and for a row's elastic self-arcs."""

LEAST_FIRST_MU = 1e-2


@entry
def set_weights(point: Iterate) -> None:
    """A bounded self-arc weighs more the more arcs share its rows. The weights' mean is 1.

    With equal weights, the hundreds of barriers on a power balance would drive its price through the merit order one
    unit at a time, and the path would bend at each.
    """
    net = point.system.net
    weight = point.bounds.weight
    _count_company(point)
    count = total = 0.0
    for j, arc in enumerate(point.system.free):
        has_both = point.limits[1, j] - point.limits[0, j] < np.inf
        is_source = has_both and arc < net.flows and net.tail[arc] == net.head[arc]
        own = max(np.sqrt(point.on_arcs[arc]) / 2.0, 1.0) if is_source else 1.0
        for side in range(2):
            weight[side, j] = own if abs(point.limits[side, j]) < np.inf else 0.0
            count += weight[side, j] > 0.0
            total += weight[side, j]
    for side in range(2):
        fill(point.bounds.gap[side], 1.0)
        for j in range(weight.shape[1]):
            weight[side, j] *= count / max(total, 1.0)


@inlined
def _count_company(point: Iterate) -> None:
    """on_arcs = the arcs of the network in each variable's rows."""
    net = point.system.net
    fill(point.on_arcs, 0.0)
    for row in range(len(net.rhs)):
        members = net.rows.at[net.rows.start[row] : net.rows.start[row + 1]]
        company = 0
        for arc in members:
            company += net.tail[arc] != net.head[arc]
        for arc in members:
            point.on_arcs[arc] += company


@entry
def rest_slacks(point: Iterate, residual: Floats) -> None:
    """Bring the slacks as near to their rows as they can be, and leave in `residual` what the rows still lack."""
    net = point.system.net
    for row in range(len(residual)):
        slack = net.first_slack + row
        activity = point.x[slack] + residual[row]
        point.x[slack] = min(max(activity, net.lower[slack]), net.upper[slack])
        residual[row] = activity - point.x[slack]


@entry
def set_widths(point: Iterate, lacking: Floats, reach: float, first_elastic: int, width: Floats) -> None:
    """A self-arc without bounds is as wide as what its rows ask of it."""
    net = point.system.net
    asked = point.on_arcs
    fill(asked, 0.0)
    for row in range(len(lacking)):
        for k in entries_of(net.rows, row):
            asked[net.rows.at[k]] += abs(net.rows.value[k] * lacking[row])
    for j, arc in enumerate(point.system.free):
        lower, upper = point.limits[0, j], point.limits[1, j]
        open_range = max(OPEN_RANGE, asked[arc] if net.tail[arc] == net.head[arc] else 0.0)
        open_range += reach if lower == -np.inf and upper == np.inf else 0.0
        width[j] = upper - lower if upper - lower <= reach else min(upper - lower, open_range)
        if first_elastic <= arc < net.flows:
            width[j] = ELASTIC_RANGE


@entry
def move_well_inside(point: Iterate, width: Floats) -> None:
    """Take the move, but stay a tenth of each width from the bounds."""
    for j, arc in enumerate(point.system.free):
        margin = 0.1 * min(width[j], OPEN_RANGE)
        point.x[arc] = min(max(point.x[arc] + point.move[j], point.limits[0, j] + margin), point.limits[1, j] - margin)
    set_gaps(point)


@entry
def move_within_gaps(point: Iterate) -> None:
    """Take the move, but let no gap shrink more than tenfold."""
    for j, arc in enumerate(point.system.free):
        below, above = point.x[arc] - point.limits[0, j], point.limits[1, j] - point.x[arc]
        point.x[arc] += min(max(point.move[j], -0.9 * below), 0.9 * above)
    set_gaps(point)


@entry
def set_gaps(point: Iterate) -> None:
    for side in range(2):
        for j, arc in enumerate(point.system.free):
            gap = (1.0 - 2.0 * side) * (point.x[np.uint64(arc)] - point.limits[side, j])
            point.bounds.gap[side, j] = max(gap, 1e-20) if gap < np.inf else 1.0


@entry
def set_stiffness(point: Iterate, width: Floats) -> None:
    """diagonal = the sum of 1 / gap ** 2 on each variable, as affine scaling has it."""
    rate = point.bounds.rate
    for j in range(len(width)):
        point.diagonal[j] = max(rate[0, j] ** 2 + rate[1, j] ** 2, 1e-3 / width[j] ** 2)


@inlined
def _push(point: Iterate, side: int, j: int) -> float:
    """How hard a reduced cost pushes on a bound."""
    return max((2.0 * side - 1.0) * point.residual[j], 0.0) if point.bounds.weight[side, j] > 0.0 else 0.0


@entry
def centre_duals(point: Iterate, first_elastic: int) -> None:
    """z = push + mu * weight / gap, where mu is thrice the mean of push * gap on the caller's own variables."""
    bounds = point.bounds
    total = count = 0.0
    for side in range(2):
        for j, arc in enumerate(point.system.free):
            if not first_elastic <= arc < point.system.net.flows:
                total += _push(point, side, j) * bounds.gap[side, j]
                count += bounds.weight[side, j] > 0.0
    mu = max(3.0 * total / max(count, 1.0), LEAST_FIRST_MU)
    for side in range(2):
        for j in range(len(point.diagonal)):
            bounds.z[side, j] = _push(point, side, j) + mu * bounds.weight[side, j] / bounds.gap[side, j]


@entry
def mean_duality_gap(point: Iterate) -> float:
    """For each bound: the breaches at the typical price, and the pushes on bounds that do not hold."""
    total = point.info.price * point.info.all_breaches
    count = 0
    for side in range(2):
        for j in range(len(point.diagonal)):
            total += _push(point, side, j) * min(point.bounds.gap[side, j], 1.0)
            count += point.bounds.weight[side, j] > 0.0
    return total / max(count, 1)


@entry
def move_to_path(point: Iterate, level: float) -> None:
    """Each bound keeps gap - scale * z, and gets gap * z = level * weight. Those that were in no doubt hardly move."""
    for j, arc in enumerate(point.system.free):
        lower, upper = point.limits[0, j], point.limits[1, j]
        below = min(_gap_on_path(point, 0, j, level), (upper - lower) / 2.0)
        above = min(_gap_on_path(point, 1, j, level), (upper - lower) / 2.0)
        point.x[arc] = min(max(point.x[arc], lower + below), upper - above)
    set_gaps(point)


@inlined
def _gap_on_path(point: Iterate, side: int, j: int, level: float) -> float:
    scale = 3.0 * min(point.limits[1, j] - point.limits[0, j], 1.0) / point.info.price
    product = level * point.bounds.weight[side, j] * scale
    half = (point.bounds.gap[side, j] - scale * _push(point, side, j)) / 2.0
    larger = np.sqrt(half * half + product) + abs(half)
    return larger if half > 0.0 else product / larger
