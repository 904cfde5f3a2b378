"""The bound against a published optimum, and against whole trees solved by HiGHS."""

import numpy as np
import pytest

import hydro
from tests.policies.trees import YEARS, Basin, Past, optimum

TREES = {
    "plain": Basin(),
    "classes": Basin(states=2),
    "risk": Basin(risk_weight=0.6, risk_tail=0.3),
    "transit": Basin(delay=45),
    "totals": Basin(owed=45, fuel=40000),
    "areas": Basin(areas=True),
    "sales": Basin(market=True, discount=0.5),
    "hard outflow": Basin(least_outflow=16),
    "long stages": Basin(months_in_stage=2, delay=20, owed=45, states=2),
    "all": Basin(9, 20, 40000, areas=True, discount=0.2, least_outflow=9, states=2, risk_weight=0.3, risk_tail=0.6),
}


@pytest.mark.parametrize("basin", TREES.values(), ids=TREES)
def test_the_bound_is_the_optimum_of_the_whole_tree(trained, basin):
    policy, best = trained(basin), optimum(basin)
    assert basin == Basin() or best != pytest.approx(optimum(Basin()), rel=1e-4)
    assert policy.status == "converged"
    assert policy.bound == pytest.approx(best, rel=1e-6)
    assert policy.simulated["infeasible"] == 0
    assert not policy.cuts.query("kind == 'limit'").drop(columns="time").round(9).duplicated().any()
    if basin.risk_weight == 0:
        assert policy.proved
        assert policy.simulated["mean"] == pytest.approx(best, abs=3 * policy.simulated["error"])
    else:
        assert policy.simulated["mean"] < best


def test_four_areas_reach_the_optimum_published_with_msppy(shared):
    case = shared / "operations/policy-four-areas-3.yaml"
    policy = hydro.policy(case, "1932-2013", states=1, workers=1, progress=False)
    assert (policy.status, policy.proved) == ("converged", True)
    assert policy.bound == pytest.approx(782_309.19, rel=1e-5)


def test_water_that_is_worth_nothing_is_stored_as_a_schedule_stores_it(tmp_path, brief):
    """With no load, January's 10 to 66 m3/s add 26.784 hm3 to the 90 in store, or fill the lakes."""
    overrides = {"load": 0, "reservoirs.upper.water_value": 0, "reservoirs.lower.water_value": 0}
    policy = hydro.policy(Basin().write(tmp_path), YEARS, overrides=overrides, iterations=1, workers=1, progress=False)
    january = policy.simulation.query("quantity == 'stored'").iloc[0]
    assert (january["min"], january["max"]) == pytest.approx((116.784, 210))


@pytest.mark.parametrize("month", [1, 2, 3])
def test_water_has_its_value_in_every_season_at_volumes_that_no_path_reaches(trained, month):
    boundary = trained(Basin()).boundaries[month]
    for volumes in ((15.0, 6.0), (135.0, 54.0)):
        exact = optimum(Basin(), month, Past(*volumes))
        assert boundary.cuts[0].heights(np.array(volumes)).max() == pytest.approx(exact, abs=0.01 * optimum(Basin()))
