"""`reserves`: MW held back on plants and thermal units."""

import math
from collections.abc import Iterator
from typing import Annotated, Literal

from hydro.basin.power import Provider, Reserve
from hydro.scenario.document.errors import Key, figure
from hydro.scenario.reading.bands import SoftBandSpec, read_band
from hydro.scenario.reading.facts import Facts
from hydro.scenario.reading.fields import choice
from hydro.scenario.reading.names import Weighted, read_names
from hydro.scenario.reading.reader import Reader
from hydro.scenario.reading.section import Section
from hydro.scenario.reading.series import Series, read_series


class ReserveSpec(SoftBandSpec):
    """The total lies between `min` and `max`. The `penalty` is per MW and hour."""

    direction: Annotated[Literal["up", "down", "both"], choice] = "up"
    plants: Weighted = None
    """A list of names, or {name: most MW}."""
    thermal: Weighted = None
    """A list of names, or {name: most MW}."""
    price: Series = None
    """Earned per MW and hour."""


def _read(reader: Reader, name: str, spec: ReserveSpec) -> Reserve:
    key, measures = ("reserves", name), reader.measures
    providers = (*_providers(reader, spec, "plants", key), *_providers(reader, spec, "thermal", key))
    if not providers:
        reader.lacks(key, "expected at least one name under `plants` or `thermal`, to hold the reserve")
    if spec.min is None and spec.price is None:
        reader.lacks(key, "expected a `min` that must be held, or a `price` that holding it earns")
    band = read_band(reader, spec, measures.power, key, per=measures.price)
    return Reserve(
        name, spec.direction, providers, band, read_series(reader, spec.price, measures.price, (*key, "price"))
    )


def _providers(
    reader: Reader, spec: ReserveSpec, section: Literal["plants", "thermal"], key: Key
) -> Iterator[Provider]:
    given = getattr(spec, section)
    for name in read_names(reader, given, section, (*key, section)):
        most = math.inf
        if isinstance(given, dict):
            most = reader.number(given[name], reader.measures.power, (*key, section, name), signed=False, beyond=most)
        yield Provider(section, name, most)


def _describe(facts: Facts, reserve: Reserve) -> Iterator[str]:
    measures = facts.measures
    direction = "up and down" if reserve.direction == "both" else reserve.direction
    yield f"{direction}, {facts.band(reserve.band, measures.power, measures.price)}"
    if reserve.price.any():
        yield f"earns {facts.series(reserve.price, measures.price)}"
    caps = [
        "" if math.isinf(provider.most) else f" (at most {figure(provider.most)} MW)" for provider in reserve.providers
    ]
    yield "on " + ", ".join(provider.name + cap for provider, cap in zip(reserve.providers, caps, strict=True))


SECTION = Section("reserves", "Reserves", _read, _describe)
