"""The reservoirs' table, each column read for all of them at once: shape (hydrologies, reservoirs, intervals)."""

from collections.abc import Sequence

import numpy as np

from hydro.arrays import Floats, Ints
from hydro.basin.curves import Curve
from hydro.model.answer.solution import Solution
from hydro.model.builder import Builder
from hydro.model.network import RiverNetwork
from hydro.model.water.routes import arrivals


def show_reservoirs(builder: Builder) -> None:
    """All but the inflow, which a what-if may change without building anew."""
    net, size, lakes = builder.net, builder.net.volume_per_flow, builder.scenario.reservoirs
    discount = builder.discount[:-1]
    sheet = builder.sheet(
        "reservoirs",
        volume_start="volume",
        volume_end="volume",
        level="level",
        inflow="flow",
        arrivals="flow",
        spill="flow",
        outflow="flow",
        water_value="water value",
    )
    for name in lakes:
        sheet.show(name)

    def surfaces(solution: Solution) -> Floats:
        levels = _levels([lake.level for lake in lakes.values()], _volumes(net, solution.flows))
        return (levels[..., :-1] + levels[..., 1:]) / 2

    sheet.columns.update(
        volume_start=lambda solution: _volumes(net, solution.flows)[..., :-1],
        volume_end=lambda solution: _volumes(net, solution.flows)[..., 1:],
        level=surfaces,
        arrivals=lambda solution: arrivals(net, solution.flows)[..., :-1] / size,
        spill=lambda solution: solution.flows[:, [parts[0] for parts in net.outflow.values()]] / size,
        outflow=lambda solution: _sums(solution.flows, list(net.outflow.values())) / size,
        water_value=lambda solution: solution.node_values[:, list(net.nodes.values())] / discount,
    )


def _sums(flows: Floats, bundles: Sequence[Sequence[Ints] | Ints]) -> Floats:
    """Of each bundle of parallel arcs."""
    firsts = np.cumsum([0, *map(len, bundles[:-1])])
    return np.add.reduceat(flows[:, np.concatenate(bundles)], firsts, axis=1)


def _volumes(net: RiverNetwork, flows: Floats) -> Floats:
    """At every edge of the horizon."""
    lakes = net.scenario.reservoirs.values()
    held = np.zeros((len(flows), len(lakes), len(net.volume_per_flow) + 1))
    if stores := {row: lake.storage for row, lake in enumerate(lakes) if lake.storage is not None}:
        ends = _sums(flows, list(net.storage.values()))
        initial = np.array([store.initial for store in stores.values()], float)  # NaN for a cycle
        held[:, list(stores), 1:] = ends
        held[:, list(stores), 0] = np.where(np.isnan(initial), ends[..., -1], initial)
    return held


def _levels(curves: Sequence[Curve | None], volumes: Floats) -> Floats:
    """NaN without a curve. The polynomials go through Horner's rule together."""
    polynomials = {row: curve for row, curve in enumerate(curves) if curve and not len(curve.breaks)}
    width = max((curve.coefficients.shape[1] for curve in polynomials.values()), default=1)
    coefficients = np.zeros((len(curves), width))
    origins = np.zeros((len(curves), 1))
    for row, curve in polynomials.items():
        coefficients[row, : curve.coefficients.shape[1]] = curve.coefficients[0]
        origins[row] = curve.origins
    levels, offsets = np.zeros_like(volumes), volumes - origins
    for column in coefficients.T[::-1]:
        levels = levels * offsets + column[:, None]
    for row, other in enumerate(curves):
        if row not in polynomials:
            levels[:, row] = np.nan if other is None else other(volumes[:, row])
    return levels
