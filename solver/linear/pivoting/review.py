"""Recompute the point and the duals from the basis, and choose the method by what they show.

| the flows | the reduced costs | next |
| infeasible | any | the dual method, after flips and shifts have given the reduced costs the right signs |
| feasible | of shifted costs | the true costs, and another review |
| feasible | some of the wrong sign | the primal method |
| feasible | all of the right sign | the end |
"""

import numpy as np

from solver.arrays import Floats
from solver.basis.partition import (
    AT_LOWER,
    AT_UPPER,
    BASIC,
    FIXED,
    SUPERBASIC,
    add_superbasic,
    breach,
)
from solver.basis.reinversion import OUT_OF_MEMORY, REPAIRED, reinvert
from solver.basis.solves import magnitude, reduced_cost, restore_basics, set_duals
from solver.compiled import inlined, kernel, vectorised
from solver.linear.pivoting.long_step import overshoot
from solver.linear.pivoting.tableau import DORMANT, DUAL, PRIMAL, Tableau, set_state
from solver.linear.pivoting.watch import wake_all, wake_violated
from solver.sparse import copy, fill, line_dot
from solver.state.outcomes import NEEDS_MEMORY, OPTIMAL

ROUNDING = 4e-15
"""The relative error that a solve with the basis leaves: some twenty roundings."""

FARTHEST_FLIP = 1e6
"""Typical flows. A bound beyond that stands for no limit, and flipping to it would drown the others in rounding."""


@kernel
def review(tableau: Tableau) -> None:
    control = tableau.control
    if control.stale_factors and not _reinvert(tableau):
        return
    if control.stale_duals:
        _rest_on_bounds(tableau)
        if control.has_guessed_duals:
            _shift_to_guess(tableau)
        _price_all(tableau)
    restore_basics(tableau.basis)
    tableau.basis.sizes.feasibility = max(tableau.tolerances.feasibility, ROUNDING * _largest(tableau.basis.x))
    if tableau.basis.sizes.updates > 0 and not _equations_hold(tableau):
        control.stale_factors = True
        return
    control.review_due = False
    control.is_reviewed = True
    if _any_infeasible(tableau) or wake_violated(tableau):
        _choose_dual(tableau)
    elif control.is_shifted:
        copy(tableau.cost, tableau.working_cost)
        control.is_shifted = False
        control.stale_duals = control.review_due = True
    elif _any_attractive(tableau):
        _choose_primal(tableau)
    else:
        control.outcome = OPTIMAL


@kernel
def _reinvert(tableau: Tableau) -> bool:
    control = tableau.control
    outcome = reinvert(tableau.basis)
    if outcome == OUT_OF_MEMORY:
        control.outcome = NEEDS_MEMORY
        return False
    tableau.stalling.setbacks += outcome == REPAIRED
    tableau.counts.reinversions += 1
    control.eta_work = 0
    control.stale_factors = False
    control.stale_duals = True
    return True


@kernel
def _rest_on_bounds(tableau: Tableau) -> None:
    """Put each nonbasic variable on the bound that its state names. Without one, it stays as near as it may."""
    basis = tableau.basis
    basis.sizes.superbasics = 0
    for variable in range(len(basis.x)):
        state = basis.state[variable]
        if state == BASIC:
            tableau.sense[variable] = 0.0
            continue
        lower = basis.net.lower[variable]
        upper = basis.net.upper[variable]
        x = lower if state == AT_LOWER else upper if state == AT_UPPER else np.inf
        if abs(x) == np.inf:
            x = min(max(basis.x[variable], lower), upper)
        basis.x[variable] = x
        state = FIXED if lower == upper else AT_LOWER if x == lower else AT_UPPER if x == upper else SUPERBASIC
        set_state(tableau, variable, state)
        if state == SUPERBASIC:
            add_superbasic(basis, variable)


@kernel
def _shift_to_guess(tableau: Tableau) -> None:
    """Shift the costs so that the guessed duals are those of the basis, and are feasible."""
    for variable in range(len(tableau.cost)):
        if tableau.basis.state[variable] == BASIC or downhill(tableau, variable) > 0.0:
            tableau.working_cost[variable] -= tableau.reduced[variable]
    tableau.control.has_guessed_duals = False
    tableau.control.is_shifted = True


