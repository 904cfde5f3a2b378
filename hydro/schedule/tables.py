"""Columns laid out as DataFrames in long form: by time, then by hydrology level, then in the scenario's order."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from hydro.arrays import Floats, Ints
from hydro.scenario.scenario import Scenario
from hydro.schedule.columns import Columns, Key, Limits
from hydro.schedule.units import unit_of

LAYOUT: Mapping[str, tuple[tuple[str, ...], tuple[str, ...]]] = {
    "reservoirs": (
        ("reservoir",),
        ("volume_start", "volume_end", "level", "inflow", "arrivals", "spill", "outflow", "water_value"),
    ),
    "plants": (("plant",), ("flow", "head", "power")),
    "pumps": (("pump",), ("flow", "power")),
    "canals": (("canal",), ("flow",)),
    "thermal": (("unit",), ("power", "cost")),
    "system": ((), ("hours", "load", "hydro", "pumping", "thermal", "market", "shortage", "price", "cost")),
    "limits": (("rule", "key", "unit"), ("value", "min", "max", "breach", "shadow_price")),
}
"""Each table's columns of text and of figures. They follow `start`, `end` and, if there are levels, `hydrology`."""


class Tables(Mapping[str, pd.DataFrame]):
    """The seven tables, each laid out when it is first asked for."""

    def __init__(self, scenario: Scenario, columns: Columns) -> None:
        self._scenario = scenario
        self.columns = columns
        self._frames: dict[str, pd.DataFrame] = {}

    def __getitem__(self, table: str) -> pd.DataFrame:
        if table not in LAYOUT:
            raise KeyError(table)
        if table not in self._frames:
            self._frames[table] = (
                _limits_frame(self._scenario, self.columns.limits)
                if table == "limits"
                else _regular_frame(self._scenario, table, getattr(self.columns, table))
            )
        return self._frames[table]

    def __iter__(self) -> Iterator[str]:
        return iter(LAYOUT)

    def __len__(self) -> int:
        return len(LAYOUT)

    def row_counts(self) -> dict[str, int]:
        """How many rows each table has, without laying it out."""
        regular = {table: getattr(self.columns, table) for table in LAYOUT if table != "limits"}
        counts = {table: next(iter(columns.values())).size for table, columns in regular.items()}
        return {**counts, "limits": self.columns.limits.value.size}


def rule_name(key: Key) -> str:
    """The planner's own name for a rule that has one, and its dotted place in the scenario otherwise."""
    return key[1] if key[0] in ("irrigation", "generation_limits") else ".".join(key)


def _regular_frame(scenario: Scenario, table: str, columns: Mapping[str, Floats]) -> pd.DataFrame:
    """A table with a row for every interval, level and thing."""
    texts, figures = LAYOUT[table]
    names = list(getattr(scenario, table)) if texts else [""]
    levels, intervals = len(scenario.probabilities), scenario.horizon.count
    interval, level, thing = np.indices((intervals, levels, len(names))).reshape(3, -1)
    return _frame(
        scenario,
        (interval, interval, level),
        {text: _pick(names, thing) for text in texts},
        {figure: np.moveaxis(columns[figure], -1, 0).ravel() for figure in figures},
    )


def _limits_frame(scenario: Scenario, limits: Limits) -> pd.DataFrame:
    level, entry = np.indices(limits.value.shape).reshape(2, -1)
    order = np.lexsort((entry, level, limits.first[entry]))
    level, entry = level[order], entry[order]
    rule = limits.rule[entry]
    return _frame(
        scenario,
        (limits.first[entry], limits.last[entry], level),
        {
            "rule": _pick([rule_name(key) for key in limits.keys], rule),
            "key": _pick([".".join(key) for key in limits.keys], rule),
            "unit": _pick([unit_of(scenario, quantity).label for quantity in limits.quantities], rule),
        },
        {
            "value": limits.value[level, entry],
            "min": np.where(np.isinf(limits.min), np.nan, limits.min)[entry],
            "max": np.where(np.isinf(limits.max), np.nan, limits.max)[entry],
            "breach": limits.breach[level, entry],
            "shadow_price": limits.shadow_price[level, entry],
        },
    )


def _frame(
    scenario: Scenario, rows: tuple[Ints, Ints, Ints], texts: Mapping[str, pd.Series], figures: Mapping[str, Floats]
) -> pd.DataFrame:
    """`rows` gives the first interval, the last interval and the level of each row."""
    first, last, level = rows
    edges = scenario.horizon.edges
    data: dict[str, Any] = {"start": edges[first], "end": edges[last + 1]}
    if scenario.hydrology:
        data["hydrology"] = _pick(list(scenario.hydrology), level)
    signless = {name: values + 0.0 for name, values in figures.items()}  # -0.0 + 0.0 is 0.0
    return pd.DataFrame({**data, **texts, **signless})


def _pick(names: Sequence[str], positions: Ints) -> pd.Series:
    return pd.Series(np.array(names, dtype=object)[positions], dtype=str)
