"""Start from an earlier operation of the basin, matched by names and by time."""

from collections.abc import Callable

import numpy as np

from hydro.arrays import Floats, Ints
from hydro.basin.tables import Label
from hydro.basin.units import Quantity
from hydro.model.formulation import Formulation
from hydro.model.program import SEA
from solver.result import Guess

Recall = Callable[[str, Label, str, Quantity], Floats | None]
"""(table, label, column, quantity) -> the earlier values on this horizon and in the model's units.

The shape is (hydrologies, intervals). None if the earlier basin had no such thing.
"""


def guess_from(model: Formulation, recall: Recall) -> Guess:
    builder, program = model.builder, model.program
    chances = program.probabilities[:, None]
    flows = np.zeros((len(chances), program.arcs.count))
    duals = np.zeros((len(chances), program.rows.count))
    for block in builder.blocks:
        quantity = "price" if block.arcs is None else block.meaning.quantity
        if block.source is None or (earlier := recall(*block.source, quantity)) is None:
            continue
        if block.arcs is None:
            duals[:, block.rows] = earlier * builder.hours * builder.discount[:-1]
        else:
            value = np.maximum(block.sign * earlier, 0.0) if block.sign else earlier
            _fill(model, flows, block.arcs, value * block.size)
    _complete(model, flows)
    this_or_wetter = np.cumsum((chances * _worth(model, recall))[::-1], axis=0)[::-1]
    return Guess(program.commodity_flows(flows), -this_or_wetter, (chances * duals).ravel(), np.zeros(flows.shape[1]))


def _complete(model: Formulation, flows: Floats) -> None:
    """Fill in the arcs that no table shows, and that the others decide."""
    net, problem = model.builder.net, model.problem
    if net.passing:
        arcs, shares = (np.concatenate(each) for each in zip(*net.passing, strict=True))
        for own, supply in zip(flows, np.cumsum(problem.supply, axis=0), strict=True):
            for _ in range(2):  # an end node may come after a fork
                own[arcs] = shares * (supply + np.bincount(problem.heads, own, len(supply)))[problem.tails[arcs]]
    for arcs, implied in net.implied:
        flows[:, arcs] = implied(flows)


def _fill(model: Formulation, flows: Floats, pieces: Ints, total: Floats) -> None:
    """Share a quantity among its parallel arcs, adding to the cheapest first and taking from the dearest."""
    if len(pieces) == 1:
        flows[:, pieces[0]] = total
        return
    lower, upper = model.program.arcs.values[2:4]
    cost = model.objective.linear[0]
    pieces = pieces[np.argsort(cost[pieces].mean(axis=1), kind="stable")]
    flows[:, pieces] = np.clip(0.0, lower[pieces], upper[pieces])
    for order, (least, most) in ((pieces, (0.0, np.inf)), (pieces[::-1], (-np.inf, 0.0))):
        for arcs in order:
            left = np.clip(total - flows[:, pieces].sum(axis=1), least, most)
            flows[:, arcs] = np.clip(flows[:, arcs] + left, lower[arcs], upper[arcs])


def _worth(model: Formulation, recall: Recall) -> Floats:
    """The water value at each node. At any but a reservoir's it is that of the node which the water reaches next."""
    net, program = model.builder.net, model.program
    worth = np.zeros((len(program.probabilities), program.nodes.count))
    is_known = np.arange(program.nodes.count) == SEA
    for name, nodes in net.nodes.items():
        if (value := recall("reservoirs", (name,), "water_value", "water value")) is not None:
            worth[:, nodes] = value * model.builder.discount[:-1]
        if net.end_nodes[name] != SEA:
            worth[:, net.end_nodes[name]] = worth[:, nodes[-1]]
        is_known[nodes] = is_known[net.end_nodes[name]] = True
    onward = ~is_known[model.problem.tails]
    for _ in range(2):  # a gauge may come before a fork
        worth[:, model.problem.tails[onward]] = worth[:, model.problem.heads[onward]]
    return worth
