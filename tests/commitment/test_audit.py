"""Each rule of on and off is caught by the audit, in a schedule that was made without that rule."""

import numpy as np
import pytest
from pytest import approx

import hydro
from hydro.schedule.audit import Totals, audit

SYSTEM = """
horizon: {start: 2027-01-04, step: 1 h, count: 6}
reservoirs:
  top: {volume: {max: 5, initial: 2}, water_value: 11000, downstream: low}
  low: {volume: {max: 5, initial: 2}}
market: {price: [90, 10, 90, 90, 10, 10]}
thermal:
  gas: {power: {min: 20, max: 50}, cost: 40, commitment: {start_cost: 100, stop_cost: 10, off_for: 3}}
plants:
  top: {reservoir: top, flow: {min: 5, max: 10}, productivity: 1, commitment: {fixed: [1, 1, null, null, null, null]}}
pumps:
  top: {from: low, to: top, flow: {min: 4, max: 4}, consumption: 1.2, commitment: {}}
reserves:
  down: {direction: down, thermal: [gas], max: 5, price: 1}
"""


@pytest.fixture(scope="module")
def schedule(loaded):
    return hydro.solve(loaded(SYSTEM))


def findings(scenario, schedule):
    totals = Totals(schedule.objective, schedule.summary["costs"], np.zeros((1, 2)))
    return audit(scenario, schedule.tables.columns, totals)


def test_the_schedule_is_the_one_worked_by_hand(schedule):
    """Water is worth 39.6 a MWh at the top, so all runs at 90 and the pump at 10."""
    assert schedule.thermal["on"].tolist() == [1, 0, 1, 1, 0, 0]
    assert schedule.plants["on"].tolist() == [1, 1, 1, 1, 0, 0]
    assert schedule.pumps["on"].tolist() == [0, 1, 0, 0, 1, 1]
    assert schedule.reserves["power"].tolist() == approx([5, 0, 5, 5, 0, 0])
    assert (schedule.summary["costs"]["starts"], schedule.summary["costs"]["stops"]) == approx((200, 20))
    assert findings(schedule.scenario, schedule).passed


@pytest.mark.parametrize(
    ("change", "where"),
    [
        ({"thermal.gas.commitment.min_up": 2}, "thermal.gas.commitment.min_up"),
        ({"thermal.gas.commitment.min_down": 2}, "thermal.gas.commitment.min_down"),
        ({"plants.top.commitment.min_down": 2, "plants.top.commitment.off_for": 1}, "plants.top.commitment.min_down"),
        ({"pumps.top.commitment.min_up": 1.5, "pumps.top.commitment.on_for": 1}, "pumps.top.commitment.min_up"),
        ({"plants.top.commitment.fixed": 1}, "plants.top.commitment.fixed"),
        ({"pumps.top.commitment.fixed": 0}, "pumps.top.commitment.fixed"),
        ({"pumps.top.commitment.not_with": "top"}, "pumps.top.commitment.not_with"),
        ({"plants.top.flow.min": 6}, "plants.top"),
        ({"thermal.gas.power.ramp": 29}, "thermal.gas.power.ramp"),
        ({"plants.top.flow.ramp": 4}, "plants.top.flow.ramp"),
        ({"thermal.gas.commitment": None}, ""),
        ({"thermal.gas.commitment.start_cost": 101}, ""),
        ({"thermal.gas.commitment.start_cost": {"0 h": 100, "3 h": 150}}, ""),
        ({"thermal.gas.commitment.stop_cost": 11}, ""),
        ({"thermal.gas.commitment.off_for": None}, ""),
    ],
    ids=str,
)
def test_a_broken_rule_fails(schedule, change, where):
    found = findings(schedule.scenario.replace(change), schedule)
    assert not found.passed
    assert found.worst.where.startswith(where)


@pytest.mark.parametrize(
    "change",
    [{"thermal.gas.power.ramp": 30}, {"thermal.gas.commitment.start_cost": {"0 h": 100, "3.5 h": 150}}],
    ids=str,
)
def test_a_rule_that_just_holds_passes(schedule, change):
    assert findings(schedule.scenario.replace(change), schedule).passed


@pytest.mark.parametrize(
    ("table", "column", "interval", "wrong"),
    [
        ("thermal", "on", 2, 0.0),
        ("thermal", "on", 2, 0.9),
        ("thermal", "on", 5, 1.0),
        ("plants", "on", 3, 0.0),
        ("pumps", "on", 4, 0.0),
        ("pumps", "on", 0, 1.0),
    ],
)
def test_a_wrong_state_fails(loaded, table, column, interval, wrong):
    schedule = hydro.solve(loaded(SYSTEM))
    schedule.tables.columns[table][column][0, 0, interval] = wrong
    assert not findings(schedule.scenario, schedule).passed


def test_reserve_on_a_unit_that_is_off_fails(loaded):
    """The second hour's reserve is moved from the plant to the gas unit, so that its total stays right."""
    reserves = {"up": {"plants": ["top"], "thermal": ["gas"], "min": [0, 3, 0, 0, 0, 0]}}
    schedule = hydro.solve(loaded(SYSTEM, {"reserves": reserves}))
    held = schedule.tables.columns["reserves"]["power"]
    held[0, :, 1] = held[0, ::-1, 1].copy()
    found = findings(schedule.scenario, schedule)
    assert not found.passed and "gas" in found.worst.where


def test_a_committed_plant_keeps_its_capacity(loaded):
    capacity = {"reservoirs.top.level": 100, "plants.top.flow.capacity": {"points": [[90, 6], [110, 10]]}}
    schedule = hydro.solve(loaded(SYSTEM, capacity))
    assert schedule.status == "optimal"
    assert schedule.plants["flow"].max() == approx(8)
