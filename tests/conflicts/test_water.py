"""Conflicts over water. A flow of 1 m3/s carries 0.0864 hm3 in a day."""

import pytest

import hydro

DRY = """
horizon: {start: 2027-01-01, step: 1 day, count: 2}
reservoirs:
  lake: {volume: {max: 5, initial: 1}, outflow: {min: 10}}
"""


def test_a_lake_that_runs_dry(case):
    dry = case(DRY)
    assert "Reservoir `lake` is 0.728 hm3 short by the end of 2027-01-02." in dry.text
    assert "`reservoirs.lake.outflow.min`: at least 10 m3/s from 2027-01-01 to 2027-01-02" in dry.text
    assert "give `reservoirs.lake.outflow` a `penalty`, and miss it by at least 0.728 hm3" in dry.text
    assert dry.moves == ["lower `reservoirs.lake.outflow.min` from 10 to 5.787 m3/s"]  # 1 / 0.1728
    assert dry.is_single and "locally" not in dry.text
    dry.check_moves()


def test_solve_raises_with_the_explanation(scenario_from):
    with pytest.raises(hydro.Infeasible, match=r"`lake` is 0\.728 hm3 short"):
        hydro.solve(scenario_from(DRY))


def test_the_penalty_is_paid_on_the_stated_amount(case, solved):
    longer = DRY.replace("count: 2", "count: 5")
    assert "0.728 hm3 short by the end of 2027-01-02" in case(longer).text
    assert "miss it by at least 3.32 hm3" in case(longer).text  # 5 x 0.864 - 1
    assert solved(longer, {"reservoirs.lake.outflow.penalty": 1}).objective == pytest.approx(3.32)


