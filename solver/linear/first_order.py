"""Approach the optimum of a large linear problem by steps that need no basis.

This is the primal-dual hybrid gradient method, with Pock and Chambolle's diagonal step lengths, in Lu and Yang's
restarted Halpern form. A step costs one pass over the arcs, which is a fraction of a dense pivot. A thousand of them
tell which bounds hold well enough to save most pivots, though far too few to be an answer.
"""

import numpy as np

from solver.arrays import Floats, signed
from solver.compiled import Struct, entry, inlined, kernel
from solver.form.network import Network
from solver.monitor import Monitor
from solver.sparse import add_line, fill, lines_of

FIRST_EPOCH, EPOCH_SHARE = 20, 0.4
"""Steps between two restarts: at least so many, and this share of all steps so far."""

MOST_STEPS = 3000
"""Where the method is this slow, pivots finish sooner."""

WRONG_BOUNDS, LEAST_ERROR = 0.6, 1e-4
"""The steps end when one moves the point by a share of WRONG_BOUNDS / flows, for about so many arcs are then on the
wrong side of a bound; or by LEAST_ERROR, past which degenerate arcs cost the same pivots whatever the error."""

SHRINKAGE = 0.7
"""The size of a point counts as at least this share of the last, or prices that tend to 0 would never seem settled."""

BALANCE_RANGE = 1e4
"""The balance stays within this factor of its first value, even where a problem without an optimum drives it away."""

BATCH_WORK = 20_000_000
"""Steps times flows, for about a twentieth of a second."""


class Half(Struct):
    """The flows with their bounds; or the potentials and duals, with the bounds of their equations."""

    value: Floats
    anchor: Floats  # the value at the latest restart
    lower: Floats
    upper: Floats
    step: Floats  # 1 / the sum of the magnitudes in its column or row
    image: Floats  # scratch: what the other half makes of each, a reduced cost or an activity


def _new_half(value: Floats, lower: Floats, upper: Floats, sums: Floats, size: int) -> Half:
    return Half(value, value.copy(), lower, upper, 1.0 / np.where(sums > 0.0, sums, 1.0), np.zeros(size))


