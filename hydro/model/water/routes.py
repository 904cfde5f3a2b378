"""Where released water arrives, and when."""

from dataclasses import replace

import numpy as np

from hydro.arrays import HM3_PER_FLOW_HOUR, Floats, Ints
from hydro.basin.water import Route, delayed_routes
from hydro.model.blocks import Kind, Meaning
from hydro.model.builder import Builder
from hydro.model.expression import Expression
from hydro.model.network import Passage, RiverNetwork
from hydro.model.program import SEA

SHARES = Meaning(("delays",), "volume", (Kind.LAW, Kind.LAW), words=("", ""))


def destination(builder: Builder, route: Route) -> Ints:
    """The node that each interval's release goes to. The receiving reservoir is given the prior flow."""
    net = builder.net
    if route.to is None:
        return np.full(builder.count, SEA)
    if route.delay == 0:
        return net.nodes[route.to]
    nodes, passage = np.append(net.nodes[route.to], net.end_nodes[route.to]), net.passage(route)
    early = np.flatnonzero((passage.prior_hours > 0) & (nodes != SEA))
    builder.program.add_supply(nodes[early], _prior_volumes(route, passage)[:, early])
    if len(passage.released) == builder.count:
        return nodes[passage.arrives]
    return _add_forks(builder, route.to, passage, nodes[passage.arrives])


def _prior_volumes(route: Route, passage: Passage) -> Floats:
    return route.prior_flow[:, None] * (passage.prior_hours * HM3_PER_FLOW_HOUR)


def _add_forks(builder: Builder, lake: str, passage: Passage, heads: Ints) -> Ints:
    """A release that arrives over several intervals goes to a fork, with an arc to each of them.

    A row ties each of those arcs but the first to the one before it: arc * share before = arc before * share.
    The rows alone would keep the arcs from going negative, but free arcs all enter the solver's trees first. That
    chains the forks together, and an error then grows by the ratio of two shares from each interval to the next.
    """
    net, program = builder.net, builder.program
    pieces = np.bincount(passage.released)
    entries = heads[np.cumsum(pieces) - 1]
    forked = np.flatnonzero(pieces > 1)
    entries[forked] = program.add_nodes(forked)
    net.waypoints.append((lake, entries[forked]))

    chosen = pieces[passage.released] > 1
    released, share = passage.released[chosen], passage.share[chosen]
    arcs = program.add_arcs(entries[released], heads[chosen], 0.0, np.inf, released)
    net.passing.append((arcs, share))

    later = np.flatnonzero(np.diff(released) == 0) + 1
    part = share[later] / (share[later] + share[later - 1])
    excess = Expression.of(arcs[later]) * (1 - part) - Expression.of(arcs[later - 1]) * part
    builder.add_rows(SHARES, excess, 0.0, 0.0, span=(released[later], released[later]))
    return entries


def add_rules(builder: Builder) -> None:
    """`in_transit: keep`: the hm3 on each route at the horizon's end are at least those at its start."""
    scenario = builder.scenario
    if scenario.in_transit != "keep":
        return
    for (section, name), route in delayed_routes(scenario.reservoirs, scenario.plants, scenario.canals).items():
        flow = builder[section, name, "outflow" if section == "reservoirs" else "flow"]
        _keep_in_transit(builder, (section, name), route, flow * builder.net.volume_per_flow)


def _keep_in_transit(builder: Builder, key: tuple[str, str], route: Route, released: Expression) -> None:
    passage = builder.net.passage(route)
    owed = _prior_volumes(route, passage)[:, :-1].sum(axis=1)
    late = passage.arrives == builder.count
    if not (owed.any() and late.any()):
        return
    sources = passage.released[late]
    on_its_way = released.mapped(0 * sources, sources, passage.share[late], 1)
    if owed[-1] > owed[0]:
        on_its_way -= _by_hydrology(builder, str(route.to), owed - owed[0])
    noun = key[0].removesuffix("s")
    meaning = Meaning(
        (*key, "in_transit"),
        "volume",
        (Kind.LAW, Kind.LAW),
        noun,
        f"water left on its way from the {noun} {key[1]}",
        words=("", ""),
        law="`in_transit: keep` wants as much put on its way as `prior_flow` brought,",
    )
    span = (sources[:1], builder.each[-1:])
    builder.listed.append(builder.add_rows(meaning, on_its_way, owed[0], np.inf, span=span, due=builder.at_end))


def _by_hydrology(builder: Builder, lake: str, volumes: Floats) -> Expression:
    """A constant that differs between hydrologies, as no row's bound can: the flow from a spring to the sea."""
    program, last = builder.program, builder.each[-1:]
    spring = program.add_nodes(last)
    program.add_supply(spring, volumes[:, None])
    builder.net.waypoints.append((lake, spring))
    arc = program.add_arcs(spring, SEA, -np.inf, np.inf, last)
    builder.net.passing.append((arc, np.ones(1)))
    return Expression.of(arc)


def arrivals(net: RiverNetwork, flows: Floats) -> Floats:
    """hm3 that reach each reservoir in each interval, and last those that come after the horizon."""
    count = net.scenario.horizon.count
    place = {name: number for number, name in enumerate(net.nodes)}
    arriving = np.zeros((len(flows), len(place), count + 1))
    for route, parts in net.releases:
        if route.to is None:
            continue
        into = arriving[:, place[route.to]]
        if route.delay == 0:
            for arcs in parts:
                into[:, :-1] += flows.take(arcs, axis=1)
            continue
        passage = net.passage(route)
        into += _prior_volumes(route, passage)
        for hydrology, released in enumerate(flows[:, parts].sum(axis=1)):
            into[hydrology] += np.bincount(passage.arrives, released[passage.released] * passage.share, count + 1)
    return arriving


def in_transit(net: RiverNetwork, flows: Floats) -> Floats:
    """hm3 on their way to each reservoir at the horizon's end."""
    delayed = [release for release in net.releases if release[0].delay]
    return arrivals(replace(net, releases=delayed), flows)[..., -1]