@kernel
def _price_all(tableau: Tableau) -> None:
    basis = tableau.basis
    tolerances = tableau.tolerances
    set_duals(basis, tableau.working_cost)
    for variable in range(len(basis.x)):
        tableau.reduced[variable] = reduced_cost(basis, tableau.working_cost, variable)
    noise = ROUNDING * max(_largest(basis.potential), _largest(basis.dual))
    tolerances.floor = max(tolerances.least_cost, noise / tolerances.optimality)
    tableau.control.stale_duals = False


@vectorised
def _largest(values: Floats) -> float:
    size = 0.0
    for k in range(len(values)):
        size = max(size, abs(values[k]))
    return size


@kernel
def _any_infeasible(tableau: Tableau) -> bool:
    """Among the arcs and the watched rows."""
    basis = tableau.basis
    found = False
    for node in range(len(basis.tree.arc) - 1):
        found |= breach(basis, basis.tree.arc[node]) != 0.0
    for arc in basis.nonkey_in[: basis.sizes.slots]:
        found |= arc >= 0 and breach(basis, arc) != 0.0
    for row in range(len(basis.dual)):
        found |= tableau.watch.last_needed[row] != DORMANT and breach(basis, basis.net.first_slack + row) != 0.0
    return found


@kernel
def _equations_hold(tableau: Tableau) -> bool:
    """Whether the updated factors have met the active rows, and priced the nonkey arcs at zero."""
    basis = tableau.basis
    for slot in range(basis.sizes.slots):
        row = basis.row_in[slot]
        if row >= 0 and not abs(line_dot(basis.net.rows, row, basis.x)) <= basis.sizes.feasibility:
            return False
        arc = basis.nonkey_in[slot]
        if arc >= 0 and _matters(tableau, arc, abs(tableau.reduced[arc])):
            return False
    return True


@inlined
def downhill(tableau: Tableau, variable: int) -> float:
    """How fast the working cost falls as a variable moves in the best way open to it."""
    if tableau.basis.state[variable] == SUPERBASIC:
        return abs(tableau.reduced[variable])
    return -tableau.sense[variable] * tableau.reduced[variable]


@inlined
def _matters(tableau: Tableau, variable: int, slope: float) -> bool:
    share = tableau.tolerances.optimality
    if slope <= share * tableau.tolerances.floor:
        return False
    return slope > share * magnitude(tableau.basis, tableau.working_cost, variable)


@inlined
def is_attractive(tableau: Tableau, variable: int) -> bool:
    return _matters(tableau, variable, downhill(tableau, variable))


@kernel
def _any_attractive(tableau: Tableau) -> bool:
    for variable in range(len(tableau.cost)):  # noqa: SIM110
        if is_attractive(tableau, variable):
            return True
    return False


@kernel
def _choose_dual(tableau: Tableau) -> None:
    """Flip each variable that would gain by it to its other bound. Where there is none, shift its cost."""
    basis = tableau.basis
    control = tableau.control
    tableau.stalling.setbacks += control.method != DUAL
    control.method = DUAL
    for variable in range(len(basis.x)):
        if downhill(tableau, variable) > overshoot(tableau) and is_attractive(tableau, variable):
            rises = tableau.reduced[variable] < 0.0
            bound = basis.net.upper[variable] if rises else basis.net.lower[variable]
            if abs(bound - basis.x[variable]) <= FARTHEST_FLIP:
                set_state(tableau, variable, AT_UPPER if rises else AT_LOWER)
                basis.x[variable] = bound
                control.review_due = True
            else:
                tableau.working_cost[variable] -= tableau.reduced[variable]
                tableau.reduced[variable] = 0.0
                control.is_shifted = True


@kernel
def _choose_primal(tableau: Tableau) -> None:
    """Its ratio test must see every row."""
    if tableau.control.method != PRIMAL:
        tableau.control.method = PRIMAL
        fill(tableau.column_weight, 1.0)
        wake_all(tableau)
