"""What is tried after what when the costs are linear. Whatever is left to the general method goes by `plan`."""

from typing import Any

from solver.form.editable import EditableProblem
from solver.linear import starts
from solver.linear.engine import LinearEngine
from solver.monitor import Monitor, Stop
from solver.problem import numbers
from solver.strategy.attempt import Attempt

BARRIER_FROM = 5000
"""Flows. Below that, pivots are done before the barrier has chosen its ordering and taken its steps."""

CHEAP_FACTORS = 3000
"""Operations of one factorisation for each variable. Networks that unroll in time stay well below this, and are the
ones on which pivots and first-order steps are slowest. Random graphs are far above it."""

FEW_VIOLATED = 20
"""Rows. The dual method takes some tens of pivots for each, and with more the first-order steps cost less."""

FIRST_ORDER_FROM = 400
"""Flows. Below that, a pivot costs too little to be worth saving."""


def suits_barrier(data: EditableProblem, monitor: Monitor) -> Attempt | None:
    """The general method, set to start with the barrier, for a large problem with side rows whose factors are cheap."""
    if data.lower.size < BARRIER_FROM or len(data.labels) <= FEW_VIOLATED:
        return None
    attempt = Attempt(data.cost, data.problem, monitor)
    try:
        return attempt if attempt.start.takes_barrier_within(CHEAP_FACTORS) else None
    except Stop:  # the next check will stop the solve, where there is a point to report
        return None


def begin(engine: LinearEngine, start: Any, monitor: Monitor) -> None:
    """Give the engine its first basis.

    1. That of an earlier result.
    2. That of phase 0, if it violates few rows or the problem is small.
    3. First-order steps, and a crossover.
    """
    tableau = engine.scaled.tableau
    if start is not None:
        starts.at_basis(tableau, numbers("start", start.x, finite=True), start._partition)
    elif starts.by_phase_0(tableau, monitor) > FEW_VIOLATED and tableau.basis.net.flows >= FIRST_ORDER_FROM:
        starts.by_first_order(tableau, monitor)
