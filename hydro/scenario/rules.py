"""Rules that span several parts of the basin: irrigation and generation limits."""

import math
from collections import Counter
from typing import Any, Literal

import numpy as np

from hydro.scenario import clock
from hydro.scenario.bands import read_band, read_range
from hydro.scenario.basin import GenerationLimit, Irrigation, Share
from hydro.scenario.errors import Key, shown
from hydro.scenario.reader import Reader
from hydro.scenario.schema import GenerationLimitSpec, IrrigationSpec, WaterSpec

_SECTION_OF: dict[Literal["plants", "canals", "pumps", "spill", "outflow"], str] = {
    "plants": "plants",
    "canals": "canals",
    "pumps": "pumps",
    "spill": "reservoirs",
    "outflow": "reservoirs",
}


def read_irrigation(reader: Reader, name: str, spec: IrrigationSpec) -> Irrigation | None:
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
        for name in _named(reader, given, section, (*key, kind)):
            weight = given[name] if isinstance(given, dict) else 1.0
            shares.append(Share(kind, name, reader.number(weight, reader.measures.fraction, (*key, kind, name))))
    if not shares:
        reader.lacks(key, "expected at least one name under `plants`, `canals`, `pumps`, `spill` or `outflow`")
    return tuple(shares)


def _named(reader: Reader, given: Any, section: str, key: Key) -> list[str]:
    names = [given] if isinstance(given, str) else list(given or ())
    for index, name in enumerate(names):
        reader.refer(name, section, (*key, index) if isinstance(given, list) else key)
    for name, count in Counter(names).items():
        if count > 1:
            reader.refuse(key, f"names {shown(name)} more than once")
    return names


def read_generation_limit(reader: Reader, name: str, spec: GenerationLimitSpec) -> GenerationLimit:
    key, measures = ("generation_limits", name), reader.measures
    plants = list(reader.names("plants"))
    if spec.plants is not None:
        plants = _named(reader, spec.plants, "plants", (*key, "plants"))
    if not plants and not reader.is_damaged(("plants",)):
        reader.lacks(key, "has no plants to limit")
    if spec.min is None and spec.max is None:
        reader.lacks(key, "expected `min`, `max` or both, in MW")
    band = read_band(reader, spec, measures.power, key, -math.inf, measures.per_energy)
    return GenerationLimit(name, tuple(plants), band)
