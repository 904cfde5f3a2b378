"""The power balance: hydro - pumping + thermal + market + shortage = load, in each interval."""

import numpy as np

from hydro.arrays import Floats
from hydro.model.blocks import Kind, Meaning
from hydro.model.builder import Builder
from hydro.model.expression import Expression, total
from hydro.model.solution import Solution


def add(builder: Builder) -> None:
    scenario = builder.scenario
    sheet = builder.sheet("system", hours="time", load="power", hydro="power", pumping="power", thermal="power")
    sheet.add_columns(market="power", shortage="power")
    sheet.add_columns(np.nan, price="price", cost="objective")
    hydro, pumping = _power_of(builder, "plants"), _power_of(builder, "pumps")
    sheet.show(hours=builder.hours, load=scenario.load, hydro=hydro, pumping=pumping)
    if scenario.objective == "energy":
        builder.charge("generation", hydro * -builder.hours)
        builder.charge("pumping", pumping * builder.hours)
        return
    sources = {"thermal": _power_of(builder, "thermal")}
    if (deal := scenario.market) is not None:
        growth = ("the market takes any amount", "the market supplies any amount")
        meaning = Meaning(
            ("market",),
            "power",
            (Kind.SUPPLY, Kind.SUPPLY),
            words=("max_sale", "max_purchase"),
            negated=True,
            growth=growth,
        )
        sources["market"] = builder.add_variable(
            meaning, -deal.max_sale, deal.max_purchase, source=("system", (), "market")
        ).value
        builder.charge("market", sources["market"] * (deal.price * builder.hours))
    if scenario.shortage_cost is not None:
        meaning = Meaning(
            ("shortage_cost",),
            "power",
            (Kind.SIGN, Kind.LAW),
            words=("", ""),
            floor=Kind.SIGN,
            law="stands in for no more than the load",
        )
        sources["shortage"] = builder.add_variable(
            meaning, 0.0, np.maximum(scenario.load, 0.0), source=("system", (), "shortage")
        ).value
        builder.charge("shortage", sources["shortage"] * (scenario.shortage_cost * builder.hours))
    softener = ("shortage_cost",) if scenario.shortage_cost is None else ()
    meaning = Meaning(("load",), "power", (Kind.LOAD, Kind.LOAD), words=("", ""), softener=softener)
    supply = total([hydro, -pumping, *sources.values()], builder.count)
    balance = builder.add_rows(meaning, supply, scenario.load, scenario.load, source=("system", (), "price"))

    def price(solution: Solution) -> Floats:
        """More load also makes room for more shortage, so it never costs more than that."""
        dual = solution.row_margins[:, balance.rows] / (builder.hours * builder.discount[:-1])
        if scenario.shortage_cost is None:
            return dual
        return np.where(scenario.load >= 0, np.minimum(dual, scenario.shortage_cost), dual)

    sheet.show(price=price, **sources)


def _power_of(builder: Builder, section: str) -> Expression:
    return total((builder[section, name, "power"] for name in getattr(builder.scenario, section)), builder.count)
