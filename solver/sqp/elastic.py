"""Rows that hold terms are elastic, so every linearisation is feasible. Find a price that stops the breach."""

from typing import Protocol

from solver.arrays import Floats
from solver.basis.partition import BASIC
from solver.sqp.iteration import SQP
from solver.state.outcomes import INFEASIBLE, OPTIMAL, STALLED, UNBOUNDED

PRICE_STEP, MOST_RAISES = 30.0, 6
"""Each raise costs a solve, so they are large. All together span nine digits, beyond which the objective is lost."""

RAY_NOISE = 1e-9
"""An entry of a ray below this is rounding error."""

CLEAR_BREACH = 1e-4
"""In typical flows. The barrier leaves no such breach by rounding, so pivots need not confirm it."""


class Start(Protocol):
    """What gave the engine its basis, and can give it another once the prices have changed."""

    duals: Floats
    active_set_known: bool
    from_barrier: bool

    def by_barrier(self) -> bool: ...


def solve_elastic(sqp: SQP, start: Start) -> int:
    """Minimise with the rows elastic. If they stay breached, see whether they can hold at all, and raise the price."""
    model = sqp.model
    for raises in range(MOST_RAISES):
        if not (start.from_barrier and _breach(sqp) > CLEAR_BREACH):
            outcome = sqp.converge(start.duals, start.active_set_known)
            if not _leans_on_elastic(sqp, outcome):
                return _without_elastic(sqp) if outcome == OPTIMAL else outcome
        if raises == 0 and (outcome := _least_breach(sqp, start)) != OPTIMAL:
            return outcome
        model.weight = 1.0
        model.raise_elastic_price(PRICE_STEP * model.elastic_price)
        _restart(sqp, start)
    return STALLED


def _least_breach(sqp: SQP, start: Start) -> int:
    """Minimise the breach alone. OPTIMAL means that there is none."""
    sqp.model.weight = 0.0
    _restart(sqp, start)
    outcome = sqp.converge(start.duals, True)
    return INFEASIBLE if _leans_on_elastic(sqp, outcome) else outcome


def _restart(sqp: SQP, start: Start) -> None:
    if not start.by_barrier() and len(sqp.duals):
        start.duals = sqp.duals
        start.active_set_known = True


def _breach(sqp: SQP) -> float:
    return float(sqp.engine.x[sqp.model.form.elastic].max(initial=0.0))


def _leans_on_elastic(sqp: SQP, outcome: int) -> bool:
    if outcome == UNBOUNDED and sqp.ray[sqp.model.form.elastic].max(initial=0.0) > RAY_NOISE:
        return True
    return outcome in (OPTIMAL, UNBOUNDED) and _breach(sqp) > sqp.row_tolerance


def _without_elastic(sqp: SQP) -> int:
    """An elastic self-arc that is basic at 0 would pass its made-up price off as its row's dual."""
    model = sqp.model
    if not (sqp.engine.work.basis.state[model.form.elastic] == BASIC).any():
        return OPTIMAL
    model.form.net.upper[model.form.elastic] = 0.0
    model.elastic_price = 0.0
    return sqp.converge(sqp.duals, True)
