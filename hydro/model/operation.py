"""How the basin is run: the solver's answer, read back as plain arrays.

Units are those of `hydro.scenario.basin`. Arrays are (levels, things, intervals) or (levels, intervals), with things
in the scenario's order and each level's whole flows. Water values, prices and shadow prices are money saved (or MWh
gained), already divided by the level's probability.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from hydro.arrays import Floats, Ints

Quantity = Literal["volume", "flow", "ramp", "power"]


@dataclass(frozen=True, eq=False)
class RuleValues:
    """How one rule fares. It has an entry for each interval in which it holds, or a single one for a window.

    `shadow_price` is per unit by which the entry is eased: per hm3, m3/s, m3/s per hour or MW, as `quantity` says.
    """

    key: tuple[str, ...]  # its place in the scenario, such as ("irrigation", "summer", "volume")
    quantity: Quantity
    first: Ints  # (entries,): the first and the last interval of each entry
    last: Ints
    min: Floats  # (entries,)
    max: Floats
    value: Floats  # (levels, entries)
    shadow_price: Floats


@dataclass(frozen=True, eq=False)
class Operation:
    status: Literal["optimal", "stopped"]
    objective: float
    costs: Mapping[str, float]  # signed parts that add up to the objective

    volume: Floats  # (levels, reservoirs, intervals + 1)
    surface: Floats  # the mean of the levels at an interval's start and end; NaN without a level curve
    arrivals: Floats  # from other reservoirs, by river, plant, canal or pump, with prior flows
    spill: Floats
    outflow: Floats
    water_value: Floats
    in_transit: Floats  # (levels, reservoirs): hm3 on their way to each at the end

    plant_flow: Floats
    head: Floats  # net head; NaN for a plant whose formula has none
    plant_power: Floats
    pump_flow: Floats
    pump_power: Floats
    canal_flow: Floats

    thermal_power: Floats  # zeros under `objective: energy`, as are the market and the shortage; the price is NaN
    thermal_cost: Floats  # money over the interval
    market: Floats
    shortage: Floats
    price: Floats
    interval_cost: Floats  # (levels, intervals): adds up to a level's objective; end-of-horizon parts fall in the last

    rules: tuple[RuleValues, ...]
    statistics: Mapping[str, Any]  # of the solve, with `seconds`; plain JSON values
    warm_start: Any = None  # what a later solve of the same network can start from; never saved
