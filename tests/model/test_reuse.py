"""A what-if on the inflows reuses the earlier formulation, and any other builds its own."""

import gc
import weakref
from pathlib import Path

import numpy as np
import pytest
import yaml

import hydro
from benchmarks.random_basins import random_yaml
from benchmarks.random_grids import random_document
from hydro.model.formulation import formulate
from hydro.model.reuse import reformulate

BASIN = {
    "horizon": {"start": "2027-01-01", "step": "1 h", "count": 2},
    "reservoirs": {"lake": {"inflow": 10, "level": {"polynomial": [100, 1]}, "volume": {"max": 0, "initial": 0}}},
    "plants": {"dam": {"reservoir": "lake", "productivity": 1, "flow": {"max": 50}}},
    "market": {"price": 3},
}


def arrays(model):
    problem, terms = model.problem, model.objective
    return [problem.supply, problem.lower, problem.upper, *problem.side[1:], problem.side.A.data, terms.linear]


@pytest.mark.parametrize("seed", range(20))
def test_other_inflows_give_the_problem_that_building_would(seed):
    scenario = hydro.load(random_document(seed) if seed % 2 else yaml.safe_load(random_yaml(seed)))
    wetter = {
        ("reservoirs", name, "inflow"): (3 * lake.inflow[-1]).tolist() for name, lake in scenario.reservoirs.items()
    }
    changed, earlier = scenario.replace(wetter), formulate(scenario)
    reused = reformulate(earlier, changed)
    assert reused.builder is earlier.builder
    for ours, built in zip(arrays(reused), arrays(formulate(changed)), strict=True):
        np.testing.assert_allclose(ours, built, rtol=1e-12, atol=1e-10)


@pytest.mark.parametrize(
    "change",
    [
        {"market.price": [3, 4]},
        {"plants.dam.flow.max": 5},
        {"reservoirs.lake.level.polynomial": [100, 2]},
        {"horizon.start": "2027-01-02"},
        {"discount": 0.1},
        {"thermal.gas.cost": 9},
    ],
    ids=str,
)
def test_any_other_change_is_built_anew(change):
    earlier = formulate(scenario := hydro.load(BASIN))
    assert reformulate(earlier, scenario.replace(change)).builder is not earlier.builder


def test_a_what_if_shows_its_own_inflows_and_lets_its_start_go():
    start = hydro.solve(hydro.load(BASIN))
    wetter = hydro.solve(start.scenario.replace({"reservoirs.lake.inflow": 20}), start)
    assert (wetter.status, wetter.objective) == ("optimal", pytest.approx(-120))
    assert list(wetter.reservoirs["inflow"]) == [20, 20]
    gone = weakref.ref(start)
    del start
    gc.collect()
    assert gone() is None


@pytest.mark.parametrize("name", ["classic-cascade", "three-areas", "ebro"])
def test_a_solve_leaves_nothing_for_the_collector_of_cycles(name):
    """Or each model and its factors would stay in memory until the next full collection."""
    scenario = hydro.load(Path(__file__).parents[2] / "scenarios" / f"{name}.yaml")
    hydro.solve(scenario)
    gc.collect()
    gc.disable()
    try:
        hydro.solve(scenario)
        assert gc.collect() == 0
    finally:
        gc.enable()
