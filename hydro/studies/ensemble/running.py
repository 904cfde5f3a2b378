"""`hydro.ensemble`: solve the members that are not yet in the folder, then sum up all of them."""

import json
import os
import shutil
import tempfile
import time
import weakref
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, closing
from datetime import timedelta
from numbers import Integral
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

import hydro
from hydro.scenario import Scenario, ScenarioError, series_files
from hydro.schedule.analysis.trade import only_sells
from hydro.schedule.storage.files import PAGE
from hydro.schedule.storage.folder import locked
from hydro.studies.ensemble import statistics
from hydro.studies.ensemble.dispatch import Task, dispatch
from hydro.studies.ensemble.members import Member, list_members
from hydro.studies.ensemble.outcome import FINAL, STATUSES, UNCHANGED, Outcome, invalid
from hydro.studies.ensemble.plan import Plan
from hydro.studies.ensemble.progress import Progress
from hydro.studies.ensemble.result import Ensemble
from hydro.studies.ensemble.storage.fingerprints import released_fingerprint
from hydro.studies.ensemble.storage.store import BREACHES, OVERVIEW, QUANTILES, TABLE, Store, write_whole
from hydro.studies.ensemble.storage.table import MemberTable, as_csv
from hydro.studies.ensemble.template import Template
from hydro.studies.workers import Pool, open_pool

if TYPE_CHECKING:
    from hydro.policies import Policy

FORMAT = 1

FORESIGHT = (
    "In {:,} of {:,} members some windows were shown the later inflows, because a hard `final` or total went out of "
    "reach. Give it a `penalty` for figures with no foresight at all."
)


def ensemble(
    scenario: Scenario | str | os.PathLike[str],
    years: Iterable[int] | int | str | None = None,
    vary: Mapping[Any, Iterable[Any]] | None = None,
    *,
    overrides: Mapping[Any, Any] | None = None,
    policy: "Policy | str | os.PathLike[str] | None" = None,
    rolling: str | timedelta | None = None,
    lookahead: str | timedelta | None = None,
    forecast: Iterable[int] | int | str | None = None,
    out: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    report: bool = True,
    progress: bool = True,
) -> Ensemble:
    """Solve once for each of the `years`, for each value of each key in `vary`, or for every combination.

        hydro.ensemble("basin.yaml", years=range(1991, 2021), out="results/years")
        hydro.ensemble(scenario, vary={"thermal.gas.cost": [40, 60, 80]})

    `overrides` change every member, as in `hydro.load`. Members that are already in `out` with the same inputs are not
    solved again; without `out`, results last as long as the Ensemble does. They run in `workers` processes, by default
    one for each core, or on the Dask cluster at `scheduler`.

    Each member sees all its inflows in advance, unless it is operated by a `policy` or `rolling`, as in `hydro.solve`.

    A member with no optimum is recorded with its reason. Raises ScenarioError if no member is a valid scenario, and
    OSError if the folder or the cluster cannot be used.
    """
    if workers is not None and not (isinstance(workers, Integral) and workers >= 1):
        raise ValueError(f"workers must be a whole number, 1 or more, not {workers!r}")
    members = list_members(years, vary)
    method = None
    if any(option is not None for option in (policy, rolling, lookahead, forecast)):
        from hydro.operate import Method

        method = Method.of(policy, rolling, lookahead, forecast)
    plan = Plan(Template(scenario, overrides or {}), members, method)
    with ExitStack() as on_error:
        folder = Path(tempfile.mkdtemp(prefix="hydro-ensemble-") if out is None else out).absolute()
        if out is None:
            on_error.callback(shutil.rmtree, folder, ignore_errors=True)
        store = Store(folder)
        store.check(series_files(plan.sample))
        with closing(open_pool(workers, scheduler)) as pool:
            folder.mkdir(parents=True, exist_ok=True)
            with locked(folder):
                result = Run(plan, store, Progress(len(members), progress)).complete(pool)
                if report and out is not None:
                    _write_report(result)
        weakref.finalize(result, on_error.pop_all().close)
    return result


class Run:
    """One pass over the members, in a folder that no other run may touch meanwhile."""

    def __init__(self, plan: Plan, store: Store, progress: Progress) -> None:
        self._plan, self._store, self._progress = plan, store, progress
        self._began, self._reused = time.perf_counter(), 0
        self._fingerprints: dict[str, str] = {}
        store.begin()
        self._table = MemberTable(store.root / TABLE, plan.members)

    def complete(self, pool: Pool) -> Ensemble:
        with self._progress:
            dispatch(self._tasks(), pool, self._finish, self._progress.tick)
        self._store.keep_only({member.folder for member in self._plan.members})
        return self._sum_up(self._table.close())

    def _tasks(self) -> Iterator[Task]:
        for member, job in self._plan.jobs():
            if isinstance(job, ScenarioError):
                self._store.remove(member.folder)
                self._enter(member, invalid(job), solved=False)
            elif (saved := self._store.intact(member.folder)) and saved.status in FINAL:
                inputs = released_fingerprint(self._store.tables(member.folder)) or saved.fingerprint
                yield Task(member, job._replace(saved=inputs), saved)
            else:
                yield Task(member, job, None)

    def _finish(self, task: Task, outcome: Outcome) -> None:
        if task.saved and outcome.status == UNCHANGED:
            self._reused += 1
            self._enter(task.member, task.saved, solved=False)
        else:
            self._store.save(task.member.folder, outcome)
            self._enter(task.member, outcome, solved=outcome.status != "invalid")

    def _enter(self, member: Member, outcome: Outcome, solved: bool) -> None:
        self._fingerprints[member.name] = outcome.fingerprint
        self._table.add(member, outcome)
        self._progress.advance(outcome.status, solved)

    def _sum_up(self, table: pd.DataFrame) -> Ensemble:
        store, sample = self._store, self._plan.sample
        optimal = table[table["status"] == "optimal"]
        folders = [Path(folder).name for folder in optimal["folder"]]
        fans = statistics.fans(store, folders, sample.horizon.edges.tz)
        breaches = statistics.breaches(store, list(optimal["member"]), folders)
        counts = table["status"].value_counts()
        summary: dict[str, Any] = {
            "format": FORMAT,
            "version": hydro.__version__,
            "name": sample.name,
            "varied": self._table.axes,
            "hydrology": dict(sample.hydrology),
            "members": len(table),
            "statuses": {status: int(counts[status]) for status in STATUSES if status in counts},
            "left_out": len(table) - len(optimal),
            "in_fans": fans.members,
            "objective": statistics.objective(store, folders),
            "units": fans.units,
            "warnings": list(sample.warnings),
            "reused": self._reused,
            "seconds": time.perf_counter() - self._began,
        }
        if self._plan.method is not None:
            foreseeing = sum(store.record(folder)["figures"].get("foresight", 0) > 0 for folder in folders)
            summary["operation"] = self._plan.method.described() | {"members_with_foresight": foreseeing}
            summary["warnings"] += [FORESIGHT.format(foreseeing, len(folders))] * (foreseeing > 0)
        write_whole(store.root / QUANTILES, as_csv(fans.table))
        write_whole(store.root / BREACHES, as_csv(breaches))
        write_whole(store.root / OVERVIEW, f"{json.dumps(summary, indent=2, allow_nan=False)}\n".encode())
        return Ensemble(table, fans.table, breaches, summary, store.root, self._fingerprints, only_sells(sample))


def _write_report(result: Ensemble) -> None:
    from hydro.report.ensemble.page import ensemble_page

    write_whole(result.folder / PAGE, ensemble_page(result).encode(errors="backslashreplace"))
