"""What a lake is left with: a soft final volume, cuts, and a cycle. A hm3 through the plant makes 1 MWh."""

import pytest
from pytest import approx

import hydro

LAKE = """
    units: {flow: hm3/h}
    horizon: {start: 2027-01-01, step: 1 h, count: 2}
    reservoirs:
      lake: {volume: {max: 100, initial: 10}}
    plants:
      dam: {reservoir: lake, flow: {max: 4}, productivity: 1}
    market: {price: [50, 20]}
"""
CUTS = [{"constant": 500, "values": {"lake": 60}}, {"constant": 350, "values": {"lake": 30}}]
"""They cross at 5 hm3, at a cost of 200."""


@pytest.mark.parametrize(("penalty", "left", "paid"), [(10, 2, 60), (30, 6, 60), (70, 8, 0)])
def test_a_soft_final_is_missed_where_that_pays(solved, column, penalty, left, paid):
    schedule = solved(LAKE, {"reservoirs.lake.volume.final": {"min": 8, "penalty": penalty}})
    assert schedule.summary["costs"]["penalties"] == approx(paid)
    assert column(schedule.limits, "value") == [left]
    assert column(schedule.limits, "breach") == [8 - left]
    assert column(schedule.limits, "shadow_price") == [min(penalty, 50)]


def test_a_soft_final_may_be_out_of_reach(solved):
    schedule = solved(LAKE, {"reservoirs.lake.volume.final": {"min": 120, "penalty": 70}})
    assert schedule.objective == approx(110 * 70)


def test_the_future_cost_is_the_greatest_cut(solved, column):
    """Below 6 hm3 a hm3 is worth 30, which only the first hour beats."""
    schedule = solved(LAKE, {"end_value.cuts": CUTS})
    assert column(schedule.plants, "flow") == [4, 0]
    assert schedule.summary["costs"]["future"] == approx(170)
    assert not schedule.summary["warnings"]
    kinked = solved(LAKE, {"end_value.cuts": CUTS, "plants.dam.flow.max": 9})
    assert column(kinked.reservoirs, "volume_end") == [5, 5]
    assert column(kinked.reservoirs, "water_value") == [50, 50]
    assert kinked.objective == approx(-250 + 200)


def test_cuts_add_to_a_water_value_and_groups_to_each_other(solved):
    cuts = [*CUTS, {"constant": 7, "values": {"lake": 25}, "group": "other"}]
    costs = solved(LAKE, {"end_value.cuts": cuts, "reservoirs.lake.water_value": 1}).summary["costs"]
    assert (costs["future"], costs["water_left"]) == approx((50 + 7 - 250, -10))


def test_cuts_count_water_in_transit_in_the_scenario_s_units(solved):
    schedule = solved("""
        units: {volume: 1e3 m3}
        discount: 100 %
        horizon: {start: 2027-01-01, step: 4383 h, count: 2}
        reservoirs:
          upper: {inflow: 1, downstream: weir, delay: 1 h, prior_flow: 0}
          weir: {}
        end_value: {cuts: [{constant: 100, values: {weir: 10}}, {constant: 0}]}
    """)
    assert schedule.objective == approx((100 - 36) / 2)


def test_each_hydrology_has_its_own_cut(solved):
    changes = {"hydrology": {"dry": 0.5, "wet": 0.5}, "reservoirs.lake.inflow": {"dry": -4, "wet": 0}}
    schedule = solved(LAKE, changes | {"end_value.cuts": CUTS})
    assert schedule.summary["costs"]["future"] == approx((380 + 170) / 2)


def test_cuts_come_from_a_file_and_are_stored_without_it(solved, tmp_path):
    path = tmp_path / "cuts.csv"
    path.write_text("stage,constant,lake\n1,0,0\n2,500,60\n2,350,30\n")
    schedule = solved(LAKE, {"end_value.cuts": {"file": str(path), "where": {"stage": 2}}})
    schedule.save(tmp_path / "out", report=False)
    path.unlink()
    assert hydro.solve(hydro.read(tmp_path / "out").scenario).objective == approx(-200 + 170)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("constant,lak\n1,2\n", "column `lak` is no reservoir.*did you mean `lake`"),
        ("constant,lake\n1,2\n3,\n", "line 3, `lake`: is blank"),
        ("constant,lake\n1,x\n", "line 2, `lake`"),
        ("const,lake\n1,2\n", "has no column `constant`"),
        ("constant,lake\n", "has no cuts"),
    ],
)
def test_a_bad_file_of_cuts_is_refused(scenario_from, tmp_path, table, message):
    (tmp_path / "cuts.csv").write_text(table)
    with pytest.raises(hydro.ScenarioError, match=message):
        scenario_from(LAKE, {"end_value.cuts": {"file": str(tmp_path / "cuts.csv")}})


