"""What the families build the problem with. It records what each block is, what it costs and where it is shown."""

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np

from hydro.arrays import HM3_PER_FLOW_HOUR, Floats, Ints
from hydro.basin.bands import Band
from hydro.basin.tables import Label
from hydro.basin.units import Quantity
from hydro.model.answer.solution import Reading, Solution
from hydro.model.blocks import Block, Choice, Key, Meaning
from hydro.model.expression import Expression
from hydro.model.network import RiverNetwork
from hydro.model.program import SEA, Columns, Program
from hydro.model.switching.switch import Switch
from hydro.model.terms.table import TermTable
from hydro.scenario.scenario import Scenario

Shown = Expression | Reading | Floats | float
"""What a table can show. A block is a reading too."""

Part = TypeVar("Part")


@dataclass(frozen=True, eq=False)
class Charge:
    """Entry i costs amount[i] + squared[i] * (the flow on arcs[i]) ** 2, discounted, in interval `due[i]`."""

    part: str | None  # of the objective; None for the price of a breach, which is read from its block
    amount: Expression
    due: Ints
    arcs: Ints | None = None
    squared: Floats | None = None

    def __call__(self, solution: Solution) -> Floats:
        cost = self.amount.at(solution.values)
        return cost if self.squared is None else cost + self.squared * solution.flows[:, self.arcs] ** 2


@dataclass(eq=False)
class Sheet:
    """A table to be. A cell that nothing is shown in takes its column's default."""

    quantities: dict[str, Quantity] = field(default_factory=dict)
    defaults: dict[str, float] = field(default_factory=dict)
    rows: dict[Label, dict[str, Shown]] = field(default_factory=dict)
    columns: dict[str, Reading] = field(default_factory=dict)  # those that are read for all rows at once

    def add_columns(self, default: float = 0.0, **quantities: Quantity) -> None:
        self.quantities |= quantities
        self.defaults |= dict.fromkeys(quantities, default)

    def show(self, *label: str, **cells: Shown) -> None:
        self.rows[label] = self.rows.get(label, {}) | cells


