"""`irrigation`: bounds on a weighted sum of flows."""

import math
from collections.abc import Iterator
from typing import Literal

import numpy as np
from pydantic import Field

from hydro.basin.bands import Band
from hydro.basin.rules import Irrigation, Share
from hydro.scenario.document.errors import Key, figure
from hydro.scenario.reading.bands import (
    SoftBandSpec,
    SoftRangeSpec,
    read_band,
    read_range,
)
from hydro.scenario.reading.facts import Facts, time
from hydro.scenario.reading.fields import Time
from hydro.scenario.reading.names import Weighted, read_names
from hydro.scenario.reading.reader import Reader
from hydro.scenario.reading.section import Section
from hydro.scenario.reading.spec import Spec
from hydro.scenario.values import clock

_SECTION_OF: dict[Literal["plants", "canals", "pumps", "spill", "outflow"], str] = {
    "plants": "plants",
    "canals": "canals",
    "pumps": "pumps",
    "spill": "reservoirs",
    "outflow": "reservoirs",
}


class WaterSpec(Spec):
    """The flows that count, each as a list of names or as {name: weight}."""

    plants: Weighted = None
    canals: Weighted = None
    pumps: Weighted = None
    spill: Weighted = None
    outflow: Weighted = None


class IrrigationSpec(Spec):
    water: WaterSpec
    start: Time | None = Field(None, alias="from")
    until: Time | None = None
    flow: SoftBandSpec | None = None
    """A band in every interval that overlaps the window."""
    volume: SoftRangeSpec | None = None
    """A band on the total over the window."""


def _read(reader: Reader, name: str, spec: IrrigationSpec) -> Irrigation | None:
    """None for a rule whose window lies outside the horizon."""
    key, measures = ("irrigation", name), reader.measures
    water = _shares(reader, spec.water, (*key, "water"))
    flow = volume = None
    if spec.flow is not None:
        floor = -math.inf if any(share.weight < 0 for share in water) else 0.0
        flow = read_band(reader, spec.flow, measures.flow, (*key, "flow"), floor, measures.per_volume)
    if spec.volume is not None:
        volume = read_range(reader, spec.volume, measures.volume, (*key, "volume"))
    if flow is None and volume is None:
        reader.lacks(key, "expected a band on `flow`, on `volume` or on both")
    window = _window(reader, spec, key)
    if window is None:
        return None
    covered = np.diff(reader.edges.clip(*window)) / np.diff(reader.edges)
    start, end = clock.to_index(np.array(window), reader.zone).as_unit("us")
    return Irrigation(name, water, start, end, covered, flow, volume)


def _window(reader: Reader, spec: IrrigationSpec, key: Key) -> tuple[int, int] | None:
    first, last = int(reader.edges[0]), int(reader.edges[-1])
    start = end = None
    with reader.at(*key, "from"):
        start = first if spec.start is None else reader.instant(spec.start)
    with reader.at(*key, "until"):
        end = last if spec.until is None else reader.instant(spec.until)
    if start is None or end is None:
        return None
    if end <= start and spec.start is not None and spec.until is not None:
        reader.refuse((*key, "until"), f"expected a time after `from`, {spec.start}; a bare date means 00:00")
        return None
    horizon = f"the horizon, {reader.when(0)} to {reader.when(-1)}"
    if end <= first or start >= last:
        reader.warn(key, f"its window lies outside {horizon}, so the rule is left out")
        return None
    if spec.volume is not None and (start < first or end > last):
        reader.warn(key, f"its window reaches outside {horizon}; the whole `volume` applies to the part inside")
    return max(start, first), min(end, last)


def _shares(reader: Reader, spec: WaterSpec, key: Key) -> tuple[Share, ...]:
    shares = []
    for kind, section in _SECTION_OF.items():
        given = getattr(spec, kind)
        for name in read_names(reader, given, section, (*key, kind)):
            weight = given[name] if isinstance(given, dict) else 1.0
            shares.append(Share(kind, name, reader.number(weight, reader.measures.fraction, (*key, kind, name))))
    if not shares:
        reader.lacks(key, "expected at least one name under `plants`, `canals`, `pumps`, `spill` or `outflow`")
    return tuple(shares)


def _describe(facts: Facts, rule: Irrigation) -> Iterator[str]:
    weights = ["" if share.weight == 1 else f"{figure(share.weight)} x " for share in rule.water]
    yield " + ".join(f"{w}{s.kind.removesuffix('s')} {s.name}" for w, s in zip(weights, rule.water, strict=True))
    yield f"{time(rule.start)} to {time(rule.end)}"
    if rule.flow is not None:
        band, inside = rule.flow, rule.covered > 0
        band = Band(band.min[inside], band.max[inside], band.penalty)
        yield f"flow {facts.band(band, facts.measures.flow, facts.measures.per_volume)}"
    if rule.volume is not None:
        yield f"volume {facts.range(rule.volume, facts.measures.volume, facts.measures.per_volume)}"


SECTION = Section("irrigation", "Irrigation", _read, _describe)
