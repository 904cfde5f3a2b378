"""Renewable sources: 0 <= MW <= what is available."""

from hydro.model.blocks import Kind, Meaning
from hydro.model.builder import Builder


def add(builder: Builder) -> None:
    for name, source in builder.scenario.renewables.items():
        if not builder.has_balance:
            builder["renewables", name, "power"] = builder.nothing
            continue
        kinds = (Kind.SIGN, Kind.SUPPLY)
        meaning = Meaning(("renewables", name), "power", kinds, "source", words=("", "available"), floor=Kind.SIGN)
        power = builder.add_variable(meaning, 0.0, source.available, source=("renewables", (name,), "power"))
        builder["renewables", name, "power"] = power.value
        builder.charge("renewables", power.value * (source.cost * builder.hours))
        sheet = builder.sheet("renewables", power="power", curtailed="power")
        sheet.show(name, power=power, curtailed=source.available - power.value)
