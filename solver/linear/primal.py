"""One step of the primal simplex method, with Harris's Devex pricing.

It takes over where the flows are feasible and some reduced cost has the wrong sign: after a change of costs, or once
the dual method's shifts are taken away.
"""

import numpy as np

from solver.basis.blocking import find_blocker
from solver.basis.partition import nearer_bound
from solver.basis.solves import edge_direction
from solver.compiled import inlined, kernel
from solver.linear.pivot_row import exchange, find_inverse_row, find_pivot_row, move_duals, pivots_agree
from solver.linear.review import downhill, is_attractive
from solver.linear.tableau import Tableau, count_step, set_state
from solver.sparse import dot, fill, largest, support
from solver.state.outcomes import UNBOUNDED

HEAVIEST = 1e6
"""Devex's weights only grow. Past this, the present nonbasic variables become its frame of reference."""


@kernel
def primal_step(tableau: Tableau) -> None:
    basis = tableau.basis
    edge = tableau.edge
    entering = _choose_entering(tableau)
    if entering < 0:
        tableau.control.review_due = True
        return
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
        exchange(tableau, entering, leaving)


@kernel
def _choose_entering(tableau: Tableau) -> int:
    chosen = -1
    best = 0.0
    for variable in range(len(tableau.cost)):
        slope = downhill(tableau, variable)
        if slope * abs(slope) > best * tableau.column_weight[variable] and is_attractive(tableau, variable):
            best = slope * slope / tableau.column_weight[variable]
            chosen = variable
    return chosen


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
    rates = tableau.row.inverse.net_cost
    weight = tableau.column_weight
    find_inverse_row(tableau, leaving, 1.0)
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
