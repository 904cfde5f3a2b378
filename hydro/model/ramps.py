"""Limits on how fast a quantity changes."""

import numpy as np

from hydro.arrays import Floats, Ints
from hydro.basin.bands import Band
from hydro.basin.units import ramp_of
from hydro.model.blocks import Kind, Meaning
from hydro.model.builder import Builder
from hydro.model.expression import Expression


def add_ramp(builder: Builder, of: Meaning, value: Expression, band: Band) -> None:
    """The `ramp` of a band on a flow or a power. The first interval is free unless the band has `initial`."""
    if band.ramp is not None:
        later = builder.each[0 if band.initial is not None else 1 :]
        change = value - value.earlier(band.initial or 0.0)
        limit_change(builder, of, change / between_midpoints(builder.hours), band.ramp, later, band.initial)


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
