"""Derivatives against central differences: of each term, and of what the solver assembles from the terms."""

import numpy as np
import pytest
from scipy.sparse import csr_array

from solver.form.standard_form import standard_form
from solver.sqp.local_model import LocalModel
from solver.terms import checked_terms

STEP = 1e-5
SEEDS = range(2)


def flows_inside(model, seed):
    """Every hydrology's flows are within their bounds, or under 3 where there is none. They need not balance."""
    problem, rng = model.problem, np.random.default_rng(seed)
    lower = np.where(np.isfinite(problem.lower), problem.lower, 0.0)
    room = np.where(np.isfinite(problem.upper), problem.upper - lower, 3.0)
    room[:, list(model.builder.net.left.values())] = 170.0
    return (lower + rng.uniform(0.05, 0.95, problem.shape) * room / problem.commodities).ravel()


def arguments_at(model, seed):
    return np.append(flows_inside(model, seed), 0.0)[model.objective.flows].sum(axis=2)


def slope(function, x, direction):
    return (function(x + STEP * direction) - function(x - STEP * direction)) / (2 * STEP)


def assert_agree(exact, differences, noise):
    np.testing.assert_allclose(exact, differences, rtol=1e-6, atol=noise)


def rounding(values):
    """What a difference quotient of these values loses to floating point."""
    return 1e-14 * np.abs(values).max() / STEP


def dense(matrix, width):
    return csr_array((matrix.value, matrix.at, matrix.start), shape=(len(matrix.start) - 1, width)).toarray()


@pytest.mark.parametrize("seed", SEEDS)
def test_gradients_and_hessians_of_the_terms(model, seed):
    evaluate, at = model.objective.evaluate, arguments_at(model, seed)
    values, gradients, hessians = evaluate(at)
    assert np.abs(hessians).max() > 1e-4
    for argument, unit in enumerate(np.eye(at.shape[1])):
        assert_agree(gradients[:, argument], slope(lambda v: evaluate(v)[0], at, unit), rounding(values))
        assert_agree(hessians[:, argument], slope(lambda v: evaluate(v)[1], at, unit), rounding(gradients))


def test_the_mask_hides_no_second_derivative(model):
    """Judged from the gradients alone, so that a Hessian entry that was forgotten in both places shows too."""
    terms = model.objective
    for seed in SEEDS:
        at = arguments_at(model, seed)
        gradients = terms.evaluate(at)[1]
        for argument, unit in enumerate(np.eye(at.shape[1])):
            change = terms.evaluate(at + 0.5 * unit)[1] - gradients
            assert not change[~terms.coupled[:, argument]].any()


class Assembled:
    """The solver's local model, in its scaled variables, with a multiplier on every row."""

    def __init__(self, model, seed):
        terms, self.rng = checked_terms(model.objective, model.problem), np.random.default_rng(seed)
        self.form = form = standard_form(model.problem, terms)
        self.local = LocalModel(form, terms)
        self.x = np.zeros(len(form.net.tail))
        self.x[: len(form.unit)] = flows_inside(model, seed) / form.unit
        self.duals = self.rng.normal(size=len(form.row_unit))

    def direction(self):
        """Fixed flows stay where they are."""
        net, size = self.form.net, len(self.form.unit)
        direction = np.zeros(len(self.x))
        direction[:size] = self.rng.normal(size=size) * (net.lower < net.upper)[:size] / self.form.unit
        return direction

    def derivatives(self, x):
        """The objective's gradient, the rows' Jacobian and the Lagrangian's Hessian."""
        self.local.linearise(self.local.evaluate(x), self.duals)
        cost = self.local.cost
        return cost.linear.copy(), dense(self.form.net.rows, len(x)), dense(cost.hessian, len(x))

    def lagrangian_gradient(self, x):
        gradient, jacobian, _ = self.derivatives(x)
        return gradient - self.duals @ jacobian


@pytest.mark.parametrize("seed", SEEDS)
def test_the_assembled_gradient_jacobian_and_hessian(model, seed):
    assembled = Assembled(model, seed)
    x, evaluate = assembled.x, assembled.local.evaluate
    point, (gradient, jacobian, hessian) = evaluate(x), assembled.derivatives(x)
    assert_agree(hessian, hessian.T, 0.0)
    assert_agree(jacobian @ x - assembled.form.net.rhs, point.residual, 1e-9)
    for p in (assembled.direction(), assembled.direction()):
        assert_agree(gradient @ p, slope(lambda y: evaluate(y).objective, x, p), rounding(np.abs(gradient) @ x))
        assert_agree(jacobian @ p, slope(lambda y: evaluate(y).residual, x, p), rounding(np.abs(jacobian) @ x))
        free, product = p != 0, slope(assembled.lagrangian_gradient, x, p)
        noise = rounding(assembled.lagrangian_gradient(x)[free])
        assert np.abs(product[free]).max() > 100 * noise
        assert_agree((hessian @ p)[free], product[free], noise)
