"""What it must cost, at least, to move a whole number from where the linear model's own relaxation left it.

A reduced cost says that, but a state's is nearly always 0: the rows for starts and minimum times hide its price. So
those rows are kept, all others are priced, and each unit's best run through each state is found by dynamic programming.
"""

import numpy as np
from scipy import sparse

from hydro.arrays import Floats
from hydro.commitment.fleets import Fleets
from hydro.commitment.highs import Outcome
from hydro.commitment.linear.model import LinearModel
from hydro.commitment.patterns import Prices, Spells

WHOLE = 1e-6
"""A value this near to a whole number is one."""


def regrets_of(model: LinearModel, fleets: Fleets, root: Outcome) -> Floats:
    """For each column of the fleets' program: no point with another whole value there is within this of the root."""
    assert root.x is not None and root.reduced_costs is not None and root.duals is not None
    task, program = model.task, fleets.program
    is_state = np.zeros(len(program.cost), bool)
    is_state[fleets.place[model.state_columns]] = True
    matrix = program.matrix()
    is_kept = (abs(matrix) @ (1.0 * ~is_state) == 0) & (fleets.row_owner >= 0)
    priced = program.cost - (root.duals * ~is_kept) @ sparse.csr_array(matrix)

    regrets = np.abs(root.reduced_costs)
    for number in fleets.leaders:
        unit = task.units[number]
        on = fleets.place[unit.on]
        prices = Prices.of(unit, lambda variables: priced[fleets.place[task.columns(variables)[task.decided]]])
        if_off, if_on = Spells(unit.rules, task.hours, prices).least_through()
        is_off, is_on = root.x[on] < WHOLE, root.x[on] > program.upper[on] - WHOLE
        own = fleets.place[task.state_columns(unit)]
        at_root = priced[own] @ root.x[own] / program.upper[on].max()  # for one unit of its fleet
        regrets[on] = np.maximum(regrets[on], np.select([is_off, is_on], [if_on - at_root, if_off - at_root]))
    return regrets
