"""Name what earns without limit, from the direction in which the objective falls for ever."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

import solver
from hydro.arrays import Floats
from hydro.conflicts.words import Words, named, quoted
from hydro.model.blocks import Key, Kind
from hydro.model.formulation import Formulation
from hydro.scenario.document.errors import figure
from hydro.scenario.scenario import unit_of
from hydro.words import joined, printable

NOISE = 1e-6
"""Of the ray's largest entry."""


class Part(NamedTuple):
    """Something that can grow for ever: how fast it does in each interval, and the key that would stop it."""

    growth: Floats
    noun: str
    stop: Key
    price: Floats  # per MWh of power, or per hm3 of water
    is_water: bool


def explain_unbounded(model: Formulation, result: solver.Result) -> str:
    """What earns without limit, when, and which bounds would stop it."""
    assert result.ray is not None
    ray = model.program.whole_flows(result.ray)
    ray = np.where(np.abs(ray) > NOISE * np.abs(ray).max(), ray, 0.0)
    costs = _arc_costs(model)
    parts = [part for part in _parts(model, ray, costs) if part.growth.any()]
    if not parts:
        return "The objective has no limit. Give every plant, pump and canal a `flow.max`."
    water = [part for part in parts if part.is_water]
    causes = [*_circuit(model, water)]
    if water and _gives_power(model, ray, costs):
        causes.append("it gives more power on the way down than it takes on the way up")
    causes += [_deal(model, part) for part in parts if not part.is_water]
    growing = np.flatnonzero(sum(part.growth for part in parts))
    return (
        f"The scenario earns without limit {Words(model.scenario).during(growing)}: "
        f"{joined(causes)}. Set {named((part.stop for part in parts), 'or')} to stop it."
    )


def _arc_costs(model: Formulation) -> Floats:
    """What each arc is charged by itself, in the money of its own interval. What its MW earn is left out."""
    costs = np.zeros(model.program.arcs.count)
    for charge in model.builder.charges:
        amount = charge.amount / model.builder.discount[charge.due]
        np.add.at(costs, amount.place[amount.place >= 0], amount.weight[amount.place >= 0])
    return costs


def _parts(model: Formulation, ray: Floats, costs: Floats) -> Iterator[Part]:
    is_water = model.program.is_water
    for block in model.builder.blocks:
        meaning = block.meaning
        for side, sign in ((1, 1.0), (0, -1.0)):
            if block.arcs is not None and meaning.growth[side]:
                growth = (sign * ray[:, block.arcs].sum(axis=1)).max(axis=0).clip(min=0)
                noun = meaning.growth[side].format(*map(quoted, meaning.key[1:2]))
                water = bool(is_water[block.arcs[0, 0]])
                price = costs[block.arcs[-1]] / (1.0 if water else model.builder.hours)
                yield Part(growth, noun, (*meaning.key, meaning.words[side]), price, water)


def _deal(model: Formulation, part: Part) -> str:
    price = part.price[np.flatnonzero(part.growth)[0]]
    return f"{part.noun} at {figure(price)} {printable(model.scenario.units.currency)}/MWh"


def _circuit(model: Formulation, parts: list[Part]) -> Iterator[str]:
    """Water is not made from nothing, so a flow without limit goes round."""
    if not parts:
        return
    yield f"any amount of water can go round through {joined([part.noun for part in parts])}"
    money, volume = (unit_of(model.scenario, quantity) for quantity in ("objective", "volume"))
    earners = [(part.noun, price) for part in parts if (price := -part.price[np.flatnonzero(part.growth)[0]]) > 0]
    for noun, price in earners:
        yield f"{noun} earns {figure(price * volume.size)} {printable(money.label)} per {printable(volume.label)}"


def _gives_power(model: Formulation, ray: Floats, costs: Floats) -> bool:
    """Whether hydro less pumping grows. Under a power balance, that is so if the other sources shrink."""
    balances = [block.value for block in model.builder.blocks if block.meaning.kinds[0] == Kind.LOAD]
    if not balances:
        return bool((costs * ray).sum() >= 0)
    others = [(supply.place[supply.place >= 0], supply.weight[supply.place >= 0]) for supply in balances]
    return bool(sum((ray[:, arcs] * weights).sum() for arcs, weights in others) < -NOISE)
