"""The flow through a turbine, a canal's intake or a spillway, which the lake's surface may limit."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from hydro.arrays import HM3_PER_FLOW_HOUR
from hydro.basin.bands import Band
from hydro.basin.water import Reservoir
from hydro.scenario.document.errors import Key, shown
from hydro.scenario.reading.bands import BandSpec, FlowSpec, read_band
from hydro.scenario.reading.curves import CurveValue, read_curve
from hydro.scenario.reading.facts import Facts, span
from hydro.scenario.reading.reader import Reader
from hydro.scenario.reading.series import SeriesSpec, read_extremes
from hydro.scenario.sections.water.ranges import surface_range
from hydro.scenario.values import shapes
from hydro.scenario.values.clock import HOUR
from hydro.scenario.values.measures import Measure


class OutletSpec(BandSpec):
    capacity: CurveValue = None
    """The most that can pass, as a curve of the reservoir's surface. It holds beside `max`."""


class IntakeSpec(OutletSpec, FlowSpec):
    pass


def read_outlet(reader: Reader, spec: OutletSpec | None, lake: str, has_level: bool, key: Key) -> Band:
    measures = reader.measures
    band = read_band(reader, spec, measures.flow, key)
    if spec is None or spec.capacity is None:
        return band
    capacity = read_curve(reader, spec.capacity, measures.level, measures.flow, (*key, "capacity"))
    if not has_level and not capacity.is_constant:
        message = f"needs the surface of {shown(lake)}; give that reservoir a `level`"
        reader.lacks((*key, "capacity"), message, within=("reservoirs", lake, "level"))
    return replace(band, capacity=capacity)


def has_level(reader: Reader, lake: str) -> bool:
    """One that is not there has been reported already."""
    reservoirs = reader.parts["reservoirs"]
    return lake not in reservoirs or reservoirs[lake].level is not None


def _surfaces(lake: Reservoir) -> tuple[float, float]:
    return (0.0, 0.0) if lake.level is None else surface_range(lake)


def warn_of_outlet(reader: Reader, band: Band, spec: BandSpec | None, lake: Reservoir, key: Key) -> None:
    if band.capacity is not None and shapes.extremes(band.capacity, *_surfaces(lake))[1] <= 0:
        surfaces = span(*_surfaces(lake), reader.measures.level)
        reader.warn((*key, "capacity"), f"is 0 at every surface of {shown(lake.name)} ({surfaces}), so nothing passes")
    if spec is not None:
        warn_of_averaging(reader, band, spec.max, reader.measures.flow, lake, (*key, "max"))


def warn_of_averaging(reader: Reader, band: Band, series: Any, measure: Measure, lake: Reservoir, key: Key) -> None:
    """A maximum that changes inside an interval holds as its mean. That is sound only if the water can wait.

    What would have to wait is taken as if the limit had only its two extremes. For a limit on power it is not known,
    and any room will do.
    """
    if series is None or isinstance(series, int | float | str | list):
        return
    if isinstance(series, SeriesSpec) and series.repeat is not None:
        return
    least, greatest = read_extremes(reader, series, measure, key, np.inf)
    share_at_least = np.nan_to_num((greatest - band.max) / (greatest - least), nan=1.0)
    waiting = (band.max - least) * share_at_least * np.diff(reader.edges) / HOUR * HM3_PER_FLOW_HOUR
    room = reader.constant(0.0) if lake.storage is None else lake.storage.bounds.max - lake.storage.bounds.min
    cannot_wait = (room <= 0) | ((waiting > room) & (measure is reader.measures.flow))
    for at in np.flatnonzero((least < greatest) & cannot_wait)[:1]:
        averaged = f"{span(least[at], greatest[at], measure)} in the interval from {reader.when(at)}"
        store = "no storage" if room[at] <= 0 else "too little storage"
        reader.warn(
            key,
            f"is {averaged}, and was averaged to {measure.show(band.max[at])}; {shown(lake.name)} has {store} for "
            "the water to wait in, so less may really pass; let a step end where the limit changes",
        )


def describe_capacity(facts: Facts, band: Band, lake: Reservoir) -> Iterator[str]:
    if band.capacity is not None:
        least, most = (max(flow, 0.0) for flow in shapes.extremes(band.capacity, *_surfaces(lake)))
        yield f"capacity {span(least, most, facts.measures.flow)}, by the surface"
