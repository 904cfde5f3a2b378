"""Efficiency that rises with flow, without `commitment`."""

from itertools import product

import numpy as np
import pytest
from pytest import approx

import hydro

POND = """
reservoirs:
  lake: {volume: {max: 1, initial: 0.252}, level: 200}
plants:
  lake: {reservoir: lake, flow: {max: 40}, efficiency: {polynomial: [0.3, 0.04, -0.00066]}, tailrace: 100}
market: {price: [50, 54, 47, 52]}
"""


def test_the_answer_is_the_best_on_a_fine_grid(loaded):
    """There is water for 70 m3/s for an hour. Shared evenly, it would earn a tenth less."""
    flows = np.array([(*each, 70 - sum(each)) for each in product(np.arange(0, 40.5, 1.0), repeat=3)])
    flows = flows[(flows[:, 3] >= 0) & (flows[:, 3] <= 40)]
    best = (0.981 * flows * (0.3 + 0.04 * flows - 0.00066 * flows**2) @ [50, 54, 47, 52]).max()
    schedule = hydro.solve(loaded(POND), gap=1e-5)
    search = schedule.summary["commitment"]
    assert best <= -schedule.objective + 1e-6 <= best * 1.0005
    assert search["proved"] and search["gap"] <= 1e-5 and -search["bound"] >= best
    assert schedule.plants["flow"][[0, 2]].tolist() == approx([0, 0], abs=1e-6)


def test_the_answer_does_not_depend_on_the_start(shared):
    scenario = hydro.load(shared / "operations" / "curves-producer.yaml")
    cold = hydro.solve(scenario)
    outage = hydro.solve(scenario.replace({"plants.lake.flow.max": [0] * 72 + [45] * 96}))
    assert hydro.solve(scenario, start=outage).objective == approx(cold.objective, rel=1e-3)
    assert cold.objective < -517_550 and cold.summary["commitment"]["gap"] <= 1e-3


def test_a_larger_pond_never_costs_more(shared):
    scenario = hydro.load(shared / "operations" / "curves-fixed-head.yaml")
    costs = [
        hydro.solve(scenario.replace({"reservoirs.pond.volume.max": size})).objective for size in (0.7, 1.2, 1.3, 3)
    ]
    assert (costs <= np.minimum.accumulate(costs) * (1 - 1e-3)).all()


def test_a_gap_that_is_not_met_is_a_warning(loaded):
    """A ramp rules out the bursts that the envelope counts on, in more hours than are worth a search."""
    long = {"horizon.count": 600, "market.price": {"repeat": [50, 51]}, "plants.lake.flow.ramp": 0.01}
    long |= {"reservoirs.lake.inflow": 10, "reservoirs.lake.volume": {"max": 0.01, "initial": 0}}
    schedule = hydro.solve(loaded(POND, long))
    assert schedule.status == "optimal" and schedule.summary["commitment"]["gap"] > 0.1
    assert "more than `solver.gap`" in schedule.summary["warnings"][-1]


@pytest.mark.parametrize("efficiency", [0.9, {"polynomial": [0.9, -0.001]}])
def test_an_efficiency_that_does_not_rise_needs_no_search(loaded, efficiency):
    scenario = loaded(POND, {"plants.lake.efficiency": efficiency})
    assert "commitment" not in hydro.solve(scenario).summary
