"""How time and memory grow with the problem."""

import json
import os
import subprocess
import sys
import tempfile
import time
from functools import cache
from pathlib import Path

from benchmarks.answer import Answer
from benchmarks.groups.schedules import measure_ipopt, measure_ours
from benchmarks.measure import Measurement, isolated
from benchmarks.shared import case_path, reference
from benchmarks.table import Group, Row, Target, disagreement

CASE = "medium-energy"
GROWTH_TARGETS = {"520-weeks/time": Target(15, at_most=True), "520-weeks/memory": Target(12, at_most=True)}
COMMANDS = {"large-hourly/no-report": ["--no-report"], "large-hourly/with-report": []}


@cache
def _both(kind: str | None) -> tuple[Measurement, Measurement, str | None]:
    peer = isolated(measure_ipopt, CASE, kind)
    our = isolated(measure_ours, CASE, kind)
    answers = {"ours": our.answer, "IPOPT": peer.answer}
    return our, peer, disagreement(answers, peer.answer.objective, reference(CASE).tolerance)


def _run_horizon(member: str) -> Row:
    (our_year, peer_year, year_fault), (our_decade, peer_decade, decade_fault) = _both(None), _both("long")
    measurements = (our_year, our_decade, peer_year, peer_decade)
    figures = [m.answer.seconds if member.endswith("time") else m.megabytes for m in measurements]
    return Row((*figures, figures[3] / figures[2]), figures[1] / figures[0], year_fault or decade_fault)


def _command(case: str, flags: list[str]) -> tuple[Answer, float]:
    """`hydro solve` from start to finish, and its peak in GB."""
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder) / "out"
        arguments = ["solve", str(case_path(case)), "--out", str(out), "--quiet", *flags]
        began = time.perf_counter()
        command = [sys.executable, "-c", "from hydro.cli import main; raise SystemExit(main())", *arguments]
        with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
            _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - began
        code = os.waitstatus_to_exitcode(status)
        objective = float("nan") if code else json.loads((out / "summary.json").read_text())["objective"]
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9
    return Answer(f"exit code {code}" if code else "optimal", objective, seconds), peak


def _run_process(member: str) -> Row:
    case = member.split("/")[0]
    answer, gigabytes = _command(case, COMMANDS[member])
    return Row((answer.seconds, gigabytes), gigabytes / 1.5, disagreement({"ours": answer}, *reference(case)))


HORIZON = Group(
    "horizon",
    f"`{CASE}` over 520 weeks against 52: the solve's seconds, and the MB that it adds to the process at its peak.",
    ("ours, 52", "ours, 520", "IPOPT, 52", "IPOPT, 520", "IPOPT's ratio"),
    lambda: list(GROWTH_TARGETS),
    _run_horizon,
    GROWTH_TARGETS.__getitem__,
    mean=False,
)
PROCESS = Group(
    "process",
    "The whole `hydro solve` command: its peak resident memory over 1.5 GB.",
    ("seconds", "GB"),
    lambda: list(COMMANDS),
    _run_process,
    Target(1, at_most=True),
    mean=False,
)
