"""A what-if builds again only what it has changed: nothing for the inflows, and no river for the prices."""

import gc
import weakref
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import yaml

import hydro
from benchmarks.random_basins import random_yaml
from benchmarks.random_grids import random_document
from hydro.model.builder import Builder
from hydro.model.formulation import RIVER, formulate
from hydro.model.reuse import BEYOND_THE_RIVER, reformulate

SCENARIOS = Path(__file__).parents[2] / "scenarios"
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


@pytest.mark.parametrize("seed", range(20))
def test_other_prices_and_rules_give_the_problem_that_building_would(seed):
    scenario = hydro.load(random_document(seed))
    lake = next(iter(scenario.reservoirs))
    earlier = formulate(scenario)
    for change in (
        {"thermal.new": {"cost": 7, "power": {"max": 9, "ramp": 1}, "area": "area0"}, "in_transit": "keep"},
        {"areas.area0.load": 3, ("reservoirs", lake, "inflow"): 5, "reserves": None, "constraints": None},
    ):
        changed = scenario.replace(change)
        reused, fresh = reformulate(earlier, changed), formulate(changed)
        assert reused.builder.origin is earlier.builder.origin
        for ours, built in zip(arrays(reused), arrays(fresh), strict=True):
            np.testing.assert_array_equal(ours, built)
        assert [block.meaning for block in reused.builder.blocks] == [block.meaning for block in fresh.builder.blocks]
        assert len(reused.builder.charges) == len(fresh.builder.charges)


def test_a_what_if_on_an_earlier_river_has_the_tables_of_a_cold_solve():
    start = hydro.solve(hydro.load(BASIN | {"thermal": {"old": {"cost": 1, "power": {"max": 4}}}}))
    changed = start.scenario.replace({"thermal": {"gas": {"cost": 2, "power": {"max": 5}}}, "market.price": [3, 4]})
    warm, cold = hydro.solve(changed, start), hydro.solve(changed)
    assert warm.objective == pytest.approx(2 * 2 * 5 - (3 + 4) * (10 + 5))
    for table in ("system", "thermal", "plants", "reservoirs"):
        pd.testing.assert_frame_equal(getattr(warm, table), getattr(cold, table))


@pytest.mark.parametrize(
    "change",
    [
        {"plants.dam.flow.max": 5},
        {"reservoirs.lake.level.polynomial": [100, 2]},
        {"horizon.start": "2027-01-02"},
        {"discount": 0.1},
        {"thermal.gas": {"cost": 9, "power": {"min": 1, "max": 2}, "commitment": {"start_cost": 1}}},
    ],
    ids=str,
)
def test_a_change_to_the_river_or_to_a_commitment_is_built_anew(change):
    earlier = formulate(scenario := hydro.load(BASIN))
    assert reformulate(earlier, scenario.replace(change)).builder.origin is not earlier.builder.origin


@pytest.mark.parametrize("source", [*sorted(SCENARIOS.glob("*.yaml")), *range(10)], ids=lambda s: getattr(s, "stem", s))
def test_the_river_needs_nothing_that_lies_beyond_it(source):
    class Forbidden:
        def __bool__(self, *_):
            raise AssertionError("a family of the river has read it")

        __eq__ = __getattr__ = __bool__

    scenario = hydro.load(random_document(source) if isinstance(source, int) else source)
    commitments = {name: SimpleNamespace(commitment=unit.commitment) for name, unit in scenario.thermal.items()}
    river = Builder(replace(scenario, **dict.fromkeys(BEYOND_THE_RIVER, Forbidden()) | {"thermal": commitments}))
    for add in RIVER:
        add(river)
    np.testing.assert_array_equal(river.program.arcs.values, formulate(scenario).builder.origin.program.arcs.values)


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
    scenario = hydro.load(SCENARIOS / f"{name}.yaml")
    hydro.solve(scenario)
    gc.collect()
    gc.disable()
    try:
        hydro.solve(scenario)
        assert gc.collect() == 0
    finally:
        gc.enable()
