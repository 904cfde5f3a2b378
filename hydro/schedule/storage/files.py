"""A schedule as a folder of files, and back."""

import errno
import json
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

from hydro.scenario import Scenario, ScenarioError, from_document, series_files, to_document
from hydro.scenario.upgrading import upgraded
from hydro.schedule.build import FORMAT
from hydro.schedule.schedule import Schedule
from hydro.schedule.storage.csvfiles import LABELS, read_table, write_table
from hydro.schedule.storage.folder import (
    SUMMARY,
    Unmovable,
    check_free,
    check_no_policy,
    check_writable,
    locked,
    replacing,
    saved_files,
    unused_name,
)
from hydro.schedule.storage.released import FIGURES, is_released

Part = TypeVar("Part")

SCENARIO = "resolved-scenario.json"
PAGE = "report.html"
REPORT = (PAGE, "schedule.xlsx")

_TABLE_NAME = re.compile(r"[A-Za-z0-9][\w-]{0,99}", re.ASCII)


class InUse(PermissionError):
    """The results are saved, but not all where they were asked for."""

    def __init__(self, message: str) -> None:
        super().__init__(errno.EACCES, message)


def data_files(tables: Iterable[str]) -> list[str]:
    """The files of a result with these tables, less its report."""
    return [SUMMARY, SCENARIO, *(f"{table}.csv" for table in tables)]


def check_destination(scenario: Scenario, folder: Path, report: bool, tables: Iterable[str] = ()) -> None:
    """Raise the OSError that saving would, as far as it can be known before there is anything to save."""
    data = data_files([*FIGURES, *(table for table in LABELS if getattr(scenario, table, None)), *tables])
    with _explained(folder):
        check_writable(folder)
        check_no_policy(folder)
        check_free(folder, [*data, *REPORT, "plots/any.png"] if report else data)
        inputs = [path for path in series_files(scenario) if path.exists()]
        for output in (folder / name for name in (*data, *REPORT)):
            if output.exists() and any(output.samefile(path) for path in inputs):
                raise FileExistsError(errno.EEXIST, f"the scenario reads {output}, which the results would replace")


def save(schedule: Schedule, folder: Path, report: bool) -> Path:
    """Put the schedule's files in place of an earlier run's.

    A solve is not lost to a file that another program holds open: it is saved beside that file, and InUse says where.
    """
    try:
        _tell_of_held(folder, _save(schedule, folder, report))
    except Unmovable as error:
        aside = folder / unused_name(folder, "new-run")
        _save(schedule, aside, report)
        raise InUse(
            f"{error.filename} cannot be replaced; it may be open in another program, such as Excel. "
            f"The earlier results are as they were, and the new ones are in {aside}."
        ) from error
    return folder


def read(folder: str | PathLike[str]) -> Schedule:
    """The schedule that was saved in a folder. Raises ScenarioError if the folder holds none, or a damaged one."""
    with _opened(Path(folder), writing=False) as schedule:
        return schedule


def rebuild_report(folder: Path) -> None:
    """Write the page, the workbook and the plots anew from the saved tables, which stay as they are."""
    with _opened(folder, writing=True) as schedule, _explained(folder):
        earlier = _earlier_files(folder)
        stale = list(filter(_is_report, earlier))
        with replacing(folder, stale, sorted(set(earlier).difference(stale)), may_stay=_is_report) as (new, held):
            _write_report(schedule, new)
    _tell_of_held(folder, held)


def _save(schedule: Schedule, folder: Path, report: bool) -> dict[str, str | None]:
    tables = [table for table, rows in schedule.summary["rows"].items() if rows]
    check_destination(schedule.scenario, folder, report, tables)
    with _explained(folder):
        folder.mkdir(parents=True, exist_ok=True)
        with locked(folder), replacing(folder, _earlier_files(folder), may_stay=_is_report) as (new, held):
            _write_json(schedule.summary, new / SUMMARY, indent=2)
            _write_json(to_document(schedule.scenario), new / SCENARIO)
            for table in tables:
                write_table(schedule.tables[table], new / f"{table}.csv")
            if report:
                _write_report(schedule, new)
    return held


def _is_report(name: str) -> bool:
    return not name.endswith((".csv", ".json"))


def _tell_of_held(folder: Path, held: dict[str, str | None]) -> None:
    if held:
        each = [
            f"{folder / name} could not be replaced and is out of date" + (f"; the new one is {new}." if new else ".")
            for name, new in held.items()
        ]
        advice = "Close it in Excel, or in whatever program holds it, before the next run."
        raise InUse(" ".join([f"The results are saved in {folder}.", *each, advice]))


@contextmanager
def _opened(folder: Path, writing: bool) -> Iterator[Schedule]:
    """The saved schedule, while no other run may change it."""
    if not folder.is_dir():
        raise ScenarioError(f"{folder} is not a folder. Saved results are the folder that `hydro solve` writes.")
    with locked(folder, writing):
        if not (folder / SUMMARY).exists():
            raise ScenarioError(f"{folder} holds no saved results: it has no {SUMMARY}.")
        summary = _read_part(folder / SUMMARY, _read_summary)
        scenario = _read_part(folder / SCENARIO, partial(_read_scenario, is_released(summary)))
        tables = {
            table: _read_part(folder / f"{table}.csv", partial(read_table, scenario, table, rows))
            for table, rows in (dict.fromkeys(FIGURES, 0) | summary["rows"]).items()
        }
        if _read_part(folder / SUMMARY, _read_summary) != summary:  # only where the file system has no locks
            raise ScenarioError(f"{folder} was replaced by another run while it was being read. Read it again.")
        yield Schedule(scenario, summary, tables)


def _read_scenario(released: bool, path: Path) -> Scenario:
    document = _read_json(path)
    return from_document(upgraded(document) if released else document)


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
    rows = summary.get("rows")
    if not isinstance(rows, dict) or not all(isinstance(count, int) for count in rows.values()):
        raise ValueError("it does not give the `rows` of each table")
    if odd := [table for table in rows if not _TABLE_NAME.fullmatch(table)]:
        raise ValueError(f"{odd[0]!r} is not the name of a table")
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
        with suppress(OSError, ValueError, RecursionError):
            rows = _read_summary(folder / SUMMARY)["rows"]
            return [*data_files(table for table in rows if rows[table]), *REPORT]
        return [*data_files(FIGURES), *REPORT]
    return listed or []


@contextmanager
def _explained(folder: Path) -> Iterator[None]:
    """Word an OSError in terms of the folder, not of some hidden file in it."""
    try:
        yield
    except Unmovable:
        raise
    except OSError as error:
        message = f"Cannot save results in {folder}: {error.strerror or error}. Any earlier results are as they were."
        raise OSError(error.errno, message) from error
