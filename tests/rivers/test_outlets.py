"""What the surface allows: turbines that drown, and capacity by level."""

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import LinearConstraint, milp

import hydro
from hydro.scenario.display import describe

FLOOD = """
    horizon: {start: 2027-01-04, step: 1 h, count: 2}
    reservoirs: {a: {level: 103, inflow: [50, 500]}}
    plants: {a: {reservoir: a, flow: {max: 50}, efficiency: 0.9, tailrace: {polynomial: [100, 0.01]}}}
    market: {price: [40, -30]}
"""
MW = 9.81e-3 * 0.9
FIRST_HOUR = -40 * MW * 50 * 2.5


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"market.price": [40, 0], "reservoirs.a.spill.cost": 1e-3},
        {"plants.a.tailrace": 100.5, "plants.a.head_loss": 0, "plants.a.flow.max": [50, 0]},
    ],
)
def test_a_drowned_plant_stands_still(solved, column, changes):
    schedule = solved(FLOOD, changes)
    assert column(schedule.plants, "flow") == [50, 0]
    assert schedule.objective == approx(FIRST_HOUR, rel=1e-4)
    assert not schedule.summary["warnings"]


def test_a_least_flow_is_passed_against_the_head_with_a_warning(solved, column):
    schedule = solved(FLOOD, {"plants.a.flow.min": 10})
    assert column(schedule.plants, "flow") == [50, 10]
    assert schedule.objective == approx(FIRST_HOUR - 30 * MW * 10 * 2)
    (warning,) = schedule.summary["warnings"]
    assert "Plant a runs at a negative net head in the interval from 2027-01-04 01:00" in warning


@pytest.mark.parametrize("least", [0, 10])
def test_a_plant_that_drowns_itself_runs_up_to_no_head(solved, column, least):
    """Spill is dear, and the head of 3 m is all lost at 30 m3/s."""
    plant = {"tailrace": 100, "head_loss": {"polynomial": [0, 0.1]}, "flow.min": least}
    changes = {f"plants.a.{key}": value for key, value in plant.items()} | {"reservoirs.a.spill.cost": 1e4}
    assert column(solved(FLOOD, changes).plants, "flow") == [30, 30]


def test_a_lake_is_not_held_up_for_a_plant_that_should_stand_still(solved, column):
    """Spill earns below, and draws the lake under the tailrace."""
    schedule = solved("""
        units: {flow: hm3/h}
        horizon: {start: 2027-01-04, step: 1 h, count: 1}
        reservoirs: {a: {volume: {max: 10, initial: 10}, level: {polynomial: [92, 1]}, water_value: 1}}
        plants: {a: {reservoir: a, flow: {max: 1}, efficiency: 0.9, tailrace: 100}}
        canals: {out: {from: a, value: 2}}
        market: {price: -0.001}
    """)
    assert column(schedule.plants, "flow") == [0]
    assert schedule.objective == approx(-20)


def test_a_plant_that_drowns_in_the_wet_hydrology_cannot_run_in_the_dry(solved, column):
    changes = {"hydrology": {"dry": 0.5, "wet": 0.5}, "reservoirs.a.inflow": {"dry": 50, "wet": [50, 500]}}
    assert column(solved(FLOOD, changes | {"market.price": 40}).plants, "flow") == [50, 50, 0, 0]


def test_a_flood_that_only_a_drowned_plant_could_pass_is_a_conflict(scenario_from):
    with pytest.raises(hydro.Infeasible, match=r"(?s)no head to pass water with.*spill.max` from 470 to 500"):
        hydro.solve(scenario_from(FLOOD, {"reservoirs.a.spill.max": 470}))


LAKE = """
    units: {flow: hm3/h}
    horizon: {start: 2027-01-04, step: 1 h, count: 2}
    reservoirs:
      a: {volume: {max: 20, initial: 10}, level: {polynomial: [100, 1]}, water_value: 0}
    plants: {a: {reservoir: a, flow: {max: 5, capacity: {points: [[105, 0], [115, 10]]}}, productivity: 1}}
    market: {price: [2, 1]}
"""


@pytest.mark.parametrize(
    ("changes", "flows"),
    [
        ({}, [10 / 3, 10 / 9]),  # q = v - q / 2 - 5
        ({"plants.a.flow.max": 2}, [2, 2]),
        ({"reservoirs.a.volume.initial": 3}, [0, 0]),
        ({"reservoirs.a.volume.initial": 3, "reservoirs.a.inflow": [2, 3]}, [0, 1]),
        ({"plants.a.flow.capacity": 1.5}, [1.5, 1.5]),
    ],
)
def test_a_plant_passes_what_the_surface_allows_and_never_less_than_nothing(solved, column, changes, flows):
    assert column(solved(LAKE, changes).plants, "flow") == flows


