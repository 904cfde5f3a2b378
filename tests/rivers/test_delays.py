"""Water on its way."""

import pytest
from pytest import approx

import hydro
from hydro.model.formulation import formulate

RIVER = """
    horizon: {start: 2027-01-04, step: 1 h, count: 4}
    reservoirs:
      a: {inflow: [10, 20, 0, 8], downstream: b, delay: 90 min, prior_flow: 4}
      b: {}
"""
UNEVEN = {"start": "2027-01-04", "steps": [{"step": "3 h", "count": 1}, {"step": "1 h", "count": 3}]}


@pytest.mark.parametrize(
    ("changes", "arrivals", "flow_hours_left"),
    [
        ({}, [4, 7, 15, 10], 8),
        ({"reservoirs.a.delay": "15 min"}, [8.5, 17.5, 5, 6], 2),
        ({"reservoirs.a.delay": "2 h"}, [4, 4, 10, 20], 8),
        ({"reservoirs.a.delay": "5.5 h"}, [4, 4, 4, 4], 38 + 6),  # some of the prior flow is still to come
        ({"reservoirs.a.outflow": {"max": 50, "penalty": 1}}, [4, 7, 15, 10], 8),
        ({"horizon": UNEVEN}, [7, 10, 15, 10], 8),
        ({"delays": "whole"}, [4, 4, 10, 20], 8),
    ],
)
def test_a_release_arrives_over_its_own_span_shifted(solved, column, changes, arrivals, flow_hours_left):
    schedule = solved(RIVER, changes)
    assert column(schedule.reservoirs, "arrivals", reservoir="b") == arrivals
    assert schedule.summary["in_transit"] == approx({"b": flow_hours_left * 0.0036})
    assert not schedule.summary["warnings"]


@pytest.mark.parametrize(
    "way",
    [
        {"canals.cut": {"from": "a", "to": "b", "value": 1}},
        {"plants.cut": {"reservoir": "a", "to": "b", "flow": {"max": 99}, "productivity": 1}, "market.price": 1},
    ],
)
def test_canals_and_tunnels_are_delayed_alike(solved, column, way):
    key = next(iter(way))
    changes = {"reservoirs.a.downstream": None, f"{key}.delay": "30 min", f"{key}.prior_flow": 2}
    assert column(solved(RIVER, way | changes).reservoirs, "arrivals", reservoir="b") == [6, 15, 10, 4]


@pytest.mark.parametrize(
    "horizon",
    [
        UNEVEN,
        {"start": "2027-01-01", "step": "1 month", "count": 14},
        {"start": "2027-03-26", "step": "1 day", "count": 5, "timezone": "Europe/Oslo"},
        {"start": "2027-01-04", "steps": [{"step": "10 min", "count": 20}, {"step": "1 week", "count": 2}]},
    ],
)
@pytest.mark.parametrize("delay", ["50 min", "24 h", "45 days"])
def test_a_steady_river_stays_steady(solved, horizon, delay):
    lake = {"inflow": 10, "downstream": "b", "delay": delay, "prior_flow": 10}
    schedule = solved(RIVER, {"horizon": horizon, "reservoirs.a": lake, "reservoirs.b.outflow.min": 9.99})
    assert schedule.reservoirs.query("reservoir == 'b'")["arrivals"].to_numpy() == approx(10)


def test_a_delay_of_whole_steps_needs_no_row(scenario_from):
    changes = {"horizon.step": "10 min", "horizon.count": 500, "reservoirs.a.inflow": 1, "reservoirs.a.delay": "70 min"}
    assert formulate(scenario_from(RIVER, changes | {"objective": "energy"})).program.rows.count == 0


def test_water_is_worth_the_prices_at_which_it_arrives(solved, column):
    changes = {"plants.b": {"reservoir": "b", "flow": {"max": 99}, "productivity": 0.0036}}
    changes |= {"market.price": [1, 20, 40, 80], "reservoirs.a.inflow": 1}
    assert column(solved(RIVER, changes).reservoirs, "water_value", reservoir="a") == [30, 60, 40, 0]


def test_each_hydrology_has_its_own_river(solved, column):
    lake = {"reservoirs.a.inflow": {"dry": 2, "wet": [10, 20, 2, 8]}, "reservoirs.a.prior_flow": {"dry": 0, "wet": 4}}
    lakes = solved(RIVER, {"hydrology": {"dry": 0.5, "wet": 0.5}} | lake).reservoirs
    assert column(lakes, "arrivals", reservoir="b", hydrology="dry") == [0, 1, 2, 2]
    assert column(lakes, "arrivals", reservoir="b", hydrology="wet") == [4, 7, 15, 11]


