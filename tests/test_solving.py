"""Starts, scales and ties: what must not change the optimum, and what must be chosen when nothing does."""

import json

import numpy as np
import pytest

import hydro

PEAKS = """
    horizon: {start: 2027-01-01, step: 1 h, count: 4}
    units: {flow: hm3/h}
    reservoirs:
      lake: {volume: {max: 10, initial: 4, final: 0}}
    plants:
      dam: {reservoir: lake, flow: {max: 5}, polynomial: {q: 12, q^2: -1}}
    load: 100
    thermal:
      gas: {power: {max: 200}, cost: {linear: 10, quadratic: 0.5}}
"""


@pytest.mark.parametrize("cold_start", ["phases", "interior"])
@pytest.mark.parametrize("huge", [1e6, 1e9, 1e12])
@pytest.mark.parametrize(
    "key", ["plants.dam.flow.max", "thermal.gas.power.max", "reservoirs.lake.volume.max", "reservoirs.lake.spill.max"]
)
def test_a_bound_that_stands_for_no_limit_changes_nothing(solved, key, huge, cold_start):
    """1 hm3 an hour gives 11 MW, and the other 89 MW cost 890 + 3960.5 an hour."""
    assert solved(PEAKS, {key: huge, "solver.cold_start": cold_start}).objective == pytest.approx(19402, rel=1e-9)


def test_symmetry_does_not_hold_the_solve_on_a_saddle(solved):
    """Power is q^2. An even release earns 4 x 1, and is stationary; two hours at full flow earn 2 x 4."""
    schedule = solved("""
        horizon: {start: 2027-01-01, step: 1 h, count: 4}
        units: {flow: hm3/h}
        reservoirs:
          lake: {volume: {max: 100, initial: 50, final: 46}, spill: {max: 0}}
        plants:
          dam: {reservoir: lake, flow: {max: 2}, polynomial: {q^2: 1}}
        market: {price: 1}
    """)
    assert schedule.objective == pytest.approx(-8)


@pytest.mark.parametrize("cold_start", ["phases", "interior"])
def test_water_is_stored_first_when_a_generation_limit_makes_it_surplus(solved, cold_start):
    """The price stays at 50, but the limit leaves water worthless. The lake fills in the third hour."""
    schedule = solved(
        """
        horizon: {start: 2027-01-01, step: 1 h, count: 4}
        units: {flow: hm3/h}
        reservoirs:
          lake: {volume: {max: 10, initial: 3}, inflow: 3, water_value: 0}
        plants:
          dam: {reservoir: lake, flow: {max: 5}, polynomial: {q: 10, v q: 1}, volume_at: end}
        generation_limits:
          line: {max: 7}
        load: 100
        thermal:
          gas: {cost: 50}
        """,
        {"solver.cold_start": cold_start},
    )
    lake = schedule.reservoirs
    assert schedule.objective == pytest.approx(4 * 93 * 50)
    assert list(lake["spill"][:2]) == pytest.approx([0, 0], abs=1e-8)
    assert list(lake["volume_end"][2:]) == pytest.approx([10, 10])
    assert lake["spill"][3] == pytest.approx(3 - 7 / 20)


def test_a_merit_order_is_climbed_within_a_step(solved):
    """20 MWh of water take the place of the ten dearest of 30 units of 1 MW, in both hours."""
    units = {f"u{cost}": {"power": {"max": 1}, "cost": cost} for cost in range(1, 31)}
    schedule = solved(
        """
        horizon: {start: 2027-01-01, step: 1 h, count: 2}
        units: {flow: hm3/h}
        reservoirs:
          lake: {volume: {max: 20, initial: 20, final: 0}}
        plants:
          dam: {reservoir: lake, flow: {max: 20}, productivity: 1}
        load: 30
        """,
        {"thermal": units},
    )
    assert schedule.objective == pytest.approx(2 * sum(range(1, 21)))
    assert schedule.summary["solver"]["breakpoints"] + schedule.summary["solver"]["bound_flips"] > 0


def reference(shared, name):
    expected = json.loads((shared / "cases" / "expected.json").read_text())[name]
    return pytest.approx(expected["objective"], rel=expected["tolerance"])