CYCLE = {"reservoirs.lake.volume": {"min": 1, "max": 3, "initial": "free", "final": "initial"}}


def test_a_cycle_starts_with_what_the_dear_hour_needs(solved, column):
    schedule = solved(LAKE, CYCLE | {"reservoirs.lake.inflow": [0, 3]})
    assert column(schedule.reservoirs, "volume_start") == [3, 1]
    assert column(schedule.reservoirs, "volume_end") == [1, 3]
    assert schedule.objective == approx(-2 * 50 - 20)
    assert not schedule.summary["warnings"]


@pytest.mark.parametrize("count", [1, 2])
def test_a_cycle_weighs_head_against_evaporation(solved, column, count):
    """At a steady volume v the plant makes (1 - v / 20) v, which is greatest at 10."""
    lake = {"volume.max": 30, "inflow": 1, "evaporation": {"depth": "1 m/h", "area": {"polynomial": [0, 0.05]}}}
    changes = CYCLE | {f"reservoirs.lake.{key}": value for key, value in lake.items()}
    changes |= {"plants.dam.productivity": None, "plants.dam.polynomial": {"v q": 1}, "market.price": 1}
    schedule = solved(LAKE, changes | {"horizon.count": count})
    assert schedule.objective == approx(-5 * count)
    assert schedule.reservoirs["volume_start"].mean() == approx(10, rel=1e-4)


def test_each_hydrology_has_its_own_cycle(solved, column):
    changes = {"hydrology": {"dry": 0.5, "wet": 0.5}, "reservoirs.lake.inflow": {"dry": [0, 1], "wet": [0, 3]}}
    assert solved(LAKE, CYCLE | changes).objective == approx((-50 - 120) / 2)


@pytest.mark.parametrize(
    ("volume", "message"),
    [
        ({"max": 3, "initial": "free"}, "needs `final: initial`"),
        ({"max": 3, "initial": "free", "final": 2}, "needs `final: initial`"),
        ({"initial": "free", "final": "initial"}, "needs a `max`"),
    ],
)
def test_a_free_start_needs_a_cycle(scenario_from, volume, message):
    with pytest.raises(hydro.ScenarioError, match=message):
        scenario_from(LAKE, {"reservoirs.lake.volume": volume})


def test_a_cycle_cannot_live_on_its_store(scenario_from):
    with pytest.raises(hydro.Infeasible, match="`lake` is 1 hm3 short"):
        hydro.solve(scenario_from(LAKE, CYCLE | {"reservoirs.lake.inflow": [1, 0], "plants.dam.flow.min": 1}))


FLOOD_ROOM = """
    horizon: {start: 2027-05-24, step: 1 week, count: 2}
    reservoirs:
      a: {volume: {max: 100, initial: 90}}
    plants: {a: {reservoir: a, flow: {max: 100}, productivity: 1}}
    market: {price: [10, 50]}
"""


@pytest.mark.parametrize(
    ("key", "band", "held"),
    [
        ("volume.max", {"changes": {"2027-05-01": 100, "2027-05-28": 60}}, [60, 0]),
        ("volume.max", {"changes": {"2027-05-01": 100, "2027-05-31": 60}}, [60.48, 0]),  # in force only afterwards
        ("volume.min", {"monthly": [0, 0, 0, 0, 80, 20, 0, 0, 0, 0, 0, 0]}, [80.48, 20]),
        ("safe_volume", {"max": {"changes": {"2027-05-01": 100, "2027-05-28": 60}}, "penalty": 1e4}, [60, 0]),
    ],
)
def test_a_dated_bound_on_volume_is_the_one_in_force_at_the_end(solved, column, key, band, held):
    assert column(solved(FLOOD_ROOM, {f"reservoirs.a.{key}": band}).reservoirs, "volume_end") == held
