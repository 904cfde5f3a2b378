"""A kept solver gives HiGHS's verdict and optimum after every change, and refuses a bad one without harm."""

import copy
import pickle
import sys
import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from scipy import sparse

import solver
from solver.batch import solve_each
from solver.strategy import linear_plan
from tests.solver.generators import Convex, examples, magnitudes, random_costs, random_problem, rescaled, seeds
from tests.solver.oracle import assert_linear_verdict, assert_stationary, balance_matrix, highs

ENOUGH = 50_000


class Changing:
    """A problem and its costs, changed at random in step with a kept solver. Most changes keep `x` feasible.

    The solver sees flows `flow` times as large, and costs `price` times.
    """

    def __init__(self, seed, flow=1.0, price=1.0, objective=None, **kind):
        self.rng = np.random.default_rng([seed, 7])
        plain, self.x = random_problem(seed, **kind)
        self.ends = plain.tails, plain.heads
        self.flow = flow
        self.price = price
        self.is_tame = kind.get("feasible", False)
        self.parts = {name: getattr(plain, name) for name in ("supply", "lower", "upper", "mutual")}
        self.costs = random_costs(seed, plain)
        side = plain.side or solver.Side(sparse.coo_array((0, self.x.size)), np.zeros(0), np.zeros(0))
        self.matrix, self.lb, self.ub = side.A.toarray(), side.lb, side.ub
        costs = self.costs * price if objective is None else objective(plain)
        self.kept = solver.Solver(costs, self.problem(flow), max_iterations=ENOUGH)

    def problem(self, flow=1.0):
        parts = {name: None if part is None else part * flow for name, part in self.parts.items()}
        return solver.Problem(*self.ends, **parts, side=solver.Side(self.matrix, self.lb * flow, self.ub * flow))

    def change(self, kinds=("move", "move", "bounds", "mutual", "cost", "sides", "add", "add", "drop")):
        for kind in self.rng.choice(kinds, self.rng.integers(1, 3)):
            getattr(self, f"_{kind}")()

    def _update(self, **parts):
        self.parts.update(parts)
        self.kept.update(**{name: part * self.flow for name, part in parts.items()})

    def _leeway(self, shape):
        return self.rng.choice([0, 0, 1, 2, 5, 7 if self.is_tame else np.inf], shape)

    def _move(self):
        moved = self.x + self.rng.choice([0, 0, 0, 0, 1, -1], self.x.shape)
        self.x = np.clip(moved, self.parts["lower"], self.parts["upper"])
        self._update(supply=(balance_matrix(self.problem()) @ self.x.ravel()).reshape(self.parts["supply"].shape))
        if self.is_tame or self.rng.random() < 0.6:
            self._sides()
            self._mutual()

    def _bounds(self):
        chosen = self.rng.random(self.x.shape) < 0.3
        lower = np.where(chosen, self.x - self._leeway(self.x.shape), self.parts["lower"])
        self._update(lower=lower, upper=np.where(chosen, self.x + self._leeway(self.x.shape), self.parts["upper"]))

    def _mutual(self):
        self._update(mutual=np.atleast_2d(self.x).sum(axis=0) + self._leeway(self.x.shape[-1]))

    def _cost(self):
        self.costs = self.costs + self.rng.choice([0, 0, 0, 1, -1, 3], self.x.shape)
        self.kept.update(cost=self.costs * self.price)

    def _row_bounds(self, matrix):
        middle = matrix @ self.x.ravel()
        if not self.is_tame:
            middle = middle + self.rng.choice([0] * 20 + [9], len(matrix))
        return middle - self._leeway(len(matrix)), middle + self._leeway(len(matrix))

    def _sides(self):
        self.lb, self.ub = self._row_bounds(self.matrix)
        self.kept.update(side_lower=self.lb * self.flow, side_upper=self.ub * self.flow)

    def _add(self):
        shape = self.rng.integers(0, 5), self.x.size
        rows = self.rng.integers(-3, 4, shape) * (self.rng.random(shape) < self.rng.choice([0.1, 0.9]))
        lb, ub = self._row_bounds(rows)
        given = sparse.csc_array(rows) if self.rng.random() < 0.5 else rows
        self.kept.add_rows(solver.Side(given, lb * self.flow, ub * self.flow))
        self.matrix, self.lb, self.ub = np.r_[self.matrix, rows], np.r_[self.lb, lb], np.r_[self.ub, ub]

    def _drop(self):
        dropped = np.flatnonzero(self.rng.random(len(self.lb)) < 0.4)
        self.kept.drop_rows(self.rng.permutation(dropped))
        self.matrix, self.lb, self.ub = (np.delete(part, dropped, 0) for part in (self.matrix, self.lb, self.ub))


