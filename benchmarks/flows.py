"""Flow problems with published optima, and a generator of larger ones.

case = flows.read("grid1")
solver.minimize(case.objective, case.problem).objective  # case.optimum
"""

import json
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import LinearConstraint

import solver
from benchmarks.shared import FLOWS
from hydro.arrays import Floats, Ints

Smooth = Callable[[Floats], tuple[float, Floats]]

SINGLE = {
    "lemon_1": 5240,
    "lemon_2": 7620,
    "lemon_3": 5970,
    "lemon_4": 8010,
    "lemon_8": None,
    "lemon_9": 6360,
    "netgen-2": 6749969302,
    "netgen_8_08a": 142274536,
    "netgen_8_13a": 1184953451,
}
MULTICOMMODITY = {"grid1": 827319, "grid3": 1524642, "planar30": 44350624}
LARGE = {"planar80": 182438134}
SIDE_CONSTRAINED = {"SSEBLIN": 16170600}
NONLINEAR = {"DALLASM": -48198.1888, "DALLASL": -202604.1326, "STEENBRA": 16957.67466, "HYDROELM": -3582015.531}
OPTIMA: dict[str, float | None] = {**SINGLE, **MULTICOMMODITY, **LARGE, **SIDE_CONSTRAINED, **NONLINEAR}
"""As published with NETGEN, LEMON, networkx, CommaLab and CUTEst. None is infeasible."""


@dataclass(frozen=True, eq=False)
class FlowCase:
    """The arguments of `solver.Problem`, with linear costs or a callable that returns (f, gradient)."""

    tails: Ints
    heads: Ints
    supply: Floats
    lower: Floats
    upper: Floats
    objective: Floats | Smooth
    mutual: Floats | None = None
    side: LinearConstraint | None = None
    optimum: float | None = None

    @property
    def problem(self) -> solver.Problem:
        return solver.Problem(self.tails, self.heads, self.supply, self.lower, self.upper, self.mutual, self.side)


def read(name: str) -> FlowCase:
    """One of the problems named in `OPTIMA`."""
    optimum = OPTIMA[name]
    if name in SINGLE:
        case = read_dimacs(FLOWS / f"{name}.min")
    elif name in MULTICOMMODITY | LARGE:
        case = read_multicommodity(FLOWS / name)
    else:
        build = {"DALLASM": _dallas, "DALLASL": _dallas, "STEENBRA": _steenbra, "SSEBLIN": _sseb, "HYDROELM": _hydroel}
        case = build[name](json.loads((FLOWS / f"{name}.json").read_text()))
    return replace(case, optimum=optimum)


def read_dimacs(path: Path) -> FlowCase:
    """`p min nodes arcs`, `n node supply` and `a tail head lower upper cost`, with nodes from 1."""
    records: dict[str, list[list[str]]] = {"c": [], "p": [], "n": [], "a": []}
    for kind, *fields in filter(None, map(str.split, path.read_text().splitlines())):
        records[kind].append(fields)
    supply = np.zeros(int(records["p"][0][1]))
    for node, amount in records["n"]:
        supply[int(node) - 1] = float(amount)
    tails, heads, lower, upper, costs = np.array(records["a"], dtype=float).T.copy()
    return FlowCase(_from_zero(tails), _from_zero(heads), supply, lower, upper, costs)


def read_multicommodity(path: Path) -> FlowCase:
    """Nodes, arcs and commodities; `tail head cost capacity` per arc; `origin destination demand` per commodity."""
    numbers = np.array(path.read_text().split(), dtype=float)
    nodes, arcs, commodities = numbers[:3].astype(int)
    tails, heads, costs, mutual = numbers[3 : 3 + 4 * arcs].reshape(arcs, 4).T.copy()
    trips = numbers[3 + 4 * arcs :].reshape(commodities, 3)
    return replace(_traffic(nodes, tails, heads, trips, np.tile(costs, (commodities, 1))), mutual=mutual)


def generate(nodes: int, seed: int = 0) -> FlowCase:
    """A feasible network with integer data, in the proportions of the NETGEN-8 family.

    It has 8 arcs a node, and sqrt(nodes) sources and as many sinks with 1,000 units each on average. A skeleton of
    dear arcs leads from each source through its own share of the nodes to its sinks; the other arcs are random.
    """
    rng = np.random.default_rng(seed)
    ends = round(nodes**0.5)
    sinks = np.arange(nodes - ends, nodes)
    supply = np.zeros(nodes)
    skeleton: list[tuple[int, int, int]] = []
    for source, share in enumerate(np.array_split(rng.permutation(np.arange(ends, nodes - ends)), ends)):
        chain = np.r_[source, share]
        served = np.r_[sinks[source], rng.choice(sinks, 3)]
        amounts = rng.integers(1, 500, len(served))
        supply[source] = amounts.sum()
        np.subtract.at(supply, served, amounts)
        skeleton += zip(chain[:-1], chain[1:], np.full(len(share), amounts.sum()), strict=True)
        skeleton += zip(rng.choice(chain, len(served)), served, amounts, strict=True)
    others = 8 * nodes - len(skeleton)
    tails = rng.integers(0, nodes - ends, others)
    heads = rng.integers(ends, nodes, others)
    heads += heads == tails
    arcs = np.r_[np.array(skeleton), np.c_[tails, heads, rng.integers(1, 1001, others)]]
    costs = np.r_[np.full(len(skeleton), 10_000), rng.integers(1, 10_001, others)]
    order = np.argsort(arcs[:, 0], kind="stable")
    tails, heads, upper = arcs[order].T.copy()
    return FlowCase(tails, heads, supply, np.zeros(len(arcs)), upper.astype(float), costs[order].astype(float))


