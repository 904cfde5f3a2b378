"""Use every kernel once, so that only the first run has to wait for the compiler."""

from dataclasses import replace

import numpy as np

from solver.form.editable import EditableProblem
from solver.ldl.ordering import NO_CHOICE, elimination_order
from solver.linear import starts
from solver.linear.engine import LinearEngine
from solver.linear.pivoting.watch import watch_all
from solver.monitor import Monitor
from solver.options import Options
from solver.problem import Problem
from solver.strategy.attempt import Attempt
from solver.strategy.local_search import cheaper_flows
from solver.strategy.plan import begin, solve
from solver.terms import Terms
from solver.tiebreak import Preferences


def compile_the_rest() -> None:
    problem = Problem([0, 0], [1, 1], [1.0, -1.0])
    squares = Terms(np.array([[[0]]]), lambda x: (x[:, 0] ** 2, 2 * x, np.full((1, 1, 1), 2.0)), linear=[0.0, 1.0])
    solve(Attempt(squares, problem, Monitor(Options())), None, Preferences([np.ones(2)], None))
    solve(Attempt([1.0, 2.0], problem, Monitor(Options())), None, None)
    linear = LinearEngine(EditableProblem(problem, np.array([1.0, 2.0])), Options().tolerance)
    monitor = Monitor(Options())
    starts.by_phase_0(linear.scaled.tableau, monitor)
    watch_all(linear.scaled.tableau)
    starts.by_first_order(linear.scaled.tableau, monitor)
    linear.result(linear.run(monitor), monitor)
    curved = solve(Attempt(squares, problem, Monitor(Options())), None, None)
    for supply in (1.01, 1.02):
        again = Attempt(squares, Problem([0, 0], [1, 1], [supply, -supply]), Monitor(Options())).start
        again.by_barrier_near(again.read(curved))
    first, second = np.array(np.tril_indices(2 * NO_CHOICE))
    elimination_order(first, second, 2 * NO_CHOICE)
    concave = Attempt(replace(squares, weights=-1.0), problem, Monitor(Options()))
    concave.run(begin)
    cheaper_flows(concave.model, concave.engine.work.basis)
