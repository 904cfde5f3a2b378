"""Tiny basins whose right answers are worked out by hand. Flows in hm3/h make volumes easy to follow."""

import pytest
from pytest import approx

import hydro


def column(table, name, **where):
    for key, value in where.items():
        table = table[table[key] == value]
    return list(table[name])


def close(expected):
    return approx(expected, rel=1e-6, abs=1e-6)


def test_inflow_over_uneven_steps_keeps_its_volume(solved):
    schedule = solved("""
        horizon: {start: 2027-01-01, steps: [{step: 1 day, count: 1}, {step: 7 days, count: 1}]}
        reservoirs:
          lake: {volume: {max: 10, initial: 0}, inflow: 1, water_value: 1000}
    """)
    lake, hours = schedule.reservoirs, schedule.system["hours"]
    assert list(lake["volume_end"]) == close([0.0864, 0.6912])
    assert (lake["inflow"] * hours * 0.0036).sum() == close(0.6912)
    assert schedule.objective == close(-691.2)


DELAYED = """
    horizon: {start: 2027-01-01, step: 1 h, count: 4}
    reservoirs:
      upper: {inflow: 10, downstream: lower, delay: 2 h, prior_flow: 5}
      lower: {volume: {max: 1, initial: 0}, water_value: 1000}
"""


def test_delayed_water_arrives_late_and_is_counted_in_transit(solved):
    schedule = solved(DELAYED)
    assert column(schedule.reservoirs, "arrivals", reservoir="lower") == close([5, 5, 10, 10])
    assert schedule.summary["in_transit"] == close({"lower": 0.072})
    assert schedule.objective == close(-1000 * (0.108 + 0.072))


def test_water_in_transit_does_not_count_toward_the_final_volume(scenario_from):
    with pytest.raises(hydro.Infeasible):
        hydro.solve(scenario_from(DELAYED, {"reservoirs.lower.volume.final": {"min": 0.11}}))


@pytest.mark.parametrize(
    ("delay", "arrivals", "in_transit"),
    [("29 min", [10, 20, 30, 40], 0), ("30 min", [5, 10, 20, 30], 0.144), ("9 h", [5, 5, 5, 5], 0.36)],
)
def test_a_whole_release_arrives_where_its_midpoint_does(solved, delay, arrivals, in_transit):
    changes = {"delays": "whole", "reservoirs.upper.delay": delay, "reservoirs.upper.inflow": [10, 20, 30, 40]}
    schedule = solved(DELAYED, changes)
    assert column(schedule.reservoirs, "arrivals", reservoir="lower") == close(arrivals)
    assert schedule.summary["in_transit"].get("lower", 0) == close(in_transit)


def test_a_whole_delay_across_uneven_steps_keeps_the_volume(solved):
    """Midpoints 0.5, 1.5 and 4 h arrive at 2.5, 3.5 and 6 h: twice in the third interval, and once after it."""
    steps = {"start": "2027-01-01", "steps": [{"step": "1 h", "count": 2}, {"step": "4 h", "count": 1}]}
    schedule = solved(DELAYED.replace("{start: 2027-01-01, step: 1 h, count: 4}", str(steps)), {"delays": "whole"})
    assert column(schedule.reservoirs, "arrivals", reservoir="lower") == close([5, 5, 5])
    assert schedule.summary["in_transit"] == close({"lower": 0.144})


RAMPED = """
    horizon: {start: 2027-01-01, step: 2 h, count: 3}
    reservoirs:
      lake: {volume: {max: 100, initial: 100}, water_value: 0}
    plants:
      slow: {reservoir: lake, flow: {max: 100, ramp: 10}, productivity: 1}
      free: {reservoir: lake, flow: {max: 100}, productivity: 1}
    market: {price: [-100, 1, 1]}
"""


def test_a_ramp_is_per_hour_and_binds_only_its_own_plant(solved):
    plants = solved(RAMPED).plants
    assert column(plants, "flow", plant="slow") == close([0, 20, 40])
    assert column(plants, "flow", plant="free") == close([0, 100, 100])


def test_a_ramp_joins_yesterdays_flow(solved):
    plants = solved(RAMPED, {"plants.slow.flow.initial": 50}).plants
    assert column(plants, "flow", plant="slow") == close([30, 50, 70])


