"""Limits on how fast a quantity changes."""

from dataclasses import replace

import numpy as np

from hydro.arrays import Floats, Ints
from hydro.basin.bands import Band
from hydro.basin.units import ramp_of
from hydro.model.blocks import Kind, Meaning
from hydro.model.builder import Builder
from hydro.model.expression import Expression
from hydro.model.switching.switch import Switch


def add_ramp(builder: Builder, of: Meaning, value: Expression, band: Band) -> None:
    """The `ramp` of a band on a flow or a power. The first interval is free unless the band has `initial`."""
    if band.ramp is not None:
        later = builder.each[0 if band.initial is not None else 1 :]
        change = value - value.earlier(band.initial or 0.0)
        limit_change(builder, of, change / between_midpoints(builder.hours), band.ramp, later, band.initial)


def add_switched_ramp(builder: Builder, switch: Switch, of: Meaning, above: Expression, band: Band) -> None:
    """A committed unit's ramp acts on what it makes `above` its minimum, which is 0 while it is off."""
    if band.ramp is None:
        return
    initial = None if band.initial is None else max(band.initial - band.min[0], 0.0)
    initial = 0.0 if switch.rules.was_on is False else initial
    add_ramp(builder, of, above, replace(band, initial=initial))
    step, room = band.ramp * between_midpoints(builder.hours), band.max - band.min
    switch.ramps = bool(step.min() < max(room.max(), initial or 0.0))
    if switch.ramps:
        builder.cuts += _ramp_cuts(switch, above, step, room)


def _ramp_cuts(switch: Switch, above: Expression, step: Floats, room: Floats) -> list[Expression]:
    """A unit that is partly on has that part of its ramp. It starts and stops within a step of its minimum."""
    on, later = switch.on, np.arange(1, len(above))
    now, before, step = above[later], above[later - 1], step[later]
    cuts = [now - before - on[later] * step, before - now - on[later - 1] * step]
    if switch.start is not None and switch.stop is not None:
        for when, change in ((later, switch.start), (later - 1, switch.stop)):
            cuts.append(above[when] - on[when] * room[when] + change[later] * np.maximum(room[when] - step, 0.0))
    return cuts


def between_midpoints(hours: Floats) -> Floats:
    """Of each interval and the one before it. That before the first is as long as the first."""
    return (hours + np.append(hours[0], hours[:-1])) / 2


def limit_change(
    builder: Builder, of: Meaning, rate: Expression, ramp: float, later: Ints, initial: float | None = None
) -> None:
    """-ramp <= the change per hour <= ramp, into each of the `later` intervals."""
    if not len(later):
        return
    meaning = Meaning(
        (*of.key, "ramp"),
        ramp_of(of.quantity),
        (Kind.RAMP, Kind.RAMP),
        of.noun,
        f"in the {of.title}",
        of.name,
        words=("", ""),
        negated=True,
        initial=initial,
    )
    span = (np.maximum(later - 1, 0), later)
    builder.listed.append(builder.add_rows(meaning, rate[later], -ramp, ramp, span=span))
