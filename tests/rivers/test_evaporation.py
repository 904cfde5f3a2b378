"""Ten days at 10 mm a day take 0.1 hm3 from each km2."""

from math import sqrt

import pytest

import hydro
from hydro.scenario.display import describe

LAKE = """
    horizon: {start: 2027-01-01, step: 10 days, count: 1}
    reservoirs:
      lake:
        volume: {max: 100, initial: 10}
        water_value: 1000
        evaporation: {depth: 10, area: {polynomial: [1, 0.1]}}
"""
KEY = "reservoirs.lake.evaporation"


@pytest.mark.parametrize(
    ("changes", "left"),
    [
        ({}, 9.85 / 1.005),  # v = 10 - 0.1 (2 + 1 + 0.1 v) / 2
        ({f"{KEY}.depth": -10}, 10.15 / 0.995),
        ({f"{KEY}.depth": 0}, 10),
        ({f"{KEY}.area": 3}, 9.7),
        ({f"{KEY}.area": "300 ha", f"{KEY}.depth": "310 mm/month"}, 9.7),
        ({f"{KEY}.area.polynomial": [0, 0, 0.02]}, (sqrt(1 + 0.004 * 9.9) - 1) / 0.002),  # v = 9.9 - 0.001 v^2
    ],
)
def test_a_lake_loses_the_depth_times_its_mean_area(solved, column, changes, left):
    lake = solved(LAKE, changes).reservoirs
    assert column(lake, "volume_end") == [left]
    assert column(lake, "evaporation") == [(10 - left) / 0.864]


def test_the_water_value_allows_for_what_more_water_would_lose(solved, column):
    assert column(solved(LAKE).reservoirs, "water_value") == [1000 / 1.005]


def test_depth_and_area_keep_their_units_whatever_the_scenario_s(solved, column):
    changes = {"units": {"volume": "1e4 m3", "flow": "l/s", "level": "ft"}, f"{KEY}.area.polynomial": [1, 0.001]}
    lake = solved(LAKE, changes | {"reservoirs.lake.volume": {"max": 10000, "initial": 1000}}).reservoirs
    assert column(lake, "volume_end") == [985 / 1.005]
    assert column(lake, "evaporation") == [(10 - 9.85 / 1.005) / 0.864 * 1000]


def test_a_run_of_river_loses_from_its_flow_and_other_lakes_lose_nothing(solved, column):
    weir = {"inflow": 2, "evaporation": {"depth": 8.64, "area": 5}}
    lakes = solved(LAKE, {KEY: None, "reservoirs.weir": weir}).reservoirs
    assert column(lakes, "evaporation") == [0, 0.5]
    assert column(lakes, "outflow") == [0, 1.5]
    assert "evaporation" not in solved(LAKE, {KEY: None}).reservoirs


@pytest.mark.parametrize("sign", [1, -1])
def test_each_hydrology_has_its_own_surface(solved, column, sign):
    inflow = {"dry": 0, "wet": "1 hm3/day"}
    changes = {"hydrology": {"dry": 0.5, "wet": 0.5}, "reservoirs.lake.inflow": inflow, f"{KEY}.depth": 10 * sign}
    left = [(start - 0.15 * sign) / (1 + 0.005 * sign) for start in (10, 20)]
    assert column(solved(LAKE, changes).reservoirs, "volume_end") == left


@pytest.mark.parametrize("area", [2, {"polynomial": [1, 0.1]}, {"polynomial": [0, 0, 0.02]}])
def test_a_conflict_names_evaporation_and_a_final_volume_that_can_be_met(scenario_from, area):
    scenario = scenario_from(LAKE, {KEY: {"depth": 10, "area": area}, "reservoirs.lake.volume.final": {"min": 10}})
    with pytest.raises(hydro.Infeasible, match=r"(?s)evaporation.*volume.final.min` from 10 to 9.80?\d* hm3") as error:
        hydro.solve(scenario)
    assert " 0.2 hm3" in str(error.value) or " 0.199 hm3" in str(error.value)


def test_a_depth_by_the_month_is_suspected_and_the_key_is_described(scenario_from):
    scenario = scenario_from(LAKE, {f"{KEY}.depth": 150})
    assert "unit: mm/month" in scenario.warnings[0]
    assert "evaporation 150 mm/day, from 1 to 11 km2" in describe(scenario)