def test_price_and_water_value_do_not_depend_on_the_step(solved):
    """1 hm3 falling 100 m at 90 % makes 245.25 MWh."""
    schedule = solved("""
        horizon: {start: 2027-01-01, steps: [{step: 1 h, count: 1}, {step: 3 h, count: 1}]}
        reservoirs:
          weir: {level: 100, inflow: 10}
        plants:
          weir: {reservoir: weir, flow: {max: 50}, efficiency: 0.9, tailrace: 0}
        load: 100
        thermal:
          coal: {power: {max: 40}, cost: 20}
          gas: {power: {max: 200}, cost: 50}
    """)
    assert list(schedule.system["price"]) == close([50, 50])
    assert list(schedule.reservoirs["water_value"]) == close([12262.5, 12262.5])
    assert list(schedule.plants["power"]) == close([8.829, 8.829])
    assert column(schedule.thermal, "cost", unit="coal") == close([800, 2400])


def test_water_is_held_back_to_gain_head(solved):
    schedule = solved("""
        units: {flow: hm3/h}
        horizon: {start: 2027-01-01, step: 1 h, count: 2}
        reservoirs:
          lake: {volume: {max: 2, initial: 1, final: 1}, inflow: 1}
        plants:
          lake: {reservoir: lake, flow: {max: 2}, polynomial: {v q: 1}}
        market: {price: [1.01, 1]}
    """)
    assert list(schedule.plants["flow"]) == close([0, 2])
    assert schedule.objective == close(-3)


PUMPED = """
    horizon: {start: 2027-01-01, step: 1 h, count: 2}
    reservoirs:
      upper: {volume: {max: 1, initial: 0, final: 0}, level: 300, downstream: lower}
      lower: {volume: {max: 1, initial: 1, final: 1}, level: 200}
    plants:
      turbine: {reservoir: upper, flow: {max: 50}, efficiency: 0.9, tailrace: downstream}
    pumps:
      pump: {from: lower, to: upper, flow: {max: 10}, efficiency: 0.7}
    market: {price: [10, 100]}
"""


def test_pumped_storage_gives_back_the_product_of_its_efficiencies(solved):
    schedule = solved(PUMPED)
    assert list(schedule.pumps["power"]) == close([9.81 / 0.7, 0])
    assert schedule.system["hydro"].sum() / schedule.system["pumping"].sum() == close(0.63)
    assert not any("both run" in warning for warning in schedule.summary["warnings"])


def test_burning_power_at_a_negative_price_is_warned_of(solved):
    schedule = solved(PUMPED, {"market.price": -10, "reservoirs.upper.spill": {"max": 0}})
    assert schedule.objective == close(-10 * 2 * (9.81 / 0.7 - 9.81 * 0.9))
    assert any("both run" in warning for warning in schedule.summary["warnings"])


@pytest.mark.parametrize("thermal", [{"gas": {"cost": 50}}, {"gas": {"cost": {"linear": 50, "quadratic": 1}}}, {}])
def test_surplus_water_is_stored_before_it_is_spilled(solved, thermal):
    schedule = solved(
        """
        units: {flow: hm3/h}
        horizon: {start: 2027-01-01, step: 1 h, count: 3}
        reservoirs:
          lake: {volume: {max: 10, initial: 5}, inflow: 3}
        plants:
          lake: {reservoir: lake, flow: {max: 5}, productivity: 10}
        load: 10
        """,
        {"thermal": thermal},
    )
    assert list(schedule.system["hydro"]) == close([10, 10, 10])
    assert list(schedule.system["price"]) == close([0, 0, 0])
    assert list(schedule.reservoirs["volume_end"]) == close([7, 9, 10])
    assert list(schedule.reservoirs["spill"]) == close([0, 0, 1])


@pytest.mark.parametrize("order", [1, -1])
def test_only_what_does_not_fit_is_spilled(solved, order):
    lake = ["volume: {max: 10, initial: 9}", "inflow: 3", "water_value: 0", "spill: {max: 100}"]
    keys = [
        "units: {flow: hm3/h}",
        "horizon: {start: 2027-01-01, step: 1 h, count: 1}",
        f"reservoirs: {{lake: {{{', '.join(lake[::order])}}}}}",
        "plants: {lake: {reservoir: lake, flow: {max: 1}, productivity: 1}}",
        "market: {price: 1}",
    ]
    lakes = solved("\n".join(keys[::order])).reservoirs
    assert list(lakes.loc[0, ["spill", "volume_end"]]) == close([1, 10])


def test_turbine_spill_and_canal_each_feed_their_own_lake(solved):
    schedule = solved("""
        horizon: {start: 2027-01-01, step: 1 h, count: 1}
        reservoirs:
          A: {inflow: 10, downstream: C}
          B: {}
          C: {}
          D: {}
        plants:
          turbine: {reservoir: A, to: B, flow: {max: 5}, productivity: 1}
        canals:
          canal: {from: A, to: D, flow: {max: 2}, value: 1000}
        market: {price: 10}
    """)
    assert list(schedule.reservoirs["arrivals"]) == close([0, 5, 3, 2])
    assert column(schedule.reservoirs, "outflow", reservoir="A") == close([3])
    assert schedule.objective == close(-50 - 7.2)


