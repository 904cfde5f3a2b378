"""Among equally good schedules, the one that an operator would choose."""

import pytest

SURPLUS = """
    horizon: {start: 2027-01-04, step: 1 h, count: 6}
    reservoirs:
      a: {volume: {max: 1, initial: 1, final: 1}, inflow: 50}
      b: {volume: {max: 1, initial: 1, final: 1}, inflow: 50}
    plants:
      a: {reservoir: a, flow: {max: 40}, productivity: 1}
      b: {reservoir: b, flow: {max: 40}, productivity: 1}
    load: 40
"""
BY_HEAD = {"productivity": None, "efficiency": 0.9, "tailrace": {"polynomial": [100, 0.01]}}


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"solver.cold_start": "interior"},
        {"horizon": {"start": "2027-01-04", "steps": [{"step": "1 h", "count": 3}, {"step": "1 day", "count": 3}]}},
        {"hydrology": {"dry": 0.3, "wet": 0.7}, "reservoirs.a.inflow": {"dry": 50, "wet": 80}},
        {"reservoirs.a.inflow": [50, 90, 45, 200, 60, 50]},
        {f"plants.{name}.{key}": value for name in "ab" for key, value in BY_HEAD.items()}
        | {f"reservoirs.{name}.level": {"polynomial": [200, 10]} for name in "ab"},
    ],
)
def test_with_nothing_changing_no_flow_does(solved, changes):
    flows = solved(SURPLUS, changes).plants.groupby("plant")["flow"]
    assert (flows.max() - flows.min()).max() < 1e-4


def test_plants_share_a_change_in_load(solved):
    flows = solved(SURPLUS, {"load": [40, 40, 50, 50, 40, 40]}).plants.groupby("plant")["flow"]
    assert list(flows.diff().dropna()) == pytest.approx([0, 0, 5, 5, 0, 0, -5, -5, 0, 0], abs=1e-4)


def test_storing_comes_before_steadiness(solved, column):
    schedule = solved(SURPLUS, {"reservoirs.a.volume.initial": 0.64})
    assert column(schedule.plants.iloc[:4], "flow", plant="a") == [0, 0]


def test_pumping_into_a_lake_that_spills_gets_a_warning(solved):
    pump = {"from": "b", "to": "a", "consumption": 1, "flow": {"max": 5}}
    assert not solved(SURPLUS, {"pumps.p": pump}).summary["warnings"]
    paid_to_pump = solved(SURPLUS, {"pumps.p": pump, "market.price": -1})
    (warning,) = paid_to_pump.summary["warnings"]
    assert "Pump p lifts water into a while that lake spills, in 6 intervals" in warning
