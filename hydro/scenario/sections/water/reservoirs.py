"""`reservoirs`."""

import dataclasses
import math
from collections.abc import Iterator
from typing import Annotated, Any

import numpy as np
import pandas as pd

from hydro.arrays import HM3_PER_FLOW_HOUR, Floats
from hydro.basin.bands import Band, Range
from hydro.basin.curves import Curve
from hydro.basin.water import Reservoir, Storage
from hydro.scenario.document.errors import Key
from hydro.scenario.reading.bands import BandSpec, FlowSpec, SoftBandSpec, SoftRangeSpec, exceeds, read_band, read_range
from hydro.scenario.reading.curves import CurveValue, read_curve
from hydro.scenario.reading.facts import Facts, span
from hydro.scenario.reading.fields import Amount, Either, Name
from hydro.scenario.reading.hydrologies import names_each_hydrology, rising
from hydro.scenario.reading.reader import SEA, Reader
from hydro.scenario.reading.section import Section
from hydro.scenario.reading.series import Series, read_by_hydrology, read_series, series_or
from hydro.scenario.sections.water.evaporation import (
    EvaporationSpec,
    describe_evaporation,
    read_evaporation,
    warn_of_evaporation,
)
from hydro.scenario.sections.water.outlets import OutletSpec, describe_capacity, read_outlet, warn_of_outlet
from hydro.scenario.sections.water.ranges import surface_range, volume_range
from hydro.scenario.sections.water.routes import RouteSpec, read_route, warn_of_delay
from hydro.scenario.values import shapes
from hydro.scenario.values.measures import Measure


class OutflowSpec(FlowSpec, SoftBandSpec):
    pass


class SpillSpec(OutletSpec):
    cost: Series = None
    """Per unit of volume."""


class VolumeSpec(BandSpec):
    """Bounds at the end of each interval. Each may be given as a level, such as `402 m`."""

    initial: Amount
    """A volume, or `free` for the solve to choose the one at which the lake starts and ends."""
    final: Annotated[Any, Either(scalar=Amount, mapping=SoftRangeSpec)] = None
    """A volume, `initial`, or a band of those, which may be soft."""


class ReservoirSpec(RouteSpec):
    volume: VolumeSpec | None = None
    safe_volume: SoftBandSpec | None = None
    """A soft band on volume; its penalty is per unit of volume and hour."""
    water_value: CurveValue = None
    """Money per unit of volume left at the end: a number, or a falling curve of that volume."""
    level: CurveValue = None
    """The surface, as a curve of volume."""
    inflow: Annotated[Any, Either(series_or("hydrologies"), series=Series, hydrologies=dict[str, Series])] = None
    """Local inflow: a series, or one for each name in `hydrology`."""
    downstream: Name | None = None
    """The reservoir that gets the outflow, or `sea`."""
    spill: SpillSpec | None = None
    outflow: OutflowSpec | None = None
    """A band on spill plus the flow of the plants that have no `to`."""
    evaporation: EvaporationSpec | None = None


def _read(reader: Reader, name: str, spec: ReservoirSpec) -> Reservoir:
    key, measures = ("reservoirs", name), reader.measures
    if name == SEA:
        reader.refuse(key, "the name `sea` is reserved for water that leaves the system; choose another")
    level = None
    if spec.level is not None:
        level = read_curve(reader, spec.level, measures.volume, measures.level, (*key, "level"))
    volume = _volume_measure(reader, level, key)
    storage = water_value = outflow = evaporation = None
    if spec.volume is not None:
        storage = _storage(reader, spec, spec.volume, volume, key)
        if spec.water_value is not None:
            water_value = _water_value(reader, spec.water_value, storage, volume, (*key, "water_value"))
    for needless in ("safe_volume", "water_value"):
        if spec.volume is None and getattr(spec, needless) is not None:
            reader.lacks((*key, needless), "needs a `volume`; without one the reservoir stores nothing")
    if spec.outflow is not None:
        outflow = read_band(reader, spec.outflow, measures.flow, (*key, "outflow"), per=measures.per_volume)
    if spec.evaporation is not None:
        evaporation = read_evaporation(reader, spec.evaporation, volume, (*key, "evaporation"))
    return Reservoir(
        name=name,
        storage=storage,
        water_value=water_value,
        level=level,
        inflow=_inflow(reader, spec.inflow, (*key, "inflow")),
        route=read_route(reader, spec, spec.downstream, (*key, "downstream")),
        spill=read_outlet(reader, spec.spill, name, level is not None, (*key, "spill")),
        spill_cost=read_series(reader, spec.spill and spec.spill.cost, measures.per_volume, (*key, "spill", "cost")),
        outflow=outflow,
        evaporation=evaporation,
    )


