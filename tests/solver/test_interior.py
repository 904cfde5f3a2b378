"""The barrier's sparse linear algebra agrees with dense linear algebra."""

import numpy as np
import pytest
from numba import njit
from scipy.linalg import null_space
from scipy.sparse import csc_array, identity
from scipy.sparse.linalg import splu

import solver
from solver.form.standard_form import standard_form
from solver.interior.bounds import Bounds, advance, cut_off, measure
from solver.interior.kkt_system import new_system
from solver.interior.restoration import restore
from solver.ldl.factors import new_factors, solve
from solver.ldl.inertia import excuse_paired_pivots
from solver.ldl.numeric import factorise
from solver.ldl.ordering import elimination_order
from solver.ldl.pattern import analyse
from solver.sqp.local_model import LocalModel
from solver.terms import linear_terms

DELTA = 1e-8


@njit(_nrt=False, error_model="numpy")
def run(factors, convexify, excuse, vector):
    if excuse:
        excuse_paired_pivots(factors)
        return 0
    negative = factorise(factors, convexify)
    solve(factors, vector)
    return negative


class Saddle:
    """[[H, C'], [C, -DELTA]], factorised in a given order or in our own."""

    def __init__(self, hessian, equations, order=None):
        self.size, count = len(hessian), len(equations)
        self.matrix = np.block([[hessian, equations.T], [equations, -DELTA * np.eye(count)]])
        self.places = np.nonzero(np.tril((self.matrix != 0) | np.eye(len(self.matrix), dtype=bool)))
        first, second = (np.ascontiguousarray(places) for places in self.places)
        order = elimination_order(first, second, len(self.matrix)) if order is None else np.array(order)
        assert sorted(order) == list(range(len(self.matrix)))
        pattern, self.slot = analyse(first, second, order)
        self.factors = new_factors(pattern)
        self.factors.least[:] = 1e-3 * (order < self.size)

    def solve(self, rhs, convexify=False):
        """The solution, and the number of negative pivots."""
        self.factors.value[:] = 0.0
        self.factors.value[self.slot] = self.matrix[self.places]
        vector = np.array(rhs, dtype=float)
        return vector, run(self.factors, convexify, False, vector)

    def excuse(self):
        run(self.factors, False, True, np.zeros(0))


