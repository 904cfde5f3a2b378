"""From a problem and an objective to a result, in one call."""

from typing import Any

from solver.kept import Solver
from solver.problem import Problem
from solver.result import Result


def minimize(objective: Any, problem: Problem, start: Any = None, **options: Any) -> Result:
    """Minimise an objective over the flows of a problem.

    `objective` is an array of linear costs, a callable that returns `(f, gradient)` for x, or `Terms`. `start` is an
    earlier result or an array of flows; it need not be feasible. The options are those of `solver.options.Options`.
    """
    return Solver(objective, problem, **options).solve(start)
