"""Water on its way: when each release arrives, and how much is still travelling at the end."""

from collections.abc import Sequence

import numpy as np

from hydro.arrays import HM3_PER_FLOW_HOUR, Floats
from hydro.basin.water import Route, delayed_routes
from hydro.schedule.audit.bands import Rules
from hydro.schedule.audit.basin import Basin, each, peak
from hydro.schedule.audit.ledger import Ledger

INSTANT = 1e-8
"""Hours. Under `delays: whole`, water due within this of an interval's start arrives in that interval."""


def travel(basin: Basin, routes: Sequence[Route], flows: Floats) -> Floats:
    """The hm3 that come to the end of each route in each interval, and last those that come after the horizon."""
    volumes = flows * basin.hm3_per_flow
    arriving = np.concatenate([volumes, np.zeros_like(volumes[..., :1])], axis=2)
    edges = np.append(0.0, np.cumsum(basin.hours))
    rule = _whole if basin.scenario.delays == "whole" else _even
    for row, route in enumerate(routes):
        for hydrology, prior in enumerate(route.prior_flow if route.delay else ()):
            arriving[hydrology, row] = rule(edges, volumes[hydrology, row], route.delay, prior * HM3_PER_FLOW_HOUR)
    return arriving


def _even(edges: Floats, volumes: Floats, delay: float, prior: float) -> Floats:
    """All that has arrived by a time is all that had been released one delay before. `prior` is in hm3 an hour."""
    released = np.append(0.0, np.cumsum(volumes))
    arrived = np.interp(edges - delay, edges, released) + prior * np.minimum(edges, delay)
    return np.diff(np.append(arrived, released[-1] + prior * delay))


def _whole(edges: Floats, volumes: Floats, delay: float, prior: float) -> Floats:
    """A release arrives in the interval that holds its midpoint plus the delay; those before the first get `prior`."""
    lands = np.searchsorted(edges, (edges[:-1] + edges[1:]) / 2 + delay + INSTANT, side="right") - 1
    arriving = np.bincount(lands, volumes, len(edges)).astype(float)
    arriving[: lands[0]] += prior * np.diff(edges)[: lands[0]]
    return arriving


def on_the_way(basin: Basin) -> tuple[dict[tuple[str, str], Route], Floats, Floats]:
    """The delayed routes, the hm3 that their prior flows bring, and the hm3 of releases that they hold at the end.

    Both have shape (hydrologies, routes, 1). Prior flow that outlasts the horizon is in neither.
    """
    scenario = basin.scenario
    routes = delayed_routes(scenario.reservoirs, scenario.plants, scenario.canals)
    tables = {"reservoirs": basin.outflow, "plants": basin.plant_flow, "canals": basin.canal_flow}
    rows = {key: row for section in tables for row, key in enumerate(basin.keys(section))}
    flows = np.zeros((len(basin.spill), len(routes), len(basin.hours)))
    for position, key in enumerate(routes):
        flows[:, position] = tables[key[0]][:, rows[key]]
    prior = travel(basin, list(routes.values()), 0 * flows)
    late = travel(basin, list(routes.values()), flows) - prior
    return routes, prior[..., :-1].sum(axis=2, keepdims=True), late[..., -1:]


def check(basin: Basin, ledger: Ledger) -> None:
    """`in_transit: keep`. A wetter hydrology's value is net of what its prior flow brings beyond the driest one's."""
    if basin.scenario.in_transit != "keep":
        return
    routes, before, after = on_the_way(basin)
    keys = [(*key, "in_transit") for key in routes]
    size = np.fmax(peak(before, basin.least_volume), peak(after, 0.0))
    nothing = each(np.nan for _ in keys)
    last = np.full(nothing.shape, len(basin.hours) - 1)
    value = after - (before - before[0])
    ledger.hold(Rules(keys, "volume", value, before[0], np.full_like(nothing, np.inf), size, nothing, last, True))
