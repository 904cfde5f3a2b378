"""Reserves: a variable for each reserve and provider, a row for each total, and rows for each provider's room."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hydro.arrays import Floats
from hydro.basin.bands import Band
from hydro.basin.machines import Plant
from hydro.basin.power import Provider, Reserve
from hydro.model.blocks import Key, Kind, Meaning
from hydro.model.builder import Builder
from hydro.model.expression import Expression, total
from hydro.model.switching.states import amounts, unspoken
from hydro.model.terms.machines import at_flow, plant_machine
from hydro.model.water.flows import arcs_of
from hydro.scenario.capacity import most_of_plant

NOUNS = {"plants": "plant", "thermal": "thermal unit"}
DIRECTIONS = {"up": ("up",), "down": ("down",), "both": ("up", "down")}

Limit = tuple[Key, Expression, Floats]


def add(builder: Builder) -> None:
    held: dict[tuple[str, str, str], list[Expression]] = defaultdict(list)
    for reserve in builder.scenario.reserves.values() if builder.has_balance else ():
        shares = [_add_share(builder, reserve, provider) for provider in reserve.providers]
        _add_total(builder, reserve, total(shares, builder.count))
        for provider, share in zip(reserve.providers, shares, strict=True):
            for direction in DIRECTIONS[reserve.direction]:
                held[provider.section, provider.name, direction].append(share)
    for (section, name, direction), shares in held.items():
        _add_room(builder, section, name, direction == "up", total(shares, builder.count))


def _add_share(builder: Builder, reserve: Reserve, provider: Provider) -> Expression:
    label = (reserve.name, f"{provider.section}.{provider.name}")
    meaning = Meaning(
        ("reserves", reserve.name, provider.section, provider.name),
        "power",
        (Kind.SIGN, Kind.SUPPLY),
        "reserve",
        words=("", ""),
        floor=Kind.SIGN,
        growth=("", "any amount can be held for the reserve {}"),
    )
    share = builder.add_variable(meaning, 0.0, provider.most, source=("reserves", label, "power"))
    builder.sheet("reserves", power="power").show(*label, power=share)
    if (switch := builder.switches.get((provider.section, provider.name))) is not None and provider.most < np.inf:
        builder.cuts.append(share.value - switch.on * provider.most)
    return share.value


def _add_total(builder: Builder, reserve: Reserve, held: Expression) -> None:
    """Where holding more than the minimum earns nothing, no more is held."""
    key, title = ("reserves", reserve.name), f"of the reserve “{reserve.name}”"
    meaning = Meaning(key, "power", (Kind.RESERVE, Kind.RESERVE), "reserve", title, reserve.name, softener=key)
    rule = builder.add_rule(meaning, held, reserve.band)
    builder.program.rows.values[1, rule.rows] = np.where(reserve.price > 0, reserve.band.max, reserve.band.min)
    builder.charge("reserves", held * (-reserve.price * builder.hours))


def _add_room(builder: Builder, section: str, name: str, is_up: bool, held: Expression) -> None:
    """power + upward reserve <= each of a provider's ceilings, and power - downward reserve >= each of its floors."""
    reach = builder[section, name, "power"] + (held if is_up else -held)
    limits = _limits(builder, section, name, is_up)
    if (switch := builder.switches.get((section, name))) is not None:
        limits = _switched_limits(builder, switch.key, switch.on, is_up, held, limits)
    for key, limit, bound in limits:
        if np.isfinite(bound).any():
            meaning = _room_meaning(builder, key, switch is not None)
            builder.add_rows(meaning, reach - limit, *((-np.inf, bound) if is_up else (bound, np.inf)))


def _room_meaning(builder: Builder, key: Key, is_switched: bool) -> Meaning:
    """A plain bound on MW can be eased by a known amount. Any other is told as a law, with the planner's figure."""
    section, name, band, word = key
    if band == "power" and not is_switched:
        kind = Kind.SUPPLY if section == "thermal" else Kind.PLANT_POWER
        return Meaning(key[:3], "power", (kind, kind), NOUNS[section])
    bound = getattr(getattr(getattr(builder.scenario, section)[name], band), word)
    amount = amounts(builder, "power" if band == "power" else "flow", bound[np.isfinite(bound)])
    reach = "plus its upward reserve is at most" if word == "max" else "less its downward reserve is at least"
    law = f"its power {reach} {amount if band == 'power' else f'what {amount} would make'}"
    law += ", and it holds no reserve while it is off," * is_switched
    return Meaning(key, "power", (Kind.LAW, Kind.LAW), NOUNS[section], words=("", ""), law=law)


def _limits(builder: Builder, section: str, name: str, is_up: bool) -> Iterator[Limit]:
    """Each limit is the sum of an expression and a bound, which is infinite where there is no limit."""
    part, word = getattr(builder.scenario, section)[name], "max" if is_up else "min"
    power: Band | None = part.power
    if power is not None:
        yield (section, name, "power", word), builder.nothing, getattr(power, word)
    if isinstance(part, Plant) and (is_finite := np.isfinite(flow := getattr(part.flow, word))).any():
        yield (
            (section, name, "flow", word),
            _true_power(builder, part, np.where(is_finite, flow, 0.0)),
            np.where(is_finite, 0.0, flow),
        )


def _switched_limits(
    builder: Builder, unit: Key, on: Expression, is_up: bool, held: Expression, limits: Iterator[Limit]
) -> Iterator[Limit]:
    """The same limits while the unit is on, and no reserve while it is off.

    A limit that moves with the head cannot be multiplied by the state. The most that it can be stands in for it there.
    """
    for key, limit, bound in limits:
        holds = np.isfinite(bound)
        if not len(limit.place):
            yield key, on * np.where(holds, limit.constant + bound, 0.0), np.where(holds, 0.0, bound)
            continue
        plant = builder.scenario.plants[unit[1]]
        flow = plant.flow.max if is_up else plant.flow.min
        greatest = most_of_plant(replace(plant, flow=Band(flow, flow), power=None), builder.scenario)
        if is_up:
            yield key, limit, bound
            yield key, on * greatest, bound
        else:
            yield key, limit - (1.0 - on) * greatest, bound
            most = most_of_plant(plant, builder.scenario)
            builder.add_rows(unspoken(unit, "reserve"), held - on * most, -np.inf, 0.0)


def _true_power(builder: Builder, plant: Plant, flow: Floats) -> Expression:
    """At another flow than the scheduled one."""
    machine = plant_machine(builder.net, plant, arcs_of(builder.net.bands["plants", plant.name, "flow"]))
    if not flow.any() and not machine.monomials:
        return builder.nothing
    return builder.terms.add(at_flow(builder.net, machine, flow))
