"""Rows that hold terms are elastic, so every linearisation is feasible. Find a price that stops the breach."""

from typing import Protocol

from solver.arrays import Floats
from solver.basis.partition import BASIC
from solver.sqp.sequential import Sequence
from solver.state.work import INFEASIBLE, OPTIMAL, STALLED, UNBOUNDED

PRICE_STEP, MOST_RAISES = 30.0, 6

CLEAR_BREACH = 1e-4
"""In typical flows. The barrier leaves no such breach by rounding, so pivots need not confirm it."""


class Start(Protocol):
    """What gave the engine its basis, and can give it another once the prices have changed."""

    duals: Floats
    settled: bool
    from_barrier: bool

    def again(self) -> bool: ...


def solve_elastic(sequence: Sequence, start: Start) -> int:
    """Minimise with the rows elastic. If they stay breached, see whether they can hold at all, and raise the price."""
    model = sequence.model
    for raises in range(MOST_RAISES):
        if not (start.from_barrier and _breach(sequence) > CLEAR_BREACH):
            outcome = sequence.converge(start.duals, start.settled)
            if not _leans_on_elastic(sequence, outcome):
                return _without_elastic(sequence) if outcome == OPTIMAL else outcome
        if raises == 0 and (outcome := _least_breach(sequence, start)) != OPTIMAL:
            return outcome
        model.weight = 1.0
        model.raise_elastic_price(PRICE_STEP * model.elastic_price)
        _restart(sequence, start)
    return STALLED


def _least_breach(sequence: Sequence, start: Start) -> int:
    """Minimise the breach alone. OPTIMAL means that there is none."""
    sequence.model.weight = 0.0
    _restart(sequence, start)
    outcome = sequence.converge(start.duals, True)
    return INFEASIBLE if _leans_on_elastic(sequence, outcome) else outcome


def _restart(sequence: Sequence, start: Start) -> None:
    if not start.again() and len(sequence.duals):
        start.duals, start.settled = sequence.duals, True


def _breach(sequence: Sequence) -> float:
    return float(sequence.engine.x[sequence.model.form.elastic].max(initial=0.0))


def _leans_on_elastic(sequence: Sequence, outcome: int) -> bool:
    if outcome == UNBOUNDED and sequence.ray[sequence.model.form.elastic].max(initial=0.0) > 1e-9:
        return True
    return outcome in (OPTIMAL, UNBOUNDED) and _breach(sequence) > sequence.row_tolerance


def _without_elastic(sequence: Sequence) -> int:
    """An elastic loop that is basic at 0 would pass its made-up price off as its row's dual."""
    model = sequence.model
    if not (sequence.engine.work.basis.state[model.form.elastic] == BASIC).any():
        return OPTIMAL
    model.form.net.upper[model.form.elastic], model.elastic_price = 0.0, 0.0
    return sequence.converge(sequence.duals, True)
