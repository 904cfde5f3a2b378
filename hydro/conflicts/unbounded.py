"""Name what earns without limit, from the direction in which the objective falls for ever."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

import solver
from hydro.arrays import Floats
from hydro.conflicts.limits import flows_of
from hydro.conflicts.words import Words, joined, named, quoted
from hydro.model.formulation import Formulation
from hydro.model.rules import Key
from hydro.scenario.document.errors import figure, printable
from hydro.schedule.units import unit_of

NOISE = 1e-6
"""Of the ray's largest entry."""


class Part(NamedTuple):
    """Something that can grow for ever: how fast it does in each interval, and the key that would stop it."""

    growth: Floats
    noun: str
    stop: Key
    price: Floats  # per MWh of power; earned per hm3 of water


def explain_unbounded(model: Formulation, result: solver.Result) -> str:
    """What earns without limit, when, and which bounds would stop it."""
    assert result.ray is not None
    ray = model.builder.level_flows(result.ray)
    ray = np.where(np.abs(ray) > NOISE * np.abs(ray).max(), ray, 0.0)
    water, power = list(_water(model, ray)), list(_power(model, ray))
    growing = np.flatnonzero(sum(part.growth for part in water + power))
    if not len(growing):
        return "The objective has no limit. Give every plant, pump and canal a `flow.max`."
    water, power = ([part for part in parts if part.growth.any()] for parts in (water, power))
    causes = [*_circuit(model, water)]
    if any(part.stop[0] == "plants" for part in water) and _gives_power(model, ray):
        causes.append("it gives more power on the way down than it takes on the way up")
    causes += [_deal(model, part) for part in power]
    stops = named((part.stop for part in water + power), "or")
    return (
        f"The scenario earns without limit {Words(model.scenario).during(growing)}: "
        f"{joined(causes)}.\nSet {stops} to stop it."
    )


def _water(model: Formulation, ray: Floats) -> Iterator[Part]:
    cost = model.builder.arcs.values[4]
    for key, arcs, _ in flows_of(model):
        noun = "the spillway of" if key[0] == "reservoirs" else key[0].removesuffix("s")
        yield Part(ray[:, arcs].max(axis=0).clip(min=0), f"{noun} {quoted(key[1])}", (*key, "max"), -cost[arcs])


def _power(model: Formulation, ray: Floats) -> Iterator[Part]:
    scenario, balance = model.scenario, model.balance
    if balance is None:
        return
    for (name, unit), loops in zip(scenario.thermal.items(), balance.thermal, strict=True):
        growth, stop = ray[:, loops].max(axis=0).clip(min=0), ("thermal", name, "power", "max")
        yield Part(growth, f"thermal unit {quoted(name)} makes any amount of power", stop, unit.linear)
    if scenario.market is not None:
        for sign, verb, key in ((1, "supplies", "max_purchase"), (-1, "takes", "max_sale")):
            growth = (sign * ray[:, balance.market]).max(axis=0).clip(min=0)
            yield Part(growth, f"the market {verb} any amount", ("market", key), scenario.market.price)


def _deal(model: Formulation, part: Part) -> str:
    price = part.price[np.flatnonzero(part.growth)[0]]
    return f"{part.noun} at {figure(price)} {printable(model.scenario.units.currency)}/MWh"


def _circuit(model: Formulation, parts: list[Part]) -> Iterator[str]:
    """Water is not made from nothing, so a flow without limit goes round."""
    if not parts:
        return
    yield f"any amount of water can go round through {joined([part.noun for part in parts])}"
    money, volume = (unit_of(model.scenario, quantity) for quantity in ("objective", "volume"))
    earners = [(part.noun, price) for part in parts if (price := part.price[np.flatnonzero(part.growth)[0]]) > 0]
    for noun, price in earners:
        yield f"{noun} earns {figure(price * volume.size)} {printable(money.label)} per {printable(volume.label)}"


def _gives_power(model: Formulation, ray: Floats) -> bool:
    """Whether hydro less pumping grows. Under a power balance, that is so if the other sources shrink."""
    if (balance := model.balance) is None:
        return bool((model.builder.arcs.values[4] * ray).sum() >= 0)
    others = ray[:, balance.thermal].sum() + (0.0 if balance.market is None else ray[:, balance.market].sum())
    return bool(others < -NOISE)
