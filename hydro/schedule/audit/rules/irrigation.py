"""Bounds on a weighted sum of flows, in each interval of a window and over all of it."""

import numpy as np

from hydro.arrays import Floats
from hydro.basin.rules import Irrigation
from hydro.schedule.audit.bands import Figures, in_window
from hydro.schedule.audit.basin import Basin, peak
from hydro.schedule.audit.ledger import Ledger


def check(basin: Basin, ledger: Ledger) -> None:
    rules = list(basin.scenario.irrigation.values())
    if not rules:
        return
    delivered = np.stack([_delivered(basin, rule) for rule in rules], axis=1)
    flow = Figures(basin, basin.keys("irrigation"), "flow", delivered, basin.least_flow)
    ledger.hold(
        flow.within(
            [rule.flow and in_window(rule.flow, rule.covered) for rule in rules], "flow", per=basin.hm3_per_flow
        )
    )

    counted = basin.stack(rule.covered for rule in rules) * basin.hm3_per_flow
    least = peak(delivered, basin.least_flow) * counted.max(axis=1, keepdims=True)
    volume = Figures(basin, basin.keys("irrigation"), "volume", (delivered * counted).sum(axis=2, keepdims=True), least)
    ends = [int(np.flatnonzero(rule.covered).max(initial=0)) for rule in rules]
    ledger.hold(volume.totals([rule.volume for rule in rules], ends, "volume"))


def _delivered(basin: Basin, rule: Irrigation) -> Floats:
    """The weighted sum of the flows that a rule names."""
    scenario = basin.scenario
    sources = {
        "plants": (scenario.plants, basin.plant_flow),
        "canals": (scenario.canals, basin.canal_flow),
        "pumps": (scenario.pumps, basin.pump_flow),
        "spill": (scenario.reservoirs, basin.spill),
        "outflow": (scenario.reservoirs, basin.outflow),
    }
    total = np.zeros_like(basin.spill[:, 0])
    for share in rule.water:
        names, flows = sources[share.kind]
        total += share.weight * flows[:, list(names).index(share.name)]
    return total
