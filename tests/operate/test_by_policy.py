"""Operating a policy: what each stage knows, what it costs, and what is refused."""

import itertools
import re
import shutil

import numpy as np
import pytest
from pandas.testing import assert_frame_equal

import hydro
from hydro.scenario import with_year

LAKE = """
    horizon: {start: 2027-03-01, step: 1 h, count: 2}
    units: {flow: hm3/h}
    reservoirs:
      lake: {volume: {max: 100, initial: 4}, inflow: 0, water_value: 0}
    plants:
      dam: {reservoir: lake, flow: {max: 10}, productivity: 1}
    load: 10
    thermal:
      coal: {power: {max: 7}, cost: 10}
      gas: {cost: 30}
"""

GRID = """
    horizon: {start: 2027-03-01, step: 1 h, count: 12}
    reservoirs:
      upper:
        volume: {min: 2, max: 9, initial: 4, final: {min: initial, penalty: 30000}}
        level: {points: [[2, 395], [5, 412], [9, 424]]}
        inflow: 30
        downstream: lower
        delay: 90 min
        prior_flow: 20
        outflow: {min: 4, ramp: 25}
      lower:
        volume: {max: 1, initial: 0.5}
        water_value: 6000
    plants:
      upper: {reservoir: upper, area: hills, flow: {max: 70, ramp: 20}, efficiency: 0.88, tailrace: 340}
      lower: {reservoir: lower, area: hills, flow: {max: 60}, productivity: 0.4}
    canals:
      farms: {from: lower, flow: {max: 9}}
    irrigation:
      day: {water: {canals: [farms]}, from: 2027-03-01 02:00, until: 2027-03-01 11:00, volume: {min: 0.2}}
    constraints:
      drawdown: {sum: {reservoirs.upper.level: 1}, each: {ramp: 1}}
      fuel: {sum: {thermal.coal.power: 1}, total: {max: 1300}, per: day}
    areas:
      hills: {load: 10}
      city: {load: {repeat: [70, 60, 80, 140, 170, 150]}}
    lines:
      link: {from: hills, to: city, max: 45, loss: 2 %}
    thermal:
      coal: {area: city, power: {max: 80, ramp: 15}, cost: 20}
      gas: {area: city, cost: {linear: 48, quadratic: 0.3}}
"""

COMMITTED = {
    "thermal.coal.power": {"min": 30, "max": 80, "ramp": 15},
    "thermal.coal.commitment": {"start_cost": 300, "min_up": "4 h", "min_down": "4 h", "off_for": "2 h"},
    "plants.upper.flow": {"min": 15, "max": 70, "ramp": 20},
    "plants.upper.commitment": {"start_cost": 50},
    "reservoirs.upper.outflow": {"min": 4},
}


def train(scenario, years="2001-2002", **options):
    return hydro.policy(scenario, years, workers=1, progress=False, **options)


def flows(schedule):
    return schedule.plants["flow"].tolist()


@pytest.fixture(scope="module")
def lake(scenario_from, record):
    """The second hour brings nothing in 2001, and 12 in 2002."""
    return scenario_from(LAKE, {"reservoirs.lake.inflow": record({2001: [0, 0], 2002: [0, 12]})})


@pytest.fixture(scope="module")
def policy(lake):
    return train(lake)


def test_water_is_used_while_it_saves_more_than_it_is_expected_to(lake, policy):
    """Kept water saves 30 or nothing, so 15. The first 3 displace gas at 30; the fourth would displace coal at 10."""
    dry, wet = (hydro.solve(with_year(lake, year), policy=policy) for year in (2001, 2002))
    assert (flows(dry), flows(wet)) == (pytest.approx([3, 1]), pytest.approx([3, 10]))
    assert (dry.status, dry.objective, wet.objective) == ("optimal", pytest.approx(200), pytest.approx(70))
    assert dry.system["price"].tolist() == pytest.approx([15, 30])
    assert dry.reservoirs["water_value"].tolist() == pytest.approx([15, 30])
    assert "future" not in dry.summary["costs"]
    assert (dry.summary["operation"]["method"], dry.summary["operation"]["windows"]) == ("policy", 2)


def test_a_window_that_looks_further_sees_more_inflows(lake, policy):
    schedule = hydro.solve(with_year(lake, 2002), policy=policy, lookahead="2 h")
    assert flows(schedule) == pytest.approx([4, 10])


def test_the_class_of_the_stage_just_seen_picks_the_cuts(scenario_from, record):
    """A dry first hour is followed by a dry one, so the water is kept from coal. After a wet one it is all used."""
    years = {2001: [0, 0], 2002: [0, 0], 2003: [1, 12], 2004: [1, 12]}
    scenario = scenario_from(LAKE, {"reservoirs.lake.inflow": record(years), "load": [7, 11]})
    policy = train(scenario, "2001-2004", states=2)
    first = [flows(hydro.solve(with_year(scenario, year), policy=policy))[0] for year in (2001, 2003)]
    assert first == pytest.approx([0, 5], abs=1e-6)


