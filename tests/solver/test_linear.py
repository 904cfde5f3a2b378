"""Random degenerate linear problems get HiGHS's verdict and optimum, and the proof that goes with them."""

import signal
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given

import solver
from benchmarks import random_flows
from solver.basis import partition
from solver.linear import first_order
from tests.solver.generators import examples, magnitudes, random_costs, random_problem, rescaled, seeds
from tests.solver.oracle import assert_linear_verdict, highs, rows_of

WAYS = {"phases": {}, "interior": {"cold_start": "interior"}, "price-directive": {"method": "price-directive"}}
each_way = pytest.mark.parametrize("way", WAYS)
ENOUGH = 50_000


@each_way
@examples(80)
@given(seed=seeds, flow=magnitudes, price=magnitudes)
def test_verdict_and_optimum_in_any_units(way, seed, flow, price):
    plain, _ = random_problem(seed)
    costs = random_costs(seed, plain)
    verdict, optimum = highs(costs, plain)
    problem = rescaled(plain, flow, seed)
    result = solver.minimize(costs * price, problem, max_iterations=ENOUGH, **WAYS[way])
    assert_linear_verdict(problem, costs * price, result, verdict, optimum and optimum * flow * price)


@each_way
@examples(30)
@given(seed=seeds)
def test_small_and_large_data_in_one_problem(way, seed):
    """Some bounds of 1e9 stand for no limit, some costs of 1e7 for a last resort, and others are 1e-3."""
    plain, _ = random_problem(seed, bounded=True)
    rng = np.random.default_rng(seed)
    upper = np.where(rng.random(plain.shape) < 0.3, 1e9, plain.upper)
    costs = np.abs(random_costs(seed, plain)) * rng.choice([1e-3, 1, 1, 1e7], plain.shape)
    problem = solver.Problem(plain.tails, plain.heads, plain.supply, plain.lower, upper, plain.mutual, plain.side)
    result = solver.minimize(costs, problem, max_iterations=ENOUGH, **WAYS[way])
    assert_linear_verdict(problem, costs, result, *highs(costs, problem))


@pytest.mark.parametrize("method", ["partitioning", "price-directive"])
@pytest.mark.parametrize("flows_alone", [False, True])
@examples(40)
@given(seed=seeds)
def test_start_after_bounds_supplies_and_costs_have_changed(method, flows_alone, seed):
    before, _ = random_problem(seed)
    earlier = solver.minimize(random_costs(seed, before), before)
    earlier = earlier.x if flows_alone else earlier
    rng = np.random.default_rng(seed)
    shift = rng.choice([0, 0, 0, 1, -1], before.shape)
    moved = np.atleast_2d(shift * (rng.random(before.shape) < 0.9))
    nodes = before.supply.shape[-1]
    change = [np.bincount(before.tails, flow, nodes) - np.bincount(before.heads, flow, nodes) for flow in moved]
    supply = before.supply + np.reshape(change, before.supply.shape)
    upper = np.where(rng.random(before.shape) < 0.03, np.inf, before.upper + shift)
    after = solver.Problem(before.tails, before.heads, supply, before.lower + shift, upper, before.mutual, before.side)
    costs = random_costs(seed + 1, after)
    result = solver.minimize(costs, after, earlier, method=method, max_iterations=ENOUGH)
    assert_linear_verdict(after, costs, result, *highs(costs, after))


@examples(30)
@given(seed=seeds)
def test_any_guide_leads_to_the_same_verdict(seed):
    problem, _ = random_problem(seed)
    costs = random_costs(seed, problem)
    result = solver.minimize(costs, problem, guide=random_costs(seed + 1, problem), max_iterations=ENOUGH)
    assert_linear_verdict(problem, costs, result, *highs(costs, problem))


def test_the_generator_draws_every_verdict():
    problems = [(seed, random_problem(seed)[0]) for seed in range(40)]
    verdicts = {highs(random_costs(seed, problem), problem)[0] for seed, problem in problems}
    assert verdicts == {"optimal", "infeasible", "unbounded"}


@examples(30)
@given(seed=seeds)
def test_the_tiebreak_is_least_among_the_optima(seed):
    problem, _ = random_problem(seed, feasible=True, bounded=True)
    costs = np.abs(random_costs(seed, problem)) // 2
    second = random_costs(seed + 1, problem) * (problem.tails != problem.heads)
    result = solver.minimize(costs, problem, tiebreak=second)
    assert_linear_verdict(problem, costs, result, *highs(costs, problem))
    matrix, lb, ub = rows_of(problem)
    side = solver.Side(np.r_[matrix.toarray(), [costs.ravel()]], np.r_[lb, -np.inf], np.r_[ub, result.objective + 1e-9])
    optima = solver.Problem(problem.tails, problem.heads, problem.supply, problem.lower, problem.upper, side=side)
    assert np.sum(second * result.x) == pytest.approx(highs(second, optima)[1], abs=1e-4)


