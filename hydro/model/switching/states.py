"""On and off, relaxed: each committed unit's state lies between 0 and 1, and `hydro.commitment` makes it whole.

The rows for the minimum times are Rajan and Takriti's, whose vertices are whole for one unit. Every row looks only
backwards, so that any first part of the horizon is a problem by itself.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from hydro.arrays import Floats, Ints
from hydro.basin.bands import Band
from hydro.basin.commitment import COMMITTED, Commitment
from hydro.basin.units import Quantity
from hydro.model.blocks import Block, Key, Kind, Meaning, Source
from hydro.model.builder import Builder
from hydro.model.expression import Expression, total
from hydro.model.switching.switch import Switch, WarmStarts
from hydro.scenario.document.errors import figure
from hydro.scenario.scenario import Scenario, unit_of

INSTANT = 1e-9
"""Hours. Times that differ by less are the same time."""

NOUNS = {"thermal": "thermal unit", "plants": "plant", "pumps": "pump"}


def committed(scenario: Scenario) -> Iterator[tuple[Key, Commitment]]:
    """Without a power balance, thermal units do nothing."""
    for section in COMMITTED:
        if section != "thermal" or scenario.objective == "cost":
            for name, unit in getattr(scenario, section).items():
                if unit.commitment is not None:
                    yield (section, name), unit.commitment


def add(builder: Builder) -> None:
    """The states, which the units' own families then tie their flows and powers to."""
    for key, rules in committed(builder.scenario):
        on = _share(builder, key, "on", 1.0, source=(key[0], key[1:], "on"))
        switch = builder.switches[key] = Switch(key, rules, on)
        _add_fixed(builder, switch)
        shortest = builder.hours.min() + INSTANT
        held_over = rules.held < (rules.min_up if rules.was_on else rules.min_down)
        if rules.start_costs[-1][1] or rules.stop_cost or max(rules.min_up, rules.min_down) > shortest or held_over:
            _add_changes(builder, switch)


def _law(unit: Key, key: Key, law: str) -> Meaning:
    return Meaning((*unit, *key), "number", (Kind.LAW, Kind.LAW), NOUNS[unit[0]], words=("", ""), law=law)


def _share(builder: Builder, unit: Key, name: str, most: Floats | float, source: Source | None = None) -> Expression:
    return builder.add_variable(unspoken(unit, name), 0.0, most, source=source).value


def unspoken(unit: Key, *key: str) -> Meaning:
    """Of what only keeps count, so that no conflict needs to name it."""
    return Meaning((*unit, "commitment", *key), "number", (Kind.SIGN, Kind.SIGN), NOUNS[unit[0]], words=("", ""))


def _add_fixed(builder: Builder, switch: Switch) -> None:
    for state, law in ((1.0, "the unit must run"), (0.0, "the unit is out")):
        if (when := np.flatnonzero(switch.rules.fixed == state)).size:
            meaning = _law(switch.key, ("commitment", "fixed"), law)
            builder.add_rows(meaning, switch.on[when], state, state, span=(when, when))


def _add_changes(builder: Builder, switch: Switch) -> None:
    """on[t] - on[t - 1] = start[t] - stop[t], with what each costs and binds the unit to."""
    key, rules, on = switch.key, switch.rules, switch.on
    later = builder.each[1 if rules.was_on is None else 0 :]
    can_change = np.isin(builder.each, later).astype(float)
    start = switch.start = _share(builder, key, "starts", can_change)
    stop = switch.stop = _share(builder, key, "stops", can_change)
    change = on - on.earlier(float(bool(rules.was_on))) - start + stop
    builder.add_rows(unspoken(key), change[later], 0.0, 0.0, span=(later, later))

    for name, least, changes, returns, state, is_on in (
        ("min_up", rules.min_up, start, stop, on, True),
        ("min_down", rules.min_down, stop, start, 1.0 - on, False),
    ):
        excess = _changes_within(builder, changes, 0.0, least, rules, is_on) - state
        if rules.was_on is (not is_on):
            is_early = _before_any_return(builder.hours, rules)
            excess = excess * (1.0 - is_early) + returns * is_early
        law = f"keeps the unit {'on' if is_on else 'off'} for {figure(least)} h after a {'start' if is_on else 'stop'}"
        law += f" (it has been {'on' if is_on else 'off'} for {figure(rules.held)} h)" * (rules.was_on is is_on)
        meaning = _law(key, ("commitment", name), law) if least else unspoken(key, name)
        builder.add_rows(meaning, excess, -np.inf, 0.0)
    if rules.start_costs[-1][1]:
        _charge_starts(builder, switch, start, stop)
    if rules.stop_cost:
        builder.charge("stops", stop * rules.stop_cost)


def _before_any_return(hours: Floats, rules: Commitment) -> Floats:
    """1 in the intervals that come too soon for the unit to have left its first state and to return to it.

    There the usual row could only hold as an equation, which leaves a barrier no interior. "No return" says the same.
    """
    staying, away = (rules.min_up, rules.min_down) if rules.was_on else (rules.min_down, rules.min_up)
    begins = np.cumsum(hours) - hours
    leaves = begins[begins + rules.held >= staying - INSTANT].min(initial=np.inf)
    return (begins < leaves + max(away - INSTANT, INSTANT)).astype(float)


