"""Problems with published optima, and hydro cases under each of the papers' methods."""

import itertools
import json

import pytest

import hydro
import solver
from benchmarks import flows
from tests.solver.oracle import assert_conflict, assert_feasible, assert_stationary

each_direction_and_search = pytest.mark.parametrize(
    ("direction", "line_search"), list(itertools.product(["truncated-newton", "quasi-newton"], ["cubic", "projected"]))
)
SMALL_CASES = ["classic-single-plant", "classic-four-reservoir", "classic-cascade", "small-4x12", "small-6x13"]


def assert_reaches_optimum(name, **options):
    case = flows.read(name)
    result = solver.minimize(case.objective, case.problem, **options)
    if case.optimum is None:
        assert_conflict(case.problem, result.conflict)
    elif callable(case.objective):
        assert result.status == "optimal"
        assert_feasible(case.problem, result.x)
        assert result.objective == pytest.approx(case.objective(result.x)[0], rel=1e-9)
        assert result.objective == pytest.approx(case.optimum, rel=1e-8)
    else:
        assert_stationary(case.problem, result, case.objective, tolerance=1e-9)
        assert result.objective == pytest.approx(case.optimum, rel=1e-10)
    return result.statistics


def assert_case_reaches_optimum(shared, name, **options):
    expected = json.loads((shared / "cases" / "expected.json").read_text())[name]
    schedule = hydro.solve(hydro.load(shared / "cases" / f"{name}.yaml"), **options)
    assert schedule.status == "optimal"
    assert schedule.objective == pytest.approx(expected["objective"], rel=expected["tolerance"])
    return schedule.summary["solver"]


@pytest.mark.parametrize("name", [*flows.SINGLE, *flows.MULTICOMMODITY, *flows.LARGE, *flows.SIDE_CONSTRAINED])
def test_linear_problem(shared, name):
    assert_reaches_optimum(name)


@each_direction_and_search
@pytest.mark.parametrize("name", flows.NONLINEAR)
def test_nonlinear_problem(shared, name, direction, line_search):
    assert_reaches_optimum(name, direction=direction, line_search=line_search)


@each_direction_and_search
@pytest.mark.parametrize("name", SMALL_CASES)
def test_hydro_case_from_phases(shared, name, direction, line_search):
    statistics = assert_case_reaches_optimum(
        shared, name, cold_start="phases", direction=direction, line_search=line_search
    )
    assert statistics["phases"]["phase 0"]["iterations"] > 0 and "interior" not in statistics["phases"]