def _volume_measure(reader: Reader, level: Curve | None, key: Key) -> Measure:
    """Volumes of this reservoir, which may be written as levels."""
    if level is None and reader.is_damaged((*key, "level")):
        level = shapes.polynomial([math.nan])
    if level is None or (level.is_constant and not np.isnan(level.coefficients).any()):
        return reader.measures.volume
    return dataclasses.replace(reader.measures.volume, level=level)


def _storage(reader: Reader, reservoir: ReservoirSpec, spec: VolumeSpec, volume: Measure, key: Key) -> Storage:
    bounds = read_band(reader, spec, volume, (*key, "volume"), at_end=True)
    initial = final = safe = None
    if str(spec.initial).strip().lower() == "free":
        _check_cycle(reader, spec, bounds, (*key, "volume"))
    else:
        initial = reader.number(spec.initial, volume, (*key, "volume", "initial"), signed=False)
        if spec.final is not None:
            final = _final(reader, spec.final, initial, bounds, volume, (*key, "volume", "final"))
    if reservoir.safe_volume is not None:
        key = (*key, "safe_volume")
        safe = read_band(
            reader, reservoir.safe_volume, volume, key, -math.inf, reader.measures.per_volume_hour, at_end=True
        )
        if safe.penalty is None:
            reader.lacks(key, "needs a `penalty` per unit of volume and hour; hard bounds belong in `volume`")
    return Storage(bounds, initial, final, safe)


def _check_cycle(reader: Reader, spec: VolumeSpec, bounds: Band, key: Key) -> None:
    if spec.final not in ("initial", SoftRangeSpec(min="initial", max="initial")):
        message = "`free` needs `final: initial`, so that the lake ends with the water that it starts with"
        reader.lacks((*key, "initial"), message, within=(*key, "final"))
    if np.isinf(bounds.max).all():
        reader.lacks((*key, "initial"), "`free` needs a `max`, or the lake could hold any amount", within=(*key, "max"))


def _final(reader: Reader, spec: Any, initial: float, bounds: Band, volume: Measure, key: Key) -> Range:
    if isinstance(spec, SoftRangeSpec):
        final = read_range(reader, spec, volume, key, {"initial": initial})
    else:
        exactly = initial if spec == "initial" else reader.number(spec, volume, key)
        final = Range(exactly, exactly)
    if final.penalty is not None:
        return final
    low, high = float(bounds.min[-1]), float(bounds.max[-1])
    if exceeds(final.min, high):
        reader.refuse(key, f"{volume.show(final.min)} is above the volume's `max`, {volume.show(high)}")
    elif exceeds(low, final.max):
        reader.refuse(key, f"{volume.show(final.max)} is below the volume's `min`, {volume.show(low)}")
    return Range(min(final.min, high), max(final.max, low))


def _water_value(reader: Reader, spec: Any, storage: Storage, volume: Measure, key: Key) -> Curve:
    curve = read_curve(reader, spec, volume, reader.measures.per_volume, key)
    low, high = volume_range(storage)
    if (rise := shapes.first_fall(curve, low, min(high, shapes.LARGEST_VOLUME), sign=-1)) is not None:
        meaning = "it is the worth of one more unit at each volume, not of all the water"
        reader.refuse(key, f"rises from {volume.show(rise)}; expected it to fall as the lake fills: {meaning}")
    return curve


def _inflow(reader: Reader, spec: Any, key: Key) -> Floats:
    flow, shape = reader.measures.flow, (len(reader.hydrologies) or 1, reader.count)
    if spec is None:
        return np.zeros(shape)
    if isinstance(spec, pd.DataFrame) and reader.hydrologies and set(reader.hydrologies) <= set(spec.columns):
        inflow = _inflow(reader, {name: spec[name] for name in reader.hydrologies}, key)
        reader.inlined[key] = {name: reader.inlined.get((*key, name)) for name in reader.hydrologies}
        return inflow
    if not isinstance(spec, dict):
        return np.broadcast_to(read_by_hydrology(reader, spec, flow, key), shape).copy()
    if not names_each_hydrology(reader, spec, key):
        return np.full(shape, math.nan)
    inflow = np.array([read_series(reader, spec[name], flow, (*key, name)) for name in reader.hydrologies])
    return rising(reader, inflow, key, dated=True)


