"""The ways to a first basis for linear costs: phase 0, first-order steps, an earlier point or an earlier basis."""

import numpy as np

from solver.arrays import Codes, Floats
from solver.basis.partition import AT_LOWER, AT_UPPER, BASIC, SUPERBASIC, Basis, rest_near_zero
from solver.basis.spanning import choose_forest, hang
from solver.linear.first_order import FirstOrder
from solver.linear.pivoting.tableau import Tableau
from solver.linear.pivoting.watch import watch_all
from solver.monitor import Monitor
from solver.partitioning.engine import run_phase_0
from solver.sparse import multiply

PLAIN_GAIN = 1e-10
"""As a share of the largest potential: far above its rounding error."""


def by_phase_0(tableau: Tableau, monitor: Monitor) -> int:
    """Solve the network alone. With every slack basic, that optimum is dual feasible for the whole problem.

    Returns how many rows it violates. If the network has no flow, the answer is 0 and the rows stay dormant, since a
    cut is the plainest proof of infeasibility. If only the rows can bound it, they all count as violated.
    """
    basis = tableau.basis
    net = basis.net
    flows = slice(net.flows)
    rest_near_zero(basis)
    guide = np.where(net.tail[flows] == net.head[flows], 0.0, tableau.cost[flows])
    run_phase_0(basis, guide, monitor)
    basis.state[basis.state != BASIC] = SUPERBASIC  # the first review reads the states off the flows
    is_balanced = np.abs(basis.x[net.flows : net.first_slack]).max(initial=0.0) <= tableau.tolerances.rounding
    _adopt_trees(tableau)
    if not len(net.rhs):
        return 0
    is_unbounded = _has_endless_gain(basis, guide)
    if not (is_balanced or is_unbounded):
        return 0
    watch_all(tableau)
    if is_unbounded:
        return len(net.rhs)
    basis.x[net.first_slack :] = 0.0
    rows = multiply(net.rows, basis.x)
    return int(np.count_nonzero((rows < net.lower[net.first_slack :]) | (rows > net.upper[net.first_slack :])))


def _has_endless_gain(basis: Basis, cost: Floats) -> bool:
    """Whether phase 0 has given up, as it does at a cycle that gains without limit: its potentials then price one."""
    net = basis.net
    flows = slice(net.flows)
    reduced = cost - basis.potential[net.tail[flows]] + basis.potential[net.head[flows]]
    return bool(np.isinf(net.upper[flows][reduced < -PLAIN_GAIN * np.abs(basis.potential).max()]).any())


def by_first_order(tableau: Tableau, monitor: Monitor) -> None:
    """Approach the optimum and cross over, even if a limit stops the steps: the next solve then goes on from there."""
    net = tableau.basis.net
    method = FirstOrder(net, tableau.cost)
    try:
        method.run(monitor)
    finally:
        if np.isfinite(method.flows.value.sum() + method.prices.value.sum()):
            cross_over(tableau, method.flows.value, method.prices.value)
    monitor.record("crossover", 0)


def cross_over(tableau: Tableau, x: Floats, prices: Floats | None = None) -> None:
    """Make a basis from flows near the optimum, and from the potentials and row duals there, if they are known.

    The trees take the arcs farthest from their bounds, and then those with the least reduced costs. Other arcs between
    their bounds are offered to Q. Each row with a dual is active, or without duals each that is on a bound. The first
    review shifts the costs to fit the duals, so the dual method mends the flows without undoing them.
    """
    basis = tableau.basis
    net = basis.net
    arcs = slice(net.flows)
    slacks = slice(net.first_slack, None)
    near = 2.0 * tableau.tolerances.feasibility
    watch_all(tableau)
    basis.x[:] = 0.0
    basis.x[arcs] = x = np.clip(x, net.lower[arcs], net.upper[arcs])
    basis.x[slacks] = activity = multiply(net.rows, basis.x)
    if prices is None:
        at_lower = activity <= net.lower[slacks] + near
        at_upper = activity >= net.upper[slacks] - near
        tableau.reduced[:] = tableau.cost
    else:
        potential, dual = np.split(prices, [len(net.supply)])
        at_lower = dual > 0.0
        at_upper = dual < 0.0
        tableau.reduced[:] = tableau.cost - potential[net.tail] + potential[net.head] - multiply(net.columns, dual)
    tableau.control.has_guessed_duals = prices is not None
    room = np.minimum(x - net.lower[arcs], net.upper[arcs] - x)
    forest = choose_forest(net, np.argsort(np.where(room > 0.0, -room, np.abs(tableau.reduced[arcs]))))
    hang(net, forest, basis.tree)
    basis.state[: net.first_slack] = SUPERBASIC
    basis.state[np.flatnonzero(room > 0.0)] = basis.state[forest] = BASIC
    basis.state[slacks] = np.where(at_lower, AT_LOWER, np.where(at_upper, AT_UPPER, BASIC))
    _adopt_trees(tableau)


def at_basis(tableau: Tableau, x: Floats, state: Codes) -> None:
    """Take over a partition. The first reinversion repairs it if it is singular here, or has variables to spare."""
    basis = tableau.basis
    net = basis.net
    basis.state[: len(state)] = state
    basis.x[: net.flows] = x
    basic = np.flatnonzero(state[: net.first_slack] == BASIC)
    room = np.minimum(basis.x - net.lower, net.upper - basis.x)
    forest = choose_forest(net, basic[np.argsort(-room[basic])])
    hang(net, forest, basis.tree)
    basis.state[forest] = BASIC
    _adopt_trees(tableau)
    watch_all(tableau)


def _adopt_trees(tableau: Tableau) -> None:
    """The weights are those without active rows: a tree arc's row of the inverse is 1 at each node below it."""
    tree = tableau.basis.tree
    tableau.row_weight[tree.arc[:-1]] = tree.size[:-1]
    control = tableau.control
    control.has_basis = control.stale_factors = control.review_due = True
