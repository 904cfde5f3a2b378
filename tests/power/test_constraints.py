import pandas as pd
import pytest
from pytest import approx

FLEET = """
horizon: {start: 2027-01-04 12:00, step: 12 h, count: 4}
load: 100
thermal: {coal: {cost: 20}, gas: {cost: [50, 51, 52, 53]}}
"""
COAL = {"thermal.coal.power": 0.5}

LAKE = """
horizon: {start: 2027-01-04, steps: [{step: 1 h, count: 1}, {step: 3 h, count: 1}]}
reservoirs: {lake: {volume: {max: 10, initial: 4}, level: {polynomial: [100, 0, 0.25]}, water_value: 0}}
plants: {dam: {reservoir: lake, productivity: 1, flow: {max: 1000}}}
market: {price: [20, 10]}
"""


def test_a_total_for_each_day_is_cut_in_proportion(system):
    """The first and the last day are half inside the horizon."""
    solved = system(FLEET, {"constraints.carbon": {"sum": COAL, "total": {"max": 720}, "per": "day"}})
    assert solved("thermal", "power", "coal") == approx([60, 20, 100, 60])
    assert solved("limits", "max") == approx([360, 720, 360])
    assert solved("limits", "shadow_price") == approx([60, 62, 66])
    assert solved("limits", "unit") == ["MWh"] * 3


@pytest.mark.parametrize(
    ("per", "horizon", "hours"),
    [
        ("week", {"start": "2027-01-01", "step": "5 days"}, [72, 168, 168, 72]),  # from a Friday
        ("month", {"start": "2027-01-22", "step": "10 days"}, [240, 672, 48]),
        ("day", {"start": "2027-03-27", "step": "18 h", "timezone": "Europe/Oslo"}, [24, 23, 24, 1]),
    ],
)
def test_periods_follow_the_calendar(system, per, horizon, hours):
    counted = {"sum": {"thermal.coal.power": 1}, "total": {"max": 1e6}, "per": per}
    solved = system(FLEET, {"horizon": horizon | {"count": 4}, "constraints.count": counted})
    assert solved("limits", "value") == approx([100 * each for each in hours])


def test_a_soft_total_pays_per_unit(system):
    solved = system(FLEET, {"constraints.carbon": {"sum": COAL, "total": {"max": 600, "penalty": 63}}})
    assert solved("thermal", "power", "coal") == approx([0, 0, 100, 100])
    assert solved.costs["penalties"] == approx(600 * 63)


def test_a_band_holds_in_each_interval_that_overlaps_the_window(system):
    window = {"from": "2027-01-05 06:00", "until": "2027-01-05 13:00"}
    solved = system(FLEET, {"constraints.cap": {"sum": COAL, "each": {"max": 10, "penalty": 63}, **window}})
    assert solved("thermal", "power", "coal") == approx([100, 20, 100, 100])
    assert solved.costs["penalties"] == approx(40 * 12 * 63)
    assert solved("limits", "start")[0] == pd.Timestamp("2027-01-05")


def test_a_ramp_holds_only_inside_the_window(system):
    ramp = {"sum": {"thermal.coal.power": 1}, "each": {"ramp": 1}, "from": "2027-01-05"}
    solved = system(FLEET, {"load": [10, 100, 20, 100], "constraints.slow": ramp})
    assert solved("thermal", "power", "coal") == approx([10, 32, 20, 32])


@pytest.mark.parametrize(("units", "ramp"), [({}, 0.75), ({}, "75 cm/h"), ({"units.flow": "cfs"}, 0.75)])
def test_a_level_falls_from_the_initial_one_by_the_hours_of_each_interval(system, units, ramp):
    """From 104 m to 103.25 m and then 101 m."""
    keys = {"constraints.bank": {"sum": {"reservoirs.lake.level": 1}, "each": {"ramp": ramp}}, "plants.dam.flow": None}
    assert system(LAKE, keys | units)("reservoirs", "volume_end") == approx([13**0.5, 2])


def test_a_sum_of_unlike_things_is_in_the_scenarios_units(system):
    """The units are l/s and 1000 m3. With x hm3 released in the first hour, x / 0.0036 = 140 - 10 x."""
    unlike = {"sum": {"plants.dam.flow": 0.001, "reservoirs.lake.volume": -0.01}, "each": {"max": [100, 1e6]}}
    units = {
        "units": {"flow": "l/s", "volume": "1000 m3"},
        "plants.dam.flow.max": 1e6,
        "plants.dam.productivity": 0.001,
    }
    units |= {"reservoirs.lake.volume": {"max": 10000, "initial": 4000}}
    solved = system(LAKE, units | {"constraints.mixed": unlike})
    assert solved("reservoirs", "volume_end")[0] == approx(4000 - 1000 * 140 / (10 + 1 / 0.0036))
    assert solved("limits", "value")[0] == approx(100)


def test_flows_add_up_to_a_volume(system):
    fish = {"sum": {"reservoirs.lake.spill": 1, "plants.dam.flow": 0.1}, "total": {"min": "1300000 m3"}}
    solved = system(LAKE, {"constraints.fish": fish})
    assert solved("plants", "flow") == approx([3 / 0.0036, 0])


def test_a_weight_can_be_set_by_its_dotted_key(system):
    scenario = system(FLEET, {"constraints.carbon": {"sum": COAL, "each": {"max": 10}}}).scenario
    changed = scenario.replace({"constraints.carbon.sum.thermal.coal.power": 2})
    assert dict(changed.constraints["carbon"].weights) == {("thermal", "coal", "power"): 2}
