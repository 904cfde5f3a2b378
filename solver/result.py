"""What a solve returns."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Any, NamedTuple

from solver.arrays import Codes, Floats, Ints


class Status(StrEnum):
    OPTIMAL = "optimal"
    STOPPED = "stopped"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"


class Residuals(NamedTuple):
    """`primal` is the worst breach of a bound or an equation, in typical flows.

    `dual` is the steepest way downhill that the bounds leave open, as a share of the terms in that reduced cost.
    """

    primal: float
    dual: float


class Guess(NamedTuple):
    """A start that has duals, shaped as a result's, but no basis."""

    x: Floats
    potentials: Floats
    side_duals: Floats
    mutual_duals: Floats


@dataclass(frozen=True, eq=False)
class Conflict:
    """Multipliers that prove infeasibility, with the places where they are not zero.

    Add up each node's equation times its potential, and each side row and mutual capacity times its dual. The sum asks
    for `shortfall` more than any flows within their bounds can give. A positive dual uses its row's lower bound, and
    a negative one the upper. If rows hold terms, the proof is for their linearisation at x, and `proved` is False.
    """

    potentials: Floats
    side_duals: Floats
    mutual_duals: Floats
    bound_duals: Floats  # shaped as x: positive where a lower bound takes part, negative for an upper bound
    nodes: Ints
    rows: Ints
    shortfall: float
    proved: bool


@dataclass(frozen=True, eq=False)
class Result:
    """Each dual is the rate at which the objective rises with a supply or a bound.

    Potentials are shaped as the supply, and only their differences within a connected part mean anything.
    """

    status: Status
    message: str
    objective: float
    x: Floats
    potentials: Floats
    side_duals: Floats
    mutual_duals: Floats
    reduced_costs: Floats
    feasible: bool
    residuals: Residuals
    statistics: dict[str, Any]
    conflict: Conflict | None = None
    ray: Floats | None = None  # if unbounded: x + t * ray stays feasible, and the objective falls without limit
    _partition: Codes | None = None  # what a later solve can reuse
    _ordering: Any = None
    _tie_prices: Any = None

    def __repr__(self) -> str:
        return f"<Result: {self.status}, objective {self.objective:.10g}, {self.statistics['iterations']} iterations>"