@pytest.mark.parametrize("name", ["medium-energy", "medium-thermal", "medium-hourly"])
def test_partitioning_alone_solves_the_medium_cases(shared, name):
    schedule = hydro.solve(hydro.load(shared / "cases" / f"{name}.yaml"), cold_start="phases")
    assert (schedule.status, schedule.objective) == ("optimal", reference(shared, name))
    assert "interior" not in schedule.summary["solver"]["phases"]


@pytest.mark.parametrize("name", ["large-weekly", "large-monthly", "large-hourly", "levels-large"])
def test_large_cases(shared, name):
    schedule = hydro.solve(hydro.load(shared / "cases" / f"{name}.yaml"))
    assert (schedule.status, schedule.objective) == ("optimal", reference(shared, name))


@pytest.mark.parametrize("name", ["small-6x13", "levels-small", "medium-thermal", "medium-hourly"])
@pytest.mark.parametrize("through", ["memory", "files"])
def test_a_start_at_the_answer_leaves_less_to_do(shared, name, through, tmp_path):
    scenario = hydro.load(shared / "cases" / f"{name}.yaml")
    earlier = hydro.solve(scenario, cold_start="phases" if name.startswith(("small", "levels")) else "auto")
    start = earlier if through == "memory" else hydro.read(earlier.save(tmp_path, report=False))
    warm = hydro.solve(scenario, start)
    assert (warm.status, warm.objective) == ("optimal", reference(shared, name))
    assert warm.summary["solver"]["iterations"] < earlier.summary["solver"]["iterations"]


@pytest.mark.parametrize(
    ("name", "earlier"),
    [
        ("small-6x13", {"horizon.start": "2018-03-19"}),
        ("small-6x13", {"horizon.count": 9}),
        ("small-6x13", {"horizon.step": "2 weeks", "irrigation": None, "generation_limits": None, "canals": None}),
        ("medium-hourly", {"horizon.start": "2018-06-03"}),
    ],
)
def test_a_start_may_have_another_horizon_and_other_rules(shared, name, earlier):
    path = shared / "cases" / f"{name}.yaml"
    start = hydro.solve(hydro.load(path, {"generation_limits": None, **earlier}))
    warm = hydro.solve(hydro.load(path), start)
    assert (warm.status, warm.objective) == ("optimal", reference(shared, name))


def test_a_start_is_matched_by_time_and_brought_to_the_models_units(solved, scenario_from):
    from hydro.schedule.recall import Recall

    earlier = solved(PEAKS, {"plants.dam.flow": {"min": [0, 1, 3, 0], "max": [0, 1, 3, 0]}})
    recall = Recall(earlier, scenario_from(PEAKS, {"horizon.start": "2027-01-01T01:00"}))
    assert recall("plants", ("dam",), "flow", "flow") == pytest.approx(np.array([[1, 3, 0, 0]]) / 0.0036)
    assert recall("plants", ("other",), "flow", "flow") is None


def test_solve_names_a_wrong_argument(scenario_from):
    with pytest.raises(TypeError, match=r"hydro\.load"):
        hydro.solve("basin.yaml")
    with pytest.raises(TypeError, match="start"):
        hydro.solve(scenario_from(PEAKS), start="results")


@pytest.mark.parametrize(
    "change", [{}, {f"plants.{name}.tailrace": "downstream" for name in ("furnas", "estreito", "marimbondo")}]
)
@pytest.mark.parametrize("year", [1955, 1976])
def test_the_barrier_and_the_crossover_hold_in_hard_weeks(shared, year, change):
    """1976 has surplus water and head effects that chain through the week. Starting again from phase 0 takes long."""
    from hydro.scenario import with_year

    schedule = hydro.solve(with_year(hydro.load(shared / "cases" / "medium-hourly.yaml", change), year))
    phases = schedule.summary["solver"]["phases"]
    assert schedule.status == "optimal"
    assert "phase 0" not in phases and phases.get("phase 1", {"iterations": 0})["iterations"] < 1000


def test_rounding_at_the_sea_does_not_keep_a_national_solve_from_ending(shared):
    from benchmarks.variants import variant

    schedule = hydro.solve(variant("large-hourly", "drier"), max_iterations=20_000)
    assert schedule.status == "optimal" and schedule.summary["solver"]["linearisations"] < 20
