"""Choosing among equally good flows. Values are worked by hand, or come from HiGHS."""

import numpy as np
import pytest
from hypothesis import given
from scipy.sparse import coo_array, identity, kron, vstack

import solver
from solver.strategy.starts import Start
from tests.solver.generators import examples, random_costs, random_problem, seeds
from tests.solver.oracle import assert_feasible, highs

THREE_WAYS = solver.Problem([0] * 3, [1] * 3, [6, -6], upper=[6, 6, 1])


def test_costs_are_minimised_in_turn():
    """The first rules out arc 0, whatever the second would pay for it; the second then fills arc 2."""
    result = solver.minimize([1, 1, 1], THREE_WAYS, tiebreak=solver.Tiebreak([1, 0, 0], [-99, 0, -1]))
    assert result.x.tolist() == [0, 5, 1] and result.objective == 6


@pytest.mark.parametrize("cold_start", ["auto", "phases"])
def test_squares_come_last(cold_start):
    """Arc 2 is filled, and (x0 - 4 x1) ** 2 is 0 where the other 5 are shared as 4 : 1."""
    tiebreak = solver.Tiebreak([0, 0, -1], squares=[[1, -4, 0]])
    assert solver.minimize([1, 1, 1], THREE_WAYS, tiebreak=tiebreak, cold_start=cold_start).x == pytest.approx(
        [4, 1, 1]
    )


def test_a_square_may_hold_a_flow_that_cannot_move():
    """x2 = 1 is cheapest. (x0 - x2) ** 2 + x1 ** 2 with x0 + x1 = 5 is least at x0 - 1 = x1 = 2."""
    tiebreak = solver.Tiebreak(squares=coo_array([[1, 0, -1], [0, 1, 0]]))
    assert solver.minimize([1, 1, 0], THREE_WAYS, tiebreak=tiebreak).x == pytest.approx([3, 2, 1])


def test_a_single_optimum_costs_no_further_solve():
    result = solver.minimize([1, 2, 0], THREE_WAYS, tiebreak=solver.Tiebreak([1, 0, 0], squares=np.eye(3)))
    assert result.x.tolist() == [5, 0, 1] and "ties" not in result.statistics["phases"]


def test_a_product_with_a_fixed_flow_is_linear_in_the_other():
    """The cost is x0 x2 + x1 - 9 x2. With x2 = 1, arcs 0 and 1 cost the same."""

    def product(x):
        return x[:, 0] * x[:, 1], x[:, ::-1], np.array([[[0.0, 1.0], [1.0, 0.0]]])

    terms = solver.Terms(np.array([[[0], [2]]]), product, linear=[0, 1, -9])
    assert solver.minimize(terms, THREE_WAYS, tiebreak=[0, 1, 0]).x == pytest.approx([5, 0, 1])


def test_a_term_that_bends_further_on_keeps_its_flow_and_spoils_no_other_tie():
    """Arc 0 costs x0 + max(x0 - 4, 0) ** 2, so 6 would be dearer. Arcs 1 and 2 are still to be chosen between."""

    def bent(x):
        beyond = np.maximum(x - 4, 0)
        return (x + beyond**2)[:, 0], 1 + 2 * beyond, 2.0 * (beyond > 0)[:, None]

    terms = solver.Terms(np.array([[[0]]]), bent, linear=[0, 1, 1])
    result = solver.minimize(terms, THREE_WAYS, [3, 3, 0], tiebreak=[-2, 0, -1])
    assert result.objective == pytest.approx(6) and result.x[2] == pytest.approx(1)


def test_squares_of_the_wrong_width_are_refused():
    with pytest.raises(ValueError, match="needs a column for each of the 3 flows"):
        solver.minimize([1, 1, 1], THREE_WAYS, tiebreak=solver.Tiebreak(squares=[[1, -1]]))


def with_ceiling(problem, costs, most):
    matrix, lower, upper = problem.side or (coo_array((0, costs.size)), [], [])
    side = solver.Side(vstack([matrix, coo_array([costs.ravel()])]), np.r_[lower, -np.inf], np.r_[upper, most])
    return solver.Problem(
        problem.tails, problem.heads, problem.supply, problem.lower, problem.upper, problem.mutual, side
    )


@examples(40)
@given(seed=seeds)
def test_each_stage_reaches_the_optimum_that_highs_finds_under_the_earlier_ones(seed):
    problem, _ = random_problem(seed, feasible=True, bounded=True)
    rng = np.random.default_rng(seed)
    stages = [np.sign(random_costs(seed + k, problem)) * (rng.random(problem.shape) < 0.3) for k in range(3)]
    x = solver.minimize(stages[0], problem, tiebreak=solver.Tiebreak(*stages[1:])).x
    assert_feasible(problem, x)
    for costs in stages:
        optimum = highs(costs.ravel(), problem)[1]
        assert (costs * x).sum() == pytest.approx(optimum, abs=1e-4)
        problem = with_ceiling(problem, costs, optimum + 1e-9)


@pytest.mark.parametrize("stages", [1, 2])
def test_a_warm_start_breaks_its_ties_from_the_earlier_ones(stages, monkeypatch):
    """Each link has two arcs at a cost of 1, and a third at x ** 2 / 2, which takes 1. (x0 - 2 x1) ** 2 shares the
    rest as 2 : 1, but for the links whose first arc is full at 2. In two stages, the first shuts a fourth arc at 1.
    """
    links, width = 500, 2 + stages
    tails = np.repeat(np.arange(links), width)

    def each(*values):
        return np.resize(np.array(values)[:, :width], links * width)

    nothing = np.zeros(0), np.zeros((0, 1)), np.zeros((0, 1, 1))
    terms = solver.Terms(np.zeros((0, 1, 1), int), lambda _: nothing, 1, each([1, 1, 0, 1]), each([0, 0, 1, 0]))
    tiebreak = solver.Tiebreak(each([0, 0, 0, 1]), squares=kron(identity(links), [[1, -2, 0, 0][:width]]))

    def solve(flow, start=None):
        supply, upper = np.r_[flow, np.zeros(links - 1), -flow], each([2, 9, 9, 9], [9, 9, 9, 9])
        problem = solver.Problem(tails, tails + 1, supply, upper=upper)
        return solver.minimize(terms, problem, start, tiebreak=tiebreak)

    cold, earlier = solve(7.06), solve(7)
    warm_stages = []
    near = Start.by_barrier_near
    monkeypatch.setattr(Start, "by_barrier_near", lambda *given: warm_stages.append(1) or near(*given))
    warm = solve(7.06, earlier)
    assert warm.x == pytest.approx(each([2, 4.06, 1, 0], [4.04, 2.02, 1, 0]), abs=1e-6)
    assert warm.statistics["phases"]["ties"]["iterations"] < cold.statistics["phases"]["ties"]["iterations"]
    assert len(warm_stages) == 2  # the problem and its squares; a linear stage needs no barrier
