"""Columns laid out as DataFrames in long form: by time, then by hydrology, then in the scenario's order."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from hydro.arrays import Floats, Ints
from hydro.basin.tables import LABELS, Table
from hydro.scenario.scenario import Scenario, unit_of
from hydro.schedule.columns import Columns, Limits


class Tables(Mapping[str, pd.DataFrame]):
    """The tables by name, each laid out when it is first asked for."""

    def __init__(self, scenario: Scenario, columns: Columns) -> None:
        self._scenario = scenario
        self.columns = columns
        counts = {name: next(iter(table.columns.values())).size for name, table in columns.tables.items()}
        counts["limits"] = columns.limits.value.size
        self._counts = {name: counts[name] for name in LABELS if name in counts} | counts
        self._frames: dict[str, pd.DataFrame] = {}

    def __getitem__(self, table: str) -> pd.DataFrame:
        if table not in self._frames:
            self._frames[table] = (
                _limits_frame(self._scenario, self.columns.limits)
                if table == "limits"
                else _regular_frame(self._scenario, LABELS.get(table, ("name",)), self.columns.tables[table])
            )
        return self._frames[table]

    def __contains__(self, table: object) -> bool:
        return table in self._counts

    def __iter__(self) -> Iterator[str]:
        return iter(self._counts)

    def __len__(self) -> int:
        return len(self._counts)

    def row_counts(self) -> dict[str, int]:
        """How many rows each table has, without laying it out."""
        return dict(self._counts)


def _regular_frame(scenario: Scenario, texts: tuple[str, ...], table: Table) -> pd.DataFrame:
    """A table with a row for every interval, hydrology and thing."""
    shape = (scenario.horizon.count, len(scenario.probabilities), len(table.labels))
    interval, hydrology, thing = np.indices(shape).reshape(3, -1)
    return _frame(
        scenario,
        (interval, interval, hydrology),
        {text: _pick([label[place] for label in table.labels], thing) for place, text in enumerate(texts)},
        {name: np.moveaxis(figures, -1, 0).ravel() for name, figures in table.columns.items()},
    )


def _limits_frame(scenario: Scenario, limits: Limits) -> pd.DataFrame:
    hydrology, entry = np.indices(limits.value.shape).reshape(2, -1)
    order = np.lexsort((entry, hydrology, limits.first[entry]))
    hydrology, entry = hydrology[order], entry[order]
    rule = limits.rule[entry]
    return _frame(
        scenario,
        (limits.first[entry], limits.last[entry], hydrology),
        {
            "rule": _pick(limits.names, rule),
            "key": _pick([".".join(key) for key in limits.keys], rule),
            "unit": _pick([unit_of(scenario, quantity).label for quantity in limits.quantities], rule),
        },
        {
            "value": limits.value[hydrology, entry],
            "min": np.where(np.isinf(limits.min), np.nan, limits.min)[entry],
            "max": np.where(np.isinf(limits.max), np.nan, limits.max)[entry],
            "breach": limits.breach[hydrology, entry],
            "shadow_price": limits.shadow_price[hydrology, entry],
        },
    )


def _frame(
    scenario: Scenario, rows: tuple[Ints, Ints, Ints], texts: Mapping[str, pd.Series], figures: Mapping[str, Floats]
) -> pd.DataFrame:
    """`rows` gives the first interval, the last interval and the hydrology of each row."""
    first, last, hydrology = rows
    edges = scenario.horizon.edges
    data: dict[str, Any] = {"start": edges[first], "end": edges[last + 1]}
    if scenario.hydrology:
        data["hydrology"] = _pick(list(scenario.hydrology), hydrology)
    signless = {name: values + 0.0 for name, values in figures.items()}  # -0.0 + 0.0 is 0.0
    return pd.DataFrame({**data, **texts, **signless})


def _pick(names: Sequence[str], positions: Ints) -> pd.Series:
    return pd.Series(np.array(names, dtype=object)[positions], dtype=str)