def test_random_changes_give_the_verdicts_and_optima_of_highs():
    turns = set()

    @examples(40)
    @given(seed=seeds, flow=magnitudes, price=magnitudes)
    def check(seed, flow, price):
        case = Changing(seed, flow, price)
        before = None
        for _ in range(20):
            verdict, optimum = highs(case.costs, case.problem())
            result = case.kept.solve()
            assert_linear_verdict(
                case.problem(flow), case.costs * price, result, verdict, optimum and optimum * flow * price
            )
            assert set(result.statistics["phases"]) <= {"setup", "phase 0", "dual", "phase 2"}
            turns.add((before, verdict))
            before = verdict
            case.change()

    check()
    assert {(a, b) for a in ("optimal", "infeasible", "unbounded") for b in ("optimal", "infeasible")} <= turns
    assert ("optimal", "unbounded") in turns


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda kept: pickle.loads(pickle.dumps(kept))])
@pytest.mark.parametrize("seed", range(10))
def test_a_copy_goes_on_from_the_same_basis_and_leaves_the_original_alone(seed, duplicate):
    case = Changing(seed, feasible=True)
    for _ in range(8):
        original, before = case.kept, case.kept.solve()
        case.kept = duplicate(original)
        assert case.kept.solve().statistics["iterations"] == original.solve().statistics["iterations"]
        case.change()
        assert_linear_verdict(case.problem(), case.costs, case.kept.solve(), *highs(case.costs, case.problem()))
        assert original.solve().objective == pytest.approx(before.objective)


EARLY = {
    "first-order": {"FEW_VIOLATED": -1, "FIRST_ORDER_FROM": 1},
    "interior": {"FEW_VIOLATED": -1, "BARRIER_FROM": 1, "PIVOTS_WORTH_BARRIER": 2},
}
"""Thresholds at which small problems take the ways that are meant for large ones."""


@pytest.mark.parametrize("phase", EARLY)
def test_the_starts_of_large_problems_serve_degenerate_ones(phase, monkeypatch):
    for name, value in EARLY[phase].items():
        monkeypatch.setattr(linear_plan, name, value)
    verdicts = set()
    for seed in range(40):
        case = Changing(seed)
        for _ in range(3):
            result = case.kept.solve()
            assert_linear_verdict(case.problem(), case.costs, result, *highs(case.costs, case.problem()))
            if phase in result.statistics["phases"]:
                verdicts.add(result.status)
            case.change()
    assert verdicts == {"optimal", "infeasible", "unbounded"}


@pytest.mark.parametrize("form", ["callable", "terms"])
@examples(6)
@given(seed=seeds)
def test_random_changes_under_a_convex_objective(form, seed):
    convex = Convex(seed, random_problem(seed, feasible=True, bounded=True)[0])
    objective = convex if form == "callable" else convex.as_terms()
    case = Changing(seed, objective=lambda _: objective, feasible=True, bounded=True)
    for _ in range(5):
        result = case.kept.solve()
        assert_stationary(case.problem(), result, convex(result.x)[1], floor=1.0)
        case.change(("move", "bounds", "sides", "add", "drop"))


def test_terms_keep_their_rows_as_others_come_and_go():
    """Two units pass over two arcs. The second row holds the square of the first arc's flow."""
    problem = solver.Problem([0, 0], [1, 1], [2, -2], side=solver.Side([[1, 0], [0, 0]], ub=[0.5, 1]))
    square = solver.Terms(
        np.array([[[0]]]),
        lambda x: (x[:, 0] ** 2, 2 * x, np.full((1, 1, 1), 2.0)),
        weights=0,
        linear=[1, 2],
        side=sparse.coo_array([[0.0], [1.0]]),
    )
    kept = solver.Solver(square, problem)
    assert kept.solve().x[0] == pytest.approx(0.5)
    kept.drop_rows(0)
    kept.add_rows(solver.Side([1, 0], ub=1.5))
    assert kept.solve().x[0] == pytest.approx(1)
    kept.drop_rows([0])
    assert kept.solve().x[0] == pytest.approx(1.5)
    kept.update(cost=[3, 2])
    assert kept.solve().x[0] == pytest.approx(0, abs=1e-9)


