"""The planner's rules: side constraints where a rule sums several flows, and bounds on arcs where it does not."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hydro.arrays import Floats, Ints
from hydro.basin.bands import Band
from hydro.basin.rules import Irrigation, Share
from hydro.model.generation import Generation
from hydro.model.network import RiverNetwork
from hydro.model.operation import Quantity

Key = tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Rule:
    """Entry i holds from interval first[i] to last[i]. A soft one costs penalty[i] for each unit outside its bounds.

    The entries are rows, whose activity less `offset` is the value; or sums of parallel arcs, shape (pieces, entries),
    which carry `size` hm3 for each unit of the value.
    """

    key: Key
    quantity: Quantity
    first: Ints
    last: Ints
    min: Floats
    max: Floats
    penalty: Floats | None = None
    rows: Ints | None = None
    offset: Floats | float = 0.0
    relief: tuple[tuple[float, Ints], ...] = ()  # the loops that take up a soft row's breach, with their signs
    arcs: Ints | None = None
    size: Floats | float = 1.0


def add_rules(net: RiverNetwork, generation: Generation) -> list[Rule]:
    rules = [rule for irrigation in net.scenario.irrigation.values() for rule in _irrigation(net, irrigation)]
    return [*rules, *_power_limits(net, generation), *_reservoir_rules(net), *_flow_rules(net)]


def _add_rows(
    net: RiverNetwork,
    key: Key,
    quantity: Quantity,
    span: tuple[Ints, Ints],
    least: Floats,
    most: Floats,
    penalty: Floats | None,
) -> tuple[Rule, Ints]:
    """least <= activity + short - over <= most, where only a soft rule has the last two."""
    rows = net.builder.add_rows(least, most)
    relief = tuple(
        (sign, net.builder.add_loops(rows, sign, 0.0, np.where(np.isfinite(bound), np.inf, 0.0), penalty))
        for sign, bound in ((1.0, least), (-1.0, most))
        if penalty is not None and np.isfinite(bound).any()
    )
    return Rule(key, quantity, *span, least, most, penalty, rows, relief=relief), rows


def _share_arcs(net: RiverNetwork, share: Share) -> list[Ints]:
    return net.outflow[share.name] if share.kind == "outflow" else [getattr(net, share.kind)[share.name]]


def _irrigation(net: RiverNetwork, irrigation: Irrigation) -> Iterator[Rule]:
    """The weighted sum of flows in each interval of the window, and its volume over the window."""
    window, key = np.flatnonzero(irrigation.covered), ("irrigation", irrigation.name)
    if not len(window):
        return
    parts = [(arcs[window], share.weight) for share in irrigation.water for arcs in _share_arcs(net, share)]
    if (band := irrigation.flow) is not None:
        size = net.volume_per_flow[window]
        penalty = None if band.penalty is None else band.penalty * size
        rule, rows = _add_rows(
            net, (*key, "flow"), "flow", (window, window), band.min[window], band.max[window], penalty
        )
        for arcs, weight in parts:
            net.builder.put(rows, arcs, weight / size)
        yield rule
    if (total := irrigation.volume) is not None:
        least, most = np.array([[total.min], [total.max]])
        penalty = None if total.penalty is None else np.array([total.penalty])
        rule, rows = _add_rows(net, (*key, "volume"), "volume", (window[:1], window[-1:]), least, most, penalty)
        for arcs, weight in parts:
            net.builder.put(rows[0], arcs, weight * irrigation.covered[window])
        yield rule


def _power_limits(net: RiverNetwork, generation: Generation) -> Iterator[Rule]:
    """The true MW of some plants, in each interval."""
    scenario, each = net.scenario, np.arange(net.scenario.horizon.count)
    number = {name: place for place, name in enumerate(scenario.plants)}
    limits: list[tuple[Key, tuple[str, ...], Band]] = [
        (("generation_limits", name), limit.plants, limit.band) for name, limit in scenario.generation_limits.items()
    ]
    limits += [
        (("plants", name, "power"), (name,), plant.power) for name, plant in scenario.plants.items() if plant.power
    ]
    for key, plants, band in limits:
        penalty = None if band.penalty is None else band.penalty * scenario.horizon.hours
        rule, rows = _add_rows(net, key, "power", (each, each), band.min, band.max, penalty)
        generation.put_power(rows, np.array([number[name] for name in plants], dtype=np.int64), 1.0)
        yield rule


def _reservoir_rules(net: RiverNetwork) -> Iterator[Rule]:
    hours, each = net.scenario.horizon.hours, np.arange(net.scenario.horizon.count)
    for name, reservoir in net.scenario.reservoirs.items():
        key, storage, band = ("reservoirs", name), reservoir.storage, reservoir.outflow
        if storage is not None and storage.final is not None:
            least, most = np.array([[storage.final.min], [storage.final.max]])
            arcs = net.storage[name].arcs[:, -1:]
            yield Rule((*key, "volume", "final"), "volume", each[-1:], each[-1:], least, most, arcs=arcs)
        if storage is not None and (safe := storage.safe) is not None and safe.penalty is not None:
            arcs = net.storage[name].arcs
            yield Rule((*key, "safe_volume"), "volume", each, each, safe.min, safe.max, safe.penalty * hours, arcs=arcs)
        if band is not None and name in net.gauges:
            yield _flow_band(net, (*key, "outflow"), band, net.gauges[name].arcs)
        if band is not None:
            yield from _ramp(net, (*key, "outflow"), band, net.outflow[name])
        if reservoir.spill.min.any():
            yield _flow_band(net, (*key, "spill"), reservoir.spill, net.spill[name][None])


def _flow_rules(net: RiverNetwork) -> Iterator[Rule]:
    """A flow's maximum is a capacity. Its band counts as a rule only if it has a minimum."""
    for section in ("plants", "pumps", "canals"):
        for name, part in getattr(net.scenario, section).items():
            arcs, key = getattr(net, section)[name], (section, name, "flow")
            if part.flow.min.any():
                yield _flow_band(net, key, part.flow, arcs[None])
            yield from _ramp(net, key, part.flow, [arcs])


def _flow_band(net: RiverNetwork, key: Key, band: Band, arcs: Ints) -> Rule:
    each, size = np.arange(arcs.shape[1]), net.volume_per_flow
    penalty = None if band.penalty is None else band.penalty * size
    return Rule(key, "flow", each, each, band.min, band.max, penalty, arcs=arcs, size=size)


def _ramp(net: RiverNetwork, key: Key, band: Band, parts: list[Ints]) -> Iterator[Rule]:
    """-ramp <= (flow[t] - flow[t - 1]) / (hours between their midpoints) <= ramp."""
    hours, size = net.scenario.horizon.hours, net.volume_per_flow
    if band.ramp is None or (band.initial is None and len(hours) == 1):
        return
    later = np.arange(0 if band.initial is not None else 1, len(hours))
    earlier = np.maximum(later - 1, 0)
    apart, ramp = (hours[later] + hours[earlier]) / 2, np.full(len(later), band.ramp)
    offset = np.where(later == 0, (band.initial or 0.0) / apart, 0.0)
    rows, inside = net.builder.add_rows(offset - ramp, offset + ramp), later > 0
    for arcs in parts:
        net.builder.put(rows, arcs[later], 1 / (size[later] * apart))
        net.builder.put(rows[inside], arcs[earlier[inside]], -1 / (size[earlier] * apart)[inside])
    yield Rule((*key, "ramp"), "ramp", earlier, later, -ramp, ramp, rows=rows, offset=offset)
