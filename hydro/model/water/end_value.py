"""The future cost at the horizon's end: for each set of cuts, the greatest of constant - values . water left."""

from dataclasses import dataclass, field

import numpy as np

from hydro.arrays import Floats
from hydro.basin.water import Cuts
from hydro.model.answer.solution import Solution
from hydro.model.builder import Builder, Charge
from hydro.model.expression import Expression, total
from hydro.model.program import SEA


@dataclass(frozen=True, eq=False)
class GreatestCut(Charge):
    """Is read from the cuts themselves, which the variable above them meets only at an optimum."""

    heights: Expression = field(kw_only=True)

    def __call__(self, solution: Solution) -> Floats:
        return self.heights.at(solution.values).max(axis=1, keepdims=True)


def add(builder: Builder) -> None:
    for cuts in builder.scenario.end_value:
        heights = _heights(builder, cuts)
        if len(heights) == 1:
            builder.charge("future", heights, builder.at_end)
        else:
            _add_greatest(builder, heights)


def _heights(builder: Builder, cuts: Cuts) -> Expression:
    count = len(cuts.constants)
    worth = (
        Expression.of(np.tile(builder.net.water_left(lake), count)) * values
        for lake, values in zip(cuts.reservoirs, cuts.values.T, strict=True)
    )
    return cuts.constants - total(worth, count)


def _add_greatest(builder: Builder, heights: Expression) -> None:
    """The cost is a free variable above every cut. It counts in hm3 of the dearest water, so that rows are of a size.

    The rows can never conflict with a rule, so they are no block.
    """
    program, count = builder.program, len(heights)
    unit = float(np.abs(heights.weight).max(initial=0.0)) or 1.0
    top = float(heights.constant.max())
    scaled = (heights - top) / unit
    above = program.add_arcs(SEA, SEA, -np.inf, np.inf, builder.at_end)
    margin = Expression.of(np.repeat(above, count)) - scaled
    program.add_rows(margin, np.zeros(count), np.full(count, np.inf), np.repeat(builder.at_end, count))
    builder.net.implied.append((above, lambda flows: scaled.at(flows).max(axis=1, keepdims=True)))
    factor = builder.discount[-1]
    cost = (Expression.of(above) * unit + top) * factor
    builder.charges.append(GreatestCut("future", cost, builder.at_end, heights=heights * factor))
