"""Statistics over the optimal members, each of which counts once. They are read from disk a little at a time."""

import json
from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from hydro.arrays import Floats
from hydro.studies.ensemble.digest import UNSERVED, series_names
from hydro.studies.ensemble.storage.store import Store

SHARES = {"min": 0.0, "p10": 0.1, "p25": 0.25, "p50": 0.5, "p75": 0.75, "p90": 0.9, "max": 1.0}
QUANTILE_COLUMNS = ("start", "end", "quantity", "reservoir", *SHARES, "mean")
BREACH_COLUMNS = (
    *("rule", "key", "unit", "members", "members_breached"),
    *("intervals", "intervals_breached", "worst_breach", "worst_member"),
)
BLOCK_BYTES = 16_000_000
"""The most that is held of all members' series at one time."""


class Fans(NamedTuple):
    table: pd.DataFrame
    members: int  # how many they are drawn from
    units: dict[str, str]


def spread(values: Floats) -> dict[str, Floats]:
    """Quantiles along the first axis, interpolated between the sorted values, and the mean."""
    return dict(zip(SHARES, np.quantile(values, list(SHARES.values()), axis=0), strict=True)) | {
        "mean": values.mean(axis=0)
    }


def objective(store: Store, folders: Sequence[str]) -> dict[str, float] | None:
    """The spread of the objective; None if there is no optimal member, or a sweep changes its unit."""
    units, values = set(), []
    for record in map(store.record, folders):
        units.add(record["layout"]["units"]["objective"])
        values.append(record["figures"]["objective"])
    return {name: float(value) for name, value in spread(np.array(values)).items()} if len(units) == 1 else None


def fans(store: Store, folders: Sequence[str], zone: Any) -> Fans:
    """Quantiles in each interval. A sweep may change the horizon, lakes or units: then the commonest are taken."""
    if not folders:
        return Fans(pd.DataFrame(columns=QUANTILE_COLUMNS), 0, {})
    kinds = [hash(json.dumps(store.record(folder)["layout"])) for folder in folders]
    commonest = Counter(kinds).most_common(1)[0][0]
    alike = [folder for folder, kind in zip(folders, kinds, strict=True) if kind == commonest]
    layout = store.record(alike[0])["layout"]
    table = _rows(layout, zone)
    width, blocks = max(1, BLOCK_BYTES // (8 * len(alike))), []
    for first in range(0, len(table), width):
        block = np.empty((len(alike), min(width, len(table) - first)))
        for row, folder in zip(block, alike, strict=True):
            row[:] = store.series(folder, first, len(row))
        blocks.append(pd.DataFrame(spread(block)))
    table = table.join(pd.concat(blocks, ignore_index=True)).dropna(subset="mean")  # `objective: energy` has no price
    return Fans(table.sort_values("start", kind="stable", ignore_index=True), len(alike), layout["units"])


def _rows(layout: dict[str, Any], zone: Any) -> pd.DataFrame:
    """What each figure in a member's series stands for."""
    zoned = pd.Timestamp(layout["edges"][0]).tz is not None
    edges = pd.to_datetime(layout["edges"], format="ISO8601", utc=zoned)
    edges = edges.tz_convert(zone) if zoned and zone else edges
    names = pd.DataFrame(series_names(layout["lakes"]), columns=["quantity", "reservoir"])
    if "added" in layout:
        added = pd.DataFrame(layout["added"], columns=["quantity", "name"])
        names = pd.concat([names.assign(name=""), added.assign(reservoir="")])
    name, interval = np.indices((len(names), len(edges) - 1)).reshape(2, -1)
    times = pd.DataFrame({"start": edges[interval], "end": edges[interval + 1]})
    return times.join(names.iloc[name].reset_index(drop=True))


def breaches(store: Store, names: Sequence[str], folders: Sequence[str]) -> pd.DataFrame:
    """For each rule, in how many members and intervals it is breached, and where worst.

    The load comes first, and then the rules most often breached.
    """
    totals: dict[tuple[str, str], dict[str, Any]] = {}
    for name, folder in zip(names, folders, strict=True):
        for key, rule, unit, intervals, breached, worst in store.record(folder)["rules"]:
            if (key, unit) not in totals:
                totals[key, unit] = dict(zip(BREACH_COLUMNS, (rule, key, unit, 0, 0, 0, 0, 0.0, ""), strict=True))
            total = totals[key, unit]
            total["members"] += 1
            total["members_breached"] += breached > 0
            total["intervals"] += intervals
            total["intervals_breached"] += breached
            if worst > total["worst_breach"]:
                total["worst_breach"], total["worst_member"] = worst, name
    rows = sorted(
        totals.values(), key=lambda r: (r["key"] != UNSERVED, -r["members_breached"], -r["intervals_breached"])
    )
    return pd.DataFrame(rows, columns=BREACH_COLUMNS)
