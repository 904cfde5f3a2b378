"""The choice of a start counts its cost, and limits hold while it is being made."""

import numpy as np
import pytest

import hydro
import solver
from benchmarks.random_basins import random_scenario
from solver.ldl.ordering import elimination_order
from solver.monitor import Monitor, Stop


def traffic(nodes=200, commodities=6):
    """Each arc costs the square of its total flow, which ties all the commodities together on a random graph."""
    rng = np.random.default_rng(0)
    tails = np.r_[np.arange(nodes), rng.integers(0, nodes, 2 * nodes)]
    heads = (tails + np.r_[np.ones(nodes, int), rng.integers(1, nodes, 2 * nodes)]) % nodes
    supply = np.zeros((commodities, nodes))
    for row in supply:
        row[rng.choice(nodes, 2, replace=False)] = 1, -1
    flows = np.arange(commodities * len(tails)).reshape(commodities, 1, -1).T
    terms = solver.Terms(flows, lambda x: (x[:, 0] ** 2, 2 * x, np.full((len(x), 1, 1), 2.0)), linear=9.0)
    return terms, solver.Problem(tails, heads, supply)


def test_factors_that_would_fill_are_left_for_pivots_unless_asked_for():
    chosen = solver.minimize(*traffic())
    forced = solver.minimize(*traffic(), cold_start="interior")
    assert chosen.status == forced.status == "optimal" and chosen.objective == pytest.approx(forced.objective)
    assert "interior" not in chosen.statistics["phases"] and "interior" in forced.statistics["phases"]
    warm = solver.minimize(*traffic(), start=chosen)
    assert warm.objective == pytest.approx(chosen.objective) and "interior" not in warm.statistics["phases"]


def test_a_limit_stops_the_ordering(monkeypatch):
    looks = iter([None])

    def check_clock(_):
        if next(looks, True):
            raise Stop("time is up")

    monkeypatch.setattr(Monitor, "check_clock", check_clock)
    result = solver.minimize(*traffic(), cold_start="interior")
    assert (result.status, result.message) == ("stopped", "time is up")
    assert list(result.statistics["phases"]) == ["setup", "ordering"]


@pytest.mark.parametrize(("most", "is_ordered"), [(40425, True), (40424, False)])
def test_the_operations_of_a_full_matrix_are_counted(most, is_ordered):
    """Its columns have 49, 48, ... entries below the diagonal, whose squares add up to 49 * 50 * 99 / 6."""
    first, second = (np.ascontiguousarray(places) for places in np.tril_indices(50))
    assert (elimination_order(first, second, 50, most) is not None) == is_ordered


def test_steps_along_a_flat_and_curved_valley_do_not_crawl():
    scenario = random_scenario(1379)
    schedule = hydro.solve(scenario, cold_start="phases")
    assert schedule.status == "optimal" and schedule.summary["solver"]["linearisations"] < 40
    assert schedule.objective == pytest.approx(hydro.solve(scenario).objective, rel=1e-8)
