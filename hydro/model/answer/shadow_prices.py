"""What easing a block's bounds would save."""

import numpy as np

from hydro.arrays import Floats
from hydro.model.answer.solution import Solution
from hydro.model.blocks import Block

BINDING = 1e-7
"""A value this close to a bound, as a share of both, is on it."""

SMALL = 1e-2
"""No value counts as smaller than this in that share, so that a bound of 0 can bind."""


def shadow_prices(block: Block, value: Floats, solution: Solution, discount: Floats) -> Floats:
    """Per unit, in the money of the time at which each entry is paid. Shape (hydrologies, entries)."""
    if block.parts:
        return np.max([shadow_prices(part, part(solution), solution, discount) for part in block.parts], axis=0)
    if block.arcs is None:
        margin = solution.row_margins[:, block.rows] / discount[block.paid]
        on_nearer = np.where(value - block.min <= block.max - value, margin, -margin)
        return np.where(block.min == block.max, np.abs(margin), np.maximum(on_nearer, 0.0))
    margin = solution.arc_margins.take(block.arcs[0], axis=1) * block.size  # of forcing the value up, penalties apart
    near = BINDING * (np.abs(value) + SMALL)
    falling = np.where(value <= block.min + near, margin, -np.inf)
    rising = np.where(value >= block.max - near, -margin, -np.inf)
    if block.meaning.floor is not None and not block.meaning.words[0]:
        falling = np.full_like(value, -np.inf)  # its only lower bound is nature's
    for other in block.beside:
        least, most = other.min[-1], other.max[-1]
        if other.penalty is None:  # easing helps only within the other's bounds
            falling = np.where(block.min > least, falling, -np.inf)
            rising = np.where(block.max < most, rising, -np.inf)
        else:  # and may cost or save the other's penalty
            penalty = other.penalty[-1] * discount[other.paid[-1]]
            falling = falling + penalty * (1.0 * (value > most + near) - (value <= least + near))
            rising = rising + penalty * (1.0 * (value < least - near) - (value >= most - near))
    shadow = np.maximum(np.maximum(falling, rising), 0.0) / discount[block.paid]
    if block.penalty is None:
        return shadow
    return np.where(block.breach(value) > near, block.penalty, np.minimum(shadow, block.penalty))
