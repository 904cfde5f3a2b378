"""`irrigation`: bounds on a weighted sum of flows."""

import math
from collections.abc import Iterator
from typing import Literal

from pydantic import Field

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
from hydro.scenario.reading.windows import read_window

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
    window = read_window(reader, spec.start, spec.until, key, None if spec.volume is None else "volume")
    return None if window is None else Irrigation(name, water, *window, flow, volume)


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
        band = rule.flow.where(rule.covered > 0)
        yield f"flow {facts.band(band, facts.measures.flow, facts.measures.per_volume)}"
    if rule.volume is not None:
        yield f"volume {facts.range(rule.volume, facts.measures.volume, facts.measures.per_volume)}"


SECTION = Section("irrigation", "Irrigation", _read, _describe)
