"""The dual simplex method, with Forrest and Goldfarb's steepest edge.

The reduced costs keep the right signs. A basic variable that is outside its bounds leaves, at the bound that it broke.
"""

import numpy as np

from solver.arrays import signed
from solver.basis.blocking import scatter
from solver.basis.inverse_rows import set_inverse_row, squared_length
from solver.basis.partition import AT_LOWER, AT_UPPER
from solver.compiled import inlined, kernel
from solver.compiled.lanes import lane, lanes, load, store
from solver.linear.pivoting.basics import Basics, admit, excess, is_full, list_if_infeasible, pack, unpack
from solver.linear.pivoting.joint_solve import EDGE, FLIPS, OVERLAP, solve_jointly
from solver.linear.pivoting.long_step import choose_entering, find_summit, list_breakpoints
from solver.linear.pivoting.pivot_row import exchange, find_pivot_row, move_duals, pivots_agree
from solver.linear.pivoting.tableau import Tableau, count_step, may_step, set_state
from solver.state.outcomes import INFEASIBLE

UNDERRATED = 4.0
"""If a row turns out this much longer, squared, than its weight said, the choice is made again."""

LEAST_WEIGHT = 1e-4
"""Keeps a weight positive where its update cancels."""

PERTURB_AFTER = 16
"""Null steps. Short re-solves thus keep their true costs, and need no primal steps to finish."""

PERTURBATION = 5e-7
"""As a share of a variable's cost: far above Harris's overshoot, and small enough to leave few primal steps."""

NULL_STEP = 1e-12
"""A step of the duals below this share of a small cost is rounding error."""


@kernel
def run_dual(tableau: Tableau, until: int) -> None:
    pack(tableau.basis, tableau.row_weight, tableau.basics)
    while may_step(tableau, until) and not is_full(tableau.basics):
        place = _choose_leaving(tableau.basics, 2.0 * tableau.basis.sizes.feasibility)
        if place < 0:
            tableau.control.review_due = True
        else:
            _step(tableau, place)
        if tableau.stalling.degenerate_unperturbed >= PERTURB_AFTER:
            _perturb(tableau)
    unpack(tableau.basis, tableau.row_weight, tableau.basics)


@kernel
def _choose_leaving(basics: Basics, margin: float) -> int:
    """The place with the largest breach for the length of its row, or -1. Feasible ones are struck off the list."""
    chosen = -1
    best = 0.0
    count = 0
    for place in basics.infeasible[: basics.filled.infeasible]:
        breach = excess(basics, place)
        stays = basics.is_listed[place] = breach > margin
        basics.infeasible[np.uint64(count)] = place
        count += stays
        if breach * abs(breach) > best * basics.weight[place] and stays:
            best = breach * breach / basics.weight[place]
            chosen = signed(place)
    basics.filled.infeasible = count
    return chosen


@kernel
def _step(tableau: Tableau, place: int) -> None:
    basis = tableau.basis
    basics = tableau.basics
    leaving = basics.variable[place]
    sign = 1.0 if basics.x[place] < basics.lower[place] else -1.0
    set_inverse_row(basis, leaving, sign, tableau.row)
    believed = basics.weight[place]
    basics.weight[place] = squared_length(tableau.row)
    if basics.weight[place] > UNDERRATED * believed:
        return
    find_pivot_row(tableau)
    count = list_breakpoints(tableau, excess(basics, place))
    summit, shortfall = find_summit(tableau, count, excess(basics, place))
    if summit < 0:
        _judge_ray(tableau, shortfall)
        return
    chosen = choose_entering(tableau, count, summit)
    entering = tableau.candidates[chosen]
    _list_drivers(tableau, entering, min(chosen, summit))
    solve_jointly(basis, basics, tableau.joint, tableau.row, sign)
    rate = lane(load(basics.moves, place), EDGE)
    if pivots_agree(tableau, tableau.row.net_cost.value[entering], sign * rate):
        _step_duals(tableau, entering, leaving, sign, tableau.ratios[chosen])
        _flip(tableau)
        _step_flows(tableau, entering, place, sign)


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


@inlined
def _list_drivers(tableau: Tableau, entering: int, passed: int) -> None:
    net = tableau.basis.net
    joint = tableau.joint
    joint.drivers[0] = entering
    joint.amounts[0] = 1.0
    for k in range(passed):
        variable = joint.drivers[k + 1] = tableau.candidates[k]
        joint.amounts[k + 1] = tableau.sense[variable] * (net.upper[variable] - net.lower[variable])
    joint.reach.drivers = passed + 1


@inlined
def _step_duals(tableau: Tableau, entering: int, leaving: int, sign: float, step: float) -> None:
    """A reduced cost that has overshot would make the step go backwards, so its cost is shifted instead."""
    if step > 0.0:
        move_duals(tableau, step)
    elif tableau.reduced[entering] != 0.0:
        tableau.working_cost[entering] -= tableau.reduced[entering]
        tableau.control.is_shifted = True
    tableau.reduced[leaving] = sign * step
    degenerate = step <= NULL_STEP * tableau.tolerances.floor
    tableau.stalling.degenerate_unperturbed += degenerate
    count_step(tableau, degenerate)


@inlined
def _flip(tableau: Tableau) -> None:
    basis = tableau.basis
    for variable in tableau.joint.drivers[1 : tableau.joint.reach.drivers]:
        rises = tableau.sense[variable] > 0.0
        basis.x[variable] = basis.net.upper[variable] if rises else basis.net.lower[variable]
        set_state(tableau, variable, AT_UPPER if rises else AT_LOWER)
        tableau.counts.bound_flips += 1


@kernel
def _step_flows(tableau: Tableau, entering: int, place: int, sign: float) -> None:
    """Move the entering variable until the leaving one is on its bound, and exchange the two."""
    basis = tableau.basis
    basics = tableau.basics
    joint = tableau.joint
    leaving = basics.variable[place]
    bound = basics.lower[place] if sign > 0.0 else basics.upper[place]
    rate = lane(load(basics.moves, place), EDGE)
    step = (bound - basics.x[place] - lane(load(basics.moves, place), FLIPS)) / rate
    weight = basics.weight[place]
    margin = 2.0 * basis.sizes.feasibility
    count = basics.filled.infeasible
    if joint.reach.is_dense:
        for moved in range(np.uint64(basics.filled.places)):
            _move(basics, moved, step, 1.0 / rate, weight)
            count = list_if_infeasible(basics, moved, margin, count)
    else:
        for moved in joint.moved[: joint.reach.places]:
            _move(basics, moved, step, 1.0 / rate, weight)
            count = list_if_infeasible(basics, moved, margin, count)
    basics.filled.infeasible = count
    basis.x[entering] += step
    basis.x[leaving] = bound
    exchange(tableau, entering, leaving, rate)
    admit(basis, basics, leaving, 1.0)
    admit(basis, basics, entering, max(weight / rate**2, LEAST_WEIGHT))


@inlined
def _move(basics: Basics, place: int, step: float, scale: float, leaving_weight: float) -> None:
    """This variable's row of the inverse loses `share` times the leaving row."""
    moves = load(basics.moves, place)
    store(basics.moves, place, lanes(0.0, 0.0, 0.0))
    basics.x[place] += lane(moves, FLIPS) + step * lane(moves, EDGE)
    share = scale * lane(moves, EDGE)
    change = share * (share * leaving_weight - 2.0 * lane(moves, OVERLAP))
    basics.weight[place] = max(basics.weight[place] + change, LEAST_WEIGHT)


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
