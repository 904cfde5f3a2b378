"""The oracle itself is held to hand calculations and published optima."""

import pytest

from benchmarks.shared import ABSENT, SHARED, case_path, reference
from hydro.scenario import load

pytest.importorskip("casadi", reason="the bench extra is not installed")
from benchmarks.peers import ipopt

HOURLY = "horizon: {start: 2027-01-01, step: 1 h, count: 4}\n"
UNEVEN = "horizon: {start: 2027-01-01, steps: [{step: 1 h, count: 1}, {step: 3 h, count: 1}]}\n"
LAKE = "{volume: {max: 100, initial: 50}}"

BY_HAND = {
    # 5 + 5 + 10 + 10 m3/s arrive and 10 + 10 are in transit, an hour each.
    "delay": (
        HOURLY
        + """
reservoirs:
  a: {inflow: 10, downstream: b, delay: 2 h, prior_flow: 5}
  b: {volume: {max: 9, initial: 0}, water_value: 1000}
""",
        -50 * 0.0036 * 1000,
    ),
    # From 0 the flow reaches 10 in the first hour, and 30 after the 2 hours between midpoints.
    "ramp": (
        UNEVEN
        + f"""
objective: energy
reservoirs: {{a: {LAKE}}}
plants: {{a: {{reservoir: a, flow: {{max: 99, ramp: 10, initial: 0}}, productivity: 2}}}}
""",
        2 * (10 * 1 + 30 * 3),
    ),
    # What is pumped through 100 m for an hour at 10 comes back at 100.
    "pump": (
        """
horizon: {start: 2027-01-01, step: 1 h, count: 2}
reservoirs:
  top: {volume: {max: 9, initial: 0}, level: 150, downstream: foot}
  foot: {volume: {max: 9, initial: 5}, level: 50}
plants: {a: {reservoir: top, flow: {max: 20}, efficiency: 0.9, tailrace: downstream}}
pumps: {a: {from: foot, to: top, flow: {max: 10}, efficiency: 0.7}}
market: {price: [10, 100]}
""",
        9.81 * (10 / 0.7 - 100 * 0.9),
    ),
    # For 4 hours: 6 m3/s short of the outflow, 10 hm3 above the safe volume, 3 MW short of the floor, 8 MW unserved.
    "penalties": (
        UNEVEN
        + """
reservoirs:
  a: {inflow: 4, outflow: {min: 10, penalty: 1000}}
  b: {volume: {max: 100, initial: 50, final: initial}, safe_volume: {max: 40, penalty: 2}}
plants: {a: {reservoir: a, flow: {max: 9}, productivity: 0.5}}
generation_limits: {floor: {min: 5, penalty: 7}}
load: 10
shortage_cost: 11
""",
        4 * (6 * 0.0036 * 1000 + 10 * 2 + 3 * 7 + 8 * 11),
    ),
    # The marginal value 100 - v meets the canal's 70 at v = 30, which is worth 100 v - v^2 / 2.
    "water value": (
        HOURLY
        + """
reservoirs: {a: {volume: {max: 100, initial: 50}, water_value: {points: [[0, 100], [20, 80], [100, 0]]}}}
canals: {a: {from: a, value: 70}}
""",
        -(2550 + 20 * 70),
    ),
    # A third of the second interval lies in the window, so 1 hm3 there takes 3 hm3 from the lake.
    "irrigation": (
        UNEVEN
        + """
reservoirs: {a: {volume: {max: 100, initial: 50}, water_value: 1}}
canals: {a: {from: a}}
irrigation: {a: {water: {canals: [a]}, from: 2027-01-01 03:00, volume: {min: 1}}}
""",
        -47,
    ),
}


@pytest.mark.parametrize("name", BY_HAND)
def test_hand_calculations(name, tmp_path):
    text, objective = BY_HAND[name]
    (tmp_path / "case.yaml").write_text(text)
    answer = ipopt.solve(load(tmp_path / "case.yaml"))
    assert (answer.status, answer.objective) == ("optimal", pytest.approx(objective, rel=1e-6))


def test_too_little_water_is_infeasible(tmp_path):
    (tmp_path / "case.yaml").write_text(
        HOURLY + "reservoirs: {a: {volume: {max: 1, initial: 0.1}, outflow: {min: 10}}}"
    )
    assert ipopt.solve(load(tmp_path / "case.yaml")).status == "infeasible"


@pytest.mark.skipif(not SHARED.is_dir(), reason=ABSENT)
@pytest.mark.parametrize(
    "case", ["classic-cascade", "classic-four-reservoir", "classic-single-plant", "small-4x12", "levels-small"]
)
def test_known_optima(case):
    objective, tolerance = reference(case)
    assert ipopt.solve(load(case_path(case))).objective == pytest.approx(objective, rel=tolerance)
