"""A soft band on water as parallel arcs, which keeps it out of the working matrix."""

import numpy as np

from hydro.arrays import Floats, Ints
from hydro.model.builder import Builder
from hydro.model.expression import Expression


def add_soft_arcs(
    builder: Builder,
    tails: Ints,
    heads: Ints,
    hard: tuple[Floats, Floats],
    soft: tuple[Floats, Floats],
    penalty: Floats,
) -> Ints:
    """Shape (pieces, intervals): hm3 within the hard bounds, with a penalty for each outside the soft ones.

    The first piece costs nothing, and carries the hard lower bound. One more earns the penalty for filling up to the
    soft minimum, and one pays it beyond the soft maximum.
    """
    (lower, upper), (least, most) = hard, soft
    low = np.minimum(np.maximum(least, lower), upper)
    high = np.minimum(np.maximum(most, lower), upper)
    pieces = [builder.program.add_arcs(tails, heads, lower, lower + (high - low), builder.each)]
    breach = Expression.fixed(np.maximum(least - lower, 0.0) + np.maximum(lower - most, 0.0))
    if np.count_nonzero(room := low - lower):
        pieces.append(builder.program.add_arcs(tails, heads, 0.0, room, builder.each))
        breach -= Expression.of(pieces[-1])
    if np.count_nonzero(beyond := high < upper):
        room = np.where(beyond, upper, 0) - np.where(beyond, high, 0)
        pieces.append(builder.program.add_arcs(tails, heads, 0.0, room, builder.each))
        breach += Expression.of(pieces[-1])
    builder.charge(None, breach * penalty)
    return np.array(pieces)
