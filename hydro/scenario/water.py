"""Reservoirs, and the routes by which water leaves them."""

import dataclasses
import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from hydro.arrays import Floats
from hydro.scenario import shapes
from hydro.scenario.bands import exceeds, read_band, read_curve, read_range
from hydro.scenario.basin import Band, Canal, Range, Reservoir, Route, Storage
from hydro.scenario.curves import Curve
from hydro.scenario.errors import Key, listed, shown, suggestion
from hydro.scenario.measures import Measure
from hydro.scenario.reader import SEA, Reader
from hydro.scenario.schema import FORMS, CanalSpec, RangeSpec, ReservoirSpec, RouteSpec, VolumeSpec
from hydro.scenario.series import read_levels, read_series


def read_reservoir(reader: Reader, name: str, spec: ReservoirSpec) -> Reservoir:
    key, measures = ("reservoirs", name), reader.measures
    if name == SEA:
        reader.refuse(key, "the name `sea` is reserved for water that leaves the system; choose another")
    level = None
    if spec.level is not None:
        level = read_curve(reader, spec.level, measures.volume, measures.level, (*key, "level"))
    volume = _volume_measure(reader, level, key)
    storage = water_value = outflow = None
    if spec.volume is not None:
        storage = _storage(reader, spec, spec.volume, volume, key)
        if spec.water_value is not None:
            water_value = _water_value(reader, spec.water_value, storage, volume, (*key, "water_value"))
    for needless in ("safe_volume", "water_value"):
        if spec.volume is None and getattr(spec, needless) is not None:
            reader.lacks((*key, needless), "needs a `volume`; without one the reservoir stores nothing")
    if spec.outflow is not None:
        outflow = read_band(reader, spec.outflow, measures.flow, (*key, "outflow"), per=measures.per_volume)
    return Reservoir(
        name=name,
        storage=storage,
        water_value=water_value,
        level=level,
        inflow=_inflow(reader, spec.inflow, (*key, "inflow")),
        route=read_route(reader, spec, spec.downstream, (*key, "downstream")),
        spill=read_band(reader, spec.spill, measures.flow, (*key, "spill")),
        spill_cost=read_series(reader, spec.spill and spec.spill.cost, measures.per_volume, (*key, "spill", "cost")),
        outflow=outflow,
    )


def _volume_measure(reader: Reader, level: Curve | None, key: Key) -> Measure:
    """Volumes of this reservoir, which may be written as levels."""
    if level is None and reader.is_damaged((*key, "level")):
        level = shapes.polynomial([math.nan])
    if level is None or (level.is_constant and not np.isnan(level.coefficients).any()):
        return reader.measures.volume
    return dataclasses.replace(reader.measures.volume, level=level)


def _storage(reader: Reader, reservoir: ReservoirSpec, spec: VolumeSpec, volume: Measure, key: Key) -> Storage:
    bounds = read_band(reader, spec, volume, (*key, "volume"))
    initial = reader.number(spec.initial, volume, (*key, "volume", "initial"), signed=False)
    final = safe = None
    if spec.final is not None:
        final = _final(reader, spec.final, initial, bounds, volume, (*key, "volume", "final"))
    if reservoir.safe_volume is not None:
        key = (*key, "safe_volume")
        safe = read_band(reader, reservoir.safe_volume, volume, key, -math.inf, reader.measures.per_volume_hour)
        if safe.penalty is None:
            reader.lacks(key, "needs a `penalty` per unit of volume and hour; hard bounds belong in `volume`")
    return Storage(bounds, initial, final, safe)


def _final(reader: Reader, spec: Any, initial: float, bounds: Band, volume: Measure, key: Key) -> Range:
    if isinstance(spec, RangeSpec):
        final = read_range(reader, spec, volume, key, {"initial": initial})
    else:
        exactly = initial if spec == "initial" else reader.number(spec, volume, key)
        final = Range(exactly, exactly)
    low, high = float(bounds.min[-1]), float(bounds.max[-1])
    if exceeds(final.min, high):
        reader.refuse(key, f"{volume.show(final.min)} is above the volume's `max`, {volume.show(high)}")
    elif exceeds(low, final.max):
        reader.refuse(key, f"{volume.show(final.max)} is below the volume's `min`, {volume.show(low)}")
    return Range(min(final.min, high), max(final.max, low))


def volume_range(storage: Storage | None) -> tuple[float, float]:
    """The least and the greatest volume that a reservoir can hold at any time."""
    if storage is None:
        return 0.0, 0.0
    return min(storage.initial, float(storage.bounds.min.min())), max(storage.initial, float(storage.bounds.max.max()))


def surface_range(lake: Reservoir) -> tuple[float, float]:
    """The lowest and the highest surface of a reservoir that has a `level`."""
    assert lake.level is not None
    low, high = volume_range(lake.storage)
    return shapes.extremes(lake.level, low, min(high, shapes.LARGEST_VOLUME))


