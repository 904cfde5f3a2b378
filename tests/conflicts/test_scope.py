"""What a message leaves out, and how it writes names, dates and units."""

import re

import pytest
import yaml

import hydro
from benchmarks.shared import case_path
from hydro.scenario import with_year


def drying(day):
    """A lake that is 0.432 hm3 short on a day."""
    return {"volume": {"max": 9, "initial": 0.864 * day - 0.432}, "outflow": {"min": 10}}


def test_innocent_neighbours_are_not_named(case):
    found = case("""
        reservoirs:
          lake: {volume: {max: 5, initial: 1}, outflow: {min: 10}, downstream: below}
          below: {volume: {min: 1, max: 9, initial: 5, final: {min: 4}}, inflow: 3, outflow: {min: 1, ramp: 5}}
          apart: {volume: {max: 9, initial: 0, final: 0}, inflow: 2, outflow: {min: 2, max: 2}}
        canals: {farms: {from: below, flow: {max: 3}}}
        irrigation: {rice: {water: {canals: [farms]}, volume: {min: 0.1}}}
    """)
    assert "0.728 hm3 short" in found.text and found.is_single
    assert not found.names & {"below", "apart", "farms", "rice"}


def test_a_weir_that_only_passes_water_on_is_not_named(case):
    chain = {f"weir{i}": {"downstream": f"weir{i + 1}" if i < 3 else "sea", "outflow": {"max": 50}} for i in range(4)}
    for days in (2, 3, 4):
        lake = {"volume": drying(days)["volume"], "downstream": "weir0"}
        found = case({"reservoirs": {"lake": lake, **chain}, "canals": {"city": {"from": "lake", "flow": {"min": 10}}}})
        assert "Reservoir `lake` is 0.432 hm3 short" in found.text and not found.names & set(chain)


def test_separate_conflicts_come_in_time_order_each_apart(case):
    two = case({"reservoirs": {"late": drying(4), "fine": {"inflow": 1}, "early": drying(2)}})
    first, second = two.text.split("Another conflict")
    assert "`early` is 0.432 hm3 short by the end of 2027-01-02" in first and "late" not in first
    assert "`late` is 0.432 hm3 short by the end of 2027-01-04" in second and "early" not in second
    assert "fine" not in two.names and "more conflicts" not in two.text
    assert two.holds(two.eased(two.moves))
    assert not two.holds(two.eased(two.moves[:1])) and not two.holds(two.eased(two.moves, 0.9))


def test_conflicts_along_one_river_are_told_apart(case):
    river = case(
        {
            "reservoirs": {
                "upper": drying(2) | {"downstream": "weir"},
                "weir": {"inflow": [0, 0, 0, 30], "spill": {"max": 20}},
            }
        }
    )
    first, second = river.text.split("Another conflict")
    assert "weir" not in first and "`weir` has 0.864 hm3 too much" in second and "upper" not in second


def test_beyond_three_it_says_that_there_are_more(case):
    many = case({"reservoirs": {f"lake{day}": drying(day) for day in (4, 3, 2, 1)}})
    assert re.findall(r"Reservoir `(\w+)`", many.text) == ["lake1", "lake2", "lake3"]
    assert "There are more conflicts" in many.text and "lake4" not in many.text


def test_a_conflict_behind_the_first_is_not_hidden(case):
    """The outflow's minimum fails on the second day, and the evaporation of the last would empty the lake anyway."""
    text = case({"reservoirs": {"lake": drying(2) | {"inflow": [0, 0, 0, -50]}}}).text
    assert "0.432 hm3 short by the end of 2027-01-02" in text and "from 10 to 7.5 m3/s" in text
    assert "more conflicts" in text or "Another conflict" in text


