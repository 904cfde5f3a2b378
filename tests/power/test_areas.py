import numpy as np
import pytest
from pytest import approx

import hydro

TWO = """
areas: {north: {load: 10}, south: {load: [49, 150]}}
lines: {link: {from: north, to: south, max: 100, max_reverse: 5, loss: 2 %, cost: 1}}
thermal:
  cheap: {area: north, cost: 20}
  dear: {area: south, cost: 70}
"""

TRIANGLE = """
areas: {a: {}, b: {}, c: {load: 150}}
lines:
  ab: {from: a, to: b, reactance: 0.1}
  bc: {from: b, to: c, reactance: 0.1}
  ca: {from: c, to: a, reactance: 0.1, max: 80}
thermal:
  cheap: {area: a, cost: 10}
  dear: {area: b, cost: 40}
"""


def test_a_line_loses_costs_and_congests(system):
    solved = system(TWO)
    assert solved("lines", "flow") == approx([50, 100])
    assert solved("lines", "loss") == approx([1, 2])
    assert solved("areas", "imports", "north") == approx([-50, -100])
    assert solved("areas", "imports", "south") == approx([49, 98])
    assert solved("areas", "price", "south") == approx([21 / 0.98, 70])
    assert solved("system", "price") == approx([(200 + 49 * 21 / 0.98) / 59, (200 + 150 * 70) / 160])
    assert solved("system", "losses") == approx([1, 2])
    assert solved("limits", "shadow_price", "link") == approx([0, 0.98 * 70 - 21])
    assert solved.costs["lines"] == approx(150)
    assert solved.objective == approx(170 * 20 + 52 * 70 + 150)


def test_the_other_way_has_its_own_limit(system):
    solved = system(TWO, {"thermal.cheap.cost": 100})
    assert solved("lines", "flow") == approx([-5, -5])
    assert solved("areas", "imports", "north") == approx([4.9, 4.9])
    assert solved("limits", "shadow_price", "link") == approx([27, 27])


def test_the_dc_power_flow(system):
    """Two thirds of a's power and a third of b's take the direct line: 2a + b = 240 and a + b = 150."""
    solved = system(TRIANGLE)
    assert solved("thermal", "power")[:2] == approx([90, 60])
    assert solved("lines", "flow")[:3] == approx([10, 70, -80])
    assert solved("areas", "price")[:3] == approx([10, 40, 70])


def test_parallel_lines_share_by_reactance(system):
    pair = {"lines": None, "areas.b": None, "thermal.dear": None}
    pair |= {
        "lines.one": {"from": "a", "to": "c", "reactance": 1},
        "lines.two": {"from": "c", "to": "a", "reactance": 2},
    }
    assert system(TRIANGLE, pair)("lines", "flow")[:2] == approx([100, -50])


def test_a_loop_of_mixed_lines_is_warned_of_and_steered(system):
    solved = system(TRIANGLE, {"lines.ab.reactance": None})
    assert solved.objective == approx(2 * 150 * 10)
    (warning,) = solved.scenario.warnings
    assert warning.startswith("lines.ab: has no `reactance`")
    assert all(f"`{name}`" in warning for name in ("ab", "bc", "ca"))


def test_no_power_goes_round_a_loop_for_nothing(system):
    free = {f"lines.{name}": {"from": name[0], "to": name[1], "max": 500} for name in ("ab", "bc", "ca")}
    assert system(TRIANGLE, {"lines": None} | free)("lines", "flow")[:3] == approx([0, 0, -150])


@pytest.mark.parametrize("most", [200, None])
def test_a_negative_price_does_not_pay_for_sending_both_ways(system, most):
    paid = {"areas.north.market": {"price": -10, "max_sale": 0}, "lines.link.cost": 0, "areas.south.load": 49}
    solved = system(TWO, paid | {"lines.link.max": most, "lines.link.max_reverse": most})
    assert solved("lines", "flow") == approx([50, 50])
    assert solved.objective == approx(2 * 60 * -10)
    assert solved("areas", "price", "south") == approx([-10 / 0.98] * 2)


def test_between_two_negative_prices_power_goes_the_better_way(system):
    """Serving the north's 100 MW from the south earns 125 x 9, against 100 x 10 at home and 2.5 x 10 - 2 x 9."""
    markets = {
        "areas.north": {"load": 100, "market": {"price": -10, "max_sale": 0}},
        "areas.south": {"load": 2, "market": {"price": -9, "max_sale": 0}},
        "lines.link": {"from": "north", "to": "south", "max": 1000, "max_reverse": 1000, "loss": 0.2, "cost": 0},
    }
    solved = system(TWO, markets)
    assert solved("lines", "flow") == approx([-125, -125])
    assert solved.objective == approx(2 * -9 * 127)


def test_surplus_water_is_spilled_and_not_burnt_on_a_line(system):
    flood = {
        "reservoirs.lake": {"volume": {"max": 1, "initial": 1, "final": 1}, "inflow": 1000},
        "plants.dam": {"reservoir": "lake", "area": "north", "productivity": 0.5, "flow": {"max": 900}},
        "lines.link": {"from": "north", "to": "south", "max": 300, "max_reverse": 300, "loss": 0.02, "cost": 0},
        "areas.south.load": 49,
    }
    assert system(TWO, flood)("plants", "power") == approx([60, 60])


def test_a_surplus_that_only_losses_could_take_is_infeasible(refusal):
    message = refusal(TWO, {"thermal.cheap.power": {"min": 60.1}, "areas.south.load": 49, "lines.link.loss": 0.02})
    assert "one way at a time" in message
    assert "`lines.link`" in message


