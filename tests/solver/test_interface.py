"""What a caller can rely on: errors, limits, starts, options and statistics."""

import re
import signal
import subprocess
import sys

import numpy as np
import pytest
from scipy.optimize import LinearConstraint

import solver
from tests.solver import families
from tests.solver.oracle import assert_feasible, assert_stationary

each_method = pytest.mark.parametrize("method", ["partitioning", "price-directive"])
TWO_WAYS = {"tails": [0, 0], "heads": [1, 1], "supply": [3, -3]}


@pytest.mark.parametrize(
    ("name", "wrong"),
    [
        ("tails", [0, 2]),
        ("tails", [0, -1]),
        ("tails", [0, 0.5]),
        ("heads", [1]),
        ("heads", [[1, 1]]),
        ("supply", [np.nan, 0]),
        ("supply", [np.inf, 0]),
        ("supply", np.zeros((1, 1, 2))),
        ("lower", [0, 0, 0]),
        ("lower", np.inf),
        ("upper", [1, np.nan]),
        ("upper", -1),
        ("upper", "many"),
        ("mutual", [1, 2, 3]),
        ("mutual", np.nan),
        ("side", "x < 1"),
        ("side", solver.Side([[1, 1, 1]])),
        ("side", solver.Side([[1, np.nan]])),
        ("side", solver.Side([[1, 1]], 2, 1)),
        ("side", solver.Side([[1, 1]], ub=[1, 2])),
    ],
)
def test_a_wrong_part_of_the_problem_is_named(name, wrong):
    with pytest.raises(ValueError, match=name):
        solver.Problem(**TWO_WAYS | {name: wrong})


@pytest.mark.parametrize(
    ("name", "wrong"),
    [
        ("objective", [1, 2, 3]),
        ("objective", [1, np.nan]),
        ("objective", lambda x: 0.0),
        ("objective", lambda x: (0.0, np.zeros(3))),
        ("objective", lambda x: (np.nan, x)),
        ("problem", TWO_WAYS),
        ("start", [1, 2, 3]),
        ("start", [np.nan, 0]),
        ("guide", [1, 2, 3]),
        ("method", "simplex"),
        ("tolerance", 0),
        ("max_iterations", 1.5),
        ("time_limit", -1),
        ("callback", 1),
        ("directon", "auto"),
    ],
)
def test_a_wrong_argument_is_named(name, wrong):
    with pytest.raises(ValueError, match=name):
        solver.minimize(**{"objective": [1, 2], "problem": solver.Problem(**TWO_WAYS), name: wrong})


@each_method
@pytest.mark.parametrize("culprit", ["objective", "hessp", "callback"])
def test_an_exception_arrives_as_it_was_raised(method, culprit):
    function, problem = families.exact_fit(4)
    parts, calls = {"objective": function, "hessp": lambda x, p: 2 * p, "callback": lambda progress: None}, []
    error, sound = ArithmeticError("mine"), parts[culprit]

    def failing(*arguments):
        calls.append(arguments)
        if len(calls) == 3:
            raise error
        return sound(*arguments)

    with pytest.raises(ArithmeticError) as caught:
        solver.minimize(problem=problem, method=method, direction="truncated-newton", **parts | {culprit: failing})
    assert caught.value is error and len(calls) == 3


@each_method
def test_a_limit_on_iterations_gives_the_best_point_so_far(method):
    function, problem = families.traffic(3, 3)
    whole, values = solver.minimize(function, problem, method=method), []
    for limit in np.linspace(0, whole.statistics["iterations"] - 1, 8).astype(int):
        result = solver.minimize(function, problem, method=method, max_iterations=limit)
        assert result.status == "stopped" and result.statistics["iterations"] <= limit
        if result.feasible:
            assert_feasible(problem, result.x)
            values.append(function(result.x)[0])
            assert result.objective == pytest.approx(values[-1])
    assert len(set(values)) > 1 and values == sorted(values, reverse=True)
    assert solver.minimize(function, problem, result, method=method).objective == pytest.approx(whole.objective)


@each_method
def test_a_feasible_point_has_its_objective_wherever_the_limit_falls(method):
    function, problem = families.exact_fit(2)
    for limit in range(8):
        result = solver.minimize(function, problem, method=method, max_iterations=limit)
        assert not result.feasible or result.objective == pytest.approx(function(result.x)[0])


@each_method
def test_time_limit(method):
    result = solver.minimize(*families.traffic(3, 3), method=method, time_limit=0)
    assert result.status == "stopped" and "time limit" in result.message and not result.feasible


@each_method
def test_ctrl_c_gives_the_best_point_so_far(method):
    (function, problem), values = families.traffic(), []

    def interrupted(x):
        values.append(function(x)[0])
        if len(values) == 40:
            signal.raise_signal(signal.SIGINT)
        return function(x)

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        result = solver.minimize(interrupted, problem, method=method)
    finally:
        signal.signal(signal.SIGINT, before)
    assert result.status == "stopped" and result.feasible and len(values) < 45
    assert_feasible(problem, result.x)
    assert result.objective == pytest.approx(function(result.x)[0]) and result.objective < values[0]


