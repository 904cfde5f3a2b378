"""Evaporation: a lake loses the depth times the mean of its areas at an interval's start and end."""

import numpy as np

from hydro.arrays import Floats
from hydro.basin.water import Evaporation, Reservoir
from hydro.model.blocks import Kind, Meaning
from hydro.model.builder import Builder
from hydro.model.expression import Expression
from hydro.model.program import SEA
from hydro.model.water.reservoirs import at_start


def add(builder: Builder) -> None:
    for lake in builder.scenario.reservoirs.values():
        if lake.evaporation is not None:
            lost = _add_loss(builder, lake, lake.evaporation)
            sheet = builder.sheet("reservoirs", evaporation="flow")
            sheet.show(lake.name, evaporation=lost / builder.net.volume_per_flow)


def _add_loss(builder: Builder, lake: Reservoir, evaporation: Evaporation) -> Expression:
    """The hm3 lost. A fixed area makes it a negative supply; any other, an arc to the sea that a row ties down."""
    net, program, name = builder.net, builder.program, lake.name
    metres = evaporation.depth * builder.hours / 24 / 1000  # a metre over a km2 is a hm3
    if lake.storage is None or evaporation.area.is_constant:
        fixed = metres * evaporation.area(0.0)
        program.add_supply(net.nodes[name], -np.tile(fixed, (len(program.probabilities), 1)))
        return Expression.fixed(fixed)
    stored = net.storage[name]
    area = builder.terms.curve_of(evaporation.area, stored, builder.each)
    loss = (at_start(lake.storage, area, evaporation.area) + area) * (metres / 2)
    when = np.flatnonzero(metres)
    if not len(when):
        return Expression.fixed(metres)
    arcs = program.add_arcs(net.nodes[name][when], SEA, -np.inf, np.inf, when)
    meaning = Meaning(
        ("reservoirs", name, "evaporation"),
        "volume",
        (Kind.LAW, Kind.LAW),
        "reservoir",
        f"evaporation from {name}",
        words=("", ""),
        law="takes its depth from the whole surface",
    )
    builder.add_rows(meaning, Expression.of(arcs) - loss[when], 0.0, 0.0, span=(when, when))

    def implied(flows: Floats) -> Floats:
        assert lake.storage is not None
        areas = evaporation.area(flows[:, stored].sum(axis=1))
        before = np.roll(areas, 1, axis=1)
        if lake.storage.initial is not None:
            before[:, 0] = evaporation.area(lake.storage.initial)
        return (metres * (before + areas) / 2)[:, when]

    net.implied.append((arcs, implied))
    return Expression.of(arcs).mapped(when, np.arange(len(when)), 1.0, builder.count)