def detour(**options):
    """Four units go from node 0 to node 2: by way of node 1 at 2 each, where a row lets three through, or at 5."""
    problem = solver.Problem([0, 1, 0], [1, 2, 2], [4, 0, -4], upper=9, side=solver.Side([[0, 2, 0]], ub=6))
    return solver.Solver([1, 1, 5], problem, **options)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda kept: kept.update(supply=[1, -1]), r"supply has shape \(2,\)"),
        (lambda kept: kept.update(supply=[1, 0, -1], cost=[1, np.nan, 1]), r"cost\[1\] is nan"),
        (lambda kept: kept.update(cost=0, lower=[0, 10, 0]), r"lower\[1\] = 10 is above upper\[1\] = 9"),
        (lambda kept: kept.update(upper=2, side_lower=7), r"side_lower\[0\] = 7 is above side_upper\[0\] = 6"),
        (lambda kept: kept.update(mutual="wide"), "mutual must be an array of numbers"),
        (lambda kept: kept.add_rows(solver.Side([[1, 1]])), "a column for each of the 3 flows"),
        (lambda kept: kept.add_rows(solver.Side([[1, 1, 1]], 2, 1)), r"side.lb\[0\] = 2 is above"),
        (lambda kept: kept.add_rows([[1, 1, 1]]), "side must have A, lb and ub"),
        (lambda kept: kept.drop_rows([0, 1]), "indices holds 1, but the side rows are 0 to 0"),
        (lambda kept: kept.drop_rows([True]), "whole numbers, not bool"),
        (lambda kept: kept.drop_rows([0.0]), "whole numbers, not float64"),
        (lambda kept: kept.solve([1, 2]), r"start has flows of shape \(2,\)"),
    ],
)
def test_a_refused_change_changes_nothing(change, message):
    kept = detour()
    kept.solve()
    with pytest.raises(ValueError, match=message):
        change(kept)
    result = kept.solve()
    assert (result.objective, result.x.tolist(), result.side_duals.tolist()) == (11, [3, 3, 1], [-1.5])
    assert result.statistics["iterations"] == 0


def test_a_refused_start_loses_no_change():
    kept = detour()
    kept.solve()
    kept.update(supply=[5, 0, -5])
    with pytest.raises(ValueError, match="start has flows"):
        kept.solve([1, 2])
    assert kept.solve().objective == 16


def test_reviews_that_lead_to_no_step_end_and_the_general_method_takes_over():
    """With weights that have overflowed, each review finds a breach and the dual method finds no row to mend."""
    kept = detour()
    kept.solve()
    kept._engine.scaled.tableau.row_weight[:] = np.inf
    batch = solve_each(kept, [[1, 0, -1], [6, 0, -6]])
    assert batch.objectives.tolist() == [2, 21]


def test_a_callable_has_no_cost_to_update():
    with pytest.raises(ValueError, match="a callable has no linear part"):
        solver.Solver(lambda x: (x @ x, 2 * x), detour().problem).update(cost=1)


def test_results_problems_and_arguments_are_never_altered_or_shared():
    kept = detour()
    first, problem = kept.solve(), kept.problem
    before = copy.deepcopy(first)
    supply = np.array([8.0, 0, -8])
    kept.update(supply=supply, side_upper=2)
    supply[:] = 0
    assert kept.solve().objective == 37
    for name in ("x", "potentials", "side_duals", "mutual_duals", "reduced_costs"):
        assert getattr(first, name).tolist() == getattr(before, name).tolist()
    assert first.statistics == before.statistics
    assert (problem.supply.tolist(), kept.problem.supply.tolist()) == ([4, 0, -4], [8, 0, -8])


def test_supplies_may_change_by_many_orders_of_magnitude():
    kept = detour()
    kept.update(upper=np.inf)
    for size in (1e12, 1e-12, 0.0, 4.0):
        kept.update(supply=[size, 0, -size])
        assert kept.solve().objective == pytest.approx(2 * min(size, 3) + 5 * max(size - 3, 0), rel=1e-12, abs=0)


@pytest.mark.parametrize("options", [{"cold_start": "interior"}, {"method": "price-directive"}, {"tiebreak": 1.0}])
def test_any_options_serve_again(options):
    kept = detour(**options)
    for units in (4, 6, 1):
        kept.update(supply=[units, 0, -units])
        assert kept.solve().objective == pytest.approx({4: 11, 6: 21, 1: 2}[units])


def test_a_stopped_solve_goes_on():
    problem, _ = random_problem(3, feasible=True, bounded=True, size=30)
    costs = random_costs(3, problem)
    kept = solver.Solver(costs, problem, max_iterations=3)
    kept.solve(solver.minimize(-costs, problem))
    results = [kept.solve() for _ in range(300)]
    assert results[0].status == "stopped" and results[0].statistics["iterations"] == 3
    assert_linear_verdict(problem, costs, results[-1], *highs(costs, problem))