@pytest.fixture(scope="module", params=[{}, COMMITTED], ids=["continuous", "committed"])
def grid(request, scenario_from, record):
    """With its policy. 2003 is as 2001 until hour 6, and then in flood."""
    usual = 30 + 5 * np.sin(np.arange(12))
    years = {2001: usual, 2002: 0.6 * usual, 2003: np.where(np.arange(12) < 6, usual, 3 * usual)}
    scenario = scenario_from(GRID, request.param | {"reservoirs.upper.inflow": record(years)})
    return scenario, train(scenario, stage="3 h", iterations=15)


@pytest.mark.parametrize(
    ("options", "alike"),
    [
        ({"policy": True}, 6),
        ({"policy": True, "rolling": "2 h", "lookahead": "4 h"}, 4),
        ({"rolling": "2 h", "lookahead": "4 h"}, 4),
    ],
    ids=["policy", "both", "rolling"],
)
def test_all_state_is_handed_on_and_no_later_inflow_is_seen(grid, options, alike):
    """`optimal` needs the audit, which replays ramps, delays, totals and least times over the whole horizon."""
    scenario, policy = grid
    options = options | {"policy": policy if "policy" in options else None}
    usual, flooded = (hydro.solve(with_year(scenario, year), **options) for year in (2001, 2003))
    assert usual.status == flooded.status == "optimal"
    for table, column in (("plants", "flow"), ("reservoirs", "spill"), ("canals", "flow"), ("thermal", "power")):
        one, other = (getattr(each, table).groupby("start")[column].agg(list).tolist() for each in (usual, flooded))
        assert one[:alike] == other[:alike]
    assert flows(usual) != pytest.approx(flows(flooded), abs=1)
    assert 0.999 <= usual.objective / hydro.solve(scenario).objective <= 1.1


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"reservoirs.pond": {"inflow": 1}}, "another basin, which lacks `pond` under `reservoirs`"),
        ({"plants.dam": None}, "another basin, which also has `dam` under `plants`"),
        ({"horizon.count": 3}, r"another horizon: .* in 2 intervals, where the scenario has .* in 3 intervals"),
        ({"horizon.start": "2027-06-01"}, "another horizon: 1 Mar 2027 00:00 to 02:00"),
        ({"irrigation.all": {"water": {"plants": ["dam"]}, "volume": {"min": 1}}}, "the total of `irrigation.all"),
        ({"currency": "NOK"}, "was made for"),
    ],
)
def test_a_policy_of_another_basin_or_horizon_is_refused(scenario_from, policy, changes, message):
    with pytest.raises(hydro.ScenarioError, match=message):
        hydro.solve(scenario_from(LAKE, changes), policy=policy)


def test_a_hard_rule_is_kept_within_reach_of_the_record_and_a_drier_path_is_explained(scenario_from, record):
    """The record's least is 1 in the second hour, so 2 must be kept for an outflow of 3."""
    inflow = record({2001: [0, 1], 2002: [0, 12], 2003: [0, 0.5]})
    changes = {"reservoirs.lake.inflow": inflow, "reservoirs.lake.outflow": {"min": [0, 3]}, "load": [12, 5]}
    scenario = scenario_from(LAKE, changes)
    policy = train(scenario)
    assert flows(hydro.solve(scenario, policy=policy)) == pytest.approx([2, 3])
    with pytest.raises(hydro.Infeasible) as refusal:
        hydro.solve(with_year(scenario, 2003), policy=policy)
    text = str(refusal.value)
    assert text.startswith("Window 2 of 2, from 2027-03-01 01:00 to 2027-03-01 02:00, has no schedule.")
    assert "`lake` is 0.5 hm3 short" in text
    assert "`reservoirs.lake.outflow.min`" in text
    assert "Train it on years that are as dry" in text


def test_a_stage_leaves_a_ramp_where_the_next_can_follow(scenario_from, record):
    """Coal falls by 2 an hour and the second load is 3, so the first hour may take only 5 of it, which no cut says."""
    inflow = record({2001: [0, 0], 2002: [0, 1]})
    changes = {"reservoirs.lake.inflow": inflow, "load": [12, 3], "thermal.coal.power.ramp": 2}
    scenario = scenario_from(LAKE, changes)
    schedule = hydro.solve(scenario, policy=train(scenario))
    assert schedule.thermal.query("unit == 'coal'")["power"].tolist() == pytest.approx([5, 3])
    assert schedule.objective == pytest.approx(8 * 10 + 3 * 30)


def test_a_ramp_that_does_not_bind_changes_nothing(lake, policy, scenario_from, record):
    changes = {"reservoirs.lake.inflow": record({2001: [0, 0]}), "thermal.coal.power.ramp": 7.5}
    schedule = hydro.solve(scenario_from(LAKE, changes), policy=policy)
    assert flows(schedule) == pytest.approx([3, 1])
    assert schedule.reservoirs["water_value"].tolist() == pytest.approx([15, 30])


