"""One basin that uses nearly every key. The audit checks its physics; solving again checks its prices."""

import copy

import numpy as np
import pandas as pd
import pytest
import yaml

import hydro

HOURS = np.array([2, 2, 2, 2, 6, 6])
BASIN = yaml.safe_load("""
delays: whole
horizon: {start: '2027-05-01', steps: [{step: 2 h, count: 4}, {step: 6 h, count: 2}]}
reservoirs:
  top:
    volume: {min: 1, max: 12, initial: 8}
    safe_volume: {min: 7, penalty: 150}
    water_value: {points: [[0, 24000], [12, 12000]]}
    level: {points: [[1, 380], [6, 396], [12, 404]]}
    inflow: [20, 24, 30, 26, 18, 12]
    downstream: middle
    delay: 2 h
    prior_flow: 15
    spill: {cost: 40}
    outflow: {min: 12, ramp: 12, initial: 30, penalty: 30000}
  middle:
    volume: {min: 0.5, max: 3, initial: 2, final: {min: initial}}
    level: {polynomial: [290, 4, -0.3]}
    inflow: [4, 4, 4, 4, 3, 3]
    downstream: weir
  weir:
    level: 240
    inflow: [2, 2, 2, 2, 2, 2]
    outflow: {min: [5, 5, 5, 5, 5, 5]}
plants:
  top:
    reservoir: top
    flow: {max: 90}
    efficiency: {polynomial: [0.86, 0.002, -0.00002]}
    tailrace: downstream
    head_loss: {polynomial: [0, 0, 0.0004]}
  tunnel: {reservoir: top, to: weir, delay: 4 h, prior_flow: 3, flow: {max: 12}, efficiency: 0.9, tailrace: 245}
  middle:
    reservoir: middle
    flow: {max: 80, ramp: 10}
    power: {max: 30}
    efficiency: 0.9
    tailrace: {points: [[0, 240], [60, 241.5], [200, 243]]}
  weir: {reservoir: weir, flow: {max: 60}, productivity: 0.15}
pumps:
  lift: {from: middle, to: top, flow: {max: 25}, efficiency: 0.85}
canals:
  farms: {from: middle, flow: {max: 14}, value: 2000}
  bypass: {from: top, to: weir, delay: 6 h, prior_flow: 1, flow: {min: 1, max: 4}}
irrigation:
  duty:
    water: {canals: {farms: 0.8}, spill: [weir]}
    from: '2027-05-01 03:00'
    until: '2027-05-01 17:00'
    volume: {min: 0.4}
    flow: {min: 3, penalty: 9000}
generation_limits:
  line: {plants: [top, tunnel], max: [60, 60, 60, 60, 60, 60]}
load: [60, 90, 230, 330, 170, 80]
thermal:
  coal: {power: {min: 10, max: 70}, cost: 22}
  gas: {power: {max: 130}, cost: {fixed: 100, linear: 40, quadratic: 0.2}}
market: {price: [15, 30, 80, 120, 70, 25], max_purchase: 20, max_sale: 15}
shortage_cost: 600
""")
ENERGY = {
    "objective": "energy",
    "reservoirs.top.water_value": {"points": [[0, 480], [12, 240]]},
    "reservoirs.top.safe_volume.penalty": 3,
    "canals.farms.value": 40,
}
LEVELS = {
    "hydrology": {"dry": 0.3, "wet": 0.7},
    "reservoirs.top.inflow": {"dry": [20, 24, 30, 26, 18, 12], "wet": [30, 40, 55, 50, 30, 20]},
}
MIXES = {"cost": {}, "energy": ENERGY, "levels": LEVELS, "energy and levels": ENERGY | LEVELS}
IPOPT = {"cost": -69427.4281, "energy": 3968.3667, "levels": -80660.1762, "energy and levels": 4246.4836}


@pytest.fixture(scope="module")
def solve_basin(solved):
    return lambda change, basin=BASIN: solved(yaml.safe_dump(basin, sort_keys=False), change)


def nudged(key, interval, step):
    """The basin with one figure moved."""
    basin = copy.deepcopy(BASIN)
    *parents, last = key.split(".") + ([] if interval is None else [interval])
    holder = basin
    for parent in parents:
        holder = holder[parent]
    holder[last] += step
    return basin


def assert_between_the_slopes(solve_basin, mix, stated, key, interval, step, worth):
    """`stated` is what is gained per unit, and moving the figure by `step` brings `worth` units."""
    sign = 1 if mix.get("objective") == "energy" else -1
    less, base, more = (sign * solve_basin(mix, nudged(key, interval, move)).objective for move in (-step, 0, step))
    low, high = sorted([(more - base) / worth, (base - less) / worth])
    slack = 1e-4 * max(abs(low), abs(high)) + 1e-9 * abs(base / worth)
    assert low - slack <= stated <= high + slack


@pytest.mark.parametrize("mix", ["cost", "energy"])
@pytest.mark.parametrize(("reservoir", "interval"), [("top", 0), ("top", 5), ("middle", 3), ("weir", 1), ("weir", 4)])
def test_water_value_is_what_more_inflow_saves(solve_basin, mix, reservoir, interval):
    lakes = solve_basin(MIXES[mix]).reservoirs
    stated = lakes[lakes["reservoir"] == reservoir]["water_value"].iloc[interval]
    volume = 0.05 * 0.0036 * HOURS[interval]
    assert_between_the_slopes(solve_basin, MIXES[mix], stated, f"reservoirs.{reservoir}.inflow", interval, 0.05, volume)


