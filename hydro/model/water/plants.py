"""Plants: an arc through the turbines, and its true MW."""

from hydro.model.blocks import Kind, Meaning
from hydro.model.builder import Builder
from hydro.model.expression import Expression
from hydro.model.solution import Reading
from hydro.model.terms.machines import plant_machine
from hydro.model.water.flows import add_flow, arcs_of


def add(builder: Builder) -> None:
    plants = builder.scenario.plants
    sheet = builder.sheet("plants", flow="flow", head="level", power="power")
    flows = [add_flow(builder, "plants", name, each.reservoir, each.route, each.flow) for name, each in plants.items()]
    for plant, flow in zip(plants.values(), flows, strict=True):  # a tailrace needs the arcs of all plants beside it
        power = builder.terms.add(plant_machine(builder.net, plant, arcs_of(flow)))
        builder["plants", plant.name, "power"] = power
        sheet.show(plant.name, flow=flow, head=_head(power), power=power)
        if plant.cost is not None:
            builder.charge("hydro", power * (plant.cost * builder.hours))


def _head(power: Expression) -> Reading:
    return lambda solution: solution.heads[:, -1 - power.place]


def add_power_limits(builder: Builder) -> None:
    """min <= true MW <= max."""
    for name, plant in builder.scenario.plants.items():
        if plant.power is not None:
            key = ("plants", name, "power")
            meaning = Meaning(key, "power", (Kind.PLANT_POWER, Kind.PLANT_POWER), "plant", f"power of the plant {name}")
            builder.add_rule(meaning, builder[key], plant.power)
