"""Thermal units: a variable for each straight piece of the cost, so that the kinks of a merit order are only bounds."""

import numpy as np

from hydro.basin.power import ThermalUnit
from hydro.model.blocks import Kind, Meaning
from hydro.model.builder import Builder
from hydro.model.expression import Expression, total
from hydro.model.program import SEA
from hydro.model.ramps import add_ramp


def add(builder: Builder) -> None:
    builder.sheet("thermal", power="power", cost="objective")
    for name, unit in builder.scenario.thermal.items():
        if builder.has_balance:
            _add_unit(builder, unit)
        else:
            builder.sheet("thermal").show(name)
            builder["thermal", name, "power"] = builder.nothing


def _add_unit(builder: Builder, unit: ThermalUnit) -> None:
    meaning = Meaning(
        ("thermal", unit.name, "power"),
        "power",
        (Kind.SUPPLY, Kind.SUPPLY),
        "thermal unit",
        f"power of the thermal unit {unit.name}",
        floor=Kind.SIGN,
        growth=("", "thermal unit {} makes any amount of power"),
    )
    least, most = unit.power.min, unit.power.max
    ends = [*(np.clip(at, least, most) for at, _ in unit.kinks), most]
    pieces = [builder.program.add_arcs(SEA, SEA, least, ends[0], builder.each)]
    pieces += [builder.program.add_arcs(SEA, SEA, 0.0, width, builder.each) for width in np.diff(ends, axis=0)]
    power = builder.record(meaning, np.array(pieces), least, most, source=("thermal", (unit.name,), "power"))
    beyond = [  # each kink: what the minimum has beyond it, and the pieces that follow it
        rise * (Expression.of(np.array(pieces[later:])) + np.maximum(least - at, 0.0))
        for later, (at, rise) in enumerate(unit.kinks, start=1)
    ]
    hourly = total([power.value * unit.linear + unit.fixed, *beyond], builder.count)
    squared = (pieces[0], unit.quadratic * builder.hours) if unit.quadratic else None
    cost = builder.charge("thermal", hourly * builder.hours, squared=squared)
    builder[meaning.key] = power.value
    builder.sheet("thermal").show(unit.name, power=power, cost=cost)
    add_ramp(builder, meaning, power.value, unit.power)
