"""The dual ratio test: it passes every breakpoint at which flipping a bound still leaves the row infeasible.

The dual objective is concave and piecewise linear in the step. Its slope starts as the leaving variable's breach, and
falls by rate * (upper - lower) where a variable's reduced cost changes sign.
"""

import numpy as np

from solver.basis.partition import SUPERBASIC, superbasics
from solver.compiled import inlined, kernel
from solver.linear.pivoting.tableau import Tableau
from solver.sparse import sort_by_key, support

LEAST_PIVOT = 1e-9
"""Rows are scaled to about 1, so a smaller rate is taken for rounding error."""

OVERSHOOT = 1e-9
"""How far Harris's rule lets a reduced cost pass zero, as a share of a small cost. The primal method mends it later."""

GOOD_PIVOT = 0.05
"""A shorter step is taken if the pivot is below this share of the largest on the way."""

FAR = 1e300


@kernel
def list_breakpoints(tableau: Tableau, breach: float) -> int:
    """List the variables that the step may reach, with their ratios, nearest first. Returns how many there are."""
    rates = tableau.row.net_cost
    sense = tableau.sense
    reduced = tableau.reduced
    _turn_superbasics(tableau, 1.0)
    count = 0
    reach = FAR
    for arc in range(np.uint64(tableau.row.extent.dense)):
        if max(sense[arc] * reduced[arc], 0.0) < sense[arc] * rates.value[arc] * reach:
            count, reach = _note_breakpoint(tableau, np.int64(arc), breach, count, reach)  # type: ignore[arg-type]
    for variable in support(rates):
        if max(sense[variable] * reduced[variable], 0.0) < sense[variable] * rates.value[variable] * reach:
            count, reach = _note_breakpoint(tableau, variable, breach, count, reach)
    _turn_superbasics(tableau, 0.0)
    kept = 0
    for place in range(count):
        tableau.candidates[kept] = tableau.candidates[place]
        tableau.ratios[kept] = tableau.ratios[place]
        kept += tableau.ratios[place] <= reach
    sort_by_key(tableau.ratios[:kept], tableau.candidates[:kept])
    return kept


@inlined
def _turn_superbasics(tableau: Tableau, size: float) -> None:
    """A variable between its bounds may move either way, so it is given the sense that helps."""
    for variable in superbasics(tableau.basis):
        if tableau.basis.state[variable] == SUPERBASIC:
            tableau.sense[variable] = size if tableau.row.net_cost.value[variable] > 0.0 else -size


@inlined
def _note_breakpoint(tableau: Tableau, variable: int, breach: float, count: int, reach: float) -> tuple[int, float]:
    """No step goes past a variable that could mend the whole breach by itself."""
    rate = _rate(tableau, variable)
    if rate <= LEAST_PIVOT:
        return count, reach
    ratio = max(tableau.sense[variable] * tableau.reduced[variable], 0.0) / rate
    tableau.candidates[count] = variable
    tableau.ratios[count] = ratio
    if rate * _span(tableau, variable) >= breach:
        reach = min(reach, ratio + overshoot(tableau) / rate)
    return count + 1, reach


@inlined
def overshoot(tableau: Tableau) -> float:
    return OVERSHOOT * tableau.tolerances.least_cost


@inlined
def _rate(tableau: Tableau, variable: int) -> float:
    return abs(tableau.row.net_cost.value[variable])


@inlined
def _span(tableau: Tableau, variable: int) -> float:
    """What a flip moves. A variable between its bounds cannot be passed."""
    basis = tableau.basis
    return np.inf if basis.state[variable] == SUPERBASIC else basis.net.upper[variable] - basis.net.lower[variable]


@kernel
def find_summit(tableau: Tableau, count: int, breach: float) -> tuple[int, float]:
    """The place of the breakpoint where the dual objective stops rising, or -1; and the breach that is then left."""
    for place in range(count):
        breach -= _rate(tableau, tableau.candidates[place]) * _span(tableau, tableau.candidates[place])
        if breach <= tableau.basis.sizes.feasibility:
            return place, breach
    return -1, breach


@kernel
def choose_entering(tableau: Tableau, count: int, summit: int) -> int:
    """The place of the largest pivot that Harris's rule allows at the summit, or of a far better one before it."""
    candidates = tableau.candidates
    chosen = summit
    reach = FAR
    for place in range(summit, count):
        if tableau.ratios[place] > reach:
            break
        reach = min(reach, tableau.ratios[place] + overshoot(tableau) / _rate(tableau, candidates[place]))
        if _rate(tableau, candidates[place]) > _rate(tableau, candidates[chosen]):
            chosen = place
    largest = 0.0
    for place in range(summit):
        largest = max(largest, _rate(tableau, candidates[place]))
    while _rate(tableau, candidates[chosen]) < GOOD_PIVOT * largest:
        chosen = min(chosen, summit) - 1
    return chosen