MANY_ROWS = {"congested": random_flows.congested(40, 8), "side rows": random_flows.side_constrained(600, 150)}


def assert_optimal(case, result):
    costs = np.broadcast_to(case.objective, case.problem.shape)
    assert_linear_verdict(case.problem, costs, result, *highs(costs, case.problem))
    assert result.objective == pytest.approx(np.sum(costs * result.x), rel=1e-14)


@pytest.mark.parametrize("name", MANY_ROWS)
@pytest.mark.parametrize("fill_allowed", [partition.FILL_ALLOWED, 1])
def test_many_rows_bind(name, fill_allowed, monkeypatch):
    monkeypatch.setattr(partition, "FILL_ALLOWED", fill_allowed)
    case = MANY_ROWS[name]
    result = solver.minimize(case.objective, case.problem)
    assert result.statistics["q_size"] > 60 and "first-order" in result.statistics["phases"]
    assert_optimal(case, result)


@pytest.mark.parametrize("name", MANY_ROWS)
def test_the_optimal_flows_are_a_good_start(name):
    case = MANY_ROWS[name]
    pivots = solver.minimize(case.objective, case.problem, cold_start="phases")
    again = solver.minimize(case.objective, case.problem, pivots.x)
    assert again.statistics["iterations"] < pivots.statistics["iterations"] / 5
    assert_optimal(case, again)


@pytest.mark.parametrize(
    ("phase", "starts_afresh"), [("setup", True), ("first-order", False), ("crossover", False), ("dual", False)]
)
def test_ctrl_c_stops_any_phase_and_the_next_solve_goes_on(phase, starts_afresh, monkeypatch):
    monkeypatch.setattr("solver.linear.engine.FIRST_BATCH_WORK", 0)
    if phase == "dual":
        monkeypatch.setattr("solver.strategy.linear_plan.FEW_VIOLATED", 10**6)
    case = MANY_ROWS["congested"]
    waiting = [phase]

    def interrupt(progress):
        if progress.phase in waiting:
            waiting.clear()
            signal.raise_signal(signal.SIGINT)

    kept = solver.Solver(case.objective, case.problem, callback=interrupt)
    stopped = kept.solve()
    assert (stopped.status, stopped.message) == ("stopped", "it was interrupted")
    result = kept.solve()
    assert ("phase 0" in result.statistics["phases"]) == starts_afresh
    assert_optimal(case, result)


@pytest.mark.parametrize("cold_start", ["auto", "phases", "interior"])
@pytest.mark.parametrize("flat", [1e-7, 1e-10, 1e-13])
def test_a_nearly_flat_cut_does_not_set_the_scale_of_the_future_cost(cold_start, flat):
    """Of 10 units, each that is not stored earns 40. The future costs 1000 / stored, of which the cuts are tangents.

    Those at 4 and 6.5 cross at their harmonic mean, where the slope passes -40.
    """
    at = np.array([1.3, 4, 6.5, 8.9])
    slopes = np.append(1000 / at**2, flat)
    side = solver.Side(np.c_[slopes, np.zeros(5), np.ones(5)], lb=np.append(2000 / at, 50))
    problem = solver.Problem([0, 0, 1], [1, 1, 1], [10, -10], lower=[0, 0, -np.inf], side=side)
    result = solver.minimize([0, -40, 1], problem, cold_start=cold_start, max_iterations=ENOUGH)
    stored = 2 / (1 / 4 + 1 / 6.5)
    assert result.status == "optimal" and result.residuals.primal < 1e-8
    assert result.x == pytest.approx([stored, 10 - stored, 500 - 62.5 * stored], rel=1e-9)


def test_first_order_steps_start_a_network_that_only_its_mutual_capacities_bound():
    case = MANY_ROWS["congested"]
    case = replace(case, upper=np.inf, objective=case.objective - 3000)
    assert solver.minimize(case.objective, replace(case, mutual=None).problem).status == "unbounded"
    result = solver.minimize(case.objective, case.problem)
    assert "first-order" in result.statistics["phases"]
    assert_optimal(case, result)


def test_first_order_steps_end_though_all_prices_tend_to_zero():
    case = MANY_ROWS["side rows"]
    case = replace(case, objective=case.objective * (np.arange(len(case.tails)) % 30 == 0))
    result = solver.minimize(case.objective, case.problem)
    assert 0 < result.statistics["phases"]["first-order"]["iterations"] < first_order.MOST_STEPS
    assert_optimal(case, result)
