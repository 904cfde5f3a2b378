"""Thermal units: a variable each, so that the kinks of a merit order are only bounds."""

from hydro.basin.power import ThermalUnit
from hydro.model.blocks import Kind, Meaning
from hydro.model.builder import Builder


def add(builder: Builder) -> None:
    sheet = builder.sheet("thermal", power="power", cost="objective")
    for name, unit in builder.scenario.thermal.items():
        sheet.show(name)
        if builder.scenario.objective == "cost":
            _add_unit(builder, unit)


def _add_unit(builder: Builder, unit: ThermalUnit) -> None:
    """It costs hours * (fixed + linear * P + quadratic * P ** 2)."""
    meaning = Meaning(
        ("thermal", unit.name, "power"),
        "power",
        (Kind.SUPPLY, Kind.SUPPLY),
        "thermal unit",
        f"power of the thermal unit {unit.name}",
        floor=Kind.SIGN,
        growth=("", "thermal unit {} makes any amount of power"),
    )
    power = builder.add_variable(meaning, unit.power.min, unit.power.max, source=("thermal", (unit.name,), "power"))
    squared = (power.value.place, unit.quadratic * builder.hours) if unit.quadratic else None
    cost = builder.charge("thermal", (power.value * unit.linear + unit.fixed) * builder.hours, squared=squared)
    builder[meaning.key] = power.value
    builder.sheet("thermal").show(unit.name, power=power, cost=cost)
