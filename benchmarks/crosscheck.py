"""Solve seeded random scenarios with `hydro.solve` and with IPOPT, and list where they disagree."""

import argparse
import math
import sys
from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np
import yaml

import hydro
from benchmarks.answer import Answer
from benchmarks.peers import ipopt
from benchmarks.peers.formulation import Water
from benchmarks.random_basins import random_scenario
from benchmarks.random_grids import random_grid
from hydro.scenario.scenario import Scenario

TOLERANCE = 1e-6
"""Relative to the sum of the sizes of the objective's parts, which may cancel, and at least to 1 per MWh of load."""
EXACT = {"tol": 1e-9, "bound_relax_factor": 1e-11, "max_iter": 1000}
"""Settings under which IPOPT's own error is far below the tolerance."""
TIME_LIMIT = 20.0
HARMLESS = {"agree", "both infeasible", "better local optimum", "IPOPT has no verdict"}


class Finding(NamedTuple):
    kind: str
    detail: str = ""


def check(scenario: Scenario, **options: Any) -> Finding:
    """`options` are our solver's."""
    try:
        schedule = hydro.solve(scenario, time_limit=TIME_LIMIT, **options)
    except hydro.Infeasible as error:
        return _check_infeasible(scenario, str(error))
    except Exception as error:
        return Finding(type(error).__name__, str(error).partition("\n")[0])
    if schedule.status == "failed":
        return Finding("failed audit", str(schedule.summary["audit"]["worst"]))
    if schedule.status != "optimal":
        return Finding(schedule.status, f"{schedule.summary['solver']['message']} (IPOPT: {_oracle(scenario).status})")
    return _check_optimum(scenario, schedule)


def _oracle(scenario: Scenario, near: Water | None = None) -> Answer:
    """A second barrier strategy is tried before IPOPT's failure is believed."""
    answer = ipopt.solve(scenario, near, **EXACT)
    if answer.status == "optimal":
        return answer
    again = ipopt.solve(scenario, near, **EXACT, mu_strategy="monotone")
    return again if again.status in ("optimal", "infeasible") else answer


def _check_infeasible(scenario: Scenario, message: str) -> Finding:
    status = _oracle(scenario).status
    if status == "optimal":
        return Finding("wrongly infeasible", message.partition("\n")[0])
    return Finding("both infeasible") if status == "infeasible" else Finding("IPOPT has no verdict", status)


def _check_optimum(scenario: Scenario, schedule: hydro.Schedule) -> Finding:
    """Where the objectives differ, IPOPT searches again close to our schedule. A local optimum keeps its value."""
    size = max(
        sum(map(abs, schedule.summary["costs"].values())), float(np.abs(scenario.load) @ scenario.horizon.hours), 1.0
    )
    sense = -1 if scenario.objective == "energy" else 1

    def loss(peer: Answer) -> float:
        return sense * (schedule.objective - peer.objective) / size if peer.status == "optimal" else math.nan

    far = _oracle(scenario)
    if abs(loss(far)) <= TOLERANCE:
        return Finding("agree")
    near = _oracle(scenario, _water(scenario, schedule))
    detail = f"we lose {loss(far):+.1e} to IPOPT ({far.status}), {loss(near):+.1e} near our schedule ({near.status})"
    if near.status == "infeasible" or loss(near) < -TOLERANCE:
        return Finding("better than IPOPT's model allows", detail)
    if loss(near) > TOLERANCE:
        return Finding("not a local optimum", detail)
    if loss(far) > 0:
        return Finding("worse local optimum", detail)
    return Finding("better local optimum" if near.status == "optimal" else "IPOPT has no verdict", detail)


def _water(scenario: Scenario, schedule: hydro.Schedule) -> Water:
    """The schedule's tables as arrays. The random scenarios are in the default units."""
    sources = {
        "volume": ("reservoirs", "reservoir", "volume_end"),
        "spill": ("reservoirs", "reservoir", "spill"),
        "plants": ("plants", "plant", "flow"),
        "pumps": ("pumps", "pump", "flow"),
        "canals": ("canals", "canal", "flow"),
    }
    water = {}
    for kind, (section, label, column) in sources.items():
        for name in getattr(scenario, section):
            table = getattr(schedule, section)
            rows = table[table[label] == name]
            cases = [rows[rows["hydrology"] == case] for case in scenario.hydrology] or [rows]
            water[kind, name] = np.array([case[column] for case in cases])
    return water


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.crosscheck", description=__doc__)
    parser.add_argument("count", type=int)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--option", action="append", default=[], metavar="NAME=VALUE", help="e.g. cold_start=phases")
    parser.add_argument("--grids", action="store_true", help="put a random power system around each basin")
    arguments = parser.parse_args()
    options = {name: yaml.safe_load(value) for name, _, value in (text.partition("=") for text in arguments.option)}
    seeds = defaultdict(list)
    for seed in range(arguments.first, arguments.first + arguments.count):
        kind, detail = check((random_grid if arguments.grids else random_scenario)(seed), **options)
        seeds[kind].append(seed)
        if kind not in HARMLESS:
            print(f"seed {seed}: {kind}: {detail}", flush=True)
    print()
    for kind, found in sorted(seeds.items(), key=lambda entry: -len(entry[1])):
        print(f"{len(found):5} {kind}", "" if kind == "agree" else found)
    print(f"\n`python -m benchmarks.random_{'grids' if arguments.grids else 'basins'} SEED` prints a scenario.")
    return 0 if seeds.keys() <= HARMLESS else 1


if __name__ == "__main__":
    sys.exit(main())