def test_prices_agree_with_differences_of_the_load(system):
    curved = {
        "thermal.cheap.cost": {"linear": 10, "quadratic": 0.05},
        "thermal.dear.cost": {"linear": 40, "quadratic": 0.1},
    }
    curved |= {"horizon.step": "1 month", "discount": "20 %"}
    solved = system(TRIANGLE, curved)
    present = np.array([744, 672 * 1.2 ** (-31 / 365.25)])
    for area, load in (("a", 0), ("b", 0), ("c", 150)):
        more, less = (system(TRIANGLE, curved | {f"areas.{area}.load": load + step}).objective for step in (0.5, -0.5))
        assert present @ solved("areas", "price", area) == approx(more - less)


def test_shortage_costs_go_by_area(system):
    solved = system(TWO, {"thermal": None, "shortage_cost": 500, "areas.south.shortage_cost": 900})
    assert solved("areas", "price")[:2] == approx([500, 900])
    assert solved("areas", "shortage", "north") == approx([10, 10])


def test_each_hydrology_has_its_own_flows_on_the_lines(system):
    wet = {
        "hydrology": {"dry": 0.5, "wet": 0.5},
        "reservoirs.lake.inflow": {"dry": 0, "wet": 60},
        "plants.dam": {"reservoir": "lake", "area": "south", "productivity": 1, "flow": {"max": 60}},
    }
    solved = system(TWO, wet)
    assert solved("lines", "flow") == approx([50, -5, 100, 90 / 0.98])
    assert solved("areas", "price", "south") == approx([21 / 0.98, 0, 70, 21 / 0.98])


def test_renewables_are_curtailed_dearest_first(system):
    solved = system("""
        load: [30, 100]
        thermal: {gas: {cost: 50}}
        renewables: {wind: {available: 40}, sun: {available: [20, 25], cost: 2}}
    """)
    assert solved("renewables", "curtailed") == approx([10, 20, 0, 0])
    assert solved("system", "renewables") == approx([30, 65])
    assert solved("system", "price") == approx([0, 50])
    assert solved.costs["renewables"] == approx(50)


def test_a_sale_earns_its_own_price(system):
    solved = system("""
        horizon: {start: 2027-01-04, step: 1 h, count: 4}
        load: 10
        market: {price: [30, 60, 90, 90], sale_price: [20, 40, 70, 90]}
        thermal: {gas: {cost: 50, power: {max: 25}}}
    """)
    assert solved("system", "market") == approx([10, 0, -15, -15])
    assert solved("system", "price") == approx([30, 50, 70, 90])
    assert solved.costs["market"] == approx(300 - 15 * 70 - 15 * 90)


def test_a_plant_runs_only_above_its_cost(system):
    solved = system("""
        reservoirs: {lake: {inflow: 10}}
        plants: {dam: {reservoir: lake, productivity: 2, flow: {max: 10}, cost: 5}}
        market: {price: [4, 6]}
    """)
    assert solved("plants", "power") == approx([0, 20])
    assert solved.costs["hydro"] == approx(100)


def test_a_piecewise_cost_is_straight_beyond_its_ends(system):
    solved = system("""
        horizon: {start: 2027-01-04, step: 2 h, count: 3}
        load: [20, 120, 200]
        thermal: {coal: {power: {min: [0, 110, 0]}, cost: {points: [[40, 2000], [100, 4400], [160, 8000]]}}}
    """)
    assert solved("thermal", "cost") == approx([2 * 1200, 2 * 5600, 2 * 10400])
    assert solved("system", "price") == approx([40, 60, 60])


def test_a_thermal_ramp_starts_from_its_initial_power(system):
    solved = system("""
        load: 100
        thermal: {coal: {cost: 20, power: {ramp: 30, initial: 10}}, gas: {cost: 50}}
    """)
    assert solved("thermal", "power", "coal") == approx([40, 70])
    assert solved("limits", "shadow_price") == approx([60, 30])
    assert solved("limits", "unit") == ["MW per hour"] * 2


def test_costs_count_at_the_start_of_their_interval_and_water_at_the_end(system):
    solved = system("""
        horizon: {start: 2027-01-01, step: 8766 h, count: 2}
        discount: 25 %
        reservoirs: {lake: {volume: {max: 10, initial: 10}, water_value: 100}}
        load: 1
        thermal: {gas: {cost: 10}}
    """)
    assert solved.costs["thermal"] == approx(87660 * 1.8)
    assert solved.costs["water_left"] == approx(-640)
    assert solved("system", "price") == approx([10, 10])


def test_a_scenario_without_these_keys_has_no_new_table(system):
    schedule = system("{load: 1, thermal: {gas: {cost: 1}}}").schedule
    assert list(schedule.tables) == ["reservoirs", "plants", "pumps", "canals", "thermal", "system", "limits"]
    assert schedule.lines.empty


def test_tables_are_saved_and_serve_as_a_start(system, tmp_path):
    solved = system(
        TWO, {"reserves.spin": {"thermal": ["dear"], "min": 5}, "renewables.010": {"area": "north", "available": 3}}
    )
    back = hydro.read(solved.schedule.save(tmp_path, report=False))
    for table in ("areas", "lines", "renewables", "reserves"):
        assert getattr(back, table).equals(getattr(solved.schedule, table))
    dearer = hydro.solve(back.scenario.replace({"thermal.dear.cost": 71}), start=back)
    assert dearer.objective == approx(solved.objective + 52)
