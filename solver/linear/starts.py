"""The ways to a first basis for linear costs: phase 0, first-order steps, or an earlier result."""

import numpy as np

from solver.arrays import Codes, Floats
from solver.basis.partition import AT_LOWER, AT_UPPER, BASIC, SUPERBASIC, rest_near_zero
from solver.basis.spanning import choose_forest, hang
from solver.linear.first_order import FirstOrder
from solver.linear.pivoting.tableau import Tableau
from solver.linear.pivoting.watch import watch_all
from solver.monitor import Monitor
from solver.partitioning.engine import run_phase_0
from solver.sparse import multiply


def by_phase_0(tableau: Tableau, monitor: Monitor) -> int:
    """Solve the network alone. With every slack basic, that optimum is dual feasible for the whole problem.

    Returns how many rows it violates. If the network has no flow, the answer is 0 and the rows stay dormant, since a
    cut is the plainest proof of infeasibility.
    """
    basis = tableau.basis
    net = basis.net
    flows = slice(net.flows)
    rest_near_zero(basis)
    run_phase_0(basis, np.where(net.tail[flows] == net.head[flows], 0.0, tableau.cost[flows]), monitor)
    basis.state[basis.state != BASIC] = SUPERBASIC  # the first review reads the states off the flows
    is_balanced = np.abs(basis.x[net.flows : net.first_slack]).max(initial=0.0) <= tableau.tolerances.rounding
    _weigh_trees(tableau)
    if not (is_balanced and len(net.rhs)):
        return 0
    watch_all(tableau)
    basis.x[net.first_slack :] = 0.0
    rows = multiply(net.rows, basis.x)
    return int(np.count_nonzero((rows < net.lower[net.first_slack :]) | (rows > net.upper[net.first_slack :])))


def by_first_order(tableau: Tableau, monitor: Monitor) -> None:
    """Cross over from a point near the optimum. All rows must be watched.

    The trees take the arcs farthest from their bounds, and then those with the least reduced costs. Other arcs between
    their bounds are offered to Q, and each row with a dual is active. The first review shifts the costs to fit the
    point's duals, so the dual method mends the flows without undoing them, and the primal method does the rest.
    """
    basis = tableau.basis
    net = basis.net
    method = FirstOrder(net, tableau.cost)
    method.run(monitor)
    potential, dual = np.split(method.prices.value, [len(net.supply)])
    reduced = tableau.cost - potential[net.tail] + potential[net.head] - multiply(net.columns, dual)
    x = method.flows.value
    if not np.isfinite(x.sum() + reduced.sum()):
        return
    room = np.minimum(x - method.flows.lower, method.flows.upper - x)
    forest = choose_forest(net, np.argsort(np.where(room > 0.0, -room, np.abs(reduced[: net.flows]))))
    hang(net, forest, basis.tree)
    basis.x[: net.flows] = x
    basis.state[: net.first_slack] = SUPERBASIC
    basis.state[np.flatnonzero(room > 0.0)] = basis.state[forest] = BASIC
    basis.state[net.first_slack :] = np.where(dual > 0.0, AT_LOWER, np.where(dual < 0.0, AT_UPPER, BASIC))
    tableau.reduced[:] = reduced
    tableau.control.has_guessed_duals = True
    _weigh_trees(tableau)
    monitor.record("crossover", 0)


def at_basis(tableau: Tableau, flows: Floats, state: Codes) -> None:
    """Take over the partition of an earlier result. The first reinversion repairs it if it is singular here."""
    basis = tableau.basis
    net = basis.net
    basis.state[: len(state)] = state
    basis.x[: net.flows] = flows.ravel() / tableau.unit
    forest = choose_forest(net, np.flatnonzero(state[: net.first_slack] == BASIC))
    hang(net, forest, basis.tree)
    basis.state[forest] = BASIC
    _weigh_trees(tableau)
    watch_all(tableau)


def _weigh_trees(tableau: Tableau) -> None:
    """Without active rows, a tree arc's row of the inverse is 1 at each node below it."""
    tree = tableau.basis.tree
    tableau.row_weight[tree.arc[:-1]] = tree.size[:-1]
