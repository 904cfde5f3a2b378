"""Open an ensemble that was saved in a folder."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path

import pandas as pd

from hydro.scenario import ScenarioError
from hydro.schedule import read
from hydro.schedule.analysis.trade import only_sells
from hydro.schedule.storage.csvfiles import unescape
from hydro.schedule.storage.folder import locked, stays_inside
from hydro.studies.ensemble.digest import FIGURES
from hydro.studies.ensemble.result import Ensemble
from hydro.studies.ensemble.statistics import BREACH_COLUMNS, QUANTILE_COLUMNS
from hydro.studies.ensemble.storage.store import BREACHES, OVERVIEW, QUANTILES, RECORDS, TABLE, Store

TEXTS = ("member", "status", "folder", "reason", "quantity", "reservoir", "name", "rule", "key", "unit", "worst_member")
"""The columns whose cells are text, whatever they look like."""


def holds_ensemble(folder: str | PathLike[str]) -> bool:
    """Whether a folder is an ensemble's, finished or not."""
    return any(Path(folder, name).exists() for name in (OVERVIEW, RECORDS))


def read_ensemble(folder: str | PathLike[str]) -> Ensemble:
    """Raises ScenarioError if its run did not finish, or its files are damaged."""
    root = Path(folder).absolute()
    with locked(root, writing=False):
        if not (root / OVERVIEW).exists():
            raise ScenarioError(f"The ensemble in {folder} is not finished. Run its command again, which resumes it.")
        with _reading(root / OVERVIEW):
            summary = json.loads((root / OVERVIEW).read_bytes())
            if missing := {"name", "members", "statuses", "units"}.difference(summary):
                raise KeyError(missing)
        members = _table(root / TABLE, ("member", "status", "objective", *FIGURES, "folder", "reason"))
        quantiles, breaches = _table(root / QUANTILES, QUANTILE_COLUMNS), _table(root / BREACHES, BREACH_COLUMNS)
        saved = members[members["folder"].map(lambda name: bool(name) and stays_inside(name)).astype(bool)]
        with _reading(root / RECORDS):
            fingerprints = {
                name: Store(root).record(Path(place).name)["fingerprint"]
                for name, place in zip(saved["member"], saved["folder"], strict=True)
            }
    scenario = read(root / saved["folder"].iloc[0]).scenario if len(saved) else None
    zone = None if scenario is None else scenario.horizon.edges.tz
    with _reading(root / QUANTILES):
        for column in ("start", "end"):
            times = pd.to_datetime(quantiles[column], format="ISO8601", utc=zone is not None)
            quantiles[column] = times if zone is None else times.dt.tz_convert(zone)
    return Ensemble(members, quantiles, breaches, summary, root, fingerprints, bool(scenario and only_sells(scenario)))


def _table(path: Path, columns: tuple[str, ...]) -> pd.DataFrame:
    with _reading(path):
        table = pd.read_csv(path, dtype=dict.fromkeys(TEXTS, str), keep_default_na=False, na_values=[""])
        for name in table.columns.intersection(list(TEXTS)):
            table[name] = table[name].fillna("").map(unescape)
        for name in columns:
            table[name] = table[name] if name in (*TEXTS, "start", "end") else pd.to_numeric(table[name])
        return table


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except (OSError, ValueError, LookupError, TypeError) as error:
        reason = "something is missing from it" if isinstance(error, KeyError) else getattr(error, "strerror", error)
        raise ScenarioError(f"{path} cannot be read as part of an ensemble: {reason}") from None