def random_blocks(seed, size, density, shift):
    rng = np.random.default_rng(seed)
    half = rng.normal(size=(size, size)) * (rng.random((size, size)) < density / 2)
    equations = rng.normal(size=(size // 3, size)) * (rng.random((size // 3, size)) < density)
    equations[:, : size // 3] += 3 * np.eye(size // 3)
    return half + half.T + shift * np.eye(size), equations


SHAPES = [(1, 1.0), (9, 0.3), (60, 0.03), (60, 0.5), (300, 0.004), (300, 0.02)]


@pytest.mark.parametrize("shuffled", [False, True])
@pytest.mark.parametrize(("size", "density"), SHAPES)
def test_the_solution_and_the_inertia_are_those_of_dense_algebra(size, density, shuffled):
    order = np.random.default_rng(0).permutation(size + size // 3) if shuffled else None
    system = Saddle(*random_blocks(size, size, density, 0.7 + 2 * np.sqrt(size * density)), order)
    rhs = np.cos(np.arange(len(system.matrix)))
    for _ in range(2):
        solution, negative = system.solve(rhs)
        assert solution == pytest.approx(np.linalg.solve(system.matrix, rhs), rel=1e-4, abs=1e-5)
        assert negative == (np.linalg.eigvalsh(system.matrix) < 0).sum()


@pytest.mark.parametrize(("size", "density"), SHAPES[1:])
def test_a_convexified_step_keeps_to_the_equations_and_goes_downhill(size, density):
    hessian, equations = random_blocks(size, size, density, 0.0)
    hessian += np.diag(np.where(np.arange(size) % 4, 4.0, -4.0))
    free = null_space(equations)
    assert np.linalg.eigvalsh(free.T @ hessian @ free)[0] < 0
    system = Saddle(hessian, equations)
    steps = [system.solve(np.r_[force, np.zeros(len(equations))], convexify=True) for force in free.T]
    moves = np.array([step[:size] for step, _ in steps]).T
    assert {negative for _, negative in steps} == {len(equations)}
    assert np.abs(equations @ moves).max() < 1e-4 * np.abs(moves).max()
    assert np.linalg.eigvalsh(free.T @ moves + moves.T @ free)[0] > 0


def test_raising_one_pivot_leaves_the_others_as_they_were():
    """[[-2, 4], [4, 1]] has the pivots -2 and 1 + 16 / 2 = 9. The first becomes a tenth of its size."""
    system = Saddle(np.array([[-2.0, 4.0], [4.0, 1.0]]), np.zeros((0, 2)), [0, 1])
    system.solve([0, 0], convexify=True)
    assert 1 / system.factors.inverse == pytest.approx([0.2, 9.0])


def test_a_negative_pivot_that_an_equation_makes_up_for_is_left_alone():
    """On x0 = x1 the curvature is -1 + 3 = 2, so a force of 1 moves both by 1/2. x2 is concave: -5 becomes 1/2."""
    system = Saddle(np.diag([-1.0, 3.0, -5.0]), np.array([[1.0, -1.0, 0.0]]), [0, 1, 2, 3])
    assert system.solve([1, 0, 1, 0])[1] == 2
    system.excuse()
    step, negative = system.solve([1, 0, 1, 0], convexify=True)
    assert negative == 1 and step[:3] == pytest.approx([0.5, 0.5, 2.0])


def test_the_order_of_a_grid_fills_little_more_than_superlus_minimum_degree():
    cell = np.arange(40 * 40).reshape(40, 40)
    first, second = np.r_[cell[1:].ravel(), cell[:, 1:].ravel()], np.r_[cell[:-1].ravel(), cell[:, :-1].ravel()]
    lower = csc_array((np.ones(len(first)), (first, second)), shape=(cell.size, cell.size))
    peer = splu(csc_array(lower + lower.T + 9 * identity(cell.size)), "MMD_AT_PLUS_A", options={"SymmetricMode": True})
    first, second = np.r_[first, cell.ravel()], np.r_[second, cell.ravel()]
    pattern, _ = analyse(first, second, elimination_order(first, second, cell.size))
    assert len(pattern.at) < 1.25 * peer.L.nnz


@njit(_nrt=False, error_model="numpy")
def step_whole(bounds, move, diagonal):
    measure(bounds, diagonal)
    lost = cut_off(bounds, move, 1.0)
    advance(bounds, move, 1.0, 1.0, 0.1)
    return lost


def test_only_the_variables_that_would_cross_a_bound_are_held_back():
    """Three variables at 1 in [0, 3] are sent -5, +0.5 and +4. The first and last keep a tenth of their gaps.

    With an aim of 0, each z changes by minus the share by which its gap would, and keeps a tenth too.
    """
    bounds = Bounds(np.ones((2, 3)), np.array([[1.0] * 3, [2.0] * 3]), np.ones((2, 3)), *np.zeros((2, 2, 3)))
    move = np.array([-5.0, 0.5, 4.0])
    assert step_whole(bounds, move, np.zeros(3)) == pytest.approx(4 + 2)
    assert move == pytest.approx([-0.9, 0.5, 1.8])
    assert bounds.gap == pytest.approx(np.array([[0.1, 1.5, 2.8], [2.9, 1.5, 0.2]]))
    assert bounds.z == pytest.approx(np.array([[6.0, 0.5, 0.1], [0.1, 1.25, 3.0]]))


def restored(flows):
    """Three parallel arcs, of capacity 1 each, that must carry 1 in all."""
    problem, terms = solver.Problem([0] * 3, [1] * 3, [1.0, -1.0], upper=1.0), linear_terms(np.zeros(3))
    model = LocalModel(standard_form(problem, terms), terms)
    x = np.r_[flows, np.zeros(len(model.linear) - 3)]
    restore(new_system(model), x, 1e-10)
    return x[:3]


def test_restoration_shares_a_shortfall_by_the_square_of_the_room():
    """The rooms are 0.2, 0.3 and 0, so the shortfall of 0.1 is shared as 4 : 9 : 0, but for regularisation."""
    flows = restored([0.2, 0.7, 0.0])
    assert flows == pytest.approx([0.2 + 0.4 / 13, 0.7 + 0.9 / 13, 0.0], abs=1e-6)
    assert flows.sum() == pytest.approx(1.0, abs=1e-12) and flows[2] == 0.0


def test_restoration_lets_go_of_bounds_only_if_it_must():
    assert restored([0.0, 0.0, 0.0]) == pytest.approx([1 / 3] * 3, abs=1e-9)