def _from_zero(nodes: Floats) -> Ints:
    return nodes.astype(np.int64) - 1


def _traffic(nodes: int, tails: Floats, heads: Floats, trips: Floats, objective: Floats | Smooth) -> FlowCase:
    """One commodity for each row (origin, destination, demand) of `trips`."""
    origins, destinations, demands = trips.T
    supply = np.zeros((len(trips), nodes))
    supply[np.arange(len(trips)), _from_zero(origins)] += demands
    supply[np.arange(len(trips)), _from_zero(destinations)] -= demands
    lower, upper = np.zeros(len(tails)), np.full(len(tails), np.inf)
    return FlowCase(_from_zero(tails), _from_zero(heads), supply, lower, upper, objective)


def _steenbra(data: dict[str, Any]) -> FlowCase:
    """Congestion: alpha y + beta y^2 on each arc, y being the flow of all commodities."""
    tails, heads, alpha, beta = np.array(data["arcs_tail_head_alpha_beta"]).T

    def congestion(x: Floats) -> tuple[float, Floats]:
        y = x.sum(axis=0)
        return float(alpha @ y + beta @ y**2), np.tile(alpha + 2 * beta * y, (len(x), 1))

    return _traffic(data["nodes"], tails, heads, np.array(data["origin_destination_demand"], dtype=float), congestion)


def _dallas(data: dict[str, Any]) -> FlowCase:
    """A water network: friction k |x|^2.85 in pipes, and the integral of the lift sqrt(C2 (C1 - x^2)) in pumps."""

    def elements(kind: str, *keys: str) -> tuple[Ints, Floats]:
        chosen = [element for element in data["elements"] if element["type"] == kind]
        return np.array([e["arc"] for e in chosen]), np.array([[e[key] for e in chosen] for key in keys])

    pipes, (length, diameter, roughness) = elements("T1", "C1", "C2", "C3")
    pumps, (c1, c2) = elements("T4", "C1", "C2")
    friction = 850559 * length * roughness**-1.85 * diameter**-4.87
    linear = np.array(data["linear_cost"])

    def content(x: Floats) -> tuple[float, Floats]:
        loss = friction * np.sign(x[pipes]) * np.abs(x[pipes]) ** 1.85
        y = np.minimum(x[pumps], np.sqrt(c1))
        lift = np.sqrt(np.maximum(c2 * (c1 - y**2), 1e-14))
        work = (y * lift + c1 * np.sqrt(c2) * np.arcsin(y / np.sqrt(c1))) / 2
        gradient = linear + np.bincount(pipes, loss, len(x)) - np.bincount(pumps, lift, len(x))
        return float(linear @ x + loss @ x[pipes] / 2.85 - work.sum()), gradient

    tails, heads, supply, lower, upper = (np.array(data[k]) for k in ("plus_row", "minus_row", "rhs", "lower", "upper"))
    return FlowCase(tails, heads, supply, lower, upper, content)


def _sseb(data: dict[str, Any]) -> FlowCase:
    """A lake, a pumped store and two thermal units, with a side row for each hour's demand.

    Arcs come in blocks of hours, in the order P1, P2, QH, S, QG, QP, V, R. Thermal output is a sea-to-sea arc.
    """
    hours = len(data["demand"])
    lake, store, sea = np.arange(hours), hours + np.arange(hours), np.full(hours, 2 * hours)
    tails = np.r_[sea, sea, lake, lake, store, sea, lake, store]
    heads = np.r_[sea, sea, sea, sea, sea, store, lake[1:], sea[0], store[1:], sea[0]]
    supply = np.repeat([data["inflow_V"], data["inflow_R"]], hours)
    supply[[0, hours]] += data["V0"], data["R0"]
    most = [np.inf if bound is None else bound for bound in data["upper"]]
    lower, upper, costs = (np.repeat(values, hours).astype(float) for values in (data["lower"], most, data["cost"]))
    output = sparse.kron([[1, 1, 1, 0, 1, -data["pump_factor"], 0, 0]], sparse.eye(hours), format="csr")
    output.eliminate_zeros()
    demand = LinearConstraint(output, data["demand"], np.inf)
    return FlowCase(tails, heads, np.r_[supply, -supply.sum()], lower, upper, costs, side=demand)


def _hydroel(data: dict[str, Any]) -> FlowCase:
    """One head-dependent plant. The arcs are the volumes released in each step, then those left at its end, in m3."""
    tariff, step = 9810 / -1.36e6 * np.array(data["tariff"]), data["dt"]
    count = len(tariff)
    lake = np.arange(count)
    supply = step * np.array(data["inflow"])
    supply[0] += data["v_initial"]
    lower = np.repeat([step * data["q_min"], data["v_min"]], count)
    upper = np.repeat([step * data["q_max"], data["v_max"]], count)
    lower[-1] = upper[-1] = data["v_final"]

    def cost(x: Floats) -> tuple[float, Floats]:
        released, end = x[:count], x[count:]
        start = np.r_[data["v_initial"], end[:-1]]
        head = -3.12e-12 * (end**2 + end * start + start**2) / 3 + 8.7e-6 * (end + start) / 2 + 160.989
        by_volume = tariff * released * (-3.12e-12 * (2 * end + start) / 3 + 8.7e-6 / 2)
        by_volume[:-1] += (tariff * released * (-3.12e-12 * (2 * start + end) / 3 + 8.7e-6 / 2))[1:]
        return float(tariff * released @ head), np.r_[tariff * head, by_volume]

    heads = np.r_[np.full(count, count), lake + 1]
    return FlowCase(np.r_[lake, lake], heads, np.r_[supply, -supply.sum()], lower, upper, cost)
