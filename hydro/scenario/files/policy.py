"""A stored policy's future cost. It is read here because a scenario's `end_value` may name a policy."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hydro.arrays import Floats
from hydro.basin.future import Boundary, Carried, CutSet
from hydro.scenario.document.errors import UnreadableError

_PANDAS = tuple(map(int, pd.__version__.split(".")[:2]))

FORMAT = 1
SUMMARY = "policy.json"
CUTS = "cuts.csv"
LEADING = ("stage", "time", "state", "kind", "constant")
"""The first columns of cuts.csv. One follows for each entry of the summary's `carried`."""

EXACT: dict[str, Any] = {"float_precision": "round_trip"} if _PANDAS < (3, 1) else {}
"""For `read_csv`, so that a stored policy operates as the trained one. Later versions are exact unasked."""


def read_future(folder: Path) -> tuple[dict[str, Any], pd.DataFrame]:
    """policy.json and cuts.csv. Raises UnreadableError if the folder holds no policy, or a damaged one."""
    if not (folder / SUMMARY).is_file():
        lack = f"it has no {SUMMARY}" if folder.is_dir() else "there is no such folder"
        raise UnreadableError(f"{folder} holds no policy: {lack}. `hydro policy` makes one")
    with reading(folder / SUMMARY):
        summary = json.loads((folder / SUMMARY).read_bytes())
        if summary["format"] > FORMAT:
            raise ValueError(f"it has format {summary['format']}, which needs a later version of hydro-thermal")
        names = [*LEADING, *(each["column"] for each in summary["carried"])]
        rows = summary["rows"]["cuts"]
    with reading(folder / CUTS):
        cuts = pd.read_csv(folder / CUTS, header=0, **EXACT)
        if cuts.shape != (rows, len(names)):
            found = f"{len(cuts):,} rows and {cuts.shape[1]} columns"
            raise ValueError(f"it has {found}, where {rows:,} and {len(names)} were saved")
        cuts.columns = pd.Index(names)
        boundaries_of(summary, cuts)
    return summary, cuts


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Word whatever a damaged file of a policy may cause."""
    try:
        yield
    except (OSError, ValueError, LookupError, TypeError, RecursionError) as error:
        reason = f"`{error.args[0]}` is missing" if isinstance(error, KeyError) else error
        raise UnreadableError(f"{path} cannot be read as a policy: {getattr(error, 'strerror', reason)}") from None


def boundaries_of(summary: Mapping[str, Any], cuts: pd.DataFrame) -> tuple[Boundary, ...]:
    """The horizon's start and the end of each stage, in hm3."""
    carried = [Carried(each["kind"], each["name"], each["number"]) for each in summary["carried"]]
    sizes = unit_sizes(carried, summary["hm3_per_volume_unit"])
    stage, state, kind, constant = (cuts[name].to_numpy() for name in ("stage", "state", "kind", "constant"))
    values = cuts.iloc[:, len(LEADING) :].to_numpy(float) / sizes
    boundaries = []
    for number, stored in enumerate(summary["boundaries"]):
        own = np.array(stored["carried"], np.int64)
        classes = [(stage == number) & (state == each + 1) for each in range(len(stored["chances"]))]
        found = {
            name: tuple(CutSet(constant[rows].astype(float), values[rows][:, own]) for rows in classes & (kind == name))
            for name in ("cut", "limit")
        }
        if not all(len(each) and np.isfinite(each.heights(sizes[own])).all() for each in found["cut"]):
            raise ValueError(f"the cuts of stage {number} are missing, or have a blank")
        time, keys = pd.Timestamp(stored["time"]), tuple(carried[place] for place in own)
        typical, chances = np.array(stored["typical"]) * sizes[own], np.array(stored["chances"])
        boundaries.append(Boundary(time, keys, typical, chances, found["cut"], found["limit"]))
    return tuple(boundaries)


def unit_sizes(carried: list[Carried], volume: float) -> Floats:
    """Of the planner's unit for each thing that is carried, in hm3 or MWh."""
    return np.array([1.0 if each.kind == "energy" else volume for each in carried])
