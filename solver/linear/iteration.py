"""The compiled loop of a linear solve."""

from solver.compiled import entry, kernel
from solver.linear.dual import dual_step
from solver.linear.primal import primal_step
from solver.linear.review import review
from solver.linear.tableau import DUAL, Tableau
from solver.linear.watch import turn_watch, wake_all
from solver.sparse import copy
from solver.state.outcomes import RUNNING, STALLED

MOST_SETBACKS = 40
"""A sound solve has two or three."""

MOST_NULL_STEPS, NULL_STEPS_PER_VARIABLE = 1000, 2
"""In a row. After so many the general method takes over, which ends with Bland's rule."""


@entry
def iterate(tableau: Tableau, until: int, is_new_solve: bool, wakes_all: bool) -> int:
    """Go on until there is an outcome, which is returned, or the count of iterations reaches `until`."""
    control = tableau.control
    if is_new_solve:
        _begin(tableau)
    if wakes_all:
        wake_all(tableau)
    most_null_steps = MOST_NULL_STEPS + NULL_STEPS_PER_VARIABLE * len(tableau.cost)
    while control.outcome == RUNNING:
        if tableau.stalling.setbacks > MOST_SETBACKS or tableau.stalling.degenerate_run > most_null_steps:
            control.outcome = STALLED
        elif control.review_due:
            review(tableau)
        elif tableau.counts.iterations >= until:
            break
        elif control.method == DUAL:
            dual_step(tableau)
        else:
            primal_step(tableau)
    return control.outcome


@kernel
def _begin(tableau: Tableau) -> None:
    control = tableau.control
    counts = tableau.counts
    stalling = tableau.stalling
    counts.iterations = counts.pivots = counts.degenerate = counts.bound_flips = counts.reinversions = 0
    counts.largest_q = tableau.basis.sizes.active
    stalling.degenerate_run = stalling.degenerate_unperturbed = stalling.setbacks = 0
    control.outcome = RUNNING
    control.method = DUAL
    control.review_due = True
    if control.is_shifted:
        copy(tableau.cost, tableau.working_cost)
        control.is_shifted = False
        control.stale_duals = True
    turn_watch(tableau)
