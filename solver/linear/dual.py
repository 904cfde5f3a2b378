"""One step of the dual simplex method, with Forrest and Goldfarb's steepest edge.

The reduced costs keep the right signs. A basic variable that is outside its bounds leaves, at the bound that it broke.
"""

from solver.basis.blocking import scatter
from solver.basis.inverse_rows import solve_with_row, squared_length
from solver.basis.partition import AT_LOWER, AT_UPPER, BASIC, breach, room
from solver.basis.solves import add_cycle, complete_direction, edge_direction
from solver.compiled import inlined, kernel
from solver.linear.long_step import choose_entering, find_summit, list_breakpoints
from solver.linear.pivot_row import exchange, find_inverse_row, find_pivot_row, move_duals, pivots_agree
from solver.linear.tableau import Tableau, count_step, set_state
from solver.sparse import Vector, add, clear, support
from solver.state.outcomes import INFEASIBLE

UNDERRATED = 4.0
"""If a row turns out this much longer, squared, than its weight said, the choice is made again."""

LEAST_WEIGHT = 1e-4
"""Keeps a weight positive where its update cancels."""

PERTURB_AFTER = 16
"""Null steps. Short re-solves thus keep their true costs, and need no primal steps to finish."""

PERTURBATION = 5e-7
"""As a share of a variable's cost: far above Harris's overshoot, and small enough to leave few primal steps."""


@kernel
def dual_step(tableau: Tableau) -> None:
    basis = tableau.basis
    leaving = _choose_leaving(tableau)
    if leaving < 0:
        tableau.control.review_due = True
        return
    sign = -breach(basis, leaving)
    find_inverse_row(tableau, leaving, sign)
    believed = tableau.row_weight[leaving]
    tableau.row_weight[leaving] = squared_length(tableau.row.inverse)
    if tableau.row_weight[leaving] > UNDERRATED * believed:
        return
    find_pivot_row(tableau)
    count = list_breakpoints(tableau, -room(basis, leaving))
    summit, left = find_summit(tableau, count, -room(basis, leaving))
    if summit < 0:
        _judge_ray(tableau, left)
        return
    chosen = choose_entering(tableau, count, summit)
    entering = tableau.candidates[chosen]
    edge_direction(basis, entering, tableau.edge)
    if not pivots_agree(tableau, tableau.row.inverse.net_cost.value[entering], sign * tableau.edge.value[leaving]):
        return
    solve_with_row(basis, tableau.row.inverse, tableau.overlaps)
    _update_weights(tableau, entering, leaving, sign)
    _step_duals(tableau, entering, leaving, sign, tableau.ratios[chosen])
    _flip(tableau, min(chosen, summit))
    bound = basis.net.lower[leaving] if sign > 0.0 else basis.net.upper[leaving]
    _move(tableau, tableau.edge, (bound - basis.x[leaving]) / tableau.edge.value[leaving])
    basis.x[leaving] = bound
    exchange(tableau, entering, leaving)
    if tableau.stalling.degenerate_unperturbed >= PERTURB_AFTER:
        _perturb(tableau)


@kernel
def _choose_leaving(tableau: Tableau) -> int:
    """The variable with the largest breach for the length of its row, or -1. Feasible ones are struck off the list."""
    basis = tableau.basis
    infeasible = tableau.infeasible
    margin = 2.0 * basis.sizes.feasibility
    chosen = -1
    best = 0.0
    count = 0
    for variable in support(infeasible):
        distance = -room(basis, variable)
        stays = infeasible.listed[variable] = distance > margin and basis.state[variable] == BASIC
        infeasible.support[count] = variable
        count += stays
        if stays and distance * distance > best * tableau.row_weight[variable]:
            best = distance * distance / max(tableau.row_weight[variable], LEAST_WEIGHT)
            chosen = variable
    infeasible.length[0] = count
    return chosen


@kernel
def _judge_ray(tableau: Tableau, shortfall: float) -> None:
    """No variable can mend the breach. With fresh factors that proves infeasibility, unless it is only rounding."""
    control = tableau.control
    if not control.is_reviewed or tableau.basis.sizes.updates > 0:
        control.stale_factors = control.review_due = True
    elif shortfall <= tableau.tolerances.rounding:
        tableau.basis.sizes.feasibility = tableau.tolerances.feasibility = 1.5 * shortfall
    else:
        control.outcome = INFEASIBLE


@kernel
def _update_weights(tableau: Tableau, entering: int, leaving: int, sign: float) -> None:
    """Row i of the inverse loses edge[i] / edge[leaving] times the leaving row."""
    edge = tableau.edge
    weight = tableau.row_weight
    leaving_weight = weight[leaving]
    scale = 1.0 / edge.value[leaving]
    for variable in support(edge):
        share = edge.value[variable] * scale
        change = share * (share * leaving_weight - 2.0 * sign * tableau.overlaps.value[variable])
        weight[variable] = max(weight[variable] + change, LEAST_WEIGHT)
    weight[entering] = max(leaving_weight * scale * scale, LEAST_WEIGHT)


@inlined
def _step_duals(tableau: Tableau, entering: int, leaving: int, sign: float, step: float) -> None:
    """A reduced cost that has overshot would make the step go backwards, so its cost is shifted instead."""
    if step > 0.0:
        move_duals(tableau, step)
    elif tableau.reduced[entering] != 0.0:
        tableau.working_cost[entering] -= tableau.reduced[entering]
        tableau.control.is_shifted = True
    tableau.reduced[leaving] = sign * step
    degenerate = step <= 1e-12 * tableau.tolerances.floor
    tableau.stalling.degenerate_unperturbed += degenerate
    count_step(tableau, degenerate)


@kernel
def _flip(tableau: Tableau, passed: int) -> None:
    """Send the variables whose breakpoints were passed to their other bounds."""
    if passed == 0:
        return
    basis = tableau.basis
    clear(tableau.flips)
    for variable in tableau.candidates[:passed]:
        span = basis.net.upper[variable] - basis.net.lower[variable]
        add_cycle(basis, variable, tableau.sense[variable] * span, tableau.flips)
        set_state(tableau, variable, AT_UPPER if tableau.sense[variable] > 0.0 else AT_LOWER)
    complete_direction(basis, tableau.flips)
    _move(tableau, tableau.flips, 1.0)
    tableau.counts.bound_flips += passed


@kernel
def _move(tableau: Tableau, direction: Vector, step: float) -> None:
    basis = tableau.basis
    margin = 2.0 * basis.sizes.feasibility
    for variable in support(direction):
        basis.x[variable] += step * direction.value[variable]
        if room(basis, variable) < -margin:
            add(tableau.infeasible, variable, 0.0)


@kernel
def _perturb(tableau: Tableau) -> None:
    """Push each nonbasic variable against its bound by a small amount that looks random, so that ratios differ."""
    for variable in range(len(tableau.cost)):
        size = abs(tableau.cost[variable]) + tableau.tolerances.floor
        push = tableau.sense[variable] * PERTURBATION * size * (1.0 + scatter(variable + tableau.counts.iterations))
        tableau.working_cost[variable] += push
        tableau.reduced[variable] += push
    tableau.control.is_shifted = True
    tableau.stalling.degenerate_unperturbed = 0
