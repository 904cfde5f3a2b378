"""The solver's answer, with each hydrology's whole flows and its own prices."""

from collections.abc import Callable
from dataclasses import dataclass

from hydro.arrays import Floats


@dataclass(frozen=True, eq=False)
class Solution:
    """Every array has the hydrologies as its first axis. Margins are per hydrology, and are still discounted."""

    flows: Floats
    values: Floats  # the flows and then the terms from last to first, as `Expression.at` takes them
    heads: Floats  # of each term; NaN where its formula has none
    node_values: Floats  # the money saved by one more hm3 at each node
    row_margins: Floats  # the cost of forcing each row up by one unit
    arc_margins: Floats  # and each arc


Reading = Callable[[Solution], Floats]
"""Gives one figure for each hydrology and interval."""
