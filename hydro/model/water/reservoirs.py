"""Reservoirs: a node for each interval, joined by arcs of storage, with a spillway and the outflow's bounds."""

from functools import partial

import numpy as np

from hydro.arrays import Ints
from hydro.basin.bands import Band, Range
from hydro.basin.curves import Curve
from hydro.basin.water import Reservoir, Storage
from hydro.model.blocks import Block, Kind, Meaning
from hydro.model.builder import Builder
from hydro.model.expression import Expression
from hydro.model.program import SEA
from hydro.model.ramps import add_ramp
from hydro.model.terms.machines import integral
from hydro.model.water.flows import arcs_of
from hydro.model.water.readings import show_reservoirs
from hydro.model.water.routes import destination
from hydro.model.water.soft import add_soft_arcs
from hydro.scenario.scenario import inflows

SPILL = 0.5
"""The notional cost of spilling a hm3, against a reward of 1 for an interval in the last lake before the sea."""


def add(builder: Builder) -> None:
    lakes = builder.scenario.reservoirs.values()
    in_cuts = {name for cuts in builder.scenario.end_value for name in cuts.reservoirs}
    for lake in lakes:
        _add_nodes(builder, lake, lake.water_value is not None or lake.name in in_cuts)
    for lake in lakes:
        _add_releases(builder, lake)
    show_reservoirs(builder)


def add_inflows(builder: Builder) -> None:
    """The water that a lake starts with arrives in the first interval."""
    scenario, net = builder.scenario, builder.net
    volumes = inflows(scenario) * net.volume_per_flow
    volumes[..., 0] += [(lake.storage and lake.storage.initial) or 0.0 for lake in scenario.reservoirs.values()]
    builder.program.add_supply(np.concatenate(list(net.nodes.values())), volumes.reshape(len(volumes), -1))


def _add_nodes(builder: Builder, lake: Reservoir, is_valued: bool) -> None:
    net, program, name = builder.net, builder.program, lake.name
    net.nodes[name] = program.add_nodes(builder.each)
    net.end_nodes[name] = SEA
    if is_valued:
        end = program.add_nodes(builder.at_end)
        left = program.add_arcs(end, SEA, -np.inf, np.inf, builder.at_end)
        net.end_nodes[name], net.left[name] = int(end[0]), int(left[0])
        net.passing.append((left, np.ones(1)))
    builder["reservoirs", name, "volume"] = builder.nothing
    builder["reservoirs", name, "level"] = partial(_level, lake)
    if lake.storage is not None:
        _add_storage(builder, name, lake.storage)
    if lake.water_value is not None:
        worth = builder.terms.curve_of(integral(lake.water_value), net.water_left(name), builder.each[-1:])
        builder.charge("water_left", -worth, builder.at_end)


def _add_storage(builder: Builder, name: str, storage: Storage) -> None:
    """Equally good schedules keep water as long and as high up as it fits. A cycle's last arc ends at its start."""
    net, key = builder.net, ("reservoirs", name, "volume")
    lower, upper = storage.bounds.min.copy(), storage.bounds.max.copy()
    if storage.final is not None and storage.final.penalty is None:
        lower[-1] = max(lower[-1], storage.final.min)
        upper[-1] = min(upper[-1], storage.final.max)
    tails = net.nodes[name]
    heads = tails + 1
    heads[-1] = tails[0] if storage.initial is None else net.end_nodes[name]
    safe = storage.safe
    if safe is None or safe.penalty is None:
        arcs = builder.program.add_arcs(tails, heads, lower, upper, builder.each)[None]
    else:
        arcs = add_soft_arcs(builder, tails, heads, (lower, upper), (safe.min, safe.max), safe.penalty * builder.hours)
    meaning = Meaning(key, "volume", (Kind.VOLUME, Kind.VOLUME), "reservoir", f"volume of {name}", floor=Kind.EMPTY)
    source = ("reservoirs", (name,), "volume_end")
    net.storage[name] = arcs
    net.bands[key] = builder.record(meaning, arcs, storage.bounds.min, storage.bounds.max, source=source)
    builder[key] = net.bands[key].value
    builder.prefer(arcs, -1 - _reservoirs_below(builder, name))


def at_start(storage: Storage, at_end: Expression, curve: Curve | None = None) -> Expression:
    """The volume, or a curve of it, at the start of each interval, from the same at its end."""
    if storage.initial is None:
        return at_end.earlier(at_end[np.array([len(at_end) - 1])])
    return at_end.earlier(storage.initial if curve is None else float(curve(storage.initial)))


def _reservoirs_below(builder: Builder, name: str) -> int:
    count = 0
    while (below := builder.scenario.reservoirs[name].route.to) is not None:
        name = below
        count += 1
    return count


def _level(lake: Reservoir, builder: Builder) -> Expression:
    """At the end of each interval."""
    assert lake.level is not None
    if lake.storage is None:
        return Expression.fixed(lake.level(np.zeros(builder.count)))
    return builder.terms.curve_of(lake.level, builder.net.storage[lake.name], builder.each)


