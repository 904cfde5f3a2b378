"""Training a policy: its optimum, its speed against plain SDDP on HiGHS, two workers, and a whole country."""

import math
import time
from tempfile import TemporaryDirectory
from typing import Any

import hydro
from benchmarks import ours
from benchmarks.measure import isolated, peak_megabytes
from benchmarks.peers import sddp
from benchmarks.shared import SHARED, case_path
from benchmarks.table import Group, Row, Target
from hydro.policies.record import inflows_of
from hydro.scenario import with_year

FOUR_AREAS, RECORD = range(1932, 2014), range(1931, 1991)

PUBLISHED = 782_309.19
"""The optimum of policy-four-areas-3, as published with msppy."""

PEER_SECONDS = 60.0
TURN_SECONDS = 6.0
"""We train for so long at a time, and go on from the checkpoint until the peer's bound is reached."""

ITERATIONS = {"policy-four-areas-60": 50, "policy-basin": 50}
"""For the comparison of workers."""

COUNTRY_ITERATIONS = 30
"""Some 200 passes. Further ones close the gap only slowly."""

MOST_SOLVES = 300
MOST_MEGABYTES = 4000
DRY_YEAR = 2014
"""It is not in the record that is trained on."""


def _scenario(case: str) -> hydro.Scenario:
    return hydro.load(SHARED / "operations" / f"{case}.yaml")


def _train(case: str, workers: int = 1, **options: Any) -> hydro.Policy:
    years, states = (FOUR_AREAS, 1) if "four-areas" in case else (RECORD, None)
    return hydro.policy(_scenario(case), years, states=states, workers=workers, report=False, progress=False, **options)


def _optimum(case: str) -> Row:
    policy = _train(case)
    fault = None if policy.status == "converged" and policy.proved else "not proved"
    return Row((policy.bound, PUBLISHED, policy.summary["seconds"]), abs(policy.bound / PUBLISHED - 1), fault)


def _against_peer(case: str) -> Row:
    scenario = _scenario(case)
    peer = sddp.train(scenario, inflows_of(scenario, FOUR_AREAS), PEER_SECONDS)
    seconds, bound = peer[-1]
    with TemporaryDirectory() as folder:
        while True:
            policy = _train(case, time_limit=TURN_SECONDS, out=folder)
            history = policy.history[:-1]  # the last bound has the gain of exploring, which is not timed
            reached = history[history["bound"] >= bound]
            if len(reached) or policy.status == "converged" or policy.summary["seconds"] > seconds:
                break
    if not len(reached):
        return Row((bound, len(peer), seconds, None, None), math.nan, "the peer's bound was not reached")
    first, simulated = reached.iloc[0], policy.simulated
    fault = "the bound is above the cost" if policy.bound > simulated["mean"] + 3 * simulated["error"] else None
    return Row((bound, len(peer), seconds, first["passes"], first["seconds"]), seconds / first["seconds"], fault)


def _workers(case: str) -> Row:
    one, two = (_train(case, workers, iterations=ITERATIONS[case]) for workers in (1, 2))
    seconds = one.summary["seconds"], two.summary["seconds"]
    fault = None if one.identity == two.identity else "the policies differ"
    return Row((one.summary["passes"], *seconds), seconds[0] / seconds[1], fault)


def _yardstick() -> float:
    scenario = hydro.load(case_path("large-hourly"))
    return ours.measure_compiled(lambda: ours.solve(scenario), 1).answer.seconds


def _country(case: str, yardstick: float) -> Row:
    began = time.perf_counter()
    policy = _train(case, iterations=COUNTRY_ITERATIONS)
    seconds, megabytes = time.perf_counter() - began, peak_megabytes()
    schedule = hydro.solve(with_year(_scenario(case), DRY_YEAR), policy=policy)
    faults = {
        "some simulated paths are infeasible": policy.simulated["infeasible"] > 0,
        f"operated on {DRY_YEAR} it is {schedule.status}": schedule.status != "optimal",
        f"over {MOST_MEGABYTES} MB": megabytes > MOST_MEGABYTES,
    }
    gap, error = 100 * policy.summary["gap"], 100 * policy.simulated["error"] / policy.simulated["mean"]
    cells = (policy.summary["passes"], policy.bound, gap, error, megabytes, seconds, yardstick)
    return Row(cells, seconds / yardstick, "; ".join(fault for fault, holds in faults.items() if holds) or None)


OPTIMUM = Group(
    "policy-optimum",
    "Training stops by itself. The ratio is the share by which its bound differs from the published optimum.",
    ("bound", "published", "s"),
    lambda: ["policy-four-areas-3"],
    _optimum,
    Target(1e-5, at_most=True),
)

SPEED = Group(
    "policy-speed",
    "The peer is plain SDDP on HiGHS: one kept model for each stage, one forward path an iteration, and one mean cut. "
    "The ratio is its minute over the time in which one worker of ours reaches the bound that the peer then has. "
    "Ours includes building the stages and saving checkpoints; neither includes reading the scenario.",
    ("peer's bound", "peer's passes", "peer s", "our passes", "our s"),
    lambda: ["policy-four-areas-12", "policy-four-areas-60"],
    lambda case: isolated(_against_peer, case),
    Target(5),
    mean=False,
)

WORKERS = Group(
    "policy-workers",
    "A fixed number of iterations. The ratio is the seconds of training with one worker over those with two, without "
    "reading, starting the workers or the final simulation. The cuts must be the same to the last digit.",
    ("passes", "1 worker s", "2 workers s"),
    lambda: list(ITERATIONS),
    _workers,
    Target(1.7),
    mean=False,
)

COUNTRY = Group(
    "policy-country",
    f"147 plants for 24 months, trained on 1931-1990 by one worker for {COUNTRY_ITERATIONS} iterations. The ratio is "
    "all of `hydro.policy`, with the final simulation, over a solve of large-hourly. The gap is that of the simulated "
    "cost over the bound, and the error is its standard error. The policy must operate the two dry years from "
    f"{DRY_YEAR} on true head, and its training must stay under {MOST_MEGABYTES:,} MB.",
    ("passes", "bound", "gap %", "error %", "MB", "s", "large-hourly s"),
    lambda: ["policy-brazil"],
    lambda case: isolated(_country, case, isolated(_yardstick)),
    Target(MOST_SOLVES, at_most=True),
)
