"""Linear flow problems, against OR-Tools and HiGHS."""

from functools import partial

from benchmarks import flows, ours
from benchmarks.measure import Measurement, isolated, measure
from benchmarks.peers import highs
from benchmarks.table import Group, Row, Target, disagreement

GENERATED = {f"generated-{nodes}": nodes for nodes in (1_000, 4_000, 16_000)}
TOLERANCE = 1e-9


def _case(name: str) -> flows.FlowCase:
    return flows.generate(GENERATED[name]) if name in GENERATED else flows.read(name)


def _measure_ours(name: str, repeats: int) -> Measurement:
    return ours.measure_compiled(partial(ours.minimize, _case(name)), repeats)


def _measure_or_tools(name: str) -> Measurement:
    from benchmarks.peers import or_tools

    return measure(partial(or_tools.solve, _case(name)))


def _measure_highs(name: str) -> tuple[Measurement, Measurement]:
    simplex = measure(partial(highs.solve, _case(name), "simplex"))
    return simplex, measure(partial(highs.solve, _case(name), "barrier"), simplex.repeats)


def _run_one_commodity(name: str) -> Row:
    peer, repeats, _ = isolated(_measure_or_tools, name)
    our = isolated(_measure_ours, name, repeats).answer
    fault = disagreement({"ours": our, "OR-Tools": peer}, flows.OPTIMA.get(name) or peer.objective, TOLERANCE)
    return Row((len(_case(name).tails), our.seconds, peer.seconds, our.iterations), peer.seconds / our.seconds, fault)


def _run_multicommodity(name: str) -> Row:
    (simplex, repeats, _), (barrier, _, _) = isolated(_measure_highs, name)
    our = isolated(_measure_ours, name, repeats).answer
    answers = {"ours": our, "simplex": simplex, "barrier": barrier}
    cells = (our.seconds, simplex.seconds, barrier.seconds, our.iterations, simplex.iterations)
    fault = disagreement(answers, flows.MULTICOMMODITY[name], TOLERANCE)
    return Row(cells, min(simplex.seconds, barrier.seconds) / our.seconds, fault)


ONE_COMMODITY = Group(
    "flows",
    "Linear costs, one commodity: the solve of OR-Tools' min-cost flow over all of `solver.minimize`. "
    "The generated networks are named by their nodes.",
    ("arcs", "ours s", "OR-Tools s", "our iterations"),
    lambda: ["netgen_8_13a", *GENERATED],
    _run_one_commodity,
    Target(1),
    needs_shared=lambda name: name not in GENERATED,
)
MULTICOMMODITY = Group(
    "multicommodity",
    "Linear costs, one commodity for each origin and destination: the faster of HiGHS's dual simplex and barrier, "
    "through SciPy's `linprog`, over all of `solver.minimize`.",
    ("ours s", "simplex s", "barrier s", "our iterations", "simplex iterations"),
    lambda: list(flows.MULTICOMMODITY),
    _run_multicommodity,
    Target(1),
)