def test_cost_parts_add_up(solved):
    """Water at 5 is dearer than the 4 that it saves in penalty, so the lake keeps all that it can, and spills 1."""
    schedule = solved("""
        units: {flow: hm3/h}
        horizon: {start: 2027-01-01, steps: [{step: 1 h, count: 1}, {step: 3 h, count: 1}]}
        reservoirs:
          lake:
            volume: {max: 10, initial: 5}
            inflow: [2, 2]
            water_value: 5
            spill: {cost: 1}
            outflow: {min: [0, 1], penalty: 4}
        canals:
          farms: {from: lake, flow: {max: 0.5}, value: 7}
        load: 30
        thermal:
          gas: {power: {max: 20}, cost: {fixed: 3, linear: 2, quadratic: 0.5}}
        market: {price: 30, max_purchase: 6}
        shortage_cost: 100
    """)
    costs = {name: part for name, part in schedule.summary["costs"].items() if abs(part) > 1e-9}
    assert costs == close(
        {
            "thermal": 972,
            "market": 720,
            "shortage": 1600,
            "spill": 1,
            "penalties": 8,
            "canal_value": -14,
            "water_left": -50,
        }
    )
    assert schedule.objective == close(3237)
    assert schedule.system["cost"].sum() == close(3237)


def test_a_tailrace_that_turns_down_is_held_flat(solved):
    """The tailrace peaks at 10 m at 100 m3/s. Taken as written, it would be back at 0 m after a spill of 150."""
    schedule = solved("""
        horizon: {start: 2027-01-01, step: 1 h, count: 2}
        reservoirs:
          lake: {volume: {max: 100, initial: 50}, level: 100, spill: {min: [0, 100], max: 400}, water_value: 0}
        plants:
          dam: {reservoir: lake, flow: {max: 50}, efficiency: 1, tailrace: {polynomial: [0, 0.2, -0.001]}}
        market: {price: 10}
    """)
    assert any("dam" in warning and "100" in warning for warning in schedule.summary["warnings"])
    assert list(schedule.reservoirs["spill"]) == close([0, 100])
    assert list(schedule.plants["head"]) == close([92.5, 90])


def test_a_load_beyond_all_capacity_is_refused_with_both_figures(scenario_from):
    with pytest.raises((hydro.Infeasible, hydro.ScenarioError), match=r"(?s)(?=.*110,?000)(?=.*110\b)(?=.*2027-01-02)"):
        hydro.solve(
            scenario_from("""
                horizon: {start: 2027-01-01, step: 1 day, count: 3}
                reservoirs: {weir: {inflow: 10}}
                plants: {weir: {reservoir: weir, flow: {max: 10}, productivity: 1}}
                load: [50, 110000, 110000]
                thermal: {gas: {power: {max: 100}, cost: 50}}
            """)
        )


def test_a_lake_that_runs_dry_is_infeasible(scenario_from):
    scenario = scenario_from("""
        horizon: {start: 2027-01-01, step: 1 day, count: 2}
        reservoirs:
          lake: {volume: {max: 5, initial: 1}, outflow: {min: 10}}
    """)
    with pytest.raises(hydro.Infeasible):
        hydro.solve(scenario)


def test_earning_without_limit_is_unbounded(scenario_from):
    with pytest.raises(hydro.ScenarioError, match="gas"):
        hydro.solve(
            scenario_from("""
                horizon: {start: 2027-01-01, step: 1 day, count: 2}
                reservoirs: {weir: {inflow: 1}}
                thermal: {gas: {cost: 50}}
                market: {price: 60}
            """)
        )


SHARED_OUT = """
    units: {flow: hm3/h}
    horizon: {start: 2027-01-01, step: 1 h, count: 2}
    reservoirs:
      lake: {volume: {max: 10, initial: 4, final: 0}}
    plants:
      lake: {reservoir: lake, flow: {max: 10}, productivity: 10}
    load: [30, 50]
    thermal:
      gas: {cost: {quadratic: 1}}
"""


def test_water_levels_a_quadratic_cost(solved):
    schedule = solved(SHARED_OUT)
    assert list(schedule.system["thermal"]) == close([20, 20])
    assert list(schedule.system["price"]) == close([40, 40])
    assert list(schedule.reservoirs["water_value"]) == close([400, 400])


def test_a_generation_limit_costs_the_gap_in_prices(solved):
    schedule = solved(SHARED_OUT, {"generation_limits": {"line": {"max": 25}}})
    assert list(schedule.system["thermal"]) == close([15, 25])
    assert column(schedule.limits, "shadow_price", rule="line") == close([0, 20])