def spans_apart(hours: Floats, least: float, most: float) -> tuple[Ints, Ints]:
    """All pairs of a later and an earlier interval whose beginnings lie from `least` up to, but not, `most` apart."""
    begins = np.cumsum(hours) - hours
    first = np.searchsorted(begins, begins - most + INSTANT, side="right")
    sizes = np.maximum(np.searchsorted(begins, begins - least + INSTANT, side="right") - first, 0)
    later = np.repeat(np.arange(len(hours)), sizes)
    return later, np.arange(len(later)) + (first - np.cumsum(sizes) + sizes)[later]


def _changes_within(
    builder: Builder, changes: Expression, least: float, most: float, rules: Commitment, to_on: bool
) -> Expression:
    """The starts, or stops, that lie so long before each interval, or in it. The last before the horizon counts too."""
    within = changes.mapped(*spans_apart(builder.hours, least, max(most, 2 * INSTANT)), 1.0, builder.count)
    if rules.was_on is not to_on:
        return within
    ago = np.cumsum(builder.hours) - builder.hours + rules.held
    return within + ((least - INSTANT <= ago) & (ago < most - INSTANT)).astype(float)


def _charge_starts(builder: Builder, switch: Switch, start: Expression, stop: Expression) -> None:
    """Every start costs the most, and one that follows a stop closely enough gets the difference back."""
    key, rules = switch.key, switch.rules
    coldest = rules.start_costs[-1][1]
    cost = start * coldest
    meaning = unspoken(key, "start_cost")
    for tier, ((since, money), (until, _)) in enumerate(pairwise(rules.start_costs)):
        since = max(since if tier else 0.0, rules.min_down)
        if money < coldest and since < until:
            warm = _share(builder, key, f"starts within {figure(until)} h", 1.0)
            builder.add_rows(meaning, warm - _changes_within(builder, stop, since, until, rules, False), -np.inf, 0.0)
            switch.warm_starts.append(WarmStarts(warm, since, until))
            cost -= warm * (coldest - money)
    if switch.warm_starts:
        builder.add_rows(meaning, total((tier.share for tier in switch.warm_starts), builder.count) - start, -np.inf, 0)
    builder.charge("starts", cost)


def add_switched_band(builder: Builder, switch: Switch, of: Meaning, value: Expression, band: Band) -> Block:
    """min * on <= value <= max * on. Returns a block that shows both as one rule."""
    parts = []
    for word, bound, sign in (("min", band.min, -1.0), ("max", band.max, 1.0)):
        holds = np.isfinite(bound)
        if holds.any() and (word == "max" or bound.any() or of.floor is None):
            excess = sign * (value - switch.on * np.where(holds, bound, 0.0))
            meaning = while_on(builder, of, word, bound[holds])
            parts.append(builder.add_rows(meaning, excess, -np.inf, np.where(holds, 0.0, np.inf)))
    return Block(of, value, builder.each, builder.each, band.min, band.max, parts=tuple(parts), gate=switch.on)


def amounts(builder: Builder, quantity: Quantity, values: Floats) -> str:
    """As in `40 to 60 MW`, in the scenario's unit."""
    unit = unit_of(builder.scenario, quantity)
    ends = dict.fromkeys(figure(each / unit.size) for each in (values.min(), values.max()))
    return f"{' to '.join(ends)} {unit.label}"


def while_on(builder: Builder, of: Meaning, word: str, bound: Floats) -> Meaning:
    """One side of a committed unit's band, as a conflict names it."""
    law = f"at {'least' if word == 'min' else 'most'} {amounts(builder, of.quantity, bound)} while the unit is on"
    law += ", and none while it is off," * (word == "max")
    return Meaning((*of.key, word), of.quantity, (Kind.LAW, Kind.LAW), of.noun, words=("", ""), law=law)


def add_rules(builder: Builder) -> None:
    """What ties one unit to another, and the `on` columns."""
    if not builder.switches:
        return
    for section in COMMITTED:
        sheet = builder.sheet(section)
        sheet.add_columns(1.0, on="number")
    for (section, name), switch in builder.switches.items():
        builder.sheet(section).show(name, on=switch.on)
        for plant in switch.rules.not_with:
            meaning = _law(switch.key, ("commitment", "not_with"), f"stops the plant {plant} while the pump is on")
            builder.add_rows(meaning, switch.on + _running(builder, plant), -np.inf, 1.0)


def _running(builder: Builder, name: str) -> Expression:
    """At most 1, and 0 only if the plant has no flow. Its state serves wherever it cannot be on without one."""
    band, switch = builder.scenario.plants[name].flow, builder.switches.get(("plants", name))
    share = builder["plants", name, "flow"] / np.where(band.max > 0, band.max, 1.0)
    if switch is None:
        return share
    return switch.on * (band.min > 0).astype(float) + share * (band.min <= 0).astype(float)