def test_a_conflict_across_a_split_delay_gives_the_flow_that_can_be_had(scenario_from):
    with pytest.raises(hydro.Infeasible, match=r"(?s)`reservoirs.a.delay`: 1.5 h.*from 8 to 7 m3/s"):
        hydro.solve(scenario_from(RIVER, {"reservoirs.b.outflow.min": [0, 8, 0, 0]}))


CASCADE = """
    horizon: {start: 2027-01-04, step: 1 h, count: 8}
    reservoirs:
      a: {volume: {max: 5, initial: 2, final: initial}, inflow: 20, downstream: b, delay: 3 h, prior_flow: 20}
      b: {volume: {max: 5, initial: 2, final: initial}}
    plants:
      a: {reservoir: a, flow: {max: 40}, productivity: 1}
      b: {reservoir: b, flow: {max: 60}, productivity: 1}
    load: 100
    thermal: {gas: {cost: {linear: 50, quadratic: 0.1}}}
"""


@pytest.mark.parametrize(
    ("changes", "hours"),
    [({}, 3), ({"reservoirs.a.delay": "2.6 h"}, 2.6), ({"reservoirs.a.delay": "2.6 h", "delays": "whole"}, 3)],
)
def test_keep_leaves_the_river_as_it_was_found(solved, column, changes, hours):
    """Then each plant passes 20 on average, and gas makes 60 MW. A hm3 less on its way would save 62 a MWh."""
    schedule = solved(CASCADE, changes | {"in_transit": "keep"})
    assert schedule.objective == approx(8 * (50 * 60 + 0.1 * 60**2))
    assert column(schedule.limits, "value", key="reservoirs.a.in_transit") == [20 * hours * 0.0036]
    assert column(schedule.limits, "shadow_price", key="reservoirs.a.in_transit") == [62 / 0.0036]
    assert not schedule.summary["warnings"]


def test_keep_holds_each_hydrology_to_its_own_prior_flow(solved):
    flows = {"dry": 20, "wet": 30}
    changes = {"hydrology": {"dry": 0.5, "wet": 0.5}, "reservoirs.a.inflow": flows, "reservoirs.a.prior_flow": flows}
    schedule = solved(CASCADE, changes | {"in_transit": "keep"})
    assert schedule.summary["in_transit"]["b"] == approx({"dry": 0.216, "wet": 0.324})


def test_keep_is_named_in_a_conflict(scenario_from):
    with pytest.raises(hydro.Infeasible, match=r"(?s)`a` is 0.072 hm3 short.*`in_transit: keep`"):
        hydro.solve(scenario_from(CASCADE, {"in_transit": "keep", "reservoirs.a.inflow": 5}))


@pytest.mark.parametrize(
    ("changes", "warned"),
    [
        ({}, True),
        ({"reservoirs.a.delay": "150 min"}, True),
        ({"reservoirs.a.outflow.min": 10}, False),
        ({"reservoirs.a.outflow.min": 9}, True),
        ({"reservoirs.b.water_value": 1}, False),
        ({"end_value.cuts": [{"constant": 0, "values": {"b": 1}}]}, False),
        ({"end_value.cuts": [{"constant": 0, "values": {"a": 1}}]}, True),
    ],
)
def test_a_river_left_under_half_full_gets_a_warning_unless_its_water_is_valued(solved, changes, warned):
    warnings = solved(CASCADE, changes).summary["warnings"]
    assert ["`reservoirs.a`" in warning and "in_transit" in warning for warning in warnings] == [True] * warned


@pytest.mark.parametrize("less", [0.1, 0.3])
def test_a_week_of_hours_with_split_delays_keeps_a_sound_basis(shared, less):
    """A basis that chains the forks together needs thousands of pivots, if it recovers at all."""
    scenario = hydro.load(shared / "cases/medium-hourly.yaml")
    delays = {name: lake.route.delay - less for name, lake in scenario.reservoirs.items() if lake.route.delay}
    split = scenario.replace({f"reservoirs.{name}.delay": f"{delay} h" for name, delay in delays.items()})
    assert hydro.solve(split, max_iterations=300).status == "optimal"
