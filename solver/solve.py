"""From a problem and an objective to a result."""

from typing import Any

from solver.compiled import was_compiled_here
from solver.monitor import Monitor
from solver.options import read_options
from solver.partitioning.iteration import iterate
from solver.problem import Problem
from solver.result import Result
from solver.strategy.attempt import Attempt
from solver.strategy.plan import checked_tiebreak, solve
from solver.strategy.warm_up import compile_the_rest


def minimize(objective: Any, problem: Problem, start: Any = None, **options: Any) -> Result:
    """Minimise an objective over the flows of a problem.

    `objective` is an array of linear costs, a callable that returns `(f, gradient)` for x, or `Terms`. `start` is an
    earlier result or an array of flows; it need not be feasible. The options are those of `solver.options.Options`.
    """
    if not isinstance(problem, Problem):
        raise ValueError(f"problem must be a solver.Problem, not {type(problem).__name__}")
    monitor = Monitor(read_options(options))
    tiebreak = checked_tiebreak(monitor.options.tiebreak, objective, problem)
    compiled_before = was_compiled_here(iterate)
    with monitor.catching_ctrl_c():
        result = solve(Attempt(objective, problem, monitor), start, tiebreak)
    if was_compiled_here(iterate) and not compiled_before and not monitor.interrupted:
        compile_the_rest()
    return result
