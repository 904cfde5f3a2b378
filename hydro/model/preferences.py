"""What to prefer where the objective does not care."""

import numpy as np

from hydro.arrays import Floats
from hydro.model.formulation import Formulation
from hydro.scenario.scenario import Scenario

SPILL, DIVERSION, PUMPING = 0.5, 0.6, 1e2
"""Notional costs of a hm3, against a reward of 1 for storing it for an interval in the last lake before the sea."""


def store_first(model: Formulation) -> Floats:
    """Costs that break ties: keep water as long and as high up as it fits, and divert or pump none without cause."""
    net, costs = model.net, np.zeros(model.builder.arcs.count)
    for name, bundle in net.storage.items():
        costs[bundle.arcs] = -1 - _reservoirs_below(model.scenario, name)
        costs[net.spill[name]] = SPILL
    for arcs in net.canals.values():
        costs[arcs] = DIVERSION
    for arcs in net.pumps.values():
        costs[arcs] = PUMPING * model.scenario.horizon.count
    return model.builder.expected(costs)


def _reservoirs_below(scenario: Scenario, name: str) -> int:
    count, below = 0, scenario.reservoirs[name].route.to
    while below is not None:
        count, below = count + 1, scenario.reservoirs[below].route.to
    return count
