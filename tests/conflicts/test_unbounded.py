import pytest

import hydro

LOOP = "reservoirs: {top: {volume: {max: 5, initial: 1}}, low: {}, idle: {inflow: 4}}\n"

ENDLESS = {
    "thermal power sold at a profit": (
        """
        reservoirs: {idle: {inflow: 1}}
        thermal: {gas: {cost: 50}, oil: {cost: 90}}
        market: {price: [40, 40, 60, 40]}
        """,
        ["on 2027-01-03", "thermal unit `gas` makes any amount of power at 50 EUR/MWh", "takes any amount at 60"],
        {"thermal.gas.power.max", "market.max_sale"},
    ),
    "a plant that gives more than its pump takes": (
        LOOP
        + "pumps: {lift: {from: low, to: top, consumption: 1}}\n"
        + "plants: {mill: {reservoir: top, to: low, productivity: 2}}\nobjective: energy",
        ["go round through plant `mill` and pump `lift`", "more power on the way down"],
        {"plants.mill.flow.max", "pumps.lift.flow.max"},
    ),
    "a canal that earns more than its pump costs": (
        LOOP
        + "pumps: {lift: {from: low, to: top, consumption: 1}}\n"
        + "canals: {race: {from: top, to: low, value: 2000}}\nmarket: {price: 3}",
        ["canal `race` earns 2,000 EUR per hm3"],
        {"canals.race.flow.max", "pumps.lift.flow.max", "market.max_purchase"},
    ),
    "pumping at a negative price": (
        LOOP.replace("initial: 1}", "initial: 1}, downstream: low")
        + "pumps: {lift: {from: low, to: top, consumption: 1}}\nmarket: {price: [3, -8, 3, 3]}",
        ["on 2027-01-02", "the spillway of `top`", "the market supplies any amount at -8 EUR/MWh"],
        {"reservoirs.top.spill.max", "pumps.lift.flow.max", "market.max_purchase"},
    ),
    "thermal power sold beside a plant with a head": (
        """
        reservoirs: {idle: {volume: {max: 9, initial: 5}, level: {polynomial: [100, 1]}}}
        plants: {mill: {reservoir: idle, efficiency: 0.9, tailrace: 0, flow: {max: 9}}}
        thermal: {gas: {cost: 50}}
        market: {price: 60}
        """,
        ["thermal unit `gas`"],
        {"thermal.gas.power.max", "market.max_sale"},
    ),
}


@pytest.mark.parametrize(("text", "said", "stops"), ENDLESS.values(), ids=ENDLESS)
def test_it_names_what_earns_and_each_named_bound_stops_it(case, text, said, stops):
    endless = case(text)
    for phrase in said:
        assert phrase in endless.text
    assert set(endless.text.rpartition(". Set ")[2].split("`")[1::2]) == stops
    assert not endless.names & {"idle", "oil"}
    for stop in stops:
        assert hydro.solve(endless.scenario.replace({stop: 100})).status == "optimal"
