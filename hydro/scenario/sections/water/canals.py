"""`canals`."""

from collections.abc import Iterator

from pydantic import Field

from hydro.basin.water import Canal
from hydro.scenario.reading.facts import Facts
from hydro.scenario.reading.fields import Name
from hydro.scenario.reading.reader import Reader
from hydro.scenario.reading.section import Section
from hydro.scenario.reading.series import Series, read_series
from hydro.scenario.sections.water.outlets import IntakeSpec, describe_capacity, has_level, read_outlet, warn_of_outlet
from hydro.scenario.sections.water.routes import RouteSpec, read_route, warn_of_delay


class CanalSpec(RouteSpec):
    source: Name = Field(alias="from")
    to: Name | None = None
    flow: IntakeSpec | None = None
    value: Series = None
    """Earned per unit of volume."""


def _read(reader: Reader, name: str, spec: CanalSpec) -> Canal:
    key, measures = ("canals", name), reader.measures
    if spec.to == spec.source:
        reader.refuse((*key, "to"), "is the reservoir that the canal leaves; expected another, or `sea`")
    return Canal(
        name=name,
        source=reader.refer(spec.source, "reservoirs", (*key, "from")),
        route=read_route(reader, spec, spec.to, (*key, "to")),
        flow=read_outlet(reader, spec.flow, spec.source, has_level(reader, spec.source), (*key, "flow")),
        value=read_series(reader, spec.value, measures.per_volume, (*key, "value")),
    )


def _warn(reader: Reader, canal: Canal, spec: CanalSpec) -> None:
    warn_of_delay(reader, canal.route, spec, ("canals", canal.name))
    lake = reader.parts["reservoirs"][canal.source]
    warn_of_outlet(reader, canal.flow, spec.flow, lake, ("canals", canal.name, "flow"))


def _describe(facts: Facts, canal: Canal) -> Iterator[str]:
    yield f"from {canal.source} {facts.route(canal.route)}"
    yield f"flow {facts.band(canal.flow, facts.measures.flow)}"
    yield from describe_capacity(facts, canal.flow, facts.reservoirs[canal.source])
    if canal.value.any():
        yield f"earns {facts.series(canal.value, facts.measures.per_volume)}"


SECTION = Section("canals", "Canals", _read, _describe, warn=_warn)
