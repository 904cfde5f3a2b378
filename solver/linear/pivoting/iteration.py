"""The compiled loop of a linear solve."""

from solver.compiled import entry, kernel
from solver.linear.pivoting.dual import run_dual
from solver.linear.pivoting.primal import run_primal
from solver.linear.pivoting.review import review
from solver.linear.pivoting.tableau import DUAL, Tableau, is_stalled
from solver.linear.pivoting.watch import turn_watch
from solver.sparse import copy
from solver.state.outcomes import RUNNING, STALLED


@entry
def iterate(tableau: Tableau, until: int, is_new_solve: bool) -> int:
    """Go on until there is an outcome, which is returned, or the count of iterations reaches `until`.

    Every pass of every loop here counts as an iteration or as an idle one, and both are limited, so it always returns.
    """
    control = tableau.control
    if is_new_solve:
        _begin(tableau)
    while control.outcome == RUNNING:
        if is_stalled(tableau):
            control.outcome = STALLED
        elif control.review_due:
            tableau.stalling.idle_reviews += 1
            review(tableau)
        elif tableau.counts.iterations >= until:
            break
        elif control.method == DUAL:
            run_dual(tableau, until)
        else:
            run_primal(tableau, until)
    return control.outcome


@kernel
def _begin(tableau: Tableau) -> None:
    control = tableau.control
    counts = tableau.counts
    stalling = tableau.stalling
    counts.iterations = counts.pivots = counts.degenerate = counts.bound_flips = counts.reinversions = 0
    counts.largest_q = tableau.basis.sizes.active
    stalling.degenerate_run = stalling.degenerate_unperturbed = stalling.setbacks = 0
    stalling.idle_reviews = stalling.idle_tries = 0
    control.outcome = RUNNING
    control.method = DUAL
    control.review_due = True
    if control.is_shifted:
        copy(tableau.cost, tableau.working_cost)
        control.is_shifted = False
        control.stale_duals = True
    turn_watch(tableau)