@pytest.mark.parametrize("interval", range(6))
def test_price_is_what_less_load_saves(solve_basin, interval):
    stated = solve_basin({}).system["price"][interval]
    assert_between_the_slopes(solve_basin, {}, stated, "load", interval, -0.05, 0.05 * HOURS[interval])


@pytest.mark.parametrize(
    ("mix", "rule", "bound", "interval", "easing"),
    [
        ("cost", "irrigation.duty.volume", "min", None, -0.001),
        ("energy", "irrigation.duty.volume", "min", None, -0.001),
        ("levels", "irrigation.duty.volume", "min", None, -0.001),
        ("cost", "generation_limits.line", "max", 3, 0.05),
        ("cost", "generation_limits.line", "max", 2, 0.05),
        ("cost", "reservoirs.weir.outflow", "min", 0, -0.05),
        ("cost", "reservoirs.top.outflow", "min", None, -0.05),
        ("cost", "reservoirs.top.safe_volume", "min", None, -0.001),
        ("cost", "plants.middle.power", "max", None, 0.05),
        ("cost", "plants.middle.flow.ramp", None, None, 0.02),
        ("cost", "reservoirs.top.outflow.ramp", None, None, 0.02),
    ],
)
def test_shadow_price_is_what_easing_the_rule_saves(solve_basin, mix, rule, bound, interval, easing):
    """Easing a rule in every interval and level at once saves the weighted sum of its shadow prices."""
    schedule = solve_basin(MIXES[mix])
    rows = schedule.limits[schedule.limits["key"] == rule]
    assert len(rows)
    weights = rows["hydrology"].map(dict(schedule.scenario.hydrology)) if "hydrology" in rows else 1
    stated = (rows["shadow_price"] * weights).sum() if interval is None else rows["shadow_price"].iloc[interval]
    key = f"{rule}.{bound}" if bound else rule
    assert_between_the_slopes(solve_basin, MIXES[mix], stated, key, interval, easing, abs(easing))


@pytest.mark.parametrize("mix", MIXES)
@pytest.mark.parametrize("cold_start", ["phases", "interior"])
def test_either_start_reaches_the_optimum_that_ipopt_finds(solve_basin, mix, cold_start):
    schedule = solve_basin(MIXES[mix] | {"solver": {"cold_start": cold_start}})
    assert schedule.objective == pytest.approx(IPOPT[mix], rel=1e-6)


@pytest.mark.parametrize("mix", MIXES)
@pytest.mark.parametrize(
    "change",
    [
        {"market": None, "pumps": None},
        {"thermal": None, "market.max_purchase": None},
        {"load": 20, "market.price": -5},
        {"reservoirs.middle.inflow": 400},
        {"reservoirs.top.volume.initial": 1.5},
    ],
    ids=str,
)
def test_mixes_of_keys_pass_the_audit(solve_basin, mix, change):
    schedule = solve_basin(MIXES[mix] | change)
    assert schedule.summary["audit"]["passed"]
    assert sum(schedule.summary["costs"].values()) == pytest.approx(schedule.objective)


def test_one_level_is_the_plain_schedule(solve_basin):
    plain, level = solve_basin({}), solve_basin({"hydrology": {"only": 1}})
    for table, frame in plain.tables.items():
        assert set(level.tables[table]["hydrology"]) == {"only"}
        pd.testing.assert_frame_equal(level.tables[table].drop(columns="hydrology"), frame, atol=1e-6)


def test_other_units_give_the_same_schedule(solved):
    text = """
        horizon: {start: 2027-01-01, step: 1 day, count: 3}
        reservoirs:
          lake: {volume: {max: 9 hm3, initial: 5 hm3}, inflow: 10 m3/s, level: 100 m, water_value: 0.01 EUR/m3}
        plants:
          lake: {reservoir: lake, flow: {max: 60 m3/s}, efficiency: 0.9, tailrace: 20 m}
        load: [50, 80, 60]
        thermal: {gas: {cost: {linear: 20, quadratic: 0.5}}}
        currency: EUR
    """
    metric, customary = solved(text), solved(text, {"units": {"volume": "acre-ft", "flow": "cfs", "level": "ft"}})
    acre_foot = 43560 * 0.3048**3 / 1e6
    assert customary.objective == pytest.approx(metric.objective)
    for table, name, size in [
        ("reservoirs", "volume_end", acre_foot),
        ("reservoirs", "water_value", 1 / acre_foot),
        ("plants", "flow", 0.3048**3),
        ("plants", "head", 0.3048),
        ("plants", "power", 1),
    ]:
        assert list(customary.tables[table][name] * size) == pytest.approx(list(metric.tables[table][name]), rel=1e-5)


@pytest.mark.parametrize("mix", ["cost", "energy and levels"])
def test_a_saved_schedule_comes_back_whole_and_starts_the_next_solve(solve_basin, mix, tmp_path):
    schedule = solve_basin(MIXES[mix])
    saved = hydro.read(schedule.save(tmp_path, report=False))
    assert saved.summary == schedule.summary
    for table, frame in schedule.tables.items():
        pd.testing.assert_frame_equal(saved.tables[table], frame, check_exact=True)
    assert hydro.solve(saved.scenario, start=saved).objective == pytest.approx(schedule.objective, rel=1e-7)
