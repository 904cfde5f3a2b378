"""The power balance: hydro - pumping + thermal + market + shortage = load, in each interval."""

from dataclasses import dataclass

import numpy as np

from hydro.arrays import Ints
from hydro.model.generation import Generation
from hydro.model.network import RiverNetwork


@dataclass(frozen=True, eq=False)
class PowerBalance:
    """Each source is a loop in the balance rows, so the kinks of a merit order are only bounds."""

    rows: Ints
    thermal: Ints  # (units, intervals)
    market: Ints | None
    shortage: Ints | None


def add_power_balance(net: RiverNetwork, generation: Generation) -> PowerBalance:
    scenario, builder, hours = net.scenario, net.builder, net.scenario.horizon.hours
    rows = builder.add_rows(scenario.load, scenario.load)
    generation.put_power(rows, generation.plants, 1.0)
    generation.put_power(rows, generation.pumps, -1.0)
    thermal = np.empty((len(scenario.thermal), len(hours)), np.int64)
    for place, unit in enumerate(scenario.thermal.values()):
        band = unit.power
        thermal[place] = builder.add_loops(
            rows, 1.0, band.min, band.max, unit.linear * hours, 2 * unit.quadratic * hours
        )
        builder.constant += unit.fixed * hours.sum()
    market = shortage = None
    if (deal := scenario.market) is not None:
        market = builder.add_loops(rows, 1.0, -deal.max_sale, deal.max_purchase, deal.price * hours)
    if scenario.shortage_cost is not None:
        shortage = builder.add_loops(rows, 1.0, 0.0, np.maximum(scenario.load, 0.0), scenario.shortage_cost * hours)
    return PowerBalance(rows, thermal, market, shortage)
