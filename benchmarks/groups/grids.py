"""Power systems: against IPOPT, and a national week against the same week on one bus."""

import json
from functools import cache
from typing import Any

import yaml

import hydro
from benchmarks import ours
from benchmarks.measure import Measurement, isolated, measure, peak_megabytes
from benchmarks.shared import SHARED, case_path
from benchmarks.table import Group, Row, Target, disagreement
from hydro.scenario.scenario import Scenario

OPERATIONS = SHARED / "operations"

PIVOT_TOLERANCES = {"grid-monthly": 0.0, "grid-hourly": 1e-9}
"""MUMPS's. At its default, IPOPT's last steps on these take minutes."""

WEEK_MEGABYTES = 1500
WEEK_TARGETS = {"grid-week/time": Target(3, at_most=True), "grid-week/memory": Target(1, at_most=True)}


def _load(case: str) -> Scenario:
    if case == "large-hourly":
        return hydro.load(case_path(case))
    if case != "grid-week":
        return hydro.load(OPERATIONS / f"{case}.yaml")
    path = OPERATIONS / "commit-week.yaml"
    units = yaml.load(path.read_text(encoding="utf-8"), yaml.CBaseLoader)["thermal"]
    always_on: dict[Any, None] = {
        ("thermal", name, *key): None for name in units for key in (["commitment"], ["power", "min"])
    }
    return hydro.load(path, always_on)


def _measure_ipopt(case: str) -> Measurement:
    from benchmarks.peers import ipopt

    return measure(ipopt.Model(_load(case), mumps_pivtol=PIVOT_TOLERANCES[case]).solve)


def _measure_ours(case: str, repeats: int | None) -> tuple[Measurement, float]:
    scenario = _load(case)
    return ours.measure_compiled(lambda: ours.solve(scenario), repeats), peak_megabytes()


def _run_case(case: str) -> Row:
    peer = isolated(_measure_ipopt, case)
    our, _ = isolated(_measure_ours, case, peer.repeats)
    known = json.loads((OPERATIONS / "expected.json").read_text())[case]
    fault = disagreement({"ours": our.answer, "IPOPT": peer.answer}, known["objective"], known["tolerance"])
    cells = (our.answer.seconds, peer.answer.seconds, our.megabytes, peer.megabytes)
    return Row(cells, peer.answer.seconds / our.answer.seconds, fault)


@cache
def _weeks() -> list[tuple[Measurement, float]]:
    return [isolated(_measure_ours, case, 2) for case in ("grid-week", "large-hourly")]


def _run_week(member: str) -> Row:
    (week, week_peak), (bus, bus_peak) = _weeks()
    fault = None if week.answer.status == "optimal" else f"ours is {week.answer.status}"
    if member.endswith("time"):
        return Row((week.answer.seconds, bus.answer.seconds), week.answer.seconds / bus.answer.seconds, fault)
    return Row((week_peak, bus_peak), week_peak / WEEK_MEGABYTES, fault)


GRIDS = Group(
    "grids",
    "Brazil in four areas: IPOPT's solve over all of `hydro.solve`. Both are checked against the known optimum.",
    ("ours s", "IPOPT s", "our MB", "IPOPT MB"),
    lambda: list(PIVOT_TOLERANCES),
    _run_case,
    Target(4),
    mean_target=Target(10),
)
WEEK = Group(
    "grid-week",
    "Brazil by area for a week of hours, with every thermal unit free to run from 0. The seconds of `hydro.solve` are "
    f"over those for `large-hourly`, and the peak MB of the whole process over {WEEK_MEGABYTES:,}.",
    ("by area", "one bus"),
    lambda: list(WEEK_TARGETS),
    _run_week,
    WEEK_TARGETS.__getitem__,
    mean=False,
)
