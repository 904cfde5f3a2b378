"""The power balance of each area: hydro - pumping + thermal + renewables + market + shortage + imports = load."""

from collections.abc import Mapping

import numpy as np

from hydro.arrays import Floats
from hydro.basin.power import Area, Market
from hydro.basin.units import Quantity
from hydro.model.answer.solution import Reading, Solution
from hydro.model.blocks import Block, Kind, Meaning, Source
from hydro.model.builder import Builder
from hydro.model.expression import Expression, total
from hydro.model.program import SEA
from hydro.scenario.scenario import balances

SECTIONS = {"hydro": "plants", "pumping": "pumps", "thermal": "thermal", "renewables": "renewables"}
"""The columns that add up the MW of a section."""


def add(builder: Builder) -> None:
    scenario = builder.scenario
    system = builder.sheet("system", hours="time", load="power", hydro="power", pumping="power", thermal="power")
    system.add_columns(market="power", shortage="power")
    system.add_columns(np.nan, price="price", cost="objective")
    system.show(hours=builder.hours, load=scenario.load)
    areas = balances(scenario)
    powers = [_powers(builder, area) for area in areas]
    if builder.has_balance:
        prices = [_add_balance(builder, area, each) for area, each in zip(areas, powers, strict=True)]
        system.show(price=_mean_price(areas, prices))
        if scenario.areas or scenario.renewables:
            system.add_columns(renewables="power")
        if scenario.areas:
            system.add_columns(losses="power")
            system.show(losses=total((builder["lines", name, "loss"] for name in scenario.lines), builder.count))
    sums = {column: total((each[column] for each in powers), builder.count) for column in powers[0]}
    system.show(**{column: power for column, power in sums.items() if column in system.quantities})
    if not builder.has_balance:
        builder.charge("generation", sums["hydro"] * -builder.hours)
        builder.charge("pumping", sums["pumping"] * builder.hours)


def _powers(builder: Builder, area: Area) -> dict[str, Expression]:
    """The MW of what stands in an area, by column."""
    powers = {}
    for column, section in SECTIONS.items():
        here = [name for name, part in getattr(builder.scenario, section).items() if part.area == area.name]
        powers[column] = total((builder[section, name, "power"] for name in here), builder.count)
    return powers


def _add_balance(builder: Builder, area: Area, powers: dict[str, Expression]) -> Reading:
    """Add the area's other sources to `powers`, and its rows. Returns its price."""
    lines = [name for name, line in builder.scenario.lines.items() if area.name in (line.source, line.to)]
    powers["market"] = builder.nothing if area.market is None else _add_market(builder, area, area.market)
    powers["shortage"] = (
        builder.nothing if area.shortage_cost is None else _add_shortage(builder, area, area.shortage_cost)
    )
    powers["imports"] = total((builder["lines", name, "into", str(area.name)] for name in lines), builder.count)
    supply = total((-power if column == "pumping" else power for column, power in powers.items()), builder.count)
    softener = (*area.key, "shortage_cost") if area.shortage_cost is None else ()
    meaning = Meaning((*area.key, "load"), "power", (Kind.LOAD, Kind.LOAD), "area", words=("", ""), softener=softener)
    price = _price(
        builder, area, builder.add_rows(meaning, supply, area.load, area.load, source=_source(area, "price"))
    )
    if area.name is not None:
        _show(builder, area.name, area.load, powers, price)
    return price


def _source(area: Area, column: str) -> Source:
    return ("system", (), column) if area.name is None else ("areas", (area.name,), column)


def _add_market(builder: Builder, area: Area, market: Market) -> Expression:
    """Purchases are positive. Sales have a variable of their own where they earn less than a purchase costs."""
    whose = "the market" if area.name is None else "the market of {}"
    meaning = Meaning(
        (*area.key, "market"),
        "power",
        (Kind.SUPPLY, Kind.SUPPLY),
        "area",
        words=("max_sale", "max_purchase"),
        negated=True,
        growth=(f"{whose} takes any amount", f"{whose} supplies any amount"),
    )
    earned = market.price if market.sale_price is None else market.sale_price
    apart = earned < market.price
    pieces = [(np.where(apart, 0.0, -market.max_sale), market.max_purchase, market.price)]
    if apart.any():
        pieces.insert(0, (np.where(apart, -market.max_sale, 0.0), np.zeros(builder.count), earned))
    arcs = [builder.program.add_arcs(SEA, SEA, lower, upper, builder.each) for lower, upper, _ in pieces]
    for each, (_, _, price) in zip(arcs, pieces, strict=True):
        builder.charge("market", Expression.of(each) * (price * builder.hours))
    return builder.record(
        meaning, np.array(arcs), -market.max_sale, market.max_purchase, source=_source(area, "market")
    ).value


def _add_shortage(builder: Builder, area: Area, cost: float) -> Expression:
    meaning = Meaning(
        (*area.key, "shortage_cost"),
        "power",
        (Kind.SIGN, Kind.LAW),
        "area",
        words=("", ""),
        floor=Kind.SIGN,
        law="stands in for no more than the load",
    )
    shortage = builder.add_variable(meaning, 0.0, np.maximum(area.load, 0.0), source=_source(area, "shortage")).value
    builder.charge("shortage", shortage * (cost * builder.hours))
    return shortage


def _price(builder: Builder, area: Area, balance: Block) -> Reading:
    """More load also makes room for more shortage, so it never costs more than that."""
    ceiling = np.inf if area.shortage_cost is None else np.where(area.load >= 0, area.shortage_cost, np.inf)
    per_mwh = builder.hours * builder.discount[:-1]
    return lambda solution: np.minimum(solution.row_margins[:, balance.rows] / per_mwh, ceiling)


def _mean_price(areas: list[Area], prices: list[Reading]) -> Reading:
    """Weighted by load. Where there is no load, all areas count alike."""
    loads = np.array([area.load for area in areas])
    weights = np.where(loads.sum(axis=0) > 0, loads, 1.0)
    shares = weights / weights.sum(axis=0)

    def mean(solution: Solution) -> Floats:
        return np.sum([share * price(solution) for share, price in zip(shares, prices, strict=True)], axis=0)

    return mean


def _show(builder: Builder, name: str, load: Floats, powers: Mapping[str, Expression], price: Reading) -> None:
    quantities: dict[str, Quantity] = dict.fromkeys(("load", *powers), "power")
    sheet = builder.sheet("areas", **quantities, price="price")
    sheet.show(name, load=load, price=price, **powers)
