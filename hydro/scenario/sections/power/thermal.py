"""`thermal`."""

from collections.abc import Iterator
from typing import Annotated, Any

from hydro.basin.power import ThermalUnit
from hydro.scenario.document.errors import figure
from hydro.scenario.reading.bands import BandSpec, read_band
from hydro.scenario.reading.facts import Facts
from hydro.scenario.reading.fields import Amount, Either
from hydro.scenario.reading.reader import Reader
from hydro.scenario.reading.section import Section
from hydro.scenario.reading.series import Series, read_series, series_or
from hydro.scenario.reading.spec import Spec


class CostSpec(Spec):
    """fixed + linear P + quadratic P^2 per hour."""

    fixed: Amount | None = None
    linear: Series = None
    quadratic: Amount | None = None


class ThermalSpec(Spec):
    power: BandSpec | None = None
    cost: Annotated[Any, Either(series_or("terms"), series=Series, terms=CostSpec)]
    """Per MWh, or {fixed, linear, quadratic}."""


def _read(reader: Reader, name: str, spec: ThermalSpec) -> ThermalUnit:
    key, measures, cost = ("thermal", name, "cost"), reader.measures, spec.cost
    power = read_band(reader, spec.power, measures.power, ("thermal", name, "power"))
    if not isinstance(cost, CostSpec):
        return ThermalUnit(name, power, 0.0, read_series(reader, cost, measures.price, key), 0.0)
    if not cost.model_fields_set:
        reader.lacks(key, "expected a cost per MWh, or `fixed`, `linear` and `quadratic`")
    return ThermalUnit(
        name=name,
        power=power,
        fixed=reader.number(cost.fixed or 0.0, measures.fixed_cost, (*key, "fixed")),
        linear=read_series(reader, cost.linear, measures.price, (*key, "linear")),
        quadratic=reader.optional(cost.quadratic, measures.quadratic_cost, (*key, "quadratic")) or 0.0,
    )


def _describe(facts: Facts, unit: ThermalUnit) -> Iterator[str]:
    measures = facts.measures
    yield facts.band(unit.power, measures.power)
    terms = [facts.series(unit.linear, measures.price)]
    terms += [f"{figure(unit.quadratic)} P^2 per hour"] if unit.quadratic else []
    terms += [measures.fixed_cost.show(unit.fixed)] if unit.fixed else []
    yield " + ".join(terms)


SECTION = Section("thermal", "Thermal units", _read, _describe)
