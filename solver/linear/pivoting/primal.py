"""The primal simplex method, with Harris's Devex pricing.

It takes over where the flows are feasible and some reduced cost has the wrong sign: after a change of costs, or once
the dual method's shifts are taken away.
"""

import numpy as np

from solver.basis.blocking import find_blocker
from solver.basis.inverse_rows import set_inverse_row
from solver.basis.partition import nearer_bound
from solver.basis.pivots import set_column
from solver.basis.solves import edge_direction
from solver.compiled import inlined, kernel
from solver.linear.pivoting.pivot_row import exchange, find_pivot_row, move_duals, pivots_agree
from solver.linear.pivoting.review import downhill, is_attractive
from solver.linear.pivoting.tableau import Tableau, count_step, may_step, set_state
from solver.sparse import add, dot, fill, largest, support
from solver.state.outcomes import UNBOUNDED

HEAVIEST = 1e6
"""Devex's weights only grow. Past this, the present nonbasic variables become its frame of reference."""


@kernel
def run_primal(tableau: Tableau, until: int) -> None:
    _list_candidates(tableau, len(tableau.cost))
    while may_step(tableau, until):
        entering = _choose_entering(tableau)
        if entering < 0:
            tableau.control.review_due = True
        else:
            _step(tableau, entering)


@kernel
def _list_candidates(tableau: Tableau, count: int) -> None:
    """Among the first `count` variables."""
    least = tableau.tolerances.optimality * tableau.tolerances.floor
    for variable in range(np.uint64(count)):
        if downhill(tableau, variable) > least:
            add(tableau.attractive, variable, 0.0)


@kernel
def _choose_entering(tableau: Tableau) -> int:
    """The steepest variable by its weight, or -1. Those that no longer lead downhill are struck off the list."""
    listed = tableau.attractive
    least = tableau.tolerances.optimality * tableau.tolerances.floor
    chosen = -1
    best = 0.0
    count = 0
    for variable in support(listed):
        slope = downhill(tableau, variable)
        stays = listed.listed[variable] = slope > least
        listed.support[count] = variable
        count += stays
        if slope * abs(slope) > best * tableau.column_weight[variable] and is_attractive(tableau, variable):
            best = slope * slope / tableau.column_weight[variable]
            chosen = variable
    listed.length[0] = count
    return chosen


@kernel
def _step(tableau: Tableau, entering: int) -> None:
    basis = tableau.basis
    edge = tableau.edge
    if not _aim(tableau, entering):
        return
    step, leaving = find_blocker(basis, edge, entering, False, tableau.counts.iterations)
    if leaving < 0:
        _judge_ray(tableau)
        return
    if leaving != entering and not _update_prices(tableau, entering, leaving):
        return
    for variable in support(edge):
        basis.x[variable] += step * edge.value[variable]
    count_step(tableau, step * largest(edge) <= basis.sizes.feasibility)
    if leaving == entering:
        set_state(tableau, entering, nearer_bound(basis, entering))
        tableau.counts.bound_flips += 1
    else:
        set_column(basis, entering, edge)
        exchange(tableau, entering, leaving, edge.value[leaving] * edge.value[entering])
        _list_candidates(tableau, tableau.row.extent.dense)
        for variable in support(tableau.row.net_cost):
            if downhill(tableau, variable) > 0.0:
                add(tableau.attractive, variable, 0.0)
        add(tableau.attractive, leaving, 0.0)


@kernel
def _aim(tableau: Tableau, entering: int) -> bool:
    """Point the edge downhill. Returns False if its slope shows that the reduced cost was only rounding error."""
    edge = tableau.edge
    believed = tableau.reduced[entering]
    edge_direction(tableau.basis, entering, edge)
    slope = tableau.reduced[entering] = dot(edge, tableau.working_cost)
    if slope * believed <= 0.0 or not is_attractive(tableau, entering):
        if tableau.control.is_reviewed:
            tableau.stalling.setbacks += 1
            tableau.tolerances.least_cost = tableau.tolerances.floor = 8.0 * tableau.tolerances.floor
        tableau.control.stale_duals = True
        return False
    if slope > 0.0:
        for variable in support(edge):
            edge.value[variable] = -edge.value[variable]
    return True


@inlined
def _judge_ray(tableau: Tableau) -> None:
    if tableau.control.is_reviewed and tableau.basis.sizes.updates == 0:
        tableau.control.outcome = UNBOUNDED
    else:
        tableau.control.stale_factors = tableau.control.review_due = True


@kernel
def _update_prices(tableau: Tableau, entering: int, leaving: int) -> bool:
    """Bring the reduced costs and the weights to the next basis. Returns False if the pivot cannot be trusted."""
    edge = tableau.edge
    rates = tableau.row.net_cost
    weight = tableau.column_weight
    set_inverse_row(tableau.basis, leaving, 1.0, tableau.row)
    find_pivot_row(tableau)
    pivot = rates.value[entering]
    if not pivots_agree(tableau, pivot, edge.value[leaving] * edge.value[entering]):
        return False
    step = tableau.reduced[entering] / pivot
    move_duals(tableau, step)
    tableau.reduced[leaving] = step
    scale = weight[entering] / (pivot * pivot)
    for arc in range(np.uint64(tableau.row.extent.dense)):
        weight[arc] = max(weight[arc], scale * rates.value[arc] ** 2)
    for variable in support(rates):
        weight[variable] = max(weight[variable], scale * rates.value[variable] ** 2)
    weight[leaving] = max(scale, 1.0)
    tableau.row_weight[entering] = 1.0
    if scale > HEAVIEST:
        fill(weight, 1.0)
    return True
