"""Units, curves and rules as planners state them."""

import subprocess
import sys

import numpy as np
import pytest
from pytest import approx
from scipy.interpolate import PchipInterpolator

from hydro.scenario.values.shapes import through_points

CUBIC_FOOT, ACRE_FOOT = 0.3048**3, 43560 * 0.3048**3


@pytest.mark.parametrize(
    ("text", "flow"),
    [
        *((f"2 {unit}", 2) for unit in ("m3/s", "m³/s", "m^3/s", "M3/S", "cumecs", "m3 s-1", "m³·s⁻¹", "m3/sec")),
        ("2 cubic metres per second", 2),
        ("2m3/s", 2),
        ("1 cfs", CUBIC_FOOT),
        ("1 ft³/s", CUBIC_FOOT),
        ("1 500 l/s", 1.5),
        ("8.64 hm3/day", 100),
        ("86.4 ML/d", 1),
        ("3.6 1e4 m3/h", 10),
        ("3600 acre-ft/h", ACRE_FOOT),
        ("60 gallons/minute", 0.003785411784),
    ],
)
def test_flows_as_people_write_them(basin, text, flow):
    assert basin({"reservoirs.upper.inflow": text}).reservoirs["upper"].inflow[0, 0] == approx(flow, rel=1e-12)


@pytest.mark.parametrize(
    "text",
    ["120 Mm3", "120 Mm³", "120 MCM", "120 Hm3", "0.12 km3", "120 million m3", "120 10^6 m3", "1.2e8 m3", "120 GL"],
)
def test_volumes_as_people_write_them(basin, text):
    assert basin({"reservoirs.upper.volume.max": text}).reservoirs["upper"].storage.bounds.max[0] == approx(120)


@pytest.mark.parametrize("text", ["50 EUR/MWh", "50 €/MWh", "0.05 eur per kWh", "50 kEUR/GWh", "5 cEUR/kWh", "50/MWh"])
def test_prices_as_people_write_them(basin, text):
    assert basin({"thermal.gas.cost": text}).thermal["gas"].linear[0] == approx(50)


@pytest.mark.parametrize(
    "text", ["5 hm3", "5 m", "5 kg", "5 mm3/s", "5 degC", "5 cumex", "5 m3/", "5 (m3/s", "5 6", "5-6"]
)
def test_what_is_not_a_flow_is_refused(basin, refusal, text):
    assert "reservoirs.upper.inflow" in refusal(basin, {"reservoirs.upper.inflow": text})


def test_the_scenarios_units_apply_to_curves_penalties_and_ramps(basin):
    scenario = basin(
        {
            "units": {"volume": "acre-ft", "flow": "cfs", "level": "ft"},
            "reservoirs.upper.level": {"polynomial": [400, 0.1]},
            "reservoirs.upper.water_value": 30,
            "reservoirs.upper.outflow": {"min": "3 m3/s", "penalty": "0.2 EUR/m3", "ramp": 10, "initial": 5},
            "plants.b": {"reservoir": "upper", "flow": {"max": 1}, "polynomial": {"v q²": 2}},
        }
    )
    lake, hm3 = scenario.reservoirs["upper"], ACRE_FOOT / 1e6
    assert lake.level(100 * hm3) == approx(410 * 0.3048)
    assert lake.water_value(0) == approx(30 / hm3)
    outflow = lake.outflow
    assert (outflow.min[0], outflow.penalty, outflow.ramp, outflow.initial) == approx(
        (3, 2e5, 10 * CUBIC_FOOT, 5 * CUBIC_FOOT)
    )
    assert scenario.plants["b"].formula.terms[1, 2] * hm3 * CUBIC_FOOT**2 == approx(2)


def test_everyday_scenarios_need_no_slow_import(basin_file):
    code = "import sys; from hydro.scenario import load; load(sys.argv[1], {'load': '2 GWh/day'}); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code, basin_file], capture_output=True, text=True, check=True).stdout
    assert not {"pint", "scipy", "numba", "matplotlib", "openpyxl"} & set(loaded.split())


@pytest.mark.parametrize("count", [2, 3, 4, 9])
def test_points_are_joined_as_scipy_joins_them_and_continued_straight(count):
    random = np.random.default_rng(count)
    for _ in range(30):
        x, y = np.cumsum(random.uniform(0.1, 5, count)), random.integers(-3, 4, count).astype(float)
        ours, theirs, inside = through_points(x, y), PchipInterpolator(x, y), np.linspace(x[0], x[-1], 50)
        assert ours(inside) == approx(theirs(inside), abs=1e-12)
        assert ours(x[[0, -1]] + [-2, 2]) == approx(y[[0, -1]] + [-2, 2] * theirs(x[[0, -1]], 1), abs=1e-12)


def test_volumes_may_be_given_as_levels(basin):
    volume = {"min": "395 m", "max": {"repeat": [424, 412], "unit": "m"}, "initial": "402 m", "final": {"min": "412 m"}}
    lake = basin({"reservoirs.upper.volume": volume}).reservoirs["upper"]
    storage = lake.storage
    assert (storage.bounds.min[0], storage.bounds.max.tolist(), storage.final.min) == (20, [165, 80, 165], 80)
    assert lake.level(storage.initial) == approx(402, rel=1e-14)


def test_a_level_is_read_on_the_rising_part_of_a_polynomial(basin):
    overrides = {
        "reservoirs.upper.level": {"polynomial": [400, 0.4, -0.001]},
        "reservoirs.upper.volume.initial": "430 m",
    }
    assert basin(overrides).reservoirs["upper"].storage.initial == approx(100)  # and not 300


def test_an_irrigation_window_covers_intervals_in_proportion(basin):
    rule = {"water": {"canals": {"farms": 0.5}, "spill": ["upper"]}, "from": "2027-03-02 18:00", "volume": {"min": 1}}
    found = basin({"irrigation.r": rule}).irrigation["r"]
    assert found.covered.tolist() == [0, 0.25, 1]
    assert [(share.kind, share.name, share.weight) for share in found.water] == [
        ("canals", "farms", 0.5),
        ("spill", "upper", 1),
    ]


def test_solver_options_are_those_given(basin):
    options = basin({"solver": {"direction": "quasi-newton", "time_limit": "2 min", "max_iterations": "1e3"}}).solver
    assert dict(options) == {"direction": "quasi-newton", "time_limit": 120, "max_iterations": 1000}


@pytest.mark.parametrize("text", ["2 l/s", "2 l/s per hour", "48 l/s/day"])
def test_a_ramp_is_per_hour_unless_its_unit_says_otherwise(basin, text):
    assert basin({"plants.upper.flow.ramp": text}).plants["upper"].flow.ramp == approx(0.002)


def test_a_huge_bound_is_no_bound_and_a_huge_inflow_is_refused(basin, refusal):
    assert basin({"thermal.gas.power.max": [1, 1e20, 1]}).thermal["gas"].power.max.tolist() == [1, np.inf, 1]
    assert "past the limit" in refusal(basin, {"reservoirs.upper.inflow": 1e20})
