"""The figures of the tables as plain arrays, in the planner's units."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hydro.arrays import Floats, Ints
from hydro.basin.tables import Table
from hydro.basin.units import Quantity
from hydro.model.answer.operation import Operation, RuleValues
from hydro.scenario.scenario import Scenario, unit_of

Key = tuple[str, ...]
"""A place in the scenario, such as ("reservoirs", "upper", "outflow")."""

ROUNDING = 1e-12
"""A breach this small, relative to the rule's value, is rounding and is shown as none."""


@dataclass(frozen=True, eq=False)
class Limits:
    """The entries of all rules, one rule after another."""

    keys: tuple[Key, ...]  # (rules,)
    names: tuple[str, ...]  # the planner's own, or else the dotted key
    quantities: tuple[Quantity, ...]
    rule: Ints  # (entries,): the rule, and the first and last interval, of each entry
    first: Ints
    last: Ints
    min: Floats
    max: Floats
    value: Floats  # (hydrologies, entries)
    breach: Floats
    shadow_price: Floats


@dataclass(frozen=True, eq=False)
class Columns:
    tables: Mapping[str, Table]
    limits: Limits

    def __getitem__(self, table: str) -> Mapping[str, Floats]:
        """Each column of a table, shape (hydrologies, things, intervals)."""
        return self.tables[table].columns


def tabulate(scenario: Scenario, operation: Operation) -> Columns:
    """Bring an operation to the planner's units."""
    tables = {name: _converted(scenario, table) for name, table in operation.tables.items()}
    return Columns(tables, _limits(scenario, operation.rules))


def _converted(scenario: Scenario, table: Table) -> Table:
    sizes = {name: unit_of(scenario, quantity).size for name, quantity in table.quantities.items()}
    return replace(table, columns={name: figures / sizes[name] for name, figures in table.columns.items()})


def _limits(scenario: Scenario, rules: Sequence[RuleValues]) -> Limits:
    hydrologies = len(scenario.probabilities)
    rule = np.repeat(np.arange(len(rules)), [len(each.first) for each in rules])
    size = np.array([unit_of(scenario, each.quantity).size for each in rules])[rule]
    lower = _join(each.min for each in rules) / size
    upper = _join(each.max for each in rules) / size
    value = _join((each.value for each in rules), hydrologies) / size
    breach = np.maximum(lower - value, value - upper)
    return Limits(
        keys=tuple(each.key for each in rules),
        names=tuple(each.name or ".".join(each.key) for each in rules),
        quantities=tuple(each.quantity for each in rules),
        rule=rule,
        first=_join(each.first for each in rules).astype(np.int64),
        last=_join(each.last for each in rules).astype(np.int64),
        min=lower,
        max=upper,
        value=value,
        breach=np.where(breach > ROUNDING * np.abs(value), breach, 0.0),
        shadow_price=_join((each.shadow_price for each in rules), hydrologies) * size,
    )


def _join(parts: Iterable[Floats | Ints], *leading: int) -> Floats:
    return np.concatenate([np.empty((*leading, 0)), *parts], axis=-1)
