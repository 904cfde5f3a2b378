"""What is tried after what when the costs are linear. Whatever is left to the general method goes by `plan`."""

import numpy as np

from solver.arrays import Codes, Floats
from solver.basis.partition import AT_LOWER, AT_UPPER, BASIC
from solver.form.editable import EditableProblem
from solver.linear import starts
from solver.linear.engine import LinearEngine
from solver.monitor import UNLIMITED, Monitor
from solver.state.outcomes import RUNNING
from solver.strategy.attempt import Attempt

BARRIER_FROM = 5000
"""Flows. Below that, pivots are done before the barrier has chosen its ordering and taken its steps."""

CHEAP_FACTORS = 3000
"""Operations of one factorisation for each variable. Networks that unroll in time stay well below this, and are the
ones on which pivots and first-order steps are slowest. Random graphs are far above it."""

PIVOTS_WORTH_BARRIER = 500
"""A pivot and a barrier step both cost about in proportion to the flows, and the whole barrier as much as so many."""

FEW_VIOLATED = 20
"""Rows. The dual method takes some tens of pivots for each, and with more the first-order steps cost less."""

FIRST_ORDER_FROM = 400
"""Flows. Below that, a pivot costs too little to be worth saving."""


class LinearPlan:
    """A cold solve starts by the first of these ways that applies and succeeds. The simplex methods finish it.

    1. Barrier steps, if the problem is large, has side rows, and its factors are cheap.
    2. Phase 0, if its optimum violates few rows or the problem is small.
    3. First-order steps.

    A warm solve turns to the barrier too, once its pivots have cost as much as that would.
    """

    def __init__(self, data: EditableProblem, allows_barrier: bool) -> None:
        self._data = data
        self._may_suit_barrier = allows_barrier and data.lower.size >= BARRIER_FROM

    def solve(self, engine: LinearEngine, monitor: Monitor) -> int:
        """Returns the outcome. After a stop the engine keeps its basis, if it has come as far as one."""
        if not engine.has_basis:
            self._begin(engine, monitor)
            return engine.run(monitor)
        outcome = engine.run(monitor, PIVOTS_WORTH_BARRIER if self._suits_barrier else UNLIMITED)
        if outcome != RUNNING:
            return outcome
        with monitor.catching_ctrl_c():
            self._by_barrier(engine, monitor)
            return engine.go_on(monitor)

    @property
    def _suits_barrier(self) -> bool:
        return self._may_suit_barrier and len(self._data.labels) > FEW_VIOLATED

    def _begin(self, engine: LinearEngine, monitor: Monitor) -> None:
        if self._suits_barrier and self._by_barrier(engine, monitor):
            return
        tableau = engine.scaled.tableau
        violated = starts.by_phase_0(tableau, monitor)
        if violated > FEW_VIOLATED and tableau.basis.net.flows >= FIRST_ORDER_FROM:
            starts.by_first_order(tableau, monitor)

    def _by_barrier(self, engine: LinearEngine, monitor: Monitor) -> bool:
        """Returns whether it gave the engine a new basis. Factors that have proved dear are not tried again."""
        attempt = Attempt(self._data.cost, self._data.problem, monitor)
        self._may_suit_barrier = attempt.start.takes_barrier_within(CHEAP_FACTORS)
        if not attempt.start.by_barrier():
            return False
        engine.start_from(*_crossover_of(attempt))
        return True


def _crossover_of(attempt: Attempt) -> tuple[Floats, Codes]:
    basis = attempt.engine.work.basis
    bound = np.where(basis.x >= basis.net.upper, AT_UPPER, AT_LOWER)
    return attempt.form.flows(basis.x), np.where(basis.state == BASIC, BASIC, bound).astype(np.int8)
