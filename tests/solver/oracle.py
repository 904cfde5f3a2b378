"""Checks of a result that share no code with the solver: HiGHS, the first-order conditions, certificates and rays."""

import numpy as np
from scipy import sparse
from scipy.optimize import linprog


def balance_matrix(problem):
    identity = sparse.eye_array(problem.supply.shape[-1], format="csc")
    incidence = identity[:, problem.tails] - identity[:, problem.heads]
    return sparse.kron(sparse.eye_array(problem.commodities), incidence, "csr")


def rows_of(problem):
    """The side rows and then a mutual capacity for each arc, as T with its bounds."""
    arcs = len(problem.tails)
    matrix, lb, ub = problem.side or (sparse.csr_array((0, problem.lower.size)), [], [])
    totals = sparse.hstack([sparse.eye_array(arcs)] * problem.commodities)
    mutual = np.full(arcs, np.inf) if problem.mutual is None else problem.mutual
    return sparse.vstack([matrix, totals], "csr"), np.r_[lb, np.full(arcs, -np.inf)], np.r_[ub, mutual]


def highs(costs, problem):
    """The verdict and the optimum. Feasibility is asked first, as a problem may be infeasible and have a ray too."""
    matrix, lb, ub = rows_of(problem)
    limits = np.r_[ub, -lb]
    rows = sparse.vstack([matrix, -matrix], "csr")[np.isfinite(limits)]
    if problem.lower.size == 0:
        return ("optimal", 0.0) if not problem.supply.any() and (limits >= 0).all() else ("infeasible", None)
    constraints = (rows, limits[np.isfinite(limits)], balance_matrix(problem), problem.supply.ravel())
    bounds = np.c_[problem.lower.ravel(), problem.upper.ravel()]
    found = linprog(np.ravel(costs), *constraints, bounds, "highs-ds", options={"presolve": False})
    if found.status == 0:
        return "optimal", found.fun
    feasible = linprog(np.zeros(len(bounds)), *constraints, bounds, "highs-ds").status == 0
    return ("unbounded" if feasible else "infeasible"), None


def flow_size(problem, x):
    ranges = problem.upper - problem.lower
    narrowest = min(ranges[(ranges > 0) & (ranges < np.inf)], default=0)
    return max(np.abs(x).max(initial=0), np.abs(problem.supply).max(initial=0), narrowest) or 1.0


def assert_feasible(problem, x, rows=None, tolerance=1e-8):
    """`rows` are the values and Jacobian of the side rows, if these are not linear."""
    x, slack = x.ravel(), tolerance * flow_size(problem, x)
    matrix, values, lb, ub = _rows_at(problem, x, rows)
    assert (x >= problem.lower.ravel()).all() and (x <= problem.upper.ravel()).all()
    assert np.abs(balance_matrix(problem) @ x - problem.supply.ravel()).max(initial=0) <= slack
    margin = slack * abs(matrix).sum(axis=1) + (0 if rows is None else slack)
    assert (values >= lb - margin).all() and (values <= ub + margin).all()


def _rows_at(problem, x, rows):
    matrix, lb, ub = rows_of(problem)
    values = matrix @ x
    if rows is not None:
        values[: len(rows[0])] = rows[0]
        matrix = sparse.vstack([sparse.csr_array(rows[1]), matrix[len(rows[0]) :]], "csr")
    return matrix, values, lb, ub


def assert_stationary(problem, result, gradient, rows=None, floor=0.0, tolerance=2e-6):
    """The result's duals make x a Karush-Kuhn-Tucker point, which for a convex problem proves it optimal.

    `floor` is the size of the terms in the gradient, where they may cancel.
    """
    assert result.status == "optimal", result.message
    assert_feasible(problem, result.x, rows)
    x, gradient = result.x.ravel(), np.ravel(gradient)
    matrix, values, lb, ub = _rows_at(problem, x, rows)
    duals = np.r_[result.side_duals, result.mutual_duals]
    reduced = gradient - balance_matrix(problem).T @ result.potentials.ravel() - matrix.T @ duals
    terms = np.abs(gradient) + abs(matrix).T @ np.abs(duals) + np.abs(result.potentials).max(initial=0)
    small, near = tolerance * max(terms.max(initial=0), floor), 1e-7 * flow_size(problem, x)
    assert np.abs(reduced - result.reduced_costs.ravel()).max(initial=0) <= small
    assert (x - problem.lower.ravel() <= near)[reduced > small].all(), "a flow could fall"
    assert (problem.upper.ravel() - x <= near)[reduced < -small].all(), "a flow could rise"
    weight = abs(matrix).sum(axis=1)
    assert (values - lb <= near * weight)[duals * weight > small].all(), "a row could fall"
    assert (ub - values <= near * weight)[duals * weight < -small].all(), "a row could rise"


def assert_conflict(problem, conflict):
    """Farkas: the weighted sum of the constraints asks for more than flows within their bounds can give."""
    matrix, lb, ub = rows_of(problem)
    duals, potentials = np.r_[conflict.side_duals, conflict.mutual_duals], conflict.potentials.ravel()
    weights = balance_matrix(problem).T @ potentials + matrix.T @ duals
    size = abs(balance_matrix(problem)).T @ np.abs(potentials) + abs(matrix).T @ np.abs(duals)
    weights[np.abs(weights) <= 1e-8 * size.max(initial=0)] = 0.0
    asked = potentials @ problem.supply.ravel() + _least(duals, lb, ub)
    given = -_least(-weights, problem.lower.ravel(), problem.upper.ravel())
    assert conflict.proved and asked > given
    assert abs(conflict.shortfall - (asked - given)) <= 1e-6 * (asked - given)
    assert conflict.rows.tolist() == np.flatnonzero(conflict.side_duals).tolist()
    assert conflict.nodes.tolist() == np.flatnonzero(np.atleast_2d(conflict.potentials).any(axis=0)).tolist()


def _least(weights, lower, upper):
    return weights[weights > 0] @ lower[weights > 0] + weights[weights < 0] @ upper[weights < 0]


def assert_ray(problem, result, costs):
    """x is feasible, and stays so all along a ray on which the costs fall."""
    assert_feasible(problem, result.x)
    ray, (matrix, lb, ub) = result.ray.ravel(), rows_of(problem)
    small, rates = 1e-9 * np.abs(ray).max(), matrix @ ray
    assert np.ravel(costs) @ ray < 0
    assert np.abs(balance_matrix(problem) @ ray).max() <= small
    assert np.isinf(problem.upper.ravel()[ray > small]).all() and np.isinf(problem.lower.ravel()[ray < -small]).all()
    margin = small * abs(matrix).sum(axis=1)
    assert np.isinf(ub[rates > margin]).all() and np.isinf(lb[rates < -margin]).all()


def assert_linear_verdict(problem, costs, result, verdict, optimum):
    assert result.status == verdict, result.message
    if verdict == "optimal":
        assert_stationary(problem, result, costs, tolerance=1e-8)
        size = np.abs(costs).max(initial=0) * flow_size(problem, result.x)
        assert abs(result.objective - optimum) <= 1e-8 * size
    elif verdict == "infeasible":
        assert_conflict(problem, result.conflict)
    else:
        assert_ray(problem, result, costs)
