"""Cold solves of the shared cases and their variants, against IPOPT."""

import math

from benchmarks import ours
from benchmarks.answer import Answer
from benchmarks.measure import Measurement, isolated, isolated_within, measure
from benchmarks.shared import SIZED_CASES, reference
from benchmarks.table import Group, Row, Target, disagreement
from benchmarks.variants import stresses, variant

BRIEF = 0.5
"""Seconds. Where IPOPT needs less, our solver alone is timed, without the tables and the audit."""
PATIENCE = 120.0
"""Seconds that IPOPT is given for a variant."""
COLUMNS = ("timed", "ours s", "IPOPT s", "our iterations", "IPOPT iterations", "our MB", "IPOPT MB")


def measure_ipopt(case: str, kind: str | None, time_limit: float = 3600.0) -> Measurement:
    from benchmarks.peers import ipopt

    return measure(ipopt.Model(variant(case, kind), max_wall_time=time_limit).solve)


def _measure_ipopt_patiently(case: str, kind: str) -> Measurement:
    """IPOPT reads its clock only between steps, and one step can take half an hour. No more than `PATIENCE` counts."""
    peer = isolated_within(2 * PATIENCE, measure_ipopt, case, kind, PATIENCE)
    if peer is None:
        return Measurement(Answer("stopped", math.nan, PATIENCE), 1, math.nan)
    return peer._replace(answer=peer.answer._replace(seconds=min(peer.answer.seconds, PATIENCE)))


def measure_ours(case: str, kind: str | None, repeats: int | None = None, whole: bool = True) -> Measurement:
    scenario = variant(case, kind)
    return ours.measure_compiled(lambda: ours.solve(scenario, whole=whole), repeats)


def _row(our: Measurement, peer: Measurement, fault: str | None, note: str = "") -> Row:
    timed = "solver" if peer.answer.seconds < BRIEF else "all"
    times = (our.answer.seconds, f"{peer.answer.seconds:.3g}, {note}" if note else peer.answer.seconds)
    cells = (timed, *times, our.answer.iterations, peer.answer.iterations, our.megabytes, peer.megabytes)
    return Row(cells, peer.answer.seconds / our.answer.seconds, fault)


def _run_case(case: str) -> Row:
    peer = isolated(measure_ipopt, case, None)
    our = isolated(measure_ours, case, None, peer.repeats, peer.answer.seconds >= BRIEF)
    return _row(our, peer, disagreement({"ours": our.answer, "IPOPT": peer.answer}, *reference(case)))


def _measure_phases(case: str, repeats: int) -> Measurement:
    scenario = variant(case)
    return ours.measure_compiled(lambda: ours.solve(scenario, cold_start="phases"), repeats)


def _run_phases(case: str) -> Row:
    peer = isolated(measure_ipopt, case, None)
    our = isolated(_measure_phases, case, peer.repeats)
    return _row(our, peer, disagreement({"ours": our.answer, "IPOPT": peer.answer}, *reference(case)))


def _run_variant(member: str) -> Row:
    """An objective near 0, as under a surplus, is judged against a tenth of the case's own."""
    case, kind = member.split("/")
    peer = _measure_ipopt_patiently(case, kind)
    our = isolated(measure_ours, case, kind, peer.repeats, peer.answer.seconds >= BRIEF)
    usual, tolerance = reference(case)
    finished = peer.answer.status == "optimal"
    objective = (peer if finished else our).answer.objective
    fault = disagreement({"ours": our.answer}, objective, tolerance, abs(usual) / 10)
    return _row(our, peer, fault, "" if finished else f"unfinished ({peer.answer.status})")


def _run_curved(case: str) -> Row:
    """The local optima are many, so the two objectives are shown against each other and not checked."""
    peer = _measure_ipopt_patiently(case, "curves").answer
    our = isolated(measure_ours, case, "curves", 1).answer
    gap = f"{our.objective / peer.objective - 1:+.1e}" if peer.status == "optimal" else f"IPOPT: {peer.status}"
    fault = None if our.status == "optimal" else f"ours is {our.status}"
    return Row((our.seconds, peer.seconds, our.iterations, peer.iterations, gap), peer.seconds / our.seconds, fault)


CASES = Group(
    "cases",
    "IPOPT's time over ours, from a cold start. Only IPOPT's solve is timed, against all of `hydro.solve`, or against "
    f"our solver alone where IPOPT needs under {BRIEF} s. MB is what the solve adds to the process at its peak. "
    "Both objectives are checked against the known optimum.",
    COLUMNS,
    lambda: ["classic-cascade", *SIZED_CASES],
    _run_case,
    Target(2),
    mean_target=Target(15),
)
LEVELS = Group(
    "levels",
    "Four hydrologies as four commodities, measured as the cases are.",
    COLUMNS,
    lambda: ["levels-small", "levels-large"],
    _run_case,
    Target(2),
    mean=False,
)
PHASES = Group(
    "phases",
    "Primal partitioning with no barrier, as `cold_start: phases` asks, measured as the cases are.",
    COLUMNS,
    lambda: ["medium-thermal", "medium-energy", "medium-hourly"],
    _run_phases,
    Target(1),
    mean=False,
)
VARIANTS = Group(
    "variants",
    "Floods, droughts, surplus water, full and nearly empty lakes, tight ramps and water values, "
    "measured as the cases are. "
    f"Our objective is checked against IPOPT's. IPOPT is given {PATIENCE:g} s; where it is unfinished, the ratio is "
    "a lower bound and only our audit checks the answer.",
    COLUMNS,
    lambda: [f"{case}/{kind}" for case in SIZED_CASES for kind in stresses(case)],
    _run_variant,
    Target(2.5),
    mean_target=Target(5),
)
CURVES = Group(
    "curves",
    "Every plant has an efficiency that rises with its flow, which makes the problem far from convex. "
    f"IPOPT is given {PATIENCE:g} s. The last column is our objective over IPOPT's, less 1.",
    ("ours s", "IPOPT s", "our iterations", "IPOPT iterations", "objective"),
    lambda: ["small-6x13", "medium-thermal", "medium-energy", "medium-hourly"],
    _run_curved,
    Target(2),
    mean=False,
)
