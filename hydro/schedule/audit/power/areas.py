"""The balance of power in each area, and what markets and shortage cost."""

from collections.abc import Mapping

import numpy as np

from hydro.arrays import Floats
from hydro.basin.power import Area
from hydro.scenario.scenario import balances
from hydro.schedule.audit.basin import Basin, each
from hydro.schedule.audit.findings import Subject
from hydro.schedule.audit.ledger import Ledger

SECTIONS = {"hydro": "plants", "pumping": "pumps", "thermal": "thermal", "renewables": "renewables"}
SOURCES = ("hydro", "thermal", "renewables", "market", "shortage", "imports")


def check(basin: Basin, ledger: Ledger) -> None:
    """Without areas, the system's table is that of the one balance."""
    scenario, system = basin.scenario, basin.system
    ledger.equal("length", Subject(["system"], "time", basin.hours), system["hours"], basin.hours)
    whole = _subject(basin, ["system"], system)
    ledger.equal("load", whole, system["load"], scenario.load)
    if not basin.has_balance:
        ledger.equal("hydro power", whole, system["hydro"], basin.plant_power.sum(axis=1, keepdims=True))
        ledger.equal("pumping power", whole, system["pumping"], basin.pump_power.sum(axis=1, keepdims=True))
        for term in ("thermal", "market", "shortage"):
            ledger.equal(f"{term} power", whole, system[term], 0.0)
        ledger.equal("power", Subject(basin.places("thermal"), "power", 1.0), basin.thermal_power, 0.0)
        ledger.charge("generation", -basin.plant_power * basin.hours)
        ledger.charge("pumping", basin.pump_power * basin.hours)
    elif scenario.areas:
        _check_balances(basin, ledger, basin.places("areas"), basin.columns["areas"])
        _check_system(basin, ledger, whole, basin.columns["areas"])
    else:
        _check_balances(basin, ledger, ["system"], system)


def _subject(basin: Basin, places: list[str], table: Mapping[str, Floats]) -> Subject:
    powers = [np.abs(table[column]) for column in ("load", "pumping", *SOURCES) if column in table]
    return Subject(places, "power", np.fmax(np.max(powers, axis=0), basin.least_power))


def _check_balances(basin: Basin, ledger: Ledger, places: list[str], table: Mapping[str, Floats]) -> None:
    """The columns are the sums of the other tables', and all sources less pumping meet the load."""
    areas, subject = balances(basin.scenario), _subject(basin, places, table)
    load = basin.stack(area.load for area in areas)
    ledger.equal("load", subject, table["load"], load)
    for column, section in SECTIONS.items():
        if column in table:
            parts = getattr(basin.scenario, section).values()
            is_in = np.array([[part.area == area.name for part in parts] for area in areas], dtype=float)
            ledger.equal(f"{column} power", subject, table[column], is_in @ basin.power_of(section))
    supply = sum(table[column] for column in SOURCES if column in table) - table["pumping"]
    ledger.equal("power balance", subject, supply, load)
    _check_markets(basin, ledger, subject, areas, table["market"])
    cost = each(np.nan if area.shortage_cost is None else area.shortage_cost for area in areas)
    sheddable = np.where(np.isnan(cost), 0.0, np.maximum(load, 0.0))
    ledger.equal("shortage bound", subject, table["shortage"], np.clip(table["shortage"], 0.0, sheddable))
    ledger.charge("shortage", table["shortage"] * np.nan_to_num(cost) * basin.hours)
    ledger.finite("price", Subject(places, "objective", 1.0), table["price"])


def _check_markets(basin: Basin, ledger: Ledger, subject: Subject, areas: list[Area], bought: Floats) -> None:
    allowed, price = np.zeros_like(bought), np.zeros_like(bought)
    for row, area in enumerate(areas):
        if (market := area.market) is not None:
            allowed[:, row] = np.clip(bought[:, row], -market.max_sale, market.max_purchase)
            earned = market.price if market.sale_price is None else market.sale_price
            price[:, row] = np.where(bought[:, row] > 0, market.price, earned)
    ledger.equal("market bound", subject, bought, allowed)
    ledger.charge("market", bought * price * basin.hours)


def _check_system(basin: Basin, ledger: Ledger, subject: Subject, areas: Mapping[str, Floats]) -> None:
    """The system's columns are the sums over the areas, and its price is theirs, weighted by load."""
    system = basin.system
    for column in (*SECTIONS, "market", "shortage"):
        ledger.equal(f"{column} power", subject, system[column], areas[column].sum(axis=1, keepdims=True))
    ledger.equal("losses", subject, system["losses"], -areas["imports"].sum(axis=1, keepdims=True))
    price, load = areas["price"], system["load"]
    mean = np.where(
        load > 0, (price * areas["load"]).sum(axis=1, keepdims=True) / load, price.mean(axis=1, keepdims=True)
    )
    size = np.fmax(np.abs(price).max(axis=1, keepdims=True), 1.0)
    ledger.equal("price", Subject(["system"], "price", size), system["price"], mean)
