"""What to prefer where the objective does not care."""

import numpy as np

from hydro.arrays import Floats
from hydro.model.formulation import Formulation

SPILL_FROM_LAKE, SPILL_FROM_WEIR, DIVERSION, PUMPING = 1.0, 0.01, 1.01, 1e2
"""Notional costs of a hm3, against a reward of 1 for storing it through the whole horizon."""


def store_first(model: Formulation) -> Floats:
    """Costs that break ties: keep water as long as it fits, and divert or pump none that nothing asks for."""
    net, costs = model.net, np.zeros(model.builder.arcs.count)
    for bundle in net.storage.values():
        costs[bundle.arcs] = -1 / model.scenario.horizon.count
    for name, arcs in net.spill.items():
        costs[arcs] = SPILL_FROM_LAKE if name in net.storage else SPILL_FROM_WEIR
    for name, arcs in net.canals.items():
        costs[arcs] = DIVERSION * costs[net.spill[model.scenario.canals[name].source]]
    for arcs in net.pumps.values():
        costs[arcs] = PUMPING
    return model.builder.expected(costs)
