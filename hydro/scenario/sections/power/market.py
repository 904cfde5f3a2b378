"""`market`."""

import math

from hydro.basin.power import Market
from hydro.scenario.reading.bands import read_bound
from hydro.scenario.reading.reader import Reader
from hydro.scenario.reading.series import Series, read_series
from hydro.scenario.reading.spec import Spec


class MarketSpec(Spec):
    price: Series
    max_purchase: Series = None
    max_sale: Series = None


def read_market(reader: Reader, spec: MarketSpec) -> Market:
    purchase, sale = (
        read_bound(reader, getattr(spec, name), reader.measures.power, ("market", name), 0.0, math.inf)
        for name in ("max_purchase", "max_sale")
    )
    return Market(read_series(reader, spec.price, reader.measures.price, ("market", "price")), purchase, sale)