@pytest.fixture(scope="module")
def ensembles(lake, policy, tmp_path_factory):
    """Planning anew on the wet year's inflows, and the policy."""
    folder = tmp_path_factory.mktemp("ensembles")
    policy.save(folder / "policy", report=False)
    options = {"workers": 1, "progress": False, "report": False}
    return (
        hydro.ensemble(lake, "2001-2002", rolling="1 h", forecast=2002, out=folder / "hopeful", **options),
        hydro.ensemble(lake, "2001-2002", policy=folder / "policy", out=folder / "careful", **options),
    )


def test_two_ways_of_operating_are_compared_year_by_year(ensembles, tmp_path):
    """The hopeful spend all 4 at once, for 60, and then pay 160 or nothing."""
    comparison = hydro.compare(*(each.folder for each in ensembles))
    assert comparison.members[["a", "b"]].to_numpy() == pytest.approx(np.array([[220, 200], [60, 70]]))
    assert (comparison.change, comparison.error) == (pytest.approx(-5), pytest.approx(15))
    assert str(comparison) == str(hydro.compare(*ensembles)).replace("basin,", "hopeful,", 1).replace(
        "basin,", "careful,", 1
    )
    for table in ("members", "quantiles", "breaches"):
        assert_frame_equal(getattr(comparison.b, table), getattr(ensembles[1], table), check_dtype=False)
    page = comparison.save(tmp_path / "page.html").read_text(encoding="utf-8")
    assert "Stored water" in page
    for text in (str(comparison), page, comparison._repr_html_()):
        assert "B does better in 1 of 2 members, and worse in 1." in text
        assert re.search("operated by the policy in ensembles.*/policy", text)


def test_an_ensemble_is_not_compared_with_one_schedule(ensembles):
    with pytest.raises(hydro.ScenarioError, match="A is an ensemble and B a single schedule"):
        hydro.compare(ensembles[0].folder, ensembles[1].schedule(2001))


def test_members_are_kept_only_if_they_were_operated_alike(lake, policy, ensembles, tmp_path):
    folder = shutil.copytree(ensembles[1].folder, tmp_path / "again")
    options = {"out": folder, "workers": 1, "progress": False, "report": False}
    assert hydro.ensemble(lake, "2001-2002", policy=policy, **options).summary["reused"] == 2
    foreseen = hydro.ensemble(lake, "2001-2002", **options)
    assert (foreseen.summary["reused"], foreseen.members["objective"].tolist()) == (0, pytest.approx([200, 60]))


def test_over_all_paths_of_a_linear_tree_the_policy_costs_what_its_bound_proves(scenario_from, record):
    """No policy can beat the bound, so one that meets it is the best. Water in transit and two totals are state."""
    paths = {2001 + number: np.repeat(path, 4) for number, path in enumerate(itertools.product([12, 50], repeat=3))}
    changes = {
        "discount": "90 %",
        "reservoirs.upper.inflow": record(paths),
        "reservoirs.upper.outflow.ramp": None,
        "plants.upper": {"reservoir": "upper", "area": "hills", "flow": {"max": 70}, "productivity": 0.6},
        "constraints.drawdown": None,
        "thermal.coal.power.ramp": None,
        "thermal.gas": {"area": "city", "power": {"max": 60}, "cost": 48},
        "shortage_cost": 200,
    }
    scenario = scenario_from(GRID, changes)
    policy = train(scenario, [2001, 2008], stage="4 h", states=1)
    costs = [hydro.solve(with_year(scenario, year), policy=policy).objective for year in paths]
    assert (policy.proved, np.mean(costs)) == (True, pytest.approx(policy.bound, rel=1e-6))


def test_no_results_are_saved_over_a_policy(lake, policy, tmp_path):
    folder = policy.save(tmp_path / "policy", report=False)
    with pytest.raises(OSError, match="it holds a policy"):
        hydro.solve(lake, policy=folder).save(folder, report=False)
    with pytest.raises(OSError, match="it holds a policy"):
        hydro.ensemble(lake, 2001, policy=folder, out=folder)
    assert hydro.read_policy(folder).identity == policy.identity


def test_a_nearly_flat_cut_does_not_spoil_the_others(scenario_from):
    """Policies have such cuts for lakes that are sure to spill. Water left is worth 20, so it displaces only gas."""
    cuts = [{"constant": 2e9, "values": {"lake": 20}}, {"constant": 0, "values": {"lake": 1e-10}}]
    schedule = hydro.solve(scenario_from(LAKE, {"reservoirs.lake.volume.initial": 50, "end_value": {"cuts": cuts}}))
    assert (schedule.status, flows(schedule)) == ("optimal", pytest.approx([3, 3]))
