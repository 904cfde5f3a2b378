"""`market`, at the top level or in an area."""

import math

import numpy as np

from hydro.basin.power import Market
from hydro.scenario.document.errors import Key
from hydro.scenario.reading.bands import exceeds, read_bound
from hydro.scenario.reading.facts import Facts, bounds
from hydro.scenario.reading.reader import Reader
from hydro.scenario.reading.series import Series, read_series
from hydro.scenario.reading.spec import Spec


class MarketSpec(Spec):
    price: Series
    max_purchase: Series = None
    max_sale: Series = None
    sale_price: Series = None
    """What a sale earns, if less than `price`."""


def read_market(reader: Reader, spec: MarketSpec, key: Key) -> Market:
    measures = reader.measures
    purchase, sale = (
        read_bound(reader, getattr(spec, name), measures.power, (*key, name), 0.0, math.inf)
        for name in ("max_purchase", "max_sale")
    )
    price = read_series(reader, spec.price, measures.price, (*key, "price"))
    if spec.sale_price is None:
        return Market(price, purchase, sale)
    earned = read_series(reader, spec.sale_price, measures.price, (*key, "sale_price"))
    if (above := np.flatnonzero(exceeds(earned, price))).size:
        at, show = above[0], measures.price.show
        found = f"{show(earned[at])} is above `price`, {show(price[at])}, in the interval from {reader.when(at)}"
        reader.refuse((*key, "sale_price"), f"{found}; buying to sell would earn from nothing")
    return Market(price, purchase, sale, np.minimum(earned, price))


def describe_market(facts: Facts, market: Market) -> list[str]:
    measures = facts.measures
    sides = {"purchases": market.max_purchase, "sales": market.max_sale}
    trades = [f"{side} {bounds(np.zeros(1), most, measures.power, 0)}" for side, most in sides.items()]
    if market.sale_price is not None:
        trades[1] += f", at {facts.series(market.sale_price, measures.price)}"
    return [facts.series(market.price, measures.price), *trades]
