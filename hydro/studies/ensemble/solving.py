"""Solve one member, in whichever process it was sent to."""

import tempfile
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

import hydro
from hydro.errors import Infeasible, Unbounded
from hydro.scenario import Scenario, ScenarioError, with_year
from hydro.schedule import Schedule
from hydro.schedule.analysis.figures import Figures
from hydro.studies.ensemble import digest
from hydro.studies.ensemble.outcome import UNCHANGED, Outcome, invalid
from hydro.studies.ensemble.storage.fingerprints import fingerprint
from hydro.studies.workers.payload import unpack

if TYPE_CHECKING:
    from hydro.operate import Method


def solve_member(
    payload: bytes, year: int | None, anchor: bytes | None, saved: str | None, method: bytes | None
) -> Outcome:
    """Do a `Job`. Whatever goes wrong becomes the member's status and reason."""
    inputs, known = "", {}
    try:
        scenario = unpack(payload) if year is None else with_year(unpack(payload), year)
        inputs = fingerprint(scenario) if method is None else fingerprint(scenario, _method(method).identity)
        known = {"inflow": digest.total_inflow(scenario)}
        outcome = Outcome(UNCHANGED) if inputs == saved else _outcome(_solve(scenario, anchor, method))
    except Exception as error:
        outcome = _verdict(error)
    return replace(outcome, fingerprint=inputs, figures=known | outcome.figures)


def _verdict(error: Exception) -> Outcome:
    match error:
        case Infeasible():
            return Outcome("infeasible", str(error))
        case Unbounded():
            return Outcome("unbounded", str(error))
        case ScenarioError():
            return invalid(error)
        case MemoryError():
            return Outcome("failed", "There was not enough memory. Try fewer workers.")
    return Outcome("failed", f"{type(error).__name__}: {error}")


def _solve(scenario: Scenario, anchor: bytes | None, method: bytes | None) -> Schedule:
    """Warm if there is an anchor. Any end but an optimum is the verdict of a cold solve."""
    from hydro.studies.workers.compile_lock import take_turns_compiling

    take_turns_compiling()
    if method is not None:
        from hydro.operate import operate

        return operate(scenario, _method(method))
    start = _optimum(anchor) if anchor else None
    if start is not None and fingerprint(start.scenario) == fingerprint(scenario):
        return start
    if start is not None and (schedule := _try(scenario, start)) is not None:
        return schedule
    return hydro.solve(scenario)


@lru_cache(maxsize=1)
def _method(payload: bytes) -> "Method":
    return unpack(payload)


@lru_cache(maxsize=1)
def _optimum(anchor: bytes) -> Schedule | None:
    """Each worker solves the anchor itself. None waits for another, and all have the same start in any order."""
    return _try(unpack(anchor), None)


def _try(scenario: Scenario, start: Schedule | None) -> Schedule | None:
    try:
        schedule = hydro.solve(scenario, start)
    except Exception:  # a cold solve of the member will tell whether the fault is its own
        return None
    return schedule if schedule.status == "optimal" else None


def _outcome(schedule: Schedule) -> Outcome:
    with tempfile.TemporaryDirectory(prefix="hydro-member-") as scratch:
        files = {path.name: path.read_bytes() for path in schedule.save(Path(scratch), report=False).iterdir()}
    if schedule.status == "failed":
        return Outcome("failed", schedule.summary["warnings"][0], files=files)
    if schedule.status == "stopped":
        why = schedule.summary["solver"].get("message") or "the solve did not finish"
        verdict = "feasible, but may not be the best" if schedule.feasible else "NOT feasible"
        return Outcome("stopped", f"Stopped: {why}. Its schedule is {verdict}.", files=files)
    figures, rules = Figures(schedule), digest.breaches(schedule)
    row = {"objective": schedule.objective, **digest.row(figures, rules)}
    if foreseeing := schedule.summary.get("operation", {}).get("foresight"):
        row["foresight"] = len(foreseeing)
    series = digest.series(figures).astype("<f8").tobytes()
    return Outcome("optimal", "", row, rules, digest.layout(figures), series=series, files=files)
