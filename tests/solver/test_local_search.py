"""Local optima that only a large step can leave. All values are worked by hand."""

from functools import partial

import numpy as np
import pytest
from scipy.sparse import coo_array

import solver
from solver.monitor import Monitor
from solver.options import read_options
from solver.strategy.attempt import Attempt
from solver.strategy.local_search import cheaper_flows
from solver.strategy.plan import begin


def spillway(linear):
    """Arc 0 also costs 3 x - 2 x^2, which is 1 for a whole unit, and falls there at a slope of -1."""

    def evaluate(x):
        return 3 * x[:, 0] - 2 * x[:, 0] ** 2, 3 - 4 * x, np.full((1, 1, 1), -4.0)

    return solver.Terms(np.array([[[0]]]), evaluate, linear=linear)


def rerouted_from_arc_0(objective, problem):
    start = np.eye(problem.shape[0])[0]
    solve = Attempt(objective, problem, Monitor(read_options({})))
    result = solve.run(partial(begin, given=start))
    assert result.status == "optimal" and result.x == pytest.approx(start)
    return cheaper_flows(solve.model, solve.engine.work.basis)


def test_a_whole_flow_moves_to_a_path_that_no_small_flow_would_take():
    problem = solver.Problem([0, 0, 2], [1, 2, 1], [1.0, -1.0, 0.0])
    assert rerouted_from_arc_0(spillway([0.0, 0.2, 0.3]), problem) == pytest.approx([0, 1, 1])


def test_a_path_that_costs_more_for_the_whole_flow_is_left_alone():
    problem = solver.Problem([0, 0, 2], [1, 2, 1], [1.0, -1.0, 0.0])
    assert rerouted_from_arc_0(spillway([0.0, 0.6, 0.5]), problem) is None


def test_a_loss_on_the_first_path_is_made_up_on_the_second():
    """The cost goes from 1 to 1.12 + 0.09, and then to 0.09 + 0.28."""
    problem = solver.Problem([0, 0, 0], [1, 1, 1], [1.0, -1.0], upper=[1.0, 0.3, 0.7])
    assert rerouted_from_arc_0(spillway([0.0, 0.3, 0.4]), problem) == pytest.approx([0, 0.3, 0.7])


def test_a_rerouting_that_breaks_an_inequality_is_not_offered():
    side = solver.Side(coo_array([[0.0, 1.0]]), -np.inf, 0.5)
    assert rerouted_from_arc_0(spillway([0.0, 0.5]), solver.Problem([0, 0], [1, 1], [1.0, -1.0], side=side)) is None