@each_method
def test_same_input_same_output(method):
    first, second = (solver.minimize(*families.delay(3, 3), method=method) for _ in range(2))
    assert first.x.tobytes() == second.x.tobytes() and first.potentials.tobytes() == second.potentials.tobytes()
    assert first.statistics["iterations"] == second.statistics["iterations"]


def test_a_start_saves_most_of_the_work():
    function, problem = families.traffic()
    earlier = solver.minimize(function, problem)
    assert solver.minimize(function, problem, earlier).statistics["iterations"] <= 2
    busier = solver.Problem(problem.tails, problem.heads, 1.01 * problem.supply)
    warm = solver.minimize(function, busier, earlier)
    assert_stationary(busier, warm, function(warm.x)[1])
    assert warm.statistics["iterations"] < earlier.statistics["iterations"] / 2


def test_duals_are_the_rates_at_which_the_objective_rises():
    """Of 3 units, 1 takes the cheap way, as 2 x <= 2; the rest pay 4."""
    result = solver.minimize([1, 4], solver.Problem(**TWO_WAYS, side=LinearConstraint([[2, 0]], ub=2)))
    assert (result.objective, result.x.tolist(), result.side_duals.tolist()) == (9, [1, 2], [-1.5])
    assert result.potentials[0] - result.potentials[1] == 4


def test_each_option_runs_its_method():
    function, problem = families.quadratic_transport()

    def statistics(**options):
        result = solver.minimize(function, problem, **options)
        assert_stationary(problem, result, function(result.x)[1])
        return result.statistics

    truncated = statistics(direction="truncated-newton", line_search="cubic", cold_start="phases")
    assert truncated["conjugate_gradients"] > 0 == truncated["projected_steps"]
    quasi = statistics(direction="quasi-newton", line_search="projected", cold_start="interior")
    assert quasi["newton_steps"] > 0 == quasi["conjugate_gradients"] and quasi["projected_steps"] > 0
    assert "phase 0" in truncated["phases"] and "interior" not in truncated["phases"] and "interior" in quasi["phases"]
    assert sum(phase["iterations"] for phase in quasi["phases"].values()) == quasi["iterations"]


def test_calls_are_counted_and_exact_products_save_them():
    (function, problem), calls = families.exact_fit(), []
    plain = solver.minimize(lambda x: calls.append(x) or function(x), problem, direction="truncated-newton")
    exact = solver.minimize(function, problem, direction="truncated-newton", hessp=lambda x, p: 2 * p)
    assert exact.statistics["function_calls"] < plain.statistics["function_calls"] == len(calls)


def test_the_guide_chooses_the_first_feasible_point():
    for guide, x in (([0, 1], [3, 0]), ([1, 0], [0, 3])):
        assert solver.minimize(lambda x: (0.0, 0 * x), solver.Problem(**TWO_WAYS), guide=guide).x.tolist() == x


@pytest.mark.parametrize("direction", ["truncated-newton", "quasi-newton"])
@pytest.mark.parametrize("line_search", ["cubic", "projected"])
@pytest.mark.parametrize(
    "family", ["traffic", "delay", "entropy", "three_halves", "quadratic_transport", "exact_fit", "resistors"]
)
def test_problems_of_the_published_kinds(family, direction, line_search):
    function, problem = getattr(families, family)()
    result = solver.minimize(function, problem, direction=direction, line_search=line_search, max_iterations=20_000)
    assert_stationary(problem, result, function(result.x)[1], floor=1e-3)


@each_method
@pytest.mark.filterwarnings("ignore:divide by zero")
def test_a_gradient_that_is_infinite_on_the_bound(method):
    function, problem = families.entropy(5, lower=0)
    result = solver.minimize(function, problem, method=method)
    assert_stationary(problem, result, function(result.x)[1])


@pytest.mark.parametrize("direction", ["truncated-newton", "quasi-newton"])
def test_gradient_and_curvature_that_both_vanish(direction):
    result = solver.minimize(*families.exact_fit(6, power=4), direction=direction, max_iterations=20_000)
    assert result.status == "optimal" and result.objective < 1e-12


def test_the_tiebreak_chooses_among_equal_optima():
    problem = solver.Problem([0, 0, 0], [1, 1, 1], [3, -3])
    for tiebreak, x in (([0, 1, -9], [3, 0, 0]), ([1, 0, -9], [0, 3, 0])):
        assert solver.minimize([1, 1, 2], problem, tiebreak=tiebreak).x.tolist() == x


def test_the_solver_stands_alone():
    script = "import sys, solver, solver.__main__, solver.price_directive; print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert "solver.price_directive" in modules and not re.search(r"(^| )(hydro|scipy\.optimize)\b", modules)