def _refuse_cycles(reader: Reader) -> None:
    """Rivers run to the sea. Only pumps, canals and plants may bring water back."""
    reservoirs = reader.parts["reservoirs"]
    seen: set[str] = set()
    for source in reservoirs:
        course: list[str] = []
        name: str | None = source
        while name is not None and name in reservoirs and name not in seen:
            seen.add(name)
            course.append(name)
            name = reservoirs[name].route.to
        if name is not None and name in course:
            cycle = " -> ".join([*course[course.index(name) :], name])
            reader.refuse(("reservoirs", course[-1], "downstream"), f"the river runs in a loop: {cycle}")


def _warn(reader: Reader, lake: Reservoir, spec: ReservoirSpec) -> None:
    _warn_of_storage(reader, lake)
    warn_of_delay(reader, lake.route, spec, ("reservoirs", lake.name))
    warn_of_outlet(reader, lake.spill, spec.spill, lake, ("reservoirs", lake.name, "spill"))
    if lake.evaporation is not None:
        warn_of_evaporation(reader, lake, lake.evaporation)


def _warn_of_storage(reader: Reader, lake: Reservoir) -> None:
    key, show, storage = ("reservoirs", lake.name), reader.measures.volume.show, lake.storage
    if storage is None:
        if lake.level is not None and not lake.level.is_constant:
            reader.warn((*key, "level"), "is a curve, but without `volume` nothing is stored; it is read at volume 0")
        return
    low, high = volume_range(storage)
    is_valued = lake.water_value is not None or any(lake.name in cuts.reservoirs for cuts in reader.parts["end_value"])
    if (initial := storage.initial) is not None:
        if storage.final is None and not is_valued and storage.bounds.min[-1] < storage.bounds.max[-1]:
            advice = "give `final` or `water_value`"
            reader.warn(key, f"the lake will be emptied, as water left in it is worth nothing; {advice}")
        for side, bound, sign in (("min", storage.bounds.min[0], -1), ("max", storage.bounds.max[0], 1)):
            if sign * (initial - bound) > 1e-9 * initial:
                outside = f"{show(initial)} is {'above' if sign > 0 else 'below'} `{side}`, {show(bound)}"
                reader.warn((*key, "volume", "initial"), f"{outside}, which must hold by the end of the first interval")
    if lake.level is not None and np.isfinite(high) and (turn := shapes.first_fall(lake.level, low, high)) is not None:
        reader.warn((*key, "level"), f"the curve turns over at {show(turn)}: past it, more water means a lower level")


def _describe(facts: Facts, lake: Reservoir) -> Iterator[str]:
    measures, storage = facts.measures, lake.storage
    if storage is None:
        yield "run of river"
    else:
        yield f"volume {facts.band(storage.bounds, measures.volume)}"
        end = f", ends with {facts.range(storage.final, measures.volume, measures.per_volume)}" if storage.final else ""
        if storage.initial is None:
            yield "starts and ends with a volume that the solve chooses"
        else:
            yield f"starts with {measures.volume.show(storage.initial)}{end}"
        if storage.safe:
            yield f"safe volume {facts.band(storage.safe, measures.volume, measures.per_volume_hour, -math.inf)}"
    if lake.water_value is not None:
        low, high = volume_range(storage)
        values = shapes.extremes(lake.water_value, low, min(high, shapes.LARGEST_VOLUME))
        yield f"water left is worth {span(*values, measures.per_volume)}"
    if lake.level is not None:
        yield f"level {span(*surface_range(lake), measures.level)}"
    by_name = dict(zip(facts.hydrology, lake.inflow, strict=False))
    inflows = {"": lake.inflow[0]} if (lake.inflow == lake.inflow[0]).all() else by_name
    for name, inflow in inflows.items() if lake.inflow.any() else ():
        total = measures.volume.show(inflow @ facts.hours * HM3_PER_FLOW_HOUR)
        yield f"inflow{f' ({name})' if name else ''} {facts.series(inflow, measures.flow)}, {total} in all"
    if lake.evaporation is not None:
        yield describe_evaporation(facts, lake, lake.evaporation)
    if (spill := facts.band(lake.spill, measures.flow)) != "unlimited" or lake.spill_cost.any():
        cost = f", at {facts.series(lake.spill_cost, measures.per_volume)}" if lake.spill_cost.any() else ""
        yield f"spill {spill}{cost}"
    yield from (f"spillway {words}" for words in describe_capacity(facts, lake.spill, lake))
    if lake.outflow is not None:
        yield f"outflow {facts.band(lake.outflow, measures.flow, measures.per_volume)}"
    yield f"flows {facts.route(lake.route)}"


SECTION = Section("reservoirs", "Reservoirs", _read, _describe, _refuse_cycles, _warn)
