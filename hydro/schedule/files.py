"""A schedule as a folder of files, and back."""

import errno
import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

from hydro.scenario import Scenario, ScenarioError, from_document, series_files, to_document
from hydro.schedule.build import FORMAT
from hydro.schedule.csvfiles import read_table, write_table
from hydro.schedule.folder import SUMMARY, check_free, check_writable, locked, replacing, saved_files
from hydro.schedule.schedule import Schedule
from hydro.schedule.tables import LAYOUT

Part = TypeVar("Part")

SCENARIO = "resolved-scenario.json"
PAGE = "report.html"
DATA = (SUMMARY, SCENARIO, *(f"{table}.csv" for table in LAYOUT))
REPORT = (PAGE, "schedule.xlsx")


def check_destination(scenario: Scenario, folder: Path, report: bool) -> None:
    """Raise the OSError that saving would, as far as it can be known before there is anything to save."""
    with _explained(folder):
        check_writable(folder)
        check_free(folder, [*DATA, *REPORT, "plots/any.png"] if report else DATA)
        inputs = [path for path in series_files(scenario) if path.exists()]
        for output in (folder / name for name in (*DATA, *REPORT)):
            if output.exists() and any(output.samefile(path) for path in inputs):
                raise FileExistsError(errno.EEXIST, f"the scenario reads {output}, which the results would replace")


def save(schedule: Schedule, folder: Path, report: bool) -> Path:
    """Put the schedule's files in place of an earlier run's."""
    check_destination(schedule.scenario, folder, report)
    with _explained(folder):
        folder.mkdir(parents=True, exist_ok=True)
        with locked(folder), replacing(folder, stale=_earlier_files(folder)) as new:
            _write_json(schedule.summary, new / SUMMARY, indent=2)
            _write_json(to_document(schedule.scenario), new / SCENARIO)
            for table in LAYOUT:
                if schedule.summary["rows"][table]:
                    write_table(schedule.tables[table], new / f"{table}.csv")
            if report:
                _write_report(schedule, new)
    return folder


def read(folder: str | PathLike[str]) -> Schedule:
    """The schedule that was saved in a folder. Raises ScenarioError if the folder holds none, or a damaged one."""
    with _opened(Path(folder)) as schedule:
        return schedule


def rebuild_report(folder: Path) -> None:
    """Write the page, the workbook and the plots anew from the saved tables, which stay as they are."""
    with _opened(folder) as schedule, _explained(folder):
        earlier = set(_earlier_files(folder))
        with replacing(folder, stale=earlier.difference(DATA), kept=sorted(earlier.intersection(DATA))) as new:
            _write_report(schedule, new)


@contextmanager
def _opened(folder: Path) -> Iterator[Schedule]:
    """The saved schedule, while no other run may change it."""
    if not folder.is_dir():
        raise ScenarioError(f"{folder} is not a folder. Saved results are the folder that `hydro solve` writes.")
    with locked(folder):
        if not (folder / SUMMARY).exists():
            raise ScenarioError(f"{folder} holds no saved results: it has no {SUMMARY}.")
        summary = _read_part(folder / SUMMARY, _read_summary)
        scenario = _read_part(folder / SCENARIO, lambda path: from_document(_read_json(path)))
        tables = {
            table: _read_part(folder / f"{table}.csv", partial(read_table, scenario, table, summary["rows"][table]))
            for table in LAYOUT
        }
        yield Schedule(scenario, summary, tables)


def _read_part(path: Path, reader: Callable[[Path], Part]) -> Part:
    try:
        return reader(path)
    except (OSError, ValueError, RecursionError, ScenarioError) as error:
        reason = error.strerror if isinstance(error, OSError) else error
        raise ScenarioError(f"{path} cannot be read as saved results: {reason}") from None


def _read_summary(path: Path) -> dict[str, Any]:
    summary = _read_json(path)
    if isinstance(summary.get("format"), int) and summary["format"] > FORMAT:
        raise ValueError(f"it has format {summary['format']}, which needs a later version of hydro-thermal")
    for key in ("format", "status", "feasible", "objective", "units", "costs", "audit", "warnings", "solver"):
        if key not in summary:
            raise ValueError(f"it has no `{key}`")
    if not isinstance(summary.get("rows"), dict) or not summary["rows"].keys() >= LAYOUT.keys():
        raise ValueError("it does not give the `rows` of each table")
    return summary


def _read_json(path: Path) -> dict[str, Any]:
    document = json.loads(path.read_bytes())
    if not isinstance(document, dict):
        raise ValueError("it is not a JSON object")
    return document


def _write_json(document: Any, path: Path, indent: int | None = None) -> None:
    text = json.dumps(document, indent=indent, ensure_ascii=False, allow_nan=False)
    path.write_text(f"{text}\n", encoding="utf-8", errors="backslashreplace")  # which JSON reads back


def _write_report(schedule: Schedule, folder: Path) -> None:
    from hydro.report import write_report

    write_report(schedule, folder)


def _earlier_files(folder: Path) -> list[str]:
    """The files of the run in the folder. If it was copied without its manifest, they are known by their names."""
    listed = saved_files(folder)
    if listed is None and (folder / SUMMARY).exists():
        return [*DATA, *REPORT]
    return listed or []


@contextmanager
def _explained(folder: Path) -> Iterator[None]:
    """Word an OSError in terms of the folder, not of some hidden file in it."""
    try:
        yield
    except OSError as error:
        message = f"Cannot save results in {folder}: {error.strerror or error}. Any earlier results are as they were."
        raise OSError(error.errno, message) from error
