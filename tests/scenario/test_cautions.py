import pytest
from pytest import approx

from hydro.scenario.capacity import capacity_shortfall

TURNING = {"plants.upper.tailrace": {"polynomial": [340, 0.02, -1e-5]}}  # peaks at 350 m, at 1,000 m3/s
RULE = {"water": {"canals": ["farms"]}, "volume": {"min": 1}}


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        ({"reservoirs.upper.volume.final": None}, "reservoirs.upper: the lake will be emptied"),
        ({"reservoirs.upper.volume": {"max": 165, "initial": 170, "final": 100}}, "170 hm3 is above `max`"),
        ({"reservoirs.upper.level": {"polynomial": [400, 0.2, -0.001]}}, "turns over at 100 hm3"),
        (TURNING, "plants.upper.tailrace: the polynomial turns over at 1,000 m3/s"),
        ({"plants.upper.tailrace": {"points": [[0, 340], [50, 342], [90, 341]]}}, "falls from 50 m3/s"),
        ({"plants.upper.tailrace": 430}, "no head"),
        ({"plants.upper.efficiency": {"polynomial": [0.5, 0.01]}}, "is 1.2 at 70 m3/s"),
        ({"plants.upper.flow": None}, "take any flow"),
        ({"delays": "whole", "reservoirs.upper.delay": "3 h"}, "3 h is lost in a step of 24 h"),
        (
            {"delays": "whole", "reservoirs.upper.delay": "13 h", "reservoirs.upper.prior_flow": 0},
            "takes 24 h, not 13 h",
        ),
        ({"reservoirs.upper.delay": "2 days"}, "no `prior_flow`, so nothing reaches `weir` this way before 2027-03-03"),
        ({"pumps.p": {"from": "upper", "to": "weir", "efficiency": 0.8}}, "would make power"),
        ({"irrigation.r": RULE | {"from": "2028-03-01"}}, "the rule is left out"),
        ({"irrigation.r": RULE | {"until": "2027-09-01"}}, "the whole `volume` applies"),
        ({"objective": "energy"}, "ignores `load` and `thermal`"),
        ({"load": None}, "power has no use"),
    ],
)
def test_what_is_probably_not_meant_gets_one_warning(basin, overrides, words):
    (warning,) = basin(overrides).warnings
    assert words in warning


@pytest.mark.parametrize(
    "overrides",
    [
        {},
        {"reservoirs.upper.volume.final": None, "reservoirs.upper.water_value": {"points": [[20, 9], [165, 2]]}},
        {"reservoirs.upper.delay": "3 h", "reservoirs.upper.prior_flow": 5},
        {"delays": "whole", "reservoirs.upper.delay": "22 h", "reservoirs.upper.prior_flow": 5},
        TURNING | {"reservoirs.upper.spill.max": 900},
    ],
)
def test_what_is_sound_gets_none(basin, overrides):
    assert basin(overrides).warnings == ()


def test_a_tailrace_polynomial_is_flat_past_its_peak(basin):
    assert basin(TURNING).plants["upper"].formula.tailrace([0, 500, 1000, 1e5]) == approx([340, 347.5, 350, 350])


# At most 9.81e-3 * 0.88 * 70 * (424 - 340) = 50.7609 MW of hydro, and 300 of gas.


def test_a_load_far_above_capacity_gets_both_figures_and_the_first_interval(basin):
    message = capacity_shortfall(basin({"load": [100, 350_000, 350_000]}))
    assert "350,000 MW in the interval from 2027-03-02" in message and "at most 350.761 MW" in message


@pytest.mark.parametrize(
    "overrides",
    [
        {"load": 350.76},
        {"load": 1e6, "shortage_cost": 1000},
        {"load": 1e6, "objective": "energy"},
        {"load": 1e6, "market.price": 50},
        {"load": 1e6, "thermal.gas.power": None},
        {"load": 1e6, "plants.upper.flow": None},
        {
            "load": 375,
            "plants.upper": {"reservoir": "upper", "flow": {"max": 70}, "polynomial": {"q": 3, "q^2": -0.03}},
        },
    ],
)
def test_a_load_that_might_be_met_is_let_through(basin, overrides):
    assert capacity_shortfall(basin(overrides)) is None


def test_power_bands_and_purchases_count(basin):
    overrides = {"load": 331, "plants.upper.power.max": 20, "market": {"price": 50, "max_purchase": 10}}
    assert "330 MW (hydro 20, thermal 300, purchases 10)" in capacity_shortfall(basin(overrides))
