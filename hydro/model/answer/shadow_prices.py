"""What easing a block's bounds would save."""

from collections.abc import Callable, Mapping, Sequence
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from hydro.arrays import Floats
from hydro.model.answer.solution import Solution
from hydro.model.blocks import Block

BINDING = 1e-7
"""A value this close to a bound, as a share of both, is on it."""

SMALL = 1e-2
"""No value counts as smaller than this in that share, so that a bound of 0 can bind."""


def shadow_prices(values: Mapping[Block, Floats], solution: Solution, discount: Floats) -> dict[Block, Floats]:
    """Per unit, in the money of the time at which each entry is paid. Shape (hydrologies, entries), as the values.

    A basin has hundreds of blocks of arcs, so those that are alike are priced as one.
    """
    prices = {}
    alike: dict[tuple[bool, bool, tuple[bool, ...]], list[Block]] = {}
    for block, value in values.items():
        if block.parts:
            parts = shadow_prices({part: part(solution) for part in block.parts}, solution, discount)
            prices[block] = np.max(list(parts.values()), axis=0)
        elif block.arcs is None:
            prices[block] = _of_rows(block, value, solution, discount)
        else:
            kind = block.penalty is None, _is_natural(block), tuple(other.penalty is None for other in block.beside)
            alike.setdefault(kind, []).append(block)
    for blocks in alike.values():
        joined = _of_arcs(blocks, np.concatenate([values[block] for block in blocks], axis=1), solution, discount)
        edges = pairwise(accumulate((len(block.last) for block in blocks), initial=0))
        prices.update({block: joined[:, first:end] for block, (first, end) in zip(blocks, edges, strict=True)})
    return prices


def _is_natural(block: Block) -> bool:
    """Whether its only lower bound is nature's."""
    return block.meaning.floor is not None and not block.meaning.words[0]


def _of_rows(block: Block, value: Floats, solution: Solution, discount: Floats) -> Floats:
    margin = solution.row_margins[:, block.rows] / discount[block.paid]
    on_nearer = np.where(value - block.min <= block.max - value, margin, -margin)
    return np.where(block.min == block.max, np.abs(margin), np.maximum(on_nearer, 0.0))


def _of_arcs(blocks: Sequence[Block], value: Floats, solution: Solution, discount: Floats) -> Floats:
    """For the entries of all the blocks, end to end."""

    def joined(part: Callable[[Any], Any]) -> Any:
        return np.concatenate([part(block) for block in blocks], axis=-1)

    def repeated(figures: list[float]) -> Floats:
        return np.repeat(figures, [len(block.last) for block in blocks])

    lower, upper = joined(lambda block: block.min), joined(lambda block: block.max)
    margin = joined(lambda block: solution.arc_margins.take(block.arcs[0], axis=1) * block.size)  # penalties apart
    near = BINDING * (np.abs(value) + SMALL)
    falling = np.where((value <= lower + near) & (not _is_natural(blocks[0])), margin, -np.inf)
    rising = np.where(value >= upper - near, -margin, -np.inf)
    for others in zip(*(block.beside for block in blocks), strict=True):
        least, most = repeated([other.min[-1] for other in others]), repeated([other.max[-1] for other in others])
        if others[0].penalty is None:  # easing helps only within the other's bounds
            falling = np.where(lower > least, falling, -np.inf)
            rising = np.where(upper < most, rising, -np.inf)
        else:  # and may cost or save the other's penalty
            penalty = repeated([other.penalty[-1] * discount[other.paid[-1]] for other in others])
            falling = falling + penalty * (1.0 * (value > most + near) - (value <= least + near))
            rising = rising + penalty * (1.0 * (value < least - near) - (value >= most - near))
    shadow = np.maximum(np.maximum(falling, rising), 0.0) / discount[joined(lambda block: block.paid)]
    if blocks[0].penalty is None:
        return shadow
    penalty = joined(lambda block: block.penalty)
    return np.where(np.maximum(lower - value, value - upper) > near, penalty, np.minimum(shadow, penalty))
