"""`generation_limits`: bounds on the true MW of some plants."""

import math
from collections.abc import Iterator
from typing import Annotated, Any

from hydro.basin.rules import GenerationLimit
from hydro.scenario.reading.bands import SoftBandSpec, read_band
from hydro.scenario.reading.facts import Facts
from hydro.scenario.reading.fields import Either, Name
from hydro.scenario.reading.names import read_names
from hydro.scenario.reading.reader import Reader
from hydro.scenario.reading.section import Section


class GenerationLimitSpec(SoftBandSpec):
    plants: Annotated[Any, Either(scalar=Name, list=list[Name])] = None
    """The plants whose true MW count; all, if left out."""


def _read(reader: Reader, name: str, spec: GenerationLimitSpec) -> GenerationLimit:
    key, measures = ("generation_limits", name), reader.measures
    plants = list(reader.names("plants"))
    if spec.plants is not None:
        plants = read_names(reader, spec.plants, "plants", (*key, "plants"))
    if not plants and not reader.is_damaged(("plants",)):
        reader.lacks(key, "has no plants to limit")
    if spec.min is None and spec.max is None:
        reader.lacks(key, "expected `min`, `max` or both, in MW")
    band = read_band(reader, spec, measures.power, key, -math.inf, measures.per_energy)
    return GenerationLimit(name, tuple(plants), band)


def _describe(facts: Facts, limit: GenerationLimit) -> Iterator[str]:
    yield "all plants" if len(limit.plants) == len(facts.plants) else " + ".join(limit.plants)
    yield facts.band(limit.band, facts.measures.power, facts.measures.per_energy, -math.inf)


SECTION = Section("generation_limits", "Generation limits", _read, _describe)
