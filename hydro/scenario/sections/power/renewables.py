"""`renewables`."""

from collections.abc import Iterator

from hydro.basin.power import Renewable
from hydro.scenario.reading.bands import read_bound
from hydro.scenario.reading.facts import Facts
from hydro.scenario.reading.fields import Name
from hydro.scenario.reading.reader import Reader
from hydro.scenario.reading.section import Section
from hydro.scenario.reading.series import Series, read_series
from hydro.scenario.reading.spec import Spec
from hydro.scenario.sections.power.areas import read_area_of


class RenewableSpec(Spec):
    area: Name | None = None
    available: Series
    """The MW that it can make. What it does not make is curtailed."""
    cost: Series = None
    """Per MWh."""


def _read(reader: Reader, name: str, spec: RenewableSpec) -> Renewable:
    key, measures = ("renewables", name), reader.measures
    return Renewable(
        name=name,
        area=read_area_of(reader, spec.area, key),
        available=read_bound(reader, spec.available, measures.power, (*key, "available"), 0.0, 0.0),
        cost=read_series(reader, spec.cost, measures.price, (*key, "cost")),
    )


def _describe(facts: Facts, source: Renewable) -> Iterator[str]:
    if source.area is not None:
        yield f"in {source.area}"
    yield facts.series(source.available, facts.measures.power)
    if source.cost.any():
        yield facts.series(source.cost, facts.measures.price)


SECTION = Section("renewables", "Renewables", _read, _describe)
