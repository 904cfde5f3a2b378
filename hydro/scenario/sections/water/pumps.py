"""`pumps`."""

from collections.abc import Iterator

from pydantic import Field

from hydro.basin.machines import Pump
from hydro.scenario.document.errors import figure, shown
from hydro.scenario.reading.bands import FlowSpec, read_band
from hydro.scenario.reading.facts import Facts
from hydro.scenario.reading.fields import Amount, Name
from hydro.scenario.reading.reader import Reader
from hydro.scenario.reading.section import Section
from hydro.scenario.reading.spec import Spec
from hydro.scenario.sections.commitment import (
    PumpCommitmentSpec,
    describe_commitment,
    read_commitment,
    warn_of_commitment,
)
from hydro.scenario.sections.power.areas import read_area_of
from hydro.scenario.sections.water.plants import check_efficiency, need_level
from hydro.scenario.sections.water.ranges import surface_range


class PumpSpec(Spec):
    source: Name = Field(alias="from")
    to: Name
    flow: FlowSpec | None = None
    consumption: Amount | None = None
    """MW per unit of flow."""
    efficiency: Amount | None = None
    area: Name | None = None
    commitment: PumpCommitmentSpec | None = None


def _read(reader: Reader, name: str, spec: PumpSpec) -> Pump:
    key, measures = ("pumps", name), reader.measures
    reader.refer(spec.source, "reservoirs", (*key, "from"))
    reader.refer(spec.to, "reservoirs", (*key, "to"))
    if spec.to == spec.source:
        reader.refuse((*key, "to"), "is the reservoir that the pump draws from; expected another")
    if (spec.consumption is None) == (spec.efficiency is None):
        reader.lacks(key, "expected either `consumption`, in MW per unit of flow, or `efficiency`")
    consumption = reader.optional(spec.consumption, measures.productivity, (*key, "consumption"))
    efficiency = reader.optional(spec.efficiency, measures.fraction, (*key, "efficiency"))
    if efficiency is not None:
        check_efficiency(reader, efficiency, (*key, "efficiency"))
        for end in dict.fromkeys((spec.source, spec.to)):
            need_level(reader, end, reader.parts["reservoirs"], (*key, "efficiency"))
    flow = read_band(reader, spec.flow, measures.flow, (*key, "flow"))
    area = read_area_of(reader, spec.area, key)
    commitment = read_commitment(reader, spec.commitment, flow, (*key, "flow"))
    return Pump(name, spec.source, spec.to, flow, consumption, efficiency, area, commitment)


def _warn(reader: Reader, pump: Pump, _: PumpSpec) -> None:
    reservoirs = reader.parts["reservoirs"]
    warn_of_commitment(reader, pump.commitment, not pump.flow.min.any(), ("pumps", pump.name))
    if (
        pump.efficiency is not None
        and surface_range(reservoirs[pump.to])[1] < surface_range(reservoirs[pump.source])[0]
    ):
        downhill = f"{shown(pump.to)} lies below {shown(pump.source)}, so the pump would make power"
        reader.warn(("pumps", pump.name), f"{downhill}; check `from` and `to`")


def _describe(facts: Facts, pump: Pump) -> Iterator[str]:
    yield f"from {pump.source} to {pump.to}"
    if pump.area is not None:
        yield f"in {pump.area}"
    yield f"flow {facts.band(pump.flow, facts.measures.flow)}"
    if pump.efficiency is None:
        yield f"takes {facts.measures.productivity.show(pump.consumption or 0)}"
    else:
        yield f"efficiency {figure(pump.efficiency)}"
    yield from describe_commitment(facts, pump.commitment)


SECTION = Section("pumps", "Pumps", _read, _describe, warn=_warn)
