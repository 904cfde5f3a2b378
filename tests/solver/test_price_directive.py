"""The decomposition does the work itself. The other modules try it on random problems, as one method among two."""

import numpy as np
import pytest
from hypothesis import given

import solver
from solver.form.standard_form import standard_form
from solver.monitor import Monitor
from solver.options import Options
from solver.price_directive import PriceDirective, decomposition
from solver.state.cost import new_cost
from solver.state.outcomes import INFEASIBLE, OPTIMAL, UNBOUNDED
from solver.terms import linear_terms
from tests.solver import families
from tests.solver.generators import examples, random_costs, random_problem, seeds
from tests.solver.oracle import assert_feasible, assert_stationary, highs
from tests.solver.test_published import SMALL_CASES, assert_case_reaches_optimum, assert_reaches_optimum


@examples(50)
@given(seed=seeds)
def test_its_own_verdict_and_optimum_before_partitioning_can_mend_them(seed):
    problem, _ = random_problem(seed)
    costs = random_costs(seed, problem).ravel()
    form = standard_form(problem, linear_terms(costs))
    scaled = np.r_[costs * form.unit, np.zeros(len(form.net.tail) - len(costs))]
    engine = PriceDirective(form, new_cost(scaled), Monitor(Options()), 1.0, 1.0)
    outcome = engine.decomposition.solve(engine.work, lambda: None)
    verdict, optimum = highs(costs, problem)
    assert outcome == {"optimal": OPTIMAL, "infeasible": INFEASIBLE, "unbounded": UNBOUNDED}[verdict]
    if verdict == "optimal":
        x = form.flows(engine.decomposition.x)
        assert_feasible(problem, x)
        assert costs @ x == pytest.approx(optimum, abs=1e-6)


def assert_little_is_left_to_partitioning(statistics):
    finishing = sum(statistics["phases"].get(name, {"iterations": 0})["iterations"] for name in ("phase 1", "phase 2"))
    assert statistics["rounds"] > 0 == statistics["tailed_off"]
    assert finishing <= 0.02 * statistics["iterations"]


@pytest.mark.parametrize("name", ["grid1", "grid3", "planar30", "STEENBRA", "SSEBLIN", "lemon_3"])
def test_published_problem(shared, name):
    assert_little_is_left_to_partitioning(assert_reaches_optimum(name, method="price-directive"))


@pytest.mark.parametrize("name", SMALL_CASES)
def test_hydro_case(shared, name):
    assert_little_is_left_to_partitioning(assert_case_reaches_optimum(shared, name, method="price-directive"))


def test_hydro_case_with_several_commodities(shared):
    statistics = assert_case_reaches_optimum(shared, "levels-small", method="price-directive")
    assert statistics["phases"]["phase 2"]["iterations"] < 0.1 * statistics["iterations"]


def test_partitioning_takes_over_when_the_rounds_tail_off(monkeypatch):
    monkeypatch.setattr(decomposition, "TAILING_OFF", 1)
    function, problem = families.quadratic_transport()
    result = solver.minimize(function, problem, method="price-directive")
    assert_stationary(problem, result, function(result.x)[1])
    assert result.statistics["tailed_off"] == 1 and result.statistics["phases"]["phase 2"]["iterations"] > 0
