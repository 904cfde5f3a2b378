"""A policy as a folder of files, and back."""

import errno
import json
from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path

import pandas as pd

from hydro.policies.result import Policy
from hydro.scenario import Scenario, ScenarioError, from_document, series_files, to_document
from hydro.scenario.document.errors import UnreadableError
from hydro.scenario.files.policy import CUTS, EXACT, SUMMARY, read_future, reading
from hydro.schedule.storage import folder as folders
from hydro.schedule.storage.csvfiles import escape, unescape, write_table
from hydro.schedule.storage.files import PAGE, SCENARIO

WATER_VALUES = "water_values.csv"
SIMULATION = "simulation.csv"
CHECKPOINT = ".hydro-training.npz"
FILES = (SUMMARY, SCENARIO, CUTS, WATER_VALUES, SIMULATION, PAGE)
FIGURES = ("name", "status", "bound", "proved", "simulated", "iterations", "history", "years", "states", "units")
OTHER_RESULTS = {folders.SUMMARY: "the results of a single solve", "members.csv": "an ensemble"}


def check_destination(scenario: Scenario, folder: Path) -> None:
    """Raise OSError if a policy could not be saved in the folder, or would replace what is not a policy's."""
    with _explained(folder):
        folders.check_writable(folder)
        folders.check_free(folder, [*FILES, CHECKPOINT])
        for name, what in OTHER_RESULTS.items():
            if (folder / name).exists():
                raise FileExistsError(errno.EEXIST, f"it holds {what}")
        inputs = [path for path in series_files(scenario) if path.exists()]
        for path in (folder / name for name in FILES if (folder / name).exists()):
            if any(path.samefile(each) for each in inputs):
                raise FileExistsError(errno.EEXIST, f"the scenario reads {path}, which the policy would replace")
            if not (folder / SUMMARY).exists() and not (folder / CHECKPOINT).exists():
                raise FileExistsError(errno.EEXIST, f"{path} is not a policy's, and would be replaced")


def save_policy(policy: Policy, folder: Path, report: bool) -> Path:
    check_destination(policy.scenario, folder)
    with _explained(folder):
        folder.mkdir(parents=True, exist_ok=True)
        with folders.locked(folder), folders.replacing(folder, FILES, may_stay=lambda _: False) as (new, _):
            for name, document in ((SUMMARY, policy.summary), (SCENARIO, to_document(policy.scenario))):
                text = json.dumps(document, indent=1 if name == SUMMARY else None, allow_nan=False)
                (new / name).write_text(f"{text}\n", encoding="utf-8")
            write_table(policy.cuts.rename(columns=escape), new / CUTS)
            write_table(policy.water_values, new / WATER_VALUES)
            write_table(policy.simulation, new / SIMULATION)
            if report:
                from hydro.report.policy.page import policy_page

                (new / PAGE).write_text(policy_page(policy), encoding="utf-8", errors="backslashreplace")
    return folder


def read_policy(folder: str | PathLike[str]) -> Policy:
    """The policy that was saved in a folder. Raises ScenarioError if the folder holds none, or a damaged one."""
    folder = Path(folder)
    try:
        if not folder.is_dir():
            read_future(folder)
        with folders.locked(folder, writing=False):
            summary, cuts = read_future(folder)
            with reading(folder / SUMMARY):
                if missing := [key for key in FIGURES if key not in summary]:
                    raise KeyError(missing[0])
            with reading(folder / SCENARIO):
                scenario = from_document(json.loads((folder / SCENARIO).read_bytes()))
            cuts = _with_times(cuts, scenario, folder / CUTS)
            tables = [_read_table(scenario, folder / name, summary["rows"]) for name in (WATER_VALUES, SIMULATION)]
    except UnreadableError as error:
        raise ScenarioError(f"{error}.") from None
    return Policy(scenario, summary, cuts, tables[0], tables[1], folder.absolute())


def _read_table(scenario: Scenario, path: Path, rows: dict[str, int]) -> pd.DataFrame:
    with reading(path):
        table = pd.read_csv(path, dtype={"reservoir": str}, na_filter=False, **EXACT)
        table["reservoir"] = table["reservoir"].map(unescape)
        if len(table) != rows[path.stem]:
            raise ValueError(f"it has {len(table):,} rows where {rows[path.stem]:,} were saved")
    return _with_times(table, scenario, path)


def _with_times(table: pd.DataFrame, scenario: Scenario, path: Path) -> pd.DataFrame:
    """Stamps as edges of the horizon, which know their zone."""
    edges = scenario.horizon.edges
    places = {edge.isoformat(): place for place, edge in enumerate(edges)}
    with reading(path):
        for column in {"time", "start", "end"}.intersection(table.columns[:2]):
            table[column] = edges[[places[stamp] for stamp in table[column]]]
    return table


@contextmanager
def _explained(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise OSError(error.errno, f"Cannot save a policy in {folder}: {error.strerror or error}.") from error