def test_memory_does_not_grow():
    """Python's cache of attributes holds on to a varying few of the names that Numba looks up, so it is emptied."""
    clear_caches = getattr(sys, "_clear_internal_caches", None) or sys._clear_type_cache
    kept = detour()

    def churn(count):
        for k in range(count):
            kept.update(supply=[1 + k % 7, 0, -1 - k % 7])
            kept.add_rows(solver.Side([[1, 0, 0]], ub=k % 3))
            assert kept.solve().status == "optimal"
            kept.drop_rows([1])
        clear_caches()
        return tracemalloc.get_traced_memory()[0]

    churn(5)
    tracemalloc.start()
    try:
        before, after = churn(200), churn(1000)
    finally:
        tracemalloc.stop()
    assert after - before < 8 * 1000


@examples(15)
@given(seed=seeds)
def test_many_cases_in_one_call(seed):
    problem, x = random_problem(seed, feasible=True, bounded=True)
    problem, costs = rescaled(problem, 1.0, seed), random_costs(seed, problem)
    rng = np.random.default_rng(seed)
    moved = [np.clip(x + rng.choice([0] * 9 + [1], x.shape), problem.lower, problem.upper) for _ in range(12)]
    supplies = [(balance_matrix(problem) @ flows.ravel()).reshape(problem.supply.shape) for flows in moved]
    side = problem.side or solver.Side(np.zeros((0, x.size)), np.zeros(0), np.zeros(0))
    uppers = side.ub + np.abs(side.A).sum(axis=1) * rng.integers(0, 3, (12, len(side.ub)))
    kept = solver.Solver(costs, problem)
    batch = solve_each(kept, supplies, side_upper=uppers)
    for case, (supply, upper) in enumerate(zip(supplies, uppers, strict=True)):
        parts = supply, problem.lower, problem.upper, problem.mutual, side._replace(ub=upper)
        one = solver.Problem(problem.tails, problem.heads, *parts)
        verdict, optimum = highs(costs, one)
        if verdict == "optimal":
            assert batch.objectives[case] == pytest.approx(optimum) == np.sum(costs * batch.x[case])
        else:
            assert_linear_verdict(one, costs, batch.failures[case], verdict, optimum)
    assert batch.binding.tolist() == (np.nan_to_num(batch.side_duals) != 0).sum(axis=0).tolist()
    assert_linear_verdict(problem, costs, kept.solve(), *highs(costs, problem))


def test_hundreds_of_cuts_give_their_envelope_and_its_slope():
    """Water is stored, at no cost. The future costs 1e9 / (1 + stored), of which the cuts are tangents."""
    kept = solver.Solver([0, 1], solver.Problem([0, 1], [1, 1], [1, -1], lower=[0, -np.inf]))
    rng = np.random.default_rng(0)
    slopes = constants = np.zeros(0)
    for _ in range(30):
        at = rng.uniform(0, 1000, 10)
        slopes, constants = np.r_[slopes, 1e9 / (1 + at) ** 2], np.r_[constants, 1e9 * (1 + 2 * at) / (1 + at) ** 2]
        kept.add_rows(solver.Side(np.c_[slopes[-10:], np.ones(10)], lb=constants[-10:]))
        stored = rng.uniform(0, 1000, 20)
        batch = solve_each(kept, np.c_[stored, -stored])
        heights = constants - np.outer(stored, slopes)
        assert batch.objectives == pytest.approx(heights.max(axis=1), rel=1e-8)
        assert batch.potentials @ [1, -1] == pytest.approx(-slopes[heights.argmax(axis=1)], rel=1e-2)


def test_many_rows_added_before_the_first_solve():
    """They leave spare room in the tableau, and are violated enough for a start by first-order steps."""
    random = np.random.default_rng(0)
    tails, heads = np.divmod(np.arange(625), 25)
    cost = random.uniform(1, 9, 625)
    kept = solver.Solver(cost, solver.Problem(tails, 25 + heads, np.repeat([25.0, -25.0], 25)))
    kept.add_rows(solver.Side(np.eye(625)[np.argsort(cost)[:80]], 0.0, 1.0))
    first = kept.solve()
    assert "first-order" in str(first.statistics)
    for result in (first, kept.solve(start=first)):
        assert_linear_verdict(kept.problem, cost, result, *highs(cost, kept.problem))
