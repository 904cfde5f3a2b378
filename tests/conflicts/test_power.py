"""Conflicts over power. At a head of 100 m and an efficiency of 1, 1 m3/s gives 0.981 MW."""

import pytest

LINEAR = """
reservoirs: {lake: {volume: {max: 50, initial: 4.32}}}
plants: {mill: {reservoir: lake, productivity: 1, flow: {max: 50}}}
"""
CURVED = """
reservoirs: {weir: {level: 100, inflow: 10}, idle: {volume: {max: 5, initial: 2, final: initial}}}
objective: energy
plants:
  mill: {reservoir: weir, efficiency: 1, tailrace: 0, head_loss: {polynomial: [0, 1]}, flow: {max: 50}}
"""


def test_too_little_water_for_the_load(case):
    """The lake holds 50 MW for a day, or 1,200 MWh, and the load needs 480 MWh a day beyond the gas."""
    short = case(LINEAR + "load: 60\nthermal: {gas: {power: {max: 40}, cost: 5}}")
    assert "Supply falls short of the `load` by 240 MWh from 2027-01-01 to 2027-01-03" in short.text
    assert "set a `shortage_cost`, and leave at least 720 MWh unserved" in short.text
    assert short.moves == [
        "add 7.5 MW of thermal capacity or purchases",
        "raise `thermal.gas.power.max` from 40 to 47.5 MW",
    ]
    short.check_moves()


def test_too_little_capacity_for_the_load(case):
    short = case(LINEAR + "load: [0, 0, 70, 0]\nmarket: {price: 5, max_purchase: 12}")
    assert "by 8 MW (192 MWh) on 2027-01-03" in short.text
    assert "raise `market.max_purchase` from 12 to 20 MW" in short.moves
    short.check_moves()


def test_must_run_above_the_load(case):
    over = case(
        LINEAR + "load: [60, 30, 60, 60]\nthermal: {coal: {power: {min: 40}, cost: 5}}\nmarket: {price: 1, max_sale: 4}"
    )
    assert "Supply exceeds the `load` by 6 MW (144 MWh) on 2027-01-02" in over.text
    assert set(over.moves) >= {
        "lower `thermal.coal.power.min` from 40 to 34 MW",
        "raise `market.max_sale` from 4 to 10 MW",
    }
    assert not over.names & {"lake", "shortage_cost"}
    over.check_moves()


def test_unserved_load_cannot_drive_a_pump(case):
    stuck = case("""
        reservoirs: {top: {}, river: {inflow: 50}}
        pumps: {lift: {from: river, to: top, consumption: 2, flow: {min: 5}}}
        shortage_cost: 100
        load: 3
        thermal: {gas: {power: {max: 4}, cost: 5}}
    """)
    assert "by 6 MW" in stuck.text and "set a `shortage_cost`" not in stuck.text
    assert "lower `pumps.lift.flow.min` from 5 to 2 m3/s" in stuck.moves
    stuck.check_moves()


def test_a_linear_generation_floor_is_proved(case):
    floor = case(LINEAR + "objective: energy\ngeneration_limits: {firm: {min: 15}}")
    assert "`generation_limits.firm.min` is missed by 240 MWh" in floor.text and "locally" not in floor.text
    assert floor.moves == ["lower `generation_limits.firm.min` from 15 to 12.5 MW"]
    floor.check_moves()


def test_a_floor_on_true_mw_is_not_proved(case):
    """10 m3/s lose 10 m of head, and give 8.829 MW."""
    floor = case(CURVED + "generation_limits: {firm: {min: 10}}")
    assert "`generation_limits.firm.min` is missed by 112.4 MWh from 2027-01-01 to 2027-01-04" in floor.text
    assert "give `generation_limits.firm` a `penalty`" in floor.text
    assert "cannot be lessened locally" in floor.text and "idle" not in floor.names
    assert float(floor.moves[0].split()[-2]) == pytest.approx(8.829, abs=1.5e-3)
    floor.check_moves()


def test_without_time_it_gives_the_breach_that_the_solver_left(case):
    text = case(CURVED + "generation_limits: {firm: {min: [1, 1, 10, 1]}}", time_limit=0).text
    assert "misses `generation_limits.firm.min` by 1.171 MW on 2027-01-03" in text and "locally" in text


def test_a_least_flow_above_the_power_band(case):
    over = case(CURVED.replace("flow: {max: 50}", "flow: {min: [1, 10, 1, 1], max: 50}, power: {max: 8}"))
    assert "`plants.mill.power.max` is exceeded by 0.829 MW (19.9 MWh) on 2027-01-02" in over.text
    assert "penalty" not in over.names and len(over.moves) == 2
    over.check_moves()


def test_a_ceiling_and_a_floor_on_true_mw_are_one_conflict(case):
    both = case(CURVED.replace("flow: {max: 50}", "power: {max: 5}") + "generation_limits: {firm: {min: 7}}")
    assert "by 192 MWh" in both.text and both.names >= {"firm", "mill", "power"}
    assert both.is_single and len(both.moves) == 2
    both.check_moves()


def test_two_plants_short_of_power_are_told_apart(case):
    text = case("""
        reservoirs: {north: {level: 100, inflow: [20, 20, 20, 10]}, south: {level: 100, inflow: [20, 10, 20, 20]}}
        objective: energy
        plants:
          n: {reservoir: north, efficiency: 1, tailrace: 0, head_loss: {polynomial: [0, 1]}, power: {min: 10}}
          s: {reservoir: south, efficiency: 1, tailrace: 0, head_loss: {polynomial: [0, 1]}, power: {min: 9}}
    """).text
    first, second = text.split("Another conflict")
    assert "`plants.s.power.min` is missed by 0.171 MW" in first and "north" not in first
    assert "`plants.n.power.min` is missed by 1.171 MW" in second and "south" not in second