def test_a_canal_s_capacity_is_listed_with_its_price(solved, column):
    """One more hm3 an hour of capacity lets 2/3 more pass."""
    canal = {"from": "a", "value": 6, "flow": {"capacity": {"polynomial": [-105, 1]}}}
    schedule = solved(LAKE, {"plants": None, "canals.out": canal, "horizon.count": 1, "market": None})
    assert column(schedule.canals, "flow") == [10 / 3]
    assert column(schedule.limits, "shadow_price", key="canals.out.flow.capacity") == [4]


def test_each_hydrology_has_its_own_capacity(solved, column):
    changes = {"hydrology": {"dry": 0.5, "wet": 0.5}, "reservoirs.a.inflow": {"dry": 0, "wet": 2}}
    assert column(solved(LAKE, changes | {"horizon.count": 1, "market.price": 1}).plants, "flow") == [10 / 3, 4]


CREST = """
    units: {flow: hm3/h}
    horizon: {start: 2027-01-04, step: 1 h, count: 4}
    reservoirs:
      a:
        volume: {max: 20, initial: 4}
        level: {polynomial: [100, 1]}
        inflow: 4
        spill: {capacity: {points: [[110, 0], [120, 20]]}}
        downstream: b
        water_value: 0
      b: {}
    plants:
      tunnel: {reservoir: a, to: sea, flow: {max: 6}, productivity: 1}
      weir: {reservoir: b, flow: {max: 99}, productivity: 5}
    market: {price: 1}
"""


def best_over_a_crest(inflow, price, initial):
    """By HiGHS. Each hour has tunnel, spill, end volume, and whether the lake is above the crest."""
    count = len(inflow)
    tunnel, spill, volume, above = np.eye(4 * count).reshape(4, count, -1)
    before, first = np.vstack([0 * volume[:1], volume[:-1]]), initial * (np.arange(count) == 0)
    rows = [
        LinearConstraint(volume - before + tunnel + spill, inflow + first, inflow + first),
        LinearConstraint(spill - volume - before + 20 * above, ub=first),
        LinearConstraint(spill - 20 * above, ub=0),
    ]
    bounds = (0, np.repeat([6, np.inf, 20, 1], count))
    return milp(-price @ (tunnel + 5 * spill), constraints=rows, bounds=bounds, integrality=above.sum(axis=0)).fun


@pytest.mark.parametrize("initial", [0, 4, 15])
def test_a_lake_rises_to_its_crest_where_spilling_pays(solved, initial):
    best = best_over_a_crest(np.full(4, 4.0), np.ones(4), initial)
    assert solved(CREST, {"reservoirs.a.volume.initial": initial}).objective == approx(best)


def test_a_lake_rises_to_its_crest_where_it_must_spill(solved):
    changes = {"plants.weir": None, "reservoirs.b.outflow.min": [0, 0, 0, 2]}
    lake = solved(CREST, changes).reservoirs.query("reservoir == 'a'")
    assert list(lake["spill"]) == approx([0, 0, 0, 2], abs=1e-6)
    assert lake["level"].iloc[-1] >= 111 - 1e-6


def test_a_spillway_out_of_reach_is_named_in_the_conflict(scenario_from):
    with pytest.raises(hydro.Infeasible, match=r"(?s)2 hm3 short.*spill.capacity`: lets no more pass.*outflow"):
        hydro.solve(scenario_from(CREST, {"reservoirs.b.outflow.min": [2, 0, 0, 0]}))


def test_capacity_needs_a_surface_that_reaches_it(scenario_from):
    assert "capacity 0 to 15 hm3/h" in describe(scenario_from(LAKE))
    assert "so nothing passes" in scenario_from(LAKE, {"reservoirs.a.level.polynomial": [0, 1]}).warnings[0]
    with pytest.raises(hydro.ScenarioError, match="capacity: needs the surface of `a`"):
        scenario_from(LAKE, {"reservoirs.a.level": None})


OUTAGE = """
    horizon: {start: 2027-01-04, step: 1 week, count: 1}
    reservoirs: {a: {inflow: 10}}
    plants: {a: {reservoir: a, flow: {max: 20}, productivity: 1}}
    market: {price: 50}
"""
HALF = {"changes": {"2027-01-01": 20, "2027-01-07 12:00": 0}}
POND = {"initial": 0, "final": 0}


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"plants.a.flow.max": HALF}, "plants.a.flow.max"),
        ({"plants.a.power.max": HALF}, "plants.a.power.max"),
        ({"canals.c": {"from": "a", "flow": {"max": HALF}}}, "canals.c.flow.max"),
        ({"plants.a.flow.max": HALF, "reservoirs.a.volume": POND | {"max": 3}}, "plants.a.flow.max"),
        ({"plants.a.flow.max": HALF, "reservoirs.a.volume": POND | {"max": 3.1}}, None),  # 3.024 hm3 must wait
        ({"plants.a.flow.max": HALF, "horizon.step": "12 h", "horizon.count": 14}, None),
    ],
)
def test_an_outage_that_is_averaged_away_gets_a_warning(scenario_from, changes, key):
    warnings = scenario_from(OUTAGE, changes).warnings
    assert [warning.split(":")[0] for warning in warnings] == [key] * bool(key)
    assert all("was averaged to 10" in warning for warning in warnings)
