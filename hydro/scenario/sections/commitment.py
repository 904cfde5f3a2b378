"""`commitment`, on a thermal unit, a plant or a pump."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Annotated, Any

import numpy as np

from hydro.basin.bands import Band
from hydro.basin.commitment import Commitment
from hydro.scenario.document.errors import Key, figure, listed, shown
from hydro.scenario.reading.facts import Facts, span
from hydro.scenario.reading.fields import Amount, Either, Name
from hydro.scenario.reading.names import read_names
from hydro.scenario.reading.reader import Reader
from hydro.scenario.reading.spec import Spec
from hydro.scenario.reading.switches import Switches, read_switches


class CommitmentSpec(Spec):
    """In each interval the unit is either on, within its bands, or off."""

    start_cost: Annotated[Any, Either(scalar=Amount, mapping=dict[str, Amount])] = None
    """Money, or a mapping from time off to money, such as {0 h: 4500, 14 h: 9000}."""
    stop_cost: Amount | None = None
    min_up: Amount | None = None
    """How long it stays on after a start."""
    min_down: Amount | None = None
    """How long it stays off after a stop."""
    on_for: Amount | None = None
    """How long it has been on when the horizon starts."""
    off_for: Amount | None = None
    """How long it has been off when the horizon starts."""
    fixed: Switches = None
    """1 (must run), 0 (outage) or null (free) in each interval."""


class PumpCommitmentSpec(CommitmentSpec):
    """In each interval the pump is either on, within its band, or off."""

    not_with: Annotated[Any, Either(scalar=Name, list=list[Name])] = None
    """Plants that have no flow while the pump is on."""


def read_commitment(reader: Reader, spec: CommitmentSpec | None, band: Band, band_key: Key) -> Commitment | None:
    """`band` is the one that the switch acts on: a thermal unit's `power`, or a machine's `flow`."""
    if spec is None:
        return None
    key, measures = (*band_key[:2], "commitment"), reader.measures
    if reader.hydrologies:
        reader.refuse(key, "cannot go with `hydrology`; solve each hydrology by itself, or use `hydro ensemble`")
    if np.isinf(band.max).any():
        reader.lacks(key, f"needs a `max` on the unit's `{band_key[-1]}` in every interval")
    if spec.on_for is not None and spec.off_for is not None:
        reader.refuse(
            key, "has both `on_for` and `off_for`; give the state that the unit is in when the horizon starts"
        )
    elif spec.off_for is not None and (band.initial or 0.0) > 0:
        reader.refuse((*band_key, "initial"), "is above 0, but `commitment.off_for` says that the unit is off")

    def hours(name: str) -> float:
        return reader.optional(getattr(spec, name), measures.hours, (*key, name)) or 0.0

    was_on = None if spec.on_for is None and spec.off_for is None else spec.on_for is not None
    return Commitment(
        start_costs=_start_costs(reader, spec.start_cost, (*key, "start_cost")),
        stop_cost=reader.optional(spec.stop_cost, measures.worth, (*key, "stop_cost")) or 0.0,
        min_up=hours("min_up"),
        min_down=hours("min_down"),
        was_on=was_on,
        held=math.inf if was_on is None else hours("on_for" if was_on else "off_for"),
        fixed=read_switches(reader, spec.fixed, (*key, "fixed")),
        not_with=_not_with(reader, getattr(spec, "not_with", None), (*key, "not_with")),
    )


def _start_costs(reader: Reader, written: Any, key: Key) -> tuple[tuple[float, float], ...]:
    measures = reader.measures
    if not isinstance(written, dict):
        return ((0.0, reader.optional(written, measures.worth, key) or 0.0),)
    if not written:
        reader.lacks(key, "expected money, or a mapping from time off to money, such as `{0 h: 4500, 14 h: 9000}`")
    entries = sorted(
        (
            reader.number(time, measures.hours, (*key, time), signed=False),
            reader.number(money, measures.worth, (*key, time), signed=False),
            time,
        )
        for time, money in written.items()
    )
    for (sooner, before, name), (later, after, other) in pairwise(entries):
        if sooner == later:
            reader.refuse((*key, other), f"is the same time as {shown(name)}")
        elif after < before:
            found = f"{figure(after)} is less than the {figure(before)} after {shown(name)}"
            reader.refuse((*key, other), f"{found}; a start cannot cost less after a longer time off")
    return tuple((time, money) for time, money, _ in entries) or ((0.0, 0.0),)


def _not_with(reader: Reader, written: Any, key: Key) -> tuple[str, ...]:
    names = read_names(reader, written, "plants", key)
    for name in names:
        if (plant := reader.parts["plants"].get(name)) is not None and np.isinf(plant.flow.max).any():
            reader.lacks(key, f"needs a `max` on the `flow` of the plant {shown(name)}", within=("plants", name))
    return tuple(names)


def warn_of_commitment(reader: Reader, rules: Commitment | None, can_idle: bool, key: Key) -> None:
    """A unit that can idle is on at no output and no cost, so that nothing ever makes it stop."""
    if rules is not None and can_idle and (rules.start_costs[-1][1] or rules.stop_cost or rules.min_up):
        message = "the unit has no `min`, so it can stay on while it does nothing; its starts and times will not bind"
        reader.warn((*key, "commitment"), message)


def describe_commitment(facts: Facts, rules: Commitment | None) -> Iterator[str]:
    if rules is None:
        return
    worth, parts = facts.measures.worth, []
    if dearest := rules.start_costs[-1][1]:
        parts.append(f"a start costs {span(rules.start_costs[0][1], dearest, worth)}")
    if rules.stop_cost:
        parts.append(f"a stop costs {worth.show(rules.stop_cost)}")
    for state, least in (("on", rules.min_up), ("off", rules.min_down)):
        if least:
            parts.append(f"{state} for at least {figure(least)} h")
    if rules.was_on is not None:
        parts.append(f"has been {'on' if rules.was_on else 'off'} for {figure(rules.held)} h")
    for state, value in (("must run", 1), ("is out", 0)):
        if (chosen := rules.fixed == value).any():
            parts.append(f"{state} for {figure(facts.hours[chosen].sum())} h")
    if rules.not_with:
        parts.append(f"not with {listed(rules.not_with)}")
    yield f"on or off ({', '.join(parts)})" if parts else "on or off"
