"""Start from an earlier operation of the basin, matched by names and by time."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from hydro.arrays import Floats
from hydro.model.builder import SEA
from hydro.model.formulation import Formulation
from hydro.model.network import Bundle

Recall = Callable[[str, str, str], Floats | None]
"""(table, name, column) -> the earlier values on this horizon and in the model's units, shape (levels, intervals).

None if the earlier basin had no such thing.
"""


class Guess(NamedTuple):
    x: Floats
    potentials: Floats
    side_duals: Floats
    mutual_duals: Floats


def guess_from(model: Formulation, recall: Recall) -> Guess:
    builder, problem = model.builder, model.problem
    duals = np.zeros((len(builder.probabilities), builder.rows.count))
    if model.balance is not None and (price := recall("system", "", "price")) is not None:
        duals[:, model.balance.rows] = np.nan_to_num(price) * model.scenario.horizon.hours
    this_or_wetter = np.cumsum((builder.probabilities[:, None] * _worth(model, recall))[::-1], axis=0)[::-1]
    return Guess(
        builder.commodity_flows(_flows(model, recall)),
        -this_or_wetter,
        (builder.probabilities[:, None] * duals).ravel(),
        np.zeros(len(problem.tails)),
    )


def _flows(model: Formulation, recall: Recall) -> Floats:
    net, balance = model.net, model.balance
    flows = np.zeros((len(model.builder.probabilities), model.builder.arcs.count))
    rates = [
        ("reservoirs", "spill", net.spill),
        *((name, "flow", getattr(net, name)) for name in ("plants", "pumps", "canals")),
    ]
    for table, column, parts in rates:
        for name, arcs in parts.items():
            if (rate := recall(table, name, column)) is not None:
                flows[:, arcs] = rate * net.volume_per_flow
    for name, bundle in net.gauges.items():
        _fill(model, flows, bundle, flows[:, np.array(net.outflow[name])].sum(axis=1))
    for name, bundle in net.storage.items():
        if (volume := recall("reservoirs", name, "volume_end")) is not None:
            _fill(model, flows, bundle, volume)
    if balance is not None:
        sources: Mapping[tuple[str, str, str], np.ndarray | None] = {
            **{
                ("thermal", name, "power"): arcs
                for name, arcs in zip(model.scenario.thermal, balance.thermal, strict=True)
            },
            ("system", "", "market"): balance.market,
            ("system", "", "shortage"): balance.shortage,
        }
        for where, loops in sources.items():
            if loops is not None and (power := recall(*where)) is not None:
                flows[:, loops] = power
    heads = model.problem.heads
    for name, arc in net.left.items():
        flows[:, arc] = flows[:, heads == net.end_nodes[name]].sum(axis=1)
    return flows


def _fill(model: Formulation, flows: Floats, bundle: Bundle, total: Floats) -> None:
    """Share a quantity among its parallel arcs, cheapest first."""
    _, _, lower, upper, cost, _ = model.builder.arcs.values
    left = total - bundle.lower
    for arcs in sorted(bundle.arcs, key=lambda arcs: cost[arcs[0]]):
        share = np.clip(left, 0.0, upper[arcs] - lower[arcs])
        flows[:, arcs], left = lower[arcs] + share, left - share


def _worth(model: Formulation, recall: Recall) -> Floats:
    """The water value at each node. Below a dam it is that of the node which the water reaches next."""
    net, worth = model.net, np.zeros((len(model.builder.probabilities), model.builder.node_count))
    for name, nodes in net.nodes.items():
        if (value := recall("reservoirs", name, "water_value")) is not None:
            worth[:, nodes] = np.nan_to_num(value)
        if net.end_nodes[name] != SEA:
            worth[:, net.end_nodes[name]] = worth[:, nodes[-1]]
    for bundle in net.gauges.values():
        worth[:, model.problem.tails[bundle.arcs[0]]] = worth[:, model.problem.heads[bundle.arcs[0]]]
    return worth
