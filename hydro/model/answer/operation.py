"""How the basin is run: the solver's answer, read back as plain arrays.

Units are those of `hydro.basin`, and each hydrology has its whole flows. Water values, prices and shadow prices are
money saved (or MWh gained) in their own interval, already divided by the hydrology's probability.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from hydro.arrays import Floats, Ints
from hydro.basin.tables import Table
from hydro.basin.units import Quantity


@dataclass(frozen=True, eq=False)
class RuleValues:
    """How one rule fares. It has an entry for each interval in which it holds, or for each total.

    `shadow_price` is per unit of `quantity` by which the entry is eased.
    """

    key: tuple[str, ...]  # its place in the scenario, such as ("irrigation", "summer", "volume")
    quantity: Quantity
    first: Ints  # (entries,): the first and the last interval of each entry
    last: Ints
    min: Floats  # (entries,)
    max: Floats
    value: Floats  # (hydrologies, entries)
    shadow_price: Floats
    name: str = ""  # the planner's own name for it, if it has one


@dataclass(frozen=True, eq=False)
class Operation:
    status: Literal["optimal", "stopped"]
    objective: float
    costs: Mapping[str, float]  # signed parts that add up to the objective
    tables: Mapping[str, Table]
    in_transit: Floats  # (hydrologies, reservoirs): hm3 on their way to each at the end
    rules: tuple[RuleValues, ...]
    statistics: Mapping[str, Any]  # of the solve, with `seconds`; plain JSON values
    summary: Mapping[str, Any] = field(default_factory=dict)  # further entries of summary.json
    warm_start: Any = None  # what a later solve of the same network can start from; never saved
