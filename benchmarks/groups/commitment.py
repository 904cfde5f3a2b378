"""On and off, and efficiency curves: against what a user would write, and against a solve that has no decisions."""

import json

import hydro
from benchmarks import ours
from benchmarks.answer import Answer
from benchmarks.measure import Measurement, isolated, measure, peak_megabytes
from benchmarks.shared import SHARED, case_path
from benchmarks.table import Group, Row, Target
from hydro.scenario.scenario import Scenario

OPERATIONS = SHARED / "operations"

PATIENCE = 150.0
"""Seconds that the peer's search is given."""

GAPS = {"commit-brazil": 5e-3, "commit-week": 5e-3}
"""The others stop at the default of 0.1 %."""

MULTIPLES = {"curves-fixed-head": 5, "curves-producer": 5, "commit-brazil": 25, "commit-week": 150}
"""Of the solve of `large-hourly`."""


def _load(case: str) -> Scenario:
    if case == "large-hourly":
        return hydro.load(case_path(case))
    return hydro.load(OPERATIONS / f"{case}.yaml", {"solver.gap": GAPS.get(case)})


def _measure_peer(case: str) -> Measurement:
    from benchmarks.peers import commitment

    return measure(commitment.Model(_load(case), time_limit=PATIENCE).solve)


def _measure_ours(case: str, repeats: int | None) -> tuple[Measurement, float]:
    """The kernels are loaded by a small case, so that a long one is not solved twice."""
    ours.solve(_load("commit-producer"))
    ours.solve(_load("curves-producer"))
    scenario = _load(case)
    return measure(ours.guarded(lambda: ours.solve(scenario)), repeats), peak_megabytes()


def _excess(case: str, answer: Answer) -> tuple[str, str | None]:
    """The objective over the best known, and what is wrong with the answer. Cheaper is no fault."""
    if answer.status != "optimal":
        return answer.status, f"ours is {answer.status}"
    if (known := json.loads((OPERATIONS / "expected.json").read_text()).get(case)) is None:
        return "", None
    excess = answer.gap(known["objective"])
    return f"{100 * excess:+.3f} %", None if excess <= known["tolerance"] else f"ours is dearer by {excess:.1e}"


def _run_against_peer(case: str) -> Row:
    peer = isolated(_measure_peer, case)
    our = isolated(_measure_ours, case, peer.repeats)[0].answer
    excess, fault = _excess(case, our)
    cells = (our.seconds, peer.answer.seconds, excess, _excess(case, peer.answer)[0])
    return Row(cells, peer.answer.seconds / our.seconds, fault)


def _run_against_plain(case: str) -> Row:
    (our, process), (plain, _) = (isolated(_measure_ours, name, 1) for name in (case, "large-hourly"))
    excess, fault = _excess(case, our.answer)
    cells = (our.answer.seconds, plain.answer.seconds, excess, process)
    return Row(cells, our.answer.seconds / plain.answer.seconds, fault)


AGAINST_PEER = Group(
    "commitment",
    "The peer is IPOPT on the relaxation, HiGHS on the natural model linearised there, and IPOPT with the decisions "
    "fixed. Only its three solves are timed, against all of `hydro.solve`. Both stop at a gap of 0.1 %. "
    f"The peer's search is given {PATIENCE:g} s; where it is `stopped`, the ratio is a lower bound. "
    "The objectives are shown against the best known.",
    ("ours s", "peer s", "our objective", "peer's objective"),
    lambda: ["commit-100", "commit-rts", "commit-basin"],
    _run_against_peer,
    Target(1),
    mean_target=Target(4),
)
AGAINST_PLAIN = Group(
    "commitment-scale",
    "Efficiency curves to a gap of 0.1 %, and a national fleet to 0.5 %, over the solve of `large-hourly`. "
    "The objective is shown against the best known. MB is the peak of the whole process.",
    ("ours s", "large-hourly s", "objective", "MB"),
    lambda: list(MULTIPLES),
    _run_against_plain,
    lambda case: Target(MULTIPLES[case], at_most=True),
    mean=False,
)
