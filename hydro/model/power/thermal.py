"""Thermal units: a variable for each straight piece of the cost, so that the kinks of a merit order are only bounds."""

import numpy as np

from hydro.basin.power import ThermalUnit
from hydro.model.blocks import Kind, Meaning
from hydro.model.builder import Builder
from hydro.model.expression import Expression, total
from hydro.model.program import SEA
from hydro.model.ramps import add_ramp, add_switched_ramp
from hydro.model.switching.states import while_on
from hydro.model.switching.switch import Switch


def add(builder: Builder) -> None:
    builder.sheet("thermal", power="power", cost="objective")
    for name, unit in builder.scenario.thermal.items():
        if (switch := builder.switches.get(("thermal", name))) is not None:
            _add_committed_unit(builder, unit, switch)
        elif builder.has_balance:
            _add_unit(builder, unit)
        else:
            builder.sheet("thermal").show(name)
            builder["thermal", name, "power"] = builder.nothing


def _meaning(unit: ThermalUnit) -> Meaning:
    return Meaning(
        ("thermal", unit.name, "power"),
        "power",
        (Kind.SUPPLY, Kind.SUPPLY),
        "thermal unit",
        f"power of the thermal unit {unit.name}",
        floor=Kind.SIGN,
        growth=("", "thermal unit {} makes any amount of power"),
    )


def _add_unit(builder: Builder, unit: ThermalUnit) -> None:
    meaning = _meaning(unit)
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


def _add_committed_unit(builder: Builder, unit: ThermalUnit, switch: Switch) -> None:
    """P = min * on + the pieces above the minimum. The state pays what the minimum costs, and the pieces the rest."""
    meaning, on = _meaning(unit), switch.on
    least, most = unit.power.min, unit.power.max
    widths = np.diff([least, *(np.clip(at, least, most) for at, _ in unit.kinks), most], axis=0)
    pieces = np.array([builder.program.add_arcs(SEA, SEA, 0.0, width, builder.each) for width in widths])
    unbounded = np.full(builder.count, np.inf)
    above = builder.record(meaning, pieces, np.zeros(builder.count), unbounded).value
    builder.add_rows(while_on(builder, meaning, "max", most), above - on * (most - least), -np.inf, 0.0)
    if len(pieces) > 1:
        builder.cuts += [Expression.of(piece) - on * width for piece, width in zip(pieces, widths, strict=True)]

    at_least = unit.fixed + (unit.linear + unit.quadratic * least) * least
    beyond = [
        rise * (Expression.of(pieces[later:]) + on * np.maximum(least - at, 0.0))
        for later, (at, rise) in enumerate(unit.kinks, start=1)
    ]
    hourly = total([on * at_least, above * (unit.linear + 2 * unit.quadratic * least), *beyond], builder.count)
    squared = (pieces[0], unit.quadratic * builder.hours) if unit.quadratic else None
    cost = builder.charge("thermal", hourly * builder.hours, squared=squared)
    power = builder[meaning.key] = on * least + above
    builder.sheet("thermal").show(unit.name, power=power, cost=cost)
    add_switched_ramp(builder, switch, meaning, above, unit.power)
