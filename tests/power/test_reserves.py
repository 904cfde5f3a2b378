import pytest
from pytest import approx

FLEET = """
load: 100
thermal:
  coal: {cost: 20, power: {min: 30, max: 110}}
  gas: {cost: 50, power: {max: 100}}
"""

DAM = """
reservoirs: {lake: {level: 110, inflow: 150}}
plants: {dam: {reservoir: lake, flow: {min: 10, max: 100}, efficiency: 0.9, tailrace: {polynomial: [7, 0.02]}}}
market: {price: 40}
"""
PER_FLOW = 9.81e-3 * 0.9 * 100
"""The outflow is always 150 m3/s, so the head is 100 m."""


def test_upward_reserve_holds_the_cheap_unit_back(system):
    solved = system(FLEET, {"reserves.spin": {"thermal": ["coal"], "min": [5, 25]}})
    assert solved("thermal", "power", "coal") == approx([100, 85])
    assert solved("reserves", "power") == approx([5, 25])
    assert solved("reserves", "provider") == ["thermal.coal"] * 2
    assert solved("limits", "shadow_price", "spin") == approx([0, 30])


def test_downward_reserve_keeps_the_dear_unit_running(system):
    solved = system(FLEET, {"reserves.foot": {"direction": "down", "thermal": {"coal": 4, "gas": 99}, "min": 10}})
    assert solved("thermal", "power", "gas") == approx([6, 6])
    assert solved("limits", "shadow_price") == approx([30, 30])


def test_a_soft_reserve_is_missed_where_it_costs_more_than_its_penalty(system):
    solved = system(FLEET, {"reserves.spin": {"thermal": ["coal"], "min": 25, "penalty": 12}, "horizon.step": "3 h"})
    assert solved("limits", "breach") == approx([15, 15])
    assert solved.costs["penalties"] == approx(15 * 12 * 6)


def test_one_mw_serves_one_reserve_in_each_direction(system):
    """The 10 MW of free room go to the reserve that pays best, and it holds them downwards too."""
    sold = {
        "reserves.a": {"thermal": ["coal"], "price": 7},
        "reserves.b": {"direction": "both", "thermal": ["coal"], "price": 9},
    }
    solved = system(FLEET, sold)
    assert solved("reserves", "power") == approx([0, 10, 0, 10])
    assert solved.costs["reserves"] == approx(-180)


@pytest.mark.parametrize(
    ("reserve", "keys", "power"),
    [
        ({"min": 20}, {}, 100 * PER_FLOW - 20),
        ({"min": 20}, {"plants.dam.power": {"max": 80}}, 60),
        ({"min": 20}, {"plants.dam.flow.max": None, "plants.dam.power": {"max": 80}}, 60),
        ({"min": 20, "direction": "down"}, {"market.price": -1}, 10 * PER_FLOW + 20),
        ({"min": 20, "direction": "down"}, {"market.price": -1, "plants.dam.power": {"min": 15}}, 35),
    ],
)
def test_a_plants_room_is_in_true_mw_at_the_scheduled_tailrace(system, reserve, keys, power):
    solved = system(DAM, {"reserves.held": {"plants": ["dam"], **reserve}} | keys)
    assert solved("plants", "power") == approx([power] * 2)


def test_the_room_falls_with_the_lake(system):
    """The lake falls from 110 m to 100 m and then 90 m, as its 100 m3/s leave. The tailrace is at 0."""
    draining = {
        "reservoirs.lake": {"volume": {"max": 1, "initial": 0.72}, "inflow": 0, "outflow": {"min": 100, "max": 100}},
        "reservoirs.lake.level": {"polynomial": [90, 10 / 0.36]},
        "plants.dam.tailrace": 0,
        "reserves.held": {"plants": ["dam"], "min": 20},
    }
    assert system(DAM, draining)("plants", "power") == approx([1.05 * 100 * PER_FLOW - 20, 0.95 * 100 * PER_FLOW - 20])


@pytest.mark.parametrize("formula", [{"productivity": 0.8}, {"polynomial": {"const": 10, "q": 0.9, "q^2": -0.002}}])
def test_other_formulas_have_room_too(system, formula):
    other = {"plants.dam": {"reservoir": "lake", "flow": {"max": 100}, **formula}}
    solved = system(DAM, other | {"reserves.held": {"plants": ["dam"], "min": 20}})
    assert solved("plants", "power") == approx([60, 60])