def test_a_soft_generation_limit_gives_way_at_its_penalty(solved):
    schedule = solved(SHARED_OUT, {"generation_limits": {"line": {"max": 25, "penalty": 8}}})
    assert list(schedule.system["thermal"]) == close([18, 22])
    assert column(schedule.limits, "breach", rule="line") == close([0, 3])
    assert schedule.objective == close(18**2 + 22**2 + 24)


def test_a_generation_limit_holds_on_true_power(solved):
    """q * mean volume = q * (10 - q / 2) = 18 at q = 2; frozen at the starting head it would be 1.8."""
    schedule = solved("""
        units: {flow: hm3/h}
        horizon: {start: 2027-01-01, step: 1 h, count: 1}
        reservoirs:
          lake: {volume: {max: 10, initial: 10}, water_value: 0.5}
        plants:
          lake: {reservoir: lake, flow: {max: 5}, polynomial: {v q: 1}}
        generation_limits: {line: {max: 18}}
        market: {price: 1}
    """)
    assert list(schedule.plants.loc[0, ["flow", "power"]]) == close([2, 18])
    assert column(schedule.limits, "shadow_price", rule="line") == close([1 - 0.5 / 8])


def test_an_irrigation_window_counts_part_of_an_interval_in_proportion(solved):
    """Only half of what flows in the first hour counts, so the canal is full in the second and makes up the rest."""
    duty = {"water": {"canals": ["farms"]}, "from": "2027-01-01 00:30", "volume": {"min": 1.5}}
    schedule = solved(
        SHARED_OUT, {"canals": {"farms": {"from": "lake", "flow": {"max": 1}}}, "irrigation": {"duty": duty}}
    )
    assert list(schedule.canals["flow"]) == close([1, 1])
    assert column(schedule.limits, "value", rule="duty") == close([1.5])
    assert schedule.objective == close(2 * 30**2)


def test_a_falling_water_value_stops_the_release_where_it_meets_the_price(solved):
    """Water earns 60 a unit in the market, and 100 - 10 v in the lake."""
    schedule = solved("""
        units: {flow: hm3/h}
        horizon: {start: 2027-01-01, step: 1 h, count: 1}
        reservoirs:
          lake: {volume: {max: 10, initial: 10}, water_value: {points: [[0, 100], [10, 0]]}}
        plants:
          lake: {reservoir: lake, flow: {max: 10}, productivity: 1}
        market: {price: 60}
    """)
    assert list(schedule.reservoirs["volume_end"]) == close([4])
    assert schedule.objective == close(-360 - 320)


def test_flood_room_is_charged_by_the_hour(solved):
    """A unit above the safe volume costs 2 * 3 h = 6: between what the two lakes' water is worth."""
    schedule = solved("""
        horizon: {start: 2027-01-01, step: 3 h, count: 1}
        reservoirs:
          dear: {volume: {max: 10, initial: 9}, safe_volume: {max: 8, penalty: 2}, water_value: 7}
          cheap: {volume: {max: 10, initial: 9}, safe_volume: {max: 8, penalty: 2}, water_value: 5}
    """)
    assert list(schedule.reservoirs["volume_end"]) == close([9, 8])
    assert schedule.objective == close(6 - 63 - 40)


def test_unserved_load_sets_the_price_and_cannot_be_sold(solved):
    change = {"thermal.gas.power": {"max": 5}, "shortage_cost": 100, "market": {"price": [500, 0], "max_purchase": 0}}
    system = solved(SHARED_OUT, change).system
    assert list(system["shortage"]) == close([30, 45])
    assert list(system["market"]) == close([-45, 0])
    assert system["price"][1] == close(100)


def test_the_energy_objective_is_net_and_ignores_the_load(solved):
    schedule = solved(
        SHARED_OUT,
        {
            "objective": "energy",
            "reservoirs.sump": {"inflow": 1},
            "pumps": {"lift": {"from": "sump", "to": "lake", "flow": {"max": 1}, "consumption": 4}},
        },
    )
    assert schedule.objective == close(6 * 10 - 2 * 4)
    assert column(schedule.reservoirs, "water_value", reservoir="lake") == close([10, 10])
    assert schedule.summary["units"]["objective"] == "MWh"


def test_hydrology_levels_are_weighted_and_priced_each_by_itself(solved):
    wetter = {"hydrology": {"dry": 0.25, "wet": 0.75}, "reservoirs.lake.inflow": {"dry": 0, "wet": 1}}
    schedule = solved(SHARED_OUT, wetter)
    assert schedule.objective == close(0.25 * 800 + 0.75 * 200)
    assert column(schedule.system, "price", hydrology="dry") == close([40, 40])
    assert column(schedule.system, "price", hydrology="wet") == close([20, 20])
    assert column(schedule.plants, "flow", hydrology="wet") == close([2, 4])