CONFLICTS = {
    "final volume": (
        "reservoirs: {lake: {volume: {max: 5, initial: 1, final: {min: 2.5}}, inflow: 5, outflow: {min: 1}}}",
        ["0.1176 hm3 short by the end of 2027-01-04", "1 hm3 of `volume.initial` and 1.728 hm3 of `inflow`"],
        ["lower `reservoirs.lake.outflow.min` from 1 to 0.6597 m3/s", "final.min` from 2.5 to 2.3824 hm3"],
    ),
    "exact final volume": (
        "reservoirs: {lake: {volume: {max: 5, initial: 1, final: 4}, inflow: 5}}",
        ["1.272 hm3 short", "`reservoirs.lake.volume.final`: exactly 4 hm3"],
        ["widen `reservoirs.lake.volume.final` from 4 hm3 to `{min: 2.728, max: 4}`"],
    ),
    "a lake that cannot be drawn down": (
        "reservoirs: {lake: {volume: {max: 9, initial: 9, final: {max: 2}}, outflow: {max: 10}}}",
        ["`lake` has 3.544 hm3 too much"],  # 7 - 4 x 0.864
        ["raise `reservoirs.lake.outflow.max` from 10 to 20.26 m3/s", "final.max` from 2 to 5.544 hm3"],
    ),
    "flood": (
        "reservoirs: {lake: {volume: {min: 1, max: 3, initial: 3}, inflow: [1, 1, 100, 1], spill: {max: 20}}}",
        ["`lake` has 4.912 hm3 too much by the end of 2027-01-03"],  # 80 x 0.0864 - 2
        ["raise `reservoirs.lake.volume.max` from 3 to 7.912 hm3", "spill.max` from 20 to 76.86 m3/s"],
    ),
    "evaporation": (
        "reservoirs: {lake: {volume: {min: 1, max: 3, initial: 1.2}, inflow: -1}}",
        ["0.0592 hm3 short by the end of 2027-01-03", "0.2592 hm3 taken by a negative `inflow`"],
        ["lower `reservoirs.lake.volume.min` from 1 to 0.8544 hm3"],
    ),
    "a series is eased on its own dates": (
        "reservoirs: {weir: {inflow: 5, outflow: {min: [1, 2, 8, 1]}}}",
        ["0.2592 hm3 short by the end of 2027-01-03"],
        ["lower `reservoirs.weir.outflow.min` from 8 to 5 m3/s on 2027-01-03"],
    ),
    "outlets too small": (
        """
        reservoirs: {lake: {volume: {max: 90, initial: 90}, spill: {max: 3}, outflow: {min: 10}}}
        plants: {mill: {reservoir: lake, productivity: 1, flow: {max: 5}}}
        objective: energy
        """,
        ["`reservoirs.lake.outflow.min` is missed by 2 m3/s (0.1728 hm3) on 2027-01-01"],
        ["outflow.min` from 10 to 8 m3/s", "spill.max` from 3 to 5 m3/s", "mill.flow.max` from 5 to 7 m3/s"],
    ),
    "canal and spillway minima": (
        "{reservoirs: {weir: {inflow: 5, spill: {min: 2}}}, canals: {farms: {from: weir, flow: {min: 4}}}}",
        ["0.0864 hm3 short by the end of 2027-01-01"],
        ["`canals.farms.flow.min` from 4 to 3 m3/s", "`reservoirs.weir.spill.min` from 2 to 1 m3/s"],
    ),
    "two demands, each too large alone": (
        """
        reservoirs: {lake: {volume: {max: 5, initial: 0.864}, outflow: {min: 20}}}
        canals: {city: {from: lake, flow: {min: 30}}}
        """,
        ["3.456 hm3 short by the end of 2027-01-01"],
        ["lower each of `reservoirs.lake.outflow.min` and `canals.city.flow.min` by 95 %"],  # 2.5 m3/s last four days
    ),
    "pump too small": (
        """
        reservoirs: {top: {volume: {max: 9, initial: 0, final: {min: 3.456}}}, river: {inflow: 50}}
        pumps: {lift: {from: river, to: top, consumption: 1, flow: {max: 5}}}
        objective: energy
        """,
        ["Reservoir `top` is 1.728 hm3 short"],
        ["final.min` from 3.456 to 1.728 hm3", "raise `pumps.lift.flow.max` from 5 to 10 m3/s"],
    ),
    "delay": (
        """
        reservoirs:
          upper: {volume: {max: 50, initial: 40}, downstream: town, delay: 2 days, prior_flow: 2}
          town: {outflow: {min: 5}}
        """,
        ["Reservoir `town` is 0.2592 hm3 short", "`reservoirs.upper.delay`: 48 h, with a `prior_flow` of 2 m3/s"],
        ["lower `reservoirs.town.outflow.min` from 5 to 2 m3/s"],
    ),
    "ramp from yesterday's flow to the capacity": (
        """
        reservoirs: {lake: {volume: {max: 90, initial: 90}}}
        canals: {race: {from: lake, flow: {max: 52, ramp: 1, initial: 100}}}
        """,
        ["`canals.race.flow.ramp` is missed by 1 m3/s per hour", "from `canals.race.flow.initial` of 100 m3/s"],
        ["raise `canals.race.flow.ramp` from 1 to 2 m3/s per hour", "flow.max` from 52 to 76 m3/s"],
    ),
    "a slow ramp drains the lake": (
        "reservoirs: {lake: {volume: {max: 90, initial: 8.64}, outflow: {ramp: 1, initial: 100}}}",
        ["2.419 hm3 short by the end of 2027-01-02"],  # (76 + 52 - 100) x 0.0864
        ["raise `reservoirs.lake.outflow.ramp` from 1 to 1.3889 m3/s per hour"],  # 66.7 + 33.3 + 0
    ),
    "irrigation volume": (
        """
        reservoirs: {weir: {inflow: 10}}
        canals: {left: {from: weir}}
        irrigation: {rice: {water: {canals: [left]}, from: 2027-01-02, until: 2027-01-04, volume: {min: 2}}}
        """,
        ["0.272 hm3 short", "`irrigation.rice.volume.min`: at least 2 hm3 from 2027-01-02 until 2027-01-04"],
        ["lower `irrigation.rice.volume.min` from 2 to 1.728 hm3"],
    ),
    "irrigation flow with a weight": (
        """
        reservoirs: {weir: {inflow: 100}}
        canals: {left: {from: weir, flow: {max: 6}}}
        irrigation: {rice: {water: {canals: {left: 0.5}}, from: 2027-01-03, flow: {min: 4}}}
        """,
        ["`irrigation.rice.flow.min` is missed by 1 m3/s (0.0864 hm3) on 2027-01-03", "at least 0.1728 hm3 in all"],
        ["rice.flow.min` from 4 to 3 m3/s", "raise `canals.left.flow.max` from 6 to 8 m3/s"],
    ),
    "the driest level": (
        "{hydrology: {dry: 0.5, wet: 0.5}, reservoirs: {weir: {inflow: {dry: 4, wet: 9}, outflow: {min: 5}}}}",
        ["0.0864 hm3 short by the end of 2027-01-01 in hydrology `dry`."],
        ["from 5 to 4 m3/s"],
    ),
    "the wettest level": (
        "{hydrology: {dry: 0.5, wet: 0.5}, reservoirs: {weir: {inflow: {dry: 4, wet: 9}, spill: {max: 5}}}}",
        ["0.3456 hm3 too much by the end of 2027-01-01 in hydrology `wet`."],
        ["from 5 to 9 m3/s"],
    ),
    "no flow falls in a wetter hydrology": (  # each level alone has a schedule: a = 10 when dry, and b = 20 when wet
        """
        hydrology: {dry: 0.5, wet: 0.5}
        reservoirs: {weir: {inflow: {dry: 10, wet: 20}, spill: {max: 0}}}
        canals: {a: {from: weir}, b: {from: weir}}
        irrigation: {rice: {water: {canals: {a: 1, b: 0.5}}, flow: {min: 10, max: 10}}}
        """,
        ["hydrologies `dry` and `wet`", "`canals.a.flow`: cannot be less in a wetter hydrology"],
        ["flow.min` from 10 to 5 m3/s", "flow.max` from 10 to 15 m3/s", "spill.max` from 0 to 10 m3/s"],
    ),
}


@pytest.mark.parametrize(("text", "said", "moves"), CONFLICTS.values(), ids=CONFLICTS)
def test_amounts_and_moves_are_as_worked_out_by_hand(case, text, said, moves):
    conflict = case(text)
    for phrase in said:
        assert phrase in conflict.text
    assert len(conflict.moves) == len(moves) and conflict.is_single
    for move in moves:
        assert any(each.endswith(move) for each in conflict.moves), conflict.text
    conflict.check_moves()


def test_a_withdrawal_that_no_bound_can_mend(case):
    text = case("reservoirs: {weir: {inflow: [1, -2, 1, 1]}}").text
    assert "`weir` is 0.1728 hm3 short by the end of 2027-01-02" in text and "check the `inflow`" in text


def test_soft_rules_take_no_part(case):
    soft = case("""
        reservoirs:
          lake:
            volume: {min: 0.5, max: 5, initial: 1}
            safe_volume: {min: 2, max: 4, penalty: 9}
            outflow: {min: 50, penalty: 9}
        canals: {town: {from: lake, flow: {min: 5}}}
    """)
    assert "0.364 hm3 short by the end of 2027-01-02" in soft.text
    assert not soft.names & {"safe_volume", "outflow"}
    soft.check_moves()
