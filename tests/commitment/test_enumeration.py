"""Small cases against every way of switching their units. Each way is solved as a scenario without `commitment`."""

import math
from itertools import groupby, product

import pytest
from pytest import approx

import hydro

LAKE = """
reservoirs:
  lake:
    volume: {max: 0.6, initial: 0.35}
    level: {polynomial: [100, 30]}
    water_value: 9000
    inflow: 5
"""
CASES = {
    "minimum times": """
load: [150, 60, 170, 40]
shortage_cost: 300
thermal:
  base: {power: {min: 50, max: 120}, cost: {fixed: 200, linear: 20}, commitment: {start_cost: 100, min_down: 2}}
  peak: {power: {min: 30, max: 80}, cost: {fixed: 90, linear: 35}, commitment: {min_up: 2, off_for: 5, stop_cost: 70}}
""",
    "warm and cold starts, and a quadratic cost": """
horizon: {start: 2027-01-04, step: 1 h, count: 7}
market: {price: [70, 10, 70, 15, 10, 12, 45]}
thermal:
  unit:
    power: {min: 20, max: 60}
    cost: {fixed: 100, linear: 20, quadratic: 0.25}
    commitment: {start_cost: {0 h: 50, 2 h: 300, 3 h: 900}, off_for: 2}
""",
    "an outage, a duty to run and a time held over": """
load: [90, 90, 90, 50]
shortage_cost: 200
thermal:
  cheap: {power: {min: 40, max: 100}, cost: 10, commitment: {fixed: [null, 0, null, null], min_down: 2, start_cost: 5}}
  dear:
    power: {min: 20, max: 100}
    cost: {points: [[20, 900], [60, 2100], [100, 4100]]}
    commitment: {fixed: [null, null, null, 1], min_up: 3, on_for: 2}
""",
    "reserve only from what runs": """
load: [80, 100, 60, 95]
thermal:
  big: {power: {min: 40, max: 110}, cost: 20, commitment: {on_for: 9, min_down: 3}}
  small: {power: {min: 15, max: 50}, cost: {fixed: 150, linear: 40}, commitment: {start_cost: 200, off_for: 1}}
reserves:
  up: {thermal: {big: 100, small: 30}, min: 25}
  down: {direction: down, thermal: [big, small], min: 15, penalty: 30}
""",
    "identical units": """
load: [150, 50, 50, 130]
shortage_cost: 500
thermal:
  a: &unit {power: {min: 30, max: 80}, cost: {fixed: 300, linear: 20}, commitment: {
    start_cost: {0 h: 100, 2 h: 700}, min_up: 2, off_for: 4}}
  b: *unit
""",
    "intervals of unequal length": """
horizon: {start: 2027-01-04, steps: [{step: 1 h, count: 1}, {step: 3 h, count: 1}, {step: 30 min, count: 1},
                                     {step: 2 h, count: 1}, {step: 1 h, count: 2}]}
market: {price: [80, 25, 90, 5, 70, 10]}
thermal:
  unit: {power: {min: 30, max: 50}, cost: 40, commitment: {min_up: 2, min_down: 2.5, start_cost: 60, off_for: 8}}
""",
    "plants on true head, with reserve": LAKE
    + """
market: {price: [30, 75, 36, 60]}
plants:
  a: {reservoir: lake, flow: {min: 15, max: 30}, efficiency: 0.9, tailrace: 20, commitment: {start_cost: 60, min_up: 2}}
  b: {reservoir: lake, flow: {min: 8, max: 12}, efficiency: 0.8, tailrace: 20, commitment: {min_down: 2, off_for: 1}}
reserves:
  both: {direction: both, plants: [a, b], max: 5, price: 14}
""",
    "a plant with a least power": LAKE
    + """
load: [25, 8, 18, 30]
thermal: {gas: {power: {max: 40}, cost: 60}}
plants:
  a: {reservoir: lake, flow: {max: 30}, power: {min: 12}, efficiency: 0.9, tailrace: 20, commitment: {start_cost: 40}}
""",
    "a reversible machine at negative prices": """
reservoirs:
  top: {volume: {max: 0.15, initial: 0.1, final: {min: 0.05}}, level: {polynomial: [300, 40]}, downstream: low,
        spill: {max: 0}}
  low: {volume: {max: 5, initial: 3}, level: 100}
market: {price: [-40, -50, 90, 30]}
plants:
  top: {reservoir: top, flow: {min: 10, max: 25}, efficiency: 0.9, tailrace: downstream, commitment: {start_cost: 30}}
pumps:
  top: {from: low, to: top, flow: {min: 20, max: 20}, efficiency: 0.85, commitment: {start_cost: 50, not_with: [top]}}
""",
}


