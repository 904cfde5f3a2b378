"""The next what-if: a solve from the last schedule, against our own cold solve."""

from functools import cache

import hydro
from benchmarks import ours
from benchmarks.answer import Answer
from benchmarks.measure import in_turns, isolated
from benchmarks.shared import SIZED_CASES, reference
from benchmarks.table import Group, Row, Target, disagreement
from benchmarks.variants import variant


def _measure(case: str, kind: str) -> list[Answer]:
    changed = variant(case, kind)
    earlier = cache(lambda: hydro.solve(variant(case)))  # solved in the round that is thrown away
    return in_turns(ours.guarded(lambda: ours.solve(changed, earlier())), ours.guarded(lambda: ours.solve(changed)))


def _run(member: str) -> Row:
    case, kind = member.split("/")
    warm, cold = isolated(_measure, case, kind)
    fault = disagreement({"cold": cold, "warm": warm}, cold.objective, reference(case).tolerance)
    return Row((warm.seconds, cold.seconds, warm.iterations, cold.iterations), cold.seconds / warm.seconds, fault)


WARM = Group(
    "warm",
    "Every inflow is 2 % higher, or 2 % lower. The ratio is all of a cold `hydro.solve` over all of one that starts "
    "from the schedule of the unchanged case. That schedule has served as a start before, as in a sweep.",
    ("warm s", "cold s", "warm iterations", "cold iterations"),
    lambda: [f"{case}/{kind}" for case in SIZED_CASES if not case.startswith("small") for kind in ("wetter", "drier")],
    _run,
    Target(3),
)