def test_many_lakes_share_a_line_and_leave_room_for_the_plain_remedy(case):
    """Eight lakes take in 0.864 hm3 a day each and hold 1. The gorge below them passes 2.592."""
    lakes = {f"lake{i}": {"volume": {"max": 1, "initial": 0}, "inflow": 10, "downstream": "gorge"} for i in range(8)}
    flood = case({"reservoirs": lakes | {"gorge": {"spill": {"max": 30}}}})
    assert "and 4 more have 0.64 hm3 too much by the end of 2027-01-02" in flood.text
    assert "`volume.max` of 8 reservoirs (`lake0`, `lake1`, `lake2`, `lake3`, `lake4` and 3 more)" in flood.text
    assert "raise `reservoirs.gorge.spill.max` from 30 to 56.86 m3/s" in flood.moves  # 80 - 8 / 0.3456
    flood.check_moves()


def test_amounts_are_in_the_scenarios_units(case):
    """10 cfs carry 864,000 cubic feet a day, or 19.835 acre-ft."""
    found = case("""
        units: {volume: acre-ft, flow: cfs}
        reservoirs: {lake: {volume: {max: 90, initial: 30}, outflow: {min: 10}}}
    """)
    assert "9.669 acre-ft short by the end of 2027-01-02" in found.text and "at least 10 cfs" in found.text
    assert "hm3" not in found.text and "m3/s" not in found.text
    found.check_moves()


@pytest.mark.parametrize(
    ("horizon", "phrases"),
    [
        (
            {"start": "2027-03-28", "step": "1 h", "count": 9, "timezone": "Europe/Madrid"},
            ["by 2027-03-28 04:00", "from 2027-03-28 00:00 to 2027-03-28 04:00"],  # three hours: 02:00 is skipped
        ),
        (
            {"start": "2027-01-01", "step": "1 month", "count": 3, "timezone": "Asia/Tokyo"},
            ["by the end of 2027-01-31, in the interval from 2027-01-01", "from 2027-01-01 to 2027-01-31"],
        ),
    ],
)
def test_dates_are_local(case, horizon, phrases):
    text = case(
        {"horizon": horizon, "reservoirs": {"lake": {"volume": {"max": 1, "initial": 0.1}, "outflow": {"min": 10}}}}
    ).text
    for phrase in phrases:
        assert phrase in text


def test_names_are_as_typed_and_steer_no_terminal(case):
    text = case({"reservoirs": {"São {0} %s v1.2": drying(1), "a\x1b[2J\nb": drying(2)}}).text
    assert "`São {0} %s v1.2`" in text and r"`a\x1b[2J\nb`" in text


def test_without_time_it_names_the_suspects(case):
    hurried = case({"reservoirs": {"lake": drying(2), "fine": {"inflow": 1}}}, time_limit=0)
    assert "cut short" in hurried.text and "`reservoirs.lake.outflow.min`" in hurried.text
    assert "fine" not in hurried.names


def test_one_conflict_in_a_national_basin(shared):
    """Camargos is a headwater: 336 hm3 above its minimum do not last a week at 2,000 m3/s."""
    path = case_path("large-weekly")
    scenario = hydro.load(path, {"canals": {"city": {"from": "camargos", "flow": {"min": 2000}}}})
    with pytest.raises(hydro.Infeasible) as raised:
        hydro.solve(scenario, cold_start="phases")
    text = str(raised.value)
    missing = (2000 - scenario.reservoirs["camargos"].inflow[0, 0]) * 0.6048 - 336
    assert f"`camargos` is {missing:.4g} hm3 short by the end of 2018-01-07" in text
    assert [
        name for name in yaml.safe_load(path.read_text())["reservoirs"] if f"{name}`" in text or f".{name}." in text
    ] == ["camargos"]


def test_a_dry_year_reads_in_a_few_lines(shared):
    scenario = with_year(hydro.load(case_path("medium-thermal")), 1977)
    with pytest.raises(hydro.Infeasible) as raised:
        hydro.solve(scenario)
    text = str(raised.value)
    assert len(text.splitlines()) <= 18 and "more" in text and "locally" in text
    floor = float(re.search(r"lower `generation_limits.all_hydro.min` from 15200 to ([\d.]+) MW", text)[1])
    assert hydro.solve(scenario.replace({"generation_limits.all_hydro.min": floor})).status == "optimal"
