"""Random convex problems end at a point that passes an optimality check written apart from the solver."""

import numpy as np
import pytest
from hypothesis import assume, example, given
from hypothesis import strategies as st
from scipy import sparse

import solver
from tests.solver.generators import Convex, examples, magnitudes, random_costs, random_problem, rescaled, seeds
from tests.solver.oracle import assert_conflict, assert_ray, assert_stationary, highs

choices = st.fixed_dictionaries(
    {
        "direction": st.sampled_from(["auto", "truncated-newton", "quasi-newton"]),
        "line_search": st.sampled_from(["auto", "cubic", "projected"]),
        "cold_start": st.sampled_from(["phases", "interior"]),
        "max_iterations": st.just(50_000),
    }
)
each_method = pytest.mark.parametrize("method", ["partitioning", "price-directive"])


@each_method
@pytest.mark.parametrize("form", ["gradient", "hessp", "terms"])
@examples(25)
@given(seed=seeds, flow=magnitudes, money=magnitudes, options=choices)
def test_first_order_conditions_hold(method, form, seed, flow, money, options):
    problem = rescaled(random_problem(seed, feasible=True, bounded=True)[0], flow, seed)
    function = Convex(seed, problem, flow, money)
    objective = function.as_terms() if form == "terms" else function
    hessp = function.product if form == "hessp" else None
    result = solver.minimize(objective, problem, method=method, hessp=hessp, **options)
    assert all(((x >= problem.lower) & (x <= problem.upper)).all() for x in function.asked)
    value, gradient = function(result.x)
    assert_stationary(problem, result, gradient, floor=money / flow)
    assert result.objective == pytest.approx(value, rel=1e-8, abs=1e-8 * money)


@each_method
@examples(25)
@given(seed=seeds, options=choices)
def test_convex_rows(method, seed, options):
    """Rows of terms are capped a little above their values at a feasible point, so they have multipliers."""
    linear, x = random_problem(seed, feasible=True, bounded=True)
    function, rng = Convex(seed, linear), np.random.default_rng(seed)
    assume(len(function.pairs) > 0)
    matrix, lb, ub = linear.side or (sparse.coo_array((0, x.size)), [], [])
    shares = np.r_[np.zeros((len(lb), len(function.pairs))), rng.random((3, len(function.pairs))) < 0.3]
    matrix = np.r_[matrix.toarray(), np.zeros((3, x.size))]
    side = solver.Side(matrix, np.r_[lb, [-np.inf] * 3], np.r_[ub, function.rows(shares, x)[0][-3:] + 0.5])
    problem = solver.Problem(linear.tails, linear.heads, linear.supply, linear.lower, linear.upper, linear.mutual, side)
    function.weights = function.weights * rng.choice([0, 1], len(function.pairs))
    result = solver.minimize(function.as_terms(sparse.coo_array(shares)), problem, method=method, **options)
    values, jacobian = function.rows(shares, result.x)
    rows = (values + matrix @ result.x.ravel(), jacobian + matrix)
    assert_stationary(problem, result, function(result.x)[1], rows, floor=1.0)


@each_method
@examples(30)
@given(seed=seeds, options=choices)
def test_a_linear_callable_gets_the_verdict_of_its_costs(method, seed, options):
    problem, _ = random_problem(seed)
    costs = random_costs(seed, problem)
    result = solver.minimize(lambda x: (np.sum(costs * x), costs), problem, method=method, **options)
    verdict, optimum = highs(costs, problem)
    assert result.status == verdict
    if verdict == "optimal":
        assert result.objective == pytest.approx(optimum, rel=1e-7, abs=1e-7)
    elif verdict == "infeasible":
        assert_conflict(problem, result.conflict)
    else:
        assert_ray(problem, result, costs)


@each_method
@pytest.mark.parametrize("form", ["callable", "quadratic"])
@examples(15)
@given(seed=seeds, options=choices)
def test_curvature_bounds_flows_that_nothing_else_does(method, form, seed, options):
    problem, _ = random_problem(seed, feasible=True)
    costs = 10 * random_costs(seed, problem)
    objective = solver.Terms(np.zeros((0, 1, 1), int), _no_terms, linear=costs, quadratic=1.0)
    if form == "callable":
        objective = lambda x: (np.sum(costs * x + x**2 / 2), costs + x)  # noqa: E731
    result = solver.minimize(objective, problem, method=method, **options)
    assert_stationary(problem, result, costs + result.x, floor=1.0)


def _no_terms(arguments):
    return np.zeros(0), np.zeros((0, 1)), np.zeros((0, 1, 1))


@each_method
@pytest.mark.parametrize("form", ["gradient", "terms"])
@examples(12)
@given(seed=seeds, options=choices)
def test_start_from_the_optimum_of_another_objective(method, form, seed, options):
    problem, _ = random_problem(seed, feasible=True, bounded=True)
    earlier, function = solver.minimize(Convex(seed + 1, problem), problem), Convex(seed, problem)
    result = solver.minimize(
        function.as_terms() if form == "terms" else function, problem, earlier, method=method, **options
    )
    assert_stationary(problem, result, function(result.x)[1], floor=1.0)


def _products(arguments):
    return arguments.prod(axis=1), arguments[:, ::-1], np.tile([[0.0, 1], [1, 0]], (len(arguments), 1, 1))


@each_method
@examples(15)
@given(seed=seeds, options=choices)
@example(seed=633, options={"direction": "quasi-newton", "line_search": "cubic", "cold_start": "phases"})
@example(seed=1045, options={"direction": "quasi-newton", "line_search": "projected", "cold_start": "phases"})
def test_without_convexity_the_end_is_still_a_first_order_point(method, seed, options):
    """Products of two flows, as in head times discharge, are in the objective and in rows that are kept in a band."""
    (linear, x), rng = random_problem(seed, feasible=True, bounded=True), np.random.default_rng(seed)
    assume(x.size > 0)
    pairs, costs = rng.integers(0, x.size, (6, 2)), random_costs(seed, linear)
    weights, shares = rng.normal(size=6), rng.normal(size=(2, 6))
    centre = shares @ x.ravel()[pairs].prod(axis=1)
    side = solver.Side(np.zeros((2, x.size)), centre - 1, centre + 1)
    problem = solver.Problem(linear.tails, linear.heads, linear.supply, linear.lower, linear.upper, linear.mutual, side)
    terms = solver.Terms(pairs[:, :, None], _products, weights, costs, side=sparse.coo_array(shares))
    result = solver.minimize(terms, problem, method=method, **options)
    if result.status == "infeasible":
        assert not result.conflict.proved
        return
    values, slopes, _ = _products(result.x.ravel()[pairs])
    jacobian = np.zeros((6, x.size))
    np.add.at(jacobian, (np.arange(6)[:, None], pairs), slopes)
    assert_stationary(problem, result, costs.ravel() + weights @ jacobian, (shares @ values, shares @ jacobian), 1.0)
