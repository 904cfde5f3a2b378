"""Solve one kept linear problem for many supplies and side bounds, without returning to Python between them."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from solver.arrays import Floats, Ints, integers
from solver.form.editable import SIDE_BOUNDS, SUPPLY
from solver.kept import Solver
from solver.linear.cases import Cases, Tally, solve_cases
from solver.problem import bounds, numbers
from solver.result import Result, Status

MOST_WORK = 20_000_000
"""Iterations times variables. A case that takes more goes on as an ordinary solve, with its limits and Ctrl-C."""


@dataclass(frozen=True, eq=False)
class Batch:
    """One line for each case. Those that are not optimal hold NaN, and have their whole result in `failures`."""

    objectives: Floats
    x: Floats
    potentials: Floats
    side_duals: Floats  # of the rows whose bounds were given
    binding: Ints  # for every side row, the cases in which it has a dual
    failures: dict[int, Result]
    iterations: int


def solve_each(kept: Solver, supplies: Any, side_lower: Any = None, side_upper: Any = None) -> Batch:
    """Solve each case from the basis of the one before. The solver's own supply and bounds stay as they were.

    `side_lower` and `side_upper` have shape (cases, k), and stand for the bounds of the first k side rows.
    """
    data = kept._data
    cases = _new_cases(kept, supplies, side_lower, side_upper)
    count = len(cases.objectives)
    failures: dict[int, Result] = {}
    own = data.supply, data.side_lower, data.side_upper
    try:
        case = 0
        while (case := _solve_compiled(kept, cases, case)) < count:
            result = _solve_one(kept, cases, case)
            if result.status != Status.OPTIMAL:
                failures[case] = result
            case += 1
    finally:
        data.supply, data.side_lower, data.side_upper = own
        data.note(SUPPLY | SIDE_BOUNDS)
    x = cases.flows.reshape(count, *data.lower.shape)
    potentials = cases.potentials.reshape(count, *data.supply.shape)
    return Batch(cases.objectives, x, potentials, cases.side_duals, cases.binding, failures, cases.tally.iterations)


def _new_cases(kept: Solver, supplies: Any, side_lower: Any, side_upper: Any) -> Cases:
    data = kept._data
    supplies = numbers("supplies", supplies, finite=True)
    if supplies.shape[1:] != data.supply.shape:
        raise ValueError(f"supplies has shape {supplies.shape}, and needs one of shape {data.supply.shape} a case")
    count = len(supplies)
    given = np.shape(side_upper if side_lower is None else side_lower)
    rows = given[-1] if given else 0
    if rows > len(data.labels):
        raise ValueError(f"bounds are given for {rows} side rows, but there are {len(data.labels)}")
    lower = data.side_lower[:rows] if side_lower is None else side_lower
    upper = data.side_upper[:rows] if side_upper is None else side_upper
    lower, upper = bounds("side_lower", lower, "side_upper", upper, (count, rows))
    return Cases(
        supplies=np.ascontiguousarray(supplies.reshape(count, data.supply.size)),
        side_lower=np.ascontiguousarray(lower),
        side_upper=np.ascontiguousarray(upper),
        objectives=np.full(count, np.nan),
        flows=np.full((count, data.lower.size), np.nan),
        potentials=np.full((count, data.supply.size), np.nan),
        side_duals=np.full((count, rows), np.nan),
        binding=integers(len(data.labels)),
        tally=Tally(),
    )


def _solve_compiled(kept: Solver, cases: Cases, first: int) -> int:
    """Returns the first case that is left for an ordinary solve. The first of all is, until there is a basis."""
    engine = kept._engine
    if engine is None or kept._tiebreak is not None or first == len(cases.objectives):
        return first
    data = kept._data
    data.supply = cases.supplies[first].reshape(data.supply.shape)  # it sets the scale
    data.note(SUPPLY)
    engine.scaled.follow()
    cases.tally.flow_unit = engine.scaled.flow_unit
    tableau = engine.scaled.tableau
    return solve_cases(tableau, cases, first, MOST_WORK // (len(tableau.cost) + 1))


def _solve_one(kept: Solver, cases: Cases, case: int) -> Result:
    data = kept._data
    rows = cases.side_lower.shape[1]
    kept.update(
        supply=cases.supplies[case].reshape(data.supply.shape),
        side_lower=np.concatenate([cases.side_lower[case], data.side_lower[rows:]]),
        side_upper=np.concatenate([cases.side_upper[case], data.side_upper[rows:]]),
    )
    result = kept.solve()
    cases.tally.iterations += result.statistics["iterations"]
    if result.status == Status.OPTIMAL:
        cases.objectives[case] = result.objective
        cases.flows[case] = result.x.ravel()
        cases.potentials[case] = result.potentials.ravel()
        cases.side_duals[case] = result.side_duals[:rows]
        cases.binding[:] += result.side_duals != 0.0
    return result
