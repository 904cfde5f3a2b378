"""Mistakes in the keys of a power system, and systems that have no schedule."""

import pytest

import hydro

GRID = """
areas: {north: {load: 10}, hub: {}, south: {load: [40, 90]}}
lines: {upper: {from: north, to: hub, max: 50}, lower: {from: hub, to: south, max: 200}}
thermal: {coal: {area: north, cost: 20, power: {max: 300}}, gas: {area: south, cost: 70, power: {max: 45}}}
"""
COAL = {"thermal.coal.power": 1}


@pytest.mark.parametrize(
    ("change", "phrase"),
    [
        ({"load": 5}, "load: cannot stand beside `areas`"),
        ({"market": {"price": 5}}, "market: cannot stand beside `areas`"),
        ({"thermal.gas.area": None}, "thermal.gas: needs an `area`: `north`, `hub` or `south`"),
        ({"thermal.gas.area": "sooth"}, "did you mean `south`?"),
        ({"lines.upper.to": "north"}, "is the area that the line leaves"),
        ({"lines.upper.loss": 2}, "did you mean `0.02` or `2 %`?"),
        ({"lines.upper.loss": 0.02, "lines.upper.reactance": 1}, "cannot go with `reactance`"),
        ({"lines.upper.reactance": 0}, "cannot be 0"),
        ({"lines.upper.max_reverse": -5}, "cannot be negative"),
        ({"thermal.gas.cost": {"points": [[0, 0], [10, 500], [20, 900]]}}, "falls from 50 to 40 EUR per MWh at 10 MW"),
        ({"thermal.gas.cost": {"points": [[0, 0], [10, 500]], "fixed": 1}}, "cannot go with `fixed`"),
        ({"areas.hub.market": {"price": 5, "sale_price": [5, 6]}}, "6 EUR per MWh is above `price`"),
        ({"renewables.wind": {"area": "hub", "available": -1}}, "cannot be negative"),
        ({"reserves.r": {"min": 5}}, "at least one name under `plants` or `thermal`"),
        ({"reserves.r": {"thermal": ["coal"]}}, "expected a `min`"),
        ({"reserves.r": {"thermal": ["cole"], "min": 1}}, "did you mean `coal`?"),
        ({"reserves.r": {"thermal": ["coal"], "min": 1, "direction": "upp"}}, "did you mean `up`?"),
        ({"constraints.c": {"sum": {}, "each": {"max": 1}}}, "names nothing"),
        ({"constraints.c": {"sum": {"thermal.cole.power": 1}, "each": {"max": 1}}}, "did you mean `coal`?"),
        ({"constraints.c": {"sum": {"thermal.coal": 1}, "each": {"max": 1}}}, "expected `thermal.coal.power`"),
        ({"constraints.c": {"sum": {"line.upper.flow": 1}, "each": {"max": 1}}}, "did you mean `lines`?"),
        ({"constraints.c": {"sum": {"reservoirs.lake.level": 1}, "each": {"max": 1}}}, "`lake` has no `level`"),
        ({"constraints.c": {"sum": COAL}}, "expected a band on `each`, on `total` or on both"),
        ({"constraints.c": {"sum": COAL, "each": {"max": 1}, "per": "day"}}, "needs a `total`"),
        ({"constraints.c": {"sum": COAL | {"reservoirs.lake.spill": 1}, "total": {"max": 1}}}, "flows only"),
        ({"constraints.c": {"sum": COAL, "total": {"max": "5 MW"}}}, "expected an energy"),
        ({"discount": 12}, "did you mean `12 %`?"),
    ],
)
def test_a_mistake_is_told_once(loaded, change, phrase):
    with pytest.raises(hydro.ScenarioError) as caught:
        loaded(GRID, change)
    assert phrase in str(caught.value)
    assert len(caught.value.mistakes) == 1


def test_a_mistake_has_its_line(tmp_path):
    head = "horizon: {start: 2027-01-04, step: 1 h, count: 2}\nreservoirs: {lake: {}}"
    (tmp_path / "grid.yaml").write_text(
        head + GRID + "constraints:\n  c:\n    each: {max: 1}\n    sum:\n      a.b.c: 1"
    )
    with pytest.raises(hydro.ScenarioError, match=r"line 10: constraints\.c\.sum\.a\.b\.c"):
        hydro.load(tmp_path / "grid.yaml")


@pytest.mark.parametrize(
    ("change", "phrases"),
    [
        (
            {"thermal.gas.power.max": 30},
            [
                "`areas.south.load` by 10 MW",
                "from 2027-01-04 01:00",
                "raise `lines.upper.max` from 50 to 60 MW",
                "add 10 MW of thermal capacity or purchases in `south`",
            ],
        ),
        (
            {"lines.lower.max": 35},
            ["area `south`", "imports on `lower` 35", "10 MW short", "from 2027-01-04 01:00"],
        ),
        ({"areas.isle": {"load": 7}}, ["area `isle`", "nothing can reach it", "7 MW short"]),
        (
            {"thermal.coal.power.min": 58},
            ["Supply exceeds `areas.", "by 8 MW", "lower `thermal.coal.power.min` from 58 to 50 MW"],
        ),
        (
            {"reserves.spin": {"thermal": ["gas"], "min": 8}},
            ["`reserves.spin.min` is missed by 3 MW", "`thermal.gas.power.max`", "give `reserves.spin` a `penalty`"],
        ),
        (
            {"constraints.carbon": {"sum": COAL, "total": {"max": 660}, "per": "day"}},
            ["`constraints.carbon.total.max` is exceeded by 5 MWh", "from 660 to 720 MWh"],
        ),
        (
            {"thermal.coal.power": {"ramp": 20, "initial": 0}},
            ["`thermal.coal.power.ramp`: rises by at most 20 MW per hour", "`thermal.coal.power.initial` of 0 MW"],
        ),
        (
            {"lines.upper.reactance": 1, "lines.lower.reactance": 1, "lines.upper.max": 10}
            | {"lines.direct": {"from": "north", "to": "south", "reactance": 2}},
            ["by 25 MW", "shares the flow round the loop", "raise `lines.upper.max` from 10 to 22.5 MW"],
        ),
    ],
)
def test_infeasibility_names_the_area_the_line_the_time_and_the_mw(refusal, change, phrases):
    message = refusal(GRID, change)
    assert [phrase for phrase in phrases if phrase not in message] == [], message


@pytest.mark.parametrize("least", [58, 120])
def test_a_surplus_cannot_be_burnt_in_losses(refusal, least):
    """The north takes 10 MW, and sends 40 / 0.8 = 50 for the south. Both ways at once would burn some more."""
    change = {"lines.lower.loss": 0.2, "lines.upper.max": 200, "thermal.coal.power.min": least + 10}
    message = refusal(GRID, change)
    assert f"lower `thermal.coal.power.min` from {least + 10} to 60 MW" in message
    assert "raise `lines" not in message


def test_an_area_that_nothing_can_reach_is_warned_of(loaded):
    (warning,) = loaded(GRID, {"areas.isle": {"load": 7}, "shortage_cost": 1000}).warnings
    assert warning.startswith("areas.isle: nothing can reach its load")


def test_trade_without_limit_names_the_markets_and_the_line(refusal):
    trade = {"areas.hub.market": {"price": 10}, "areas.south.market": {"price": 30}, "lines.lower.max": None}
    message = refusal(GRID, trade, hydro.ScenarioError)
    assert "\\n" not in message
    assert all(
        key in message for key in ("areas.hub.market.max_purchase", "areas.south.market.max_sale", "lines.lower.max")
    )