def _water_value(reader: Reader, spec: Any, storage: Storage, volume: Measure, key: Key) -> Curve:
    curve = read_curve(reader, spec, volume, reader.measures.per_volume, key)
    low, high = volume_range(storage)
    if (rise := shapes.first_fall(curve, low, min(high, shapes.LARGEST_VOLUME), sign=-1)) is not None:
        meaning = "it is the worth of one more unit at each volume, not of all the water"
        reader.refuse(key, f"rises from {volume.show(rise)}; expected it to fall as the lake fills: {meaning}")
    return curve


def _inflow(reader: Reader, spec: Any, key: Key) -> Floats:
    flow, shape = reader.measures.flow, (len(reader.levels) or 1, reader.count)
    if spec is None:
        return np.zeros(shape)
    if isinstance(spec, pd.DataFrame) and reader.levels and set(reader.levels) <= set(spec.columns):
        inflow = _inflow(reader, {level: spec[level] for level in reader.levels}, key)
        reader.inlined[key] = {level: reader.inlined.get((*key, level)) for level in reader.levels}
        return inflow
    if not isinstance(spec, dict):
        return np.broadcast_to(read_levels(reader, spec, flow, key), shape).copy()
    if not _names_each_level(reader, spec, key):
        return np.full(shape, math.nan)
    inflow = np.array([read_series(reader, spec[level], flow, (*key, level)) for level in reader.levels])
    return _rising(reader, inflow, key, dated=True)


def _names_each_level(reader: Reader, given: Mapping[str, Any], key: Key) -> bool:
    if reader.is_damaged(("hydrology",)) or reader.is_damaged(key):
        return False
    known = [*reader.levels, *(FORMS if key[-1] == "inflow" else ())]
    unknown = [name for name in given if name not in reader.levels]
    for name in unknown:
        hint = suggestion(name, known) if known else "expected a number"
        if not reader.levels and not hint.startswith("did you"):
            hint += ", or the name of a level that a top-level `hydrology` lists"
        reader.refuse((*key, name), f"unknown key; {hint}")
    missing = [name for name in reader.levels if name not in given]
    if missing and not unknown:
        reader.refuse(key, f"expected a value for every level of `hydrology`; there is none for {listed(missing)}")
    elif not given:
        reader.refuse(key, "expected a value; found an empty mapping")
    return bool(given) and not unknown and not missing


def _rising(reader: Reader, flows: Floats, key: Key, dated: bool) -> Floats:
    """Flows by level and interval, which must not fall from one level to the next."""
    names, show = list(reader.levels), reader.measures.flow.show
    if (falls := np.argwhere(exceeds(flows[:-1], flows[1:]).T)).size:
        interval, level = falls[0]
        when = f"in the interval from {reader.when(interval)}, " if dated else ""
        reader.refuse(
            (*key, names[level + 1]),
            f"{when}{show(flows[level + 1, interval])} is less than the {show(flows[level, interval])} of "
            f"{shown(names[level])}; levels go from driest to wettest, and must not cross",
        )
    return np.maximum.accumulate(flows)


def read_route(reader: Reader, spec: RouteSpec, to: str | None, to_key: Key) -> Route:
    key, flow = to_key[:-1], reader.measures.flow
    destination = None if to in (None, SEA) else reader.refer(str(to), "reservoirs", to_key, sea=True)
    if spec.delay and not isinstance(spec.delay, str):
        reader.refuse((*key, "delay"), f"expected a time with its unit, such as `{spec.delay:g} h`")
    delay = reader.optional(spec.delay, reader.measures.hours, (*key, "delay")) or 0.0
    key, prior = (*key, "prior_flow"), np.zeros(len(reader.levels) or 1)
    if not isinstance(spec.prior_flow, dict):
        prior[:] = reader.optional(spec.prior_flow, flow, key) or 0.0
    elif _names_each_level(reader, spec.prior_flow, key):
        prior[:] = [reader.number(spec.prior_flow[name], flow, (*key, name), signed=False) for name in reader.levels]
        prior = _rising(reader, prior[:, None], key, dated=False)[:, 0]
    return Route(destination, delay, prior)


def read_canal(reader: Reader, name: str, spec: CanalSpec) -> Canal:
    key, measures = ("canals", name), reader.measures
    if spec.to == spec.source:
        reader.refuse((*key, "to"), "is the reservoir that the canal leaves; expected another, or `sea`")
    return Canal(
        name=name,
        source=reader.refer(spec.source, "reservoirs", (*key, "from")),
        route=read_route(reader, spec, spec.to, (*key, "to")),
        flow=read_band(reader, spec.flow, measures.flow, (*key, "flow")),
        value=read_series(reader, spec.value, measures.per_volume, (*key, "value")),
    )


def refuse_loops(reader: Reader, reservoirs: Mapping[str, Reservoir]) -> None:
    """Rivers run to the sea. Only pumps, canals and plants may bring water back."""
    seen: set[str] = set()
    for source in reservoirs:
        course: list[str] = []
        name: str | None = source
        while name is not None and name in reservoirs and name not in seen:
            seen.add(name)
            course.append(name)
            name = reservoirs[name].route.to
        if name is not None and name in course:
            loop = " -> ".join([*course[course.index(name) :], name])
            reader.refuse(("reservoirs", course[-1], "downstream"), f"the river runs in a loop: {loop}")
