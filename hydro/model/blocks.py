"""What a block of arcs or rows is. All that follows the solve loops over these, and knows no family by name."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
import pandas as pd

from hydro.arrays import Floats, Ints
from hydro.basin.tables import Label
from hydro.basin.units import Quantity
from hydro.model.answer.solution import Solution
from hydro.model.expression import Expression

Key = tuple[str, ...]
"""A place in the scenario, such as ("reservoirs", "upper", "outflow")."""

Source = tuple[str, Label, str]
"""A table, the label of a row and a column."""


class Kind(IntEnum):
    """Kinds of bound, in the order in which a planner would think of easing them. From EMPTY on, none can be eased."""

    GENERATION = 0
    RESERVE = 1
    CONSTRAINT = 2
    LOAD = 3
    IRRIGATION = 4
    PLANT_POWER = 5
    OUTFLOW = 6
    DUTY = 7  # the least flow of a plant, pump, canal or spillway
    FINAL = 8
    RAMP = 9
    LINE = 10
    SUPPLY = 11  # thermal units, renewables and markets
    VOLUME = 12
    CAPACITY = 13  # the greatest flow
    EMPTY = 14  # no volume is negative
    SIGN = 15  # nor any flow or power
    LAW = 16  # what the physics or a definition demands
    WETTER = 17  # no flow or volume falls as the hydrology gets wetter


@dataclass(slots=True, unsafe_hash=True)
class Meaning:
    """A block in the planner's terms. Neither is ever changed, but frozen ones take thrice as long to make."""

    key: Key
    quantity: Quantity
    kinds: tuple[Kind, Kind]  # of its lower and its upper bound
    noun: str = ""  # what key[1] names: "plant", "irrigation rule"
    title: str = ""  # follows "the minimum" or "the fastest rise": "flow of the plant dam"
    name: str = ""  # the planner's own name for the rule, if it has one
    words: tuple[str, str] = ("min", "max")  # the keys of its bounds under `key`; empty where `key` is the bound
    negated: bool = False  # its lower bound is written without the minus sign, as the greatest fall or sale
    floor: Kind | None = None  # it cannot be negative, whatever the planner wrote
    law: str = ""  # what a bound of the kind LAW says: "stands in for no more than the load"
    softener: Key = ()  # the key that would give a breach a price, if the scenario could have one and has not
    growth: tuple[str, str] = ("", "")  # what falls and what rises without limit, with {} for the name
    window: tuple[pd.Timestamp, pd.Timestamp] | None = None  # of a total, as the planner gave it
    initial: float | None = None  # from which a ramp starts


@dataclass(slots=True, eq=False)
class Block:
    """min[i] <= value[i] <= max[i] from interval first[i] to last[i]; if soft, at penalty[i] for each unit outside.

    The entries are `rows`, whose activity is the value less its constant. Or they are sums of parallel `arcs`, shape
    (pieces, entries), which carry `size` for each unit of the value. With neither, it only shows its `parts` as one.
    """

    meaning: Meaning
    value: Expression
    first: Ints
    last: Ints
    min: Floats
    max: Floats
    penalty: Floats | None = None
    rows: Ints | None = None
    arcs: Ints | None = None
    size: Floats | float = 1.0
    due: Ints | None = None  # when its penalty is paid, if not in `last`; the count of intervals is the horizon's end
    source: Source | None = None  # where an earlier schedule has its value; for rows, their price per MWh
    sign: float = 0.0  # unless 0, it is only the part of that figure which has this sign
    share: Floats | float = 1.0  # of the planner's bounds that `min` and `max` are
    beside: tuple["Block", ...] = ()  # other blocks on the same arcs, whose last entries this one shares
    parts: tuple["Block", ...] = ()
    gate: Expression | None = None  # the state of a unit, while which is off its finite bounds are 0

    def __call__(self, solution: Solution) -> Floats:
        """The value, shape (hydrologies, entries)."""
        if self.arcs is None:
            return self.value.at(solution.values)
        if len(self.arcs) == 1:
            return solution.flows.take(self.arcs[0], axis=1) / self.size
        return np.add.reduce(solution.flows.take(self.arcs, axis=1), axis=1) / self.size

    def breach(self, value: Floats) -> Floats:
        return np.maximum(np.maximum(self.min - value, value - self.max), 0.0)

    @property
    def paid(self) -> Ints:
        return self.last if self.due is None else self.due


@dataclass(frozen=True, eq=False)
class Choice:
    """Two blocks of variables, one for each interval and never negative, of which at most one is above 0."""

    first: Block
    second: Block
    law: str  # what it says, as in `Meaning`
