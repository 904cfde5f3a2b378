"""OR-Tools' cost-scaling min-cost flow, on one commodity with integer data."""

import math
import time

import numpy as np
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

from benchmarks.answer import Answer
from benchmarks.flows import FlowCase


def solve(case: FlowCase) -> Answer:
    """Only the solve is timed. OR-Tools has no lower bounds, so they are moved into the supplies."""
    costs, nodes = np.asarray(case.objective), len(case.supply)
    supply = case.supply - np.bincount(case.tails, case.lower, nodes) + np.bincount(case.heads, case.lower, nodes)
    network = SimpleMinCostFlow()
    capacities = (case.upper - case.lower).astype(np.int64)
    network.add_arcs_with_capacity_and_unit_cost(case.tails, case.heads, capacities, costs.astype(np.int64))
    network.set_nodes_supplies(np.arange(nodes), supply.astype(np.int64))
    began = time.perf_counter()
    status = network.solve()
    seconds = time.perf_counter() - began
    objective = network.optimal_cost() + float(costs @ case.lower) if status == network.OPTIMAL else math.nan
    return Answer(status.name.lower(), objective, seconds)
