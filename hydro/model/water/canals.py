"""Canals: an arc that may earn its `value`."""

from hydro.model.builder import Builder
from hydro.model.expression import Expression
from hydro.model.water.flows import add_flow, arcs_of

DIVERSION = 0.6
"""The notional cost of diverting a hm3: a little more than that of spilling it, so that no canal runs without cause."""


def add(builder: Builder) -> None:
    sheet = builder.sheet("canals", flow="flow")
    for name, canal in builder.scenario.canals.items():
        flow = add_flow(builder, "canals", name, canal.source, canal.route, canal.flow)
        builder.charge("canal_value", Expression.of(arcs_of(flow)) * -canal.value)
        builder.prefer(arcs_of(flow), DIVERSION)
        sheet.show(name, flow=flow)
