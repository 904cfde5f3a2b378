"""The choice of a start counts its cost, and limits hold while it is being made."""

import signal
from collections import Counter

import numpy as np
import pytest

import hydro
import solver
from benchmarks.random_basins import random_scenario
from solver.interior import kkt_system
from solver.ldl import analysis, minimum_fill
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


def test_ctrl_c_stops_the_ordering_after_its_batch(monkeypatch):
    batches = []
    monkeypatch.setattr(minimum_fill, "_eliminate_batch", lambda *_: batches.append(signal.raise_signal(signal.SIGINT)))
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        result = solver.minimize(*traffic(), cold_start="interior")
    finally:
        signal.signal(signal.SIGINT, handler)
    assert (result.status, result.message, len(batches)) == ("stopped", "it was interrupted", 1)


def test_a_kept_solver_orders_once_and_analyses_twice(monkeypatch):
    """Two arcs at x ** 2 / 2 and 3 x ** 2 / 2 share each link's flow as 3 : 1. A closed one changes the pattern."""
    calls = Counter()
    for module, name in ((kkt_system, "elimination_order"), (kkt_system, "analyse"), (analysis, "analyse")):
        real = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *given, real=real: calls.update([real.__name__]) or real(*given))
    links = 400
    tails, nothing = np.repeat(np.arange(links), 2), (np.zeros(0), np.zeros((0, 1)), np.zeros((0, 1, 1)))
    terms = solver.Terms(np.zeros((0, 1, 1), int), lambda _: nothing, quadratic=np.tile([1, 3], links))
    kept = solver.Solver(terms, solver.Problem(tails, tails + 1, np.zeros(links + 1)))

    def flows(total, closed):
        upper = np.where(np.arange(2 * links) == closed, 0, np.inf)
        kept.update(supply=np.r_[total, np.zeros(links - 1), -total], upper=upper)
        shares = np.tile([0.75, 0.25], links)
        shares[[closed - 1, closed]] = 1, 0
        assert kept.solve().x == pytest.approx(total * shares)

    for total in (4.0, 4.1, 4.2, 4.3):
        flows(total, 11)
    assert calls == {"elimination_order": 1, "analyse": 2}
    flows(4.3, 21)
    assert calls == {"elimination_order": 1, "analyse": 3}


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
