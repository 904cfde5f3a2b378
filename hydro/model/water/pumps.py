"""Pumps: an arc from one lake to another, and the MW that it takes."""

import numpy as np

from hydro.basin.water import Route
from hydro.model.builder import Builder
from hydro.model.terms.machines import pump_machine
from hydro.model.water.flows import add_flow, arcs_of

PUMPING = 1e2
"""The notional cost of pumping a hm3, for each interval of the horizon: more than storing it higher up could earn."""


def add(builder: Builder) -> None:
    sheet = builder.sheet("pumps", flow="flow", power="power")
    for name, pump in builder.scenario.pumps.items():
        route = Route(pump.to, 0.0, np.zeros(len(builder.scenario.probabilities)))
        flow = add_flow(builder, "pumps", name, pump.source, route, pump.flow)
        power = builder["pumps", name, "power"] = builder.terms.add(pump_machine(builder.net, pump, arcs_of(flow)))
        builder.prefer(arcs_of(flow), PUMPING * builder.count)
        sheet.show(name, flow=flow, power=power)
