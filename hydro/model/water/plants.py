"""Plants: an arc through the turbines, and its true MW."""

from dataclasses import replace

from hydro.arrays import Ints
from hydro.basin.machines import Plant
from hydro.model.answer.solution import Reading
from hydro.model.blocks import Kind, Meaning
from hydro.model.builder import Builder
from hydro.model.expression import Expression
from hydro.model.switching.states import add_switched_band
from hydro.model.terms.machines import plant_machine
from hydro.model.terms.physics import FLOW
from hydro.model.water.flows import add_flow, arcs_of


def add(builder: Builder) -> None:
    plants = builder.scenario.plants
    sheet = builder.sheet("plants", flow="flow", head="level", power="power")
    flows = [add_flow(builder, "plants", name, each.reservoir, each.route, each.flow) for name, each in plants.items()]
    for plant, flow in zip(plants.values(), flows, strict=True):  # a tailrace needs the arcs of all plants beside it
        power = _true_power(builder, plant, arcs_of(flow))
        builder["plants", plant.name, "power"] = power
        sheet.show(plant.name, flow=flow, head=_head(power), power=power)
        if plant.cost is not None:
            builder.charge("hydro", power * (plant.cost * builder.hours))


def _true_power(builder: Builder, plant: Plant, arcs: Ints) -> Expression:
    """A polynomial's terms without q count only while the plant is on: they are those in q, with the state for q."""
    machine, switch = plant_machine(builder.net, plant, arcs), builder.switches.get(("plants", plant.name))
    if switch is None or not (without_flow := [(c, i, 1) for c, i, j in machine.monomials if j == 0]):
        return builder.terms.add(machine)
    running = replace(machine, monomials=[monomial for monomial in machine.monomials if monomial[2]])
    idling = replace(machine, monomials=without_flow, arcs=machine.arcs | {FLOW: [switch.on.place]})
    return builder.terms.add(running) + builder.terms.add(idling) * builder.net.volume_per_flow


def _head(power: Expression) -> Reading:
    return lambda solution: solution.heads[:, -1 - power.place[: len(power)]]


def add_power_limits(builder: Builder) -> None:
    """min <= true MW <= max."""
    for name, plant in builder.scenario.plants.items():
        if plant.power is not None:
            key = ("plants", name, "power")
            meaning = Meaning(key, "power", (Kind.PLANT_POWER, Kind.PLANT_POWER), "plant", f"power of the plant {name}")
            if (switch := builder.switches.get(key[:2])) is None:
                builder.add_rule(meaning, builder[key], plant.power)
            else:
                builder.listed.append(add_switched_band(builder, switch, meaning, builder[key], plant.power))