def _add_releases(builder: Builder, lake: Reservoir) -> None:
    """The spillway. Bounds on the outflow need a gauge: a node below the dam, with the bounded arcs from there on."""
    net, name, band = builder.net, lake.name, lake.outflow
    net.tailwater[name] = heads = destination(builder, lake.route)
    if band is not None and (np.count_nonzero(band.min) or band.max.min() < np.inf):
        net.tailwater[name] = net.gauges[name] = builder.program.add_nodes(builder.each)
        net.bands["reservoirs", name, "outflow"] = _add_gauge(builder, name, band, heads)
    meaning = Meaning(
        ("reservoirs", name, "spill"),
        "flow",
        (Kind.DUTY, Kind.CAPACITY),
        "reservoir",
        f"spill of {name}",
        floor=Kind.SIGN,
        growth=("", "the spillway of {}"),
    )
    source = ("reservoirs", (name,), "spill")
    spill = builder.add_flow(meaning, net.nodes[name], net.tailwater[name], lake.spill, source=source)
    net.bands[meaning.key] = spill
    net.outflow[name] = [arcs_of(spill)]
    net.releases.append((lake.route, net.outflow[name]))
    builder[meaning.key] = spill.value
    builder["reservoirs", name, "outflow"] = lambda _: Expression.of(np.array(net.outflow[name]), net.volume_per_flow)
    if np.count_nonzero(lake.spill_cost):
        builder.charge("spill", Expression.of(arcs_of(spill)) * lake.spill_cost)
    if lake.storage is not None:
        builder.prefer(arcs_of(spill), SPILL)


def _outflow(name: str) -> Meaning:
    key = ("reservoirs", name, "outflow")
    return Meaning(key, "flow", (Kind.OUTFLOW, Kind.OUTFLOW), "reservoir", f"outflow of {name}", softener=key)


def _add_gauge(builder: Builder, name: str, band: Band, heads: Ints) -> Block:
    tails, size = builder.net.gauges[name], builder.net.volume_per_flow
    source = ("reservoirs", (name,), "outflow")
    if band.penalty is None:
        return builder.add_flow(_outflow(name), tails, heads, band, source=source)
    hard = np.zeros(builder.count), np.full(builder.count, np.inf)
    penalty = np.full(builder.count, band.penalty)
    arcs = add_soft_arcs(builder, tails, heads, hard, (band.min * size, band.max * size), penalty)
    return builder.record(_outflow(name), arcs, band.min, band.max, size=size, penalty=penalty * size, source=source)


def add_rules(builder: Builder) -> None:
    net = builder.net
    for name, lake in builder.scenario.reservoirs.items():
        if lake.storage is not None:
            _list_volume_rules(builder, name, lake.storage)
        if name in net.gauges:
            builder.listed.append(net.bands["reservoirs", name, "outflow"])
        if lake.outflow is not None and lake.outflow.ramp is not None:
            add_ramp(builder, _outflow(name), builder["reservoirs", name, "outflow"], lake.outflow)
        if np.count_nonzero(lake.spill.min):
            builder.listed.append(net.bands["reservoirs", name, "spill"])


def _list_volume_rules(builder: Builder, name: str, storage: Storage) -> None:
    """The safe volume and the final one."""
    key, arcs = ("reservoirs", name), builder.net.storage[name]
    soft: list[Block] = []
    if (safe := storage.safe) is not None and safe.penalty is not None:
        kinds = (Kind.VOLUME, Kind.VOLUME)
        meaning = Meaning((*key, "safe_volume"), "volume", kinds, "reservoir", f"safe volume of {name}")
        soft.append(builder.record(meaning, arcs, safe.min, safe.max, penalty=safe.penalty * builder.hours))
    if storage.final is not None:
        builder.listed.append(_final(builder, name, storage.final, soft))
    builder.listed += soft


def _final(builder: Builder, name: str, final: Range, soft: list[Block]) -> Block:
    """The arcs of storage hold a hard one already. A soft one is a row."""
    key, last = ("reservoirs", name, "volume", "final"), builder.each[-1:]
    volume = builder.net.bands[key[:-1]]
    words = ("", "") if final.min == final.max else ("min", "max")
    kinds = (Kind.FINAL, Kind.FINAL)
    softener = () if final.min == final.max else key
    meaning = Meaning(key, "volume", kinds, "reservoir", f"final volume of {name}", words=words, softener=softener)
    least, most = np.array([[final.min], [final.max]])
    if final.penalty is not None:
        penalty = np.array([final.penalty])
        return builder.add_rows(meaning, volume.value[last], least, most, penalty, (last, last), due=builder.at_end)
    arcs = builder.net.storage[name][:, -1:]
    return builder.record(meaning, arcs, least, most, due=builder.at_end, beside=(volume, *soft))