class Builder:
    """Families meet through quantities: one defines `builder["plants", name, "power"]`, and any other may bound it.

    Quantities are in hm3, m3/s, m and MW, with an entry for each interval.
    """

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.hours = scenario.horizon.hours
        self.count = scenario.horizon.count
        self.each = np.arange(self.count)
        self.at_end = np.array([self.count])
        self.nothing = Expression.fixed(np.zeros(self.count))
        self.has_balance = scenario.objective == "cost"
        self.discount = scenario.horizon.discount_factors(scenario.discount)
        self.program = Program(scenario.probabilities)
        self.net = RiverNetwork(scenario, self.hours * HM3_PER_FLOW_HOUR)
        self.terms = TermTable(self.net.volume_per_flow)
        self.blocks: list[Block] = []
        self.listed: list[Block] = []  # the rows of limits.csv, in its order
        self.choices: list[Choice] = []
        self.charges: list[Charge] = []
        self.sheets: dict[str, Sheet] = {}
        self.preferences: list[tuple[Ints, Floats | float]] = []
        self.switches: dict[Key, Switch] = {}  # of the committed units
        self.cuts: list[Expression] = []  # never above 0 once the states are whole, and only their search needs them
        self._quantities: dict[Key, Expression | Callable[[Builder], Expression]] = {}
        self.origin: Builder | None = None  # that it was forked from

    def fork(self, scenario: Scenario) -> "Builder":
        """A builder that goes on from here with another scenario, and leaves this one as it is."""
        fork = _detached(self)
        fork.program, fork.net, fork.terms = _detached(self.program), _detached(self.net), _detached(self.terms)
        fork.sheets = {name: _detached(sheet) for name, sheet in self.sheets.items()}
        fork.switches = {key: _detached(switch) for key, switch in self.switches.items()}
        fork.scenario = fork.net.scenario = scenario
        fork.origin = self
        return fork

    def __setitem__(self, key: Key, quantity: Expression | Callable[["Builder"], Expression]) -> None:
        """A function is called only if the quantity is asked for, so that no term is made for nothing.

        No function that the builder keeps may hold the builder: that cycle would keep every finished model in memory.
        """
        self._quantities[key] = quantity

    def __getitem__(self, key: Key) -> Expression:
        quantity = self._quantities[key]
        if not isinstance(quantity, Expression):
            quantity = self._quantities[key] = quantity(self)
        return quantity

    def amount_per_unit(self, quantity: Quantity) -> Floats:
        """The hm3 or MWh that one unit amounts to in each interval. Any other quantity stands for itself."""
        return {"flow": self.net.volume_per_flow, "power": self.hours}.get(quantity, np.ones(self.count))

    def record(self, meaning: Meaning, arcs: Ints, lower: Floats, upper: Floats, **details: Any) -> Block:
        """Say what some arcs are. They end with the horizon; `details` are further fields of the block."""
        arcs = arcs.reshape(-1, arcs.shape[-1])
        intervals = self.each[self.count - arcs.shape[1] :]
        value = Expression.of(arcs, details.get("size"))
        self.blocks.append(Block(meaning, value, intervals, intervals, lower, upper, arcs=arcs, **details))
        return self.blocks[-1]

    def add_flow(self, meaning: Meaning, tails: Ints, heads: Ints, band: Band, **details: Any) -> Block:
        """An arc of water in each interval."""
        size = self.net.volume_per_flow
        arcs = self.program.add_arcs(tails, heads, band.min * size, band.max * size, self.each)
        return self.record(meaning, arcs, band.min, band.max, size=size, **details)

    def add_variable(self, meaning: Meaning, lower: Floats | float, upper: Floats | float, **details: Any) -> Block:
        """One in each interval of anything that is not water."""
        least, most = np.zeros(self.count) + lower, np.zeros(self.count) + upper
        return self.record(meaning, self.program.add_arcs(SEA, SEA, least, most, self.each), least, most, **details)

    def add_rows(
        self,
        meaning: Meaning,
        value: Expression,
        lower: Floats | float,
        upper: Floats | float,
        penalty: Floats | None = None,
        span: tuple[Ints, Ints] | None = None,
        **details: Any,
    ) -> Block:
        """lower <= value + short - over <= upper, where only soft rows have the last two.

        `span` gives each entry's first and last interval. By default there is an entry for each interval.
        """
        first, last = span or (self.each, self.each)
        least, most = np.zeros(len(value)) + lower, np.zeros(len(value)) + upper
        rows = self.program.add_rows(value, least, most, last)
        block = Block(meaning, value, first, last, least, most, penalty, rows, **details)
        for sign, bound in ((1.0, least), (-1.0, most)):
            if penalty is not None and np.isfinite(bound).any():
                room = np.where(np.isfinite(bound), np.inf, 0.0)
                breach = Expression.of(self.program.add_arcs(SEA, SEA, 0.0, room, last))
                self.program.put(rows, sign * breach)
                self.charge(None, breach * penalty, block.paid)
        self.blocks.append(block)
        return block

    def add_rule(
        self, meaning: Meaning, value: Expression, band: Band, intervals: Ints | None = None, per: Floats | None = None
    ) -> Block:
        """A band of the planner's, in all intervals or some. Its penalty is per hm3 or MWh, or `per` other amounts."""
        chosen = self.each if intervals is None else intervals
        per = self.amount_per_unit(meaning.quantity) if per is None else per
        penalty = None if band.penalty is None else band.penalty * per[chosen]
        value = value if intervals is None else value[intervals]
        self.listed.append(self.add_rows(meaning, value, band.min[chosen], band.max[chosen], penalty, (chosen, chosen)))
        return self.listed[-1]

    def charge(
        self, part: str | None, amount: Expression, due: Ints | None = None, squared: tuple[Ints, Floats] | None = None
    ) -> Charge:
        """Add to the cost. Each entry is `due` in its own interval by default, and `at_end` is the horizon's end."""
        due = self.each if due is None else due
        if self.scenario.discount:
            amount = amount * self.discount[due]
            squared = squared and (squared[0], squared[1] * self.discount[due])
        self.charges.append(Charge(part, amount, due, *(squared or ())))
        return self.charges[-1]

    def prefer(self, arcs: Ints, cost: Floats | float) -> None:
        """A notional cost, which only chooses among equally good schedules."""
        self.preferences.append((arcs, cost))

    def sheet(self, table: str, **quantities: Quantity) -> Sheet:
        """The table of that name, with any columns that it should gain."""
        sheet = self.sheets.setdefault(table, Sheet())
        sheet.add_columns(0.0, **quantities)
        return sheet


def _detached(part: Part) -> Part:
    """A copy with containers of its own. What they hold is shared."""
    twin = copy(part)
    vars(twin).update((name, held.copy()) for name, held in vars(part).items() if type(held) in (list, dict, Columns))
    return twin