def cost_of_changes(rules, on, hours):
    """Infinite if the states break the unit's own rules."""
    if any(rule == 1 - state for rule, state in zip(rules.fixed, on, strict=True)):
        return math.inf
    history = [(on[0], math.inf) if rules.was_on is None else (int(rules.was_on), rules.held)]
    history += zip(on, hours, strict=True)
    spells = [(state, sum(length for _, length in run)) for state, run in groupby(history, lambda each: each[0])]
    cost = 0.0
    for state, length in spells[:-1]:
        if length < (rules.min_up if state else rules.min_down):
            return math.inf
        start = max([money for time, money in rules.start_costs if time <= length] or [rules.start_costs[0][1]])
        cost += rules.stop_cost if state else start
    return cost


def cost_of(scenario, pattern):
    changes, hours, extra = {}, scenario.horizon.hours, 0.0
    for (section, name), on in pattern.items():
        unit = getattr(scenario, section)[name]
        extra += cost_of_changes(unit.commitment, on, hours)
        if any(
            a and b for other in unit.commitment.not_with for a, b in zip(on, pattern["plants", other], strict=True)
        ):
            return math.inf
        if section == "thermal":
            extra -= (unit.fixed * hours) @ [1 - state for state in on]
        changes[f"{section}.{name}.commitment"] = None
        for key, word in product(("flow", "power"), ("min", "max")):
            if (band := getattr(unit, key, None)) and math.isfinite((bound := getattr(band, word))[0]):
                changes[f"{section}.{name}.{key}.{word}"] = (bound * on).tolist()
    try:
        return extra if extra == math.inf else extra + hydro.solve(scenario.replace(changes)).objective
    except hydro.Infeasible:
        return math.inf


def least_cost(scenario):
    sections = ("thermal", "plants", "pumps")
    units = [(each, name) for each in sections for name, unit in getattr(scenario, each).items() if unit.commitment]
    ways = product(product((0, 1), repeat=scenario.horizon.count), repeat=len(units))
    return min(cost_of(scenario, dict(zip(units, way, strict=True))) for way in ways)


@pytest.mark.parametrize("case", CASES)
def test_the_search_finds_the_best_of_all_ways(loaded, case):
    scenario = loaded(CASES[case])
    schedule, least = hydro.solve(scenario, gap=1e-6), least_cost(scenario)
    assert schedule.status == "optimal"
    assert schedule.objective == approx(least, rel=2e-6)
    search = schedule.summary["commitment"]
    assert search["proved"] == (not scenario.plants)
    assert search["bound"] <= least + 1e-7 * abs(least)


def test_splitting_the_relaxation_finds_the_best_way_too(loaded, monkeypatch):
    """The lake can serve all but about two hours of the unit's work, and the relaxation spreads those evenly."""
    monkeypatch.setattr("hydro.commitment.splitting.LEAST_COLUMNS", 0)
    scenario = loaded("""
horizon: {start: 2027-01-04, step: 1 h, count: 6}
reservoirs: {lake: {volume: {max: 2, initial: 0.85}, level: {polynomial: [100, 2]}}}
plants: {dam: {reservoir: lake, flow: {max: 90}, efficiency: 0.9, tailrace: 0}}
load: 50
shortage_cost: 900
thermal: {core: {power: {min: 38, max: 42}, cost: 20, commitment: {min_down: 9, on_for: 9}}}
""")
    schedule = hydro.solve(scenario)
    assert schedule.objective == approx(least_cost(scenario), rel=1e-6) == 3 * 38 * 20
    assert schedule.status == "optimal" and "search" not in schedule.summary["solver"]["phases"]