class FirstOrder:
    """`flows.value` and `prices.value` are the point. The prices are those of the nodes, the root and the rows."""

    def __init__(self, net: Network, cost: Floats) -> None:
        self.net = net
        self.cost = cost
        arcs = slice(net.flows)
        joins = (net.tail != net.head)[arcs]
        in_flows = np.flatnonzero(net.rows.at[: net.rows.start[-1]] < net.flows)
        sizes = np.abs(net.rows.value[in_flows])
        column_sums = 2.0 * joins + np.bincount(net.rows.at[in_flows], sizes, net.flows)
        degrees = np.bincount(net.tail[arcs], joins, len(net.supply)) + np.bincount(
            net.head[arcs], joins, len(net.supply)
        )
        row_sums = np.bincount(lines_of(net.rows)[in_flows], sizes, len(net.rhs))
        lower, upper = (np.concatenate([net.supply, bound[net.first_slack :]]) for bound in (net.lower, net.upper))
        x = np.clip(0.0, net.lower[arcs], net.upper[arcs])
        self.flows = _new_half(x, net.lower[arcs], net.upper[arcs], column_sums, len(cost))
        self.prices = _new_half(np.zeros(len(lower)), lower, upper, np.concatenate([degrees, row_sums]), len(lower))
        asked = np.clip(0.0, lower, upper)
        ratio = (cost[arcs] ** 2 @ self.flows.step or 1.0) / (asked**2 @ self.prices.step or 1.0)
        self._balance = self._first_balance = float(np.sqrt(ratio))  # of the size of the prices to that of the flows
        self._sizes = [0.0, 0.0]  # of the flows and the prices, against which their moves are measured

    def run(self, monitor: Monitor) -> None:
        enough = max(WRONG_BOUNDS / self.net.flows, LEAST_ERROR)
        steps = 0
        while steps < MOST_STEPS:
            length = max(FIRST_EPOCH, int(EPOCH_SHARE * steps))
            self._run_epoch(length, monitor)
            steps += length
            if self._restart() <= enough:
                return

    def _run_epoch(self, length: int, monitor: Monitor) -> None:
        done = 0
        while done < length:
            monitor.check()
            count = min(length - done, 1 + BATCH_WORK // self.net.flows, monitor.iterations_left)
            take_steps(self.net, self.cost, self.flows, self.prices, self._balance, done, count)
            monitor.record("first-order", count)
            done += count

    def _restart(self) -> float:
        """Take a plain step and anchor there. Returns by what share of itself it moved the point."""
        halves = self.flows, self.prices
        before = [half.value.copy() for half in halves]
        take_steps(self.net, self.cost, self.flows, self.prices, self._balance, -1, 1)
        flows_moved, prices_moved = (float((half.value - half.anchor) ** 2 @ (1.0 / half.step)) for half in halves)
        if flows_moved > 0.0 and prices_moved > 0.0:
            balance = (self._balance * (prices_moved / flows_moved) ** 0.5) ** 0.5
            self._balance = min(max(balance, self._first_balance / BALANCE_RANGE), self._first_balance * BALANCE_RANGE)
        error = 0.0
        for k, (half, old) in enumerate(zip(halves, before, strict=True)):
            half.anchor[:] = half.value
            self._sizes[k] = max(float(np.linalg.norm(half.value)), SHRINKAGE * self._sizes[k])
            error = max(error, float(np.linalg.norm(half.value - old)) / (self._sizes[k] or 1.0))
        return error


@entry
def take_steps(net: Network, cost: Floats, flows: Half, prices: Half, balance: float, first: int, count: int) -> None:
    """Steps `first` and on of an epoch; step -1 is a plain one."""
    for k in range(first, first + count):
        _price_arcs(net, cost, prices.value, flows.image)
        _move_flows(flows, 1.0 / balance, k)
        _add_up(net, flows.image, prices.image)
        _move_prices(prices, balance, k)


@kernel
def _price_arcs(net: Network, cost: Floats, prices: Floats, reduced: Floats) -> None:
    """By columns. The entries of a mutual capacity's row lie a commodity apart, and may share one set of the cache."""
    columns = net.columns
    duals = prices[len(net.supply) :]
    k = np.uint64(0)
    for arc in range(np.uint64(net.flows)):
        total = cost[arc] - prices[np.uint64(net.tail[arc])] + prices[np.uint64(net.head[arc])]
        while k < np.uint64(columns.start[arc + np.uint64(1)]):
            total -= columns.value[k] * duals[np.uint64(columns.at[k])]
            k += np.uint64(1)
        reduced[arc] = total


@kernel
def _move_flows(flows: Half, length: float, k: int) -> None:
    """Step down the reduced costs, which then give way to the point twice as far along."""
    for arc in range(len(flows.value)):
        x = flows.value[arc]
        target = min(max(x - length * flows.step[arc] * flows.image[arc], flows.lower[arc]), flows.upper[arc])
        flows.image[arc] = 2.0 * target - x
        flows.value[arc] = _next(x, target, flows.anchor[arc], k)


@kernel
def _add_up(net: Network, flows: Floats, activity: Floats) -> None:
    fill(activity, 0.0)
    in_rows = activity[len(net.supply) :]
    for arc in range(np.uint64(net.flows)):
        if flows[arc] != 0.0:
            activity[np.uint64(net.tail[arc])] += flows[arc]
            activity[np.uint64(net.head[arc])] -= flows[arc]
            add_line(net.columns, signed(arc), flows[arc], in_rows)


@kernel
def _move_prices(prices: Half, length: float, k: int) -> None:
    """Each price moves by what its equation lacks, but not past 0 in a row that has room on that side."""
    for row in range(len(prices.value)):
        price = prices.value[row]
        step = length * prices.step[row]
        wanted = prices.image[row] - price / step
        target = step * (min(max(wanted, prices.lower[row]), prices.upper[row]) - wanted)
        prices.value[row] = _next(price, target, prices.anchor[row], k)


@inlined
def _next(value: float, target: float, anchor: float, k: int) -> float:
    """Reflect in the target, and go a share 1 / (k + 2) of the way back to the anchor."""
    reflected = 2.0 * target - value
    return target if k < 0 else reflected + (anchor - reflected) * (1.0 / (k + 2))
