"""`thermal`."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Any

import numpy as np

from hydro.basin.power import ThermalUnit
from hydro.scenario.document.errors import Key, figure, listed
from hydro.scenario.reading.bands import FlowSpec, read_band
from hydro.scenario.reading.curves import CurveSpec, PointsSpec, read_curve
from hydro.scenario.reading.facts import Facts
from hydro.scenario.reading.fields import Amount, Amounts, Either, Name
from hydro.scenario.reading.reader import Reader
from hydro.scenario.reading.section import Section
from hydro.scenario.reading.series import Series, read_series, series_or
from hydro.scenario.reading.spec import Spec
from hydro.scenario.sections.commitment import CommitmentSpec, describe_commitment, read_commitment, warn_of_commitment
from hydro.scenario.sections.power.areas import read_area_of

_STRAIGHT = 1e-9
"""Slopes that differ by less than this share are one slope, and the difference is rounding."""


class CostSpec(Spec):
    """fixed + linear P + quadratic P^2 per hour, or straight lines between `points`."""

    fixed: Amount | None = None
    linear: Series = None
    quadratic: Amount | None = None
    points: Annotated[Any, Either(list=list[Amounts], mapping=PointsSpec)] = None
    """[[MW, money per hour], ...]"""


class ThermalSpec(Spec):
    power: FlowSpec | None = None
    cost: Annotated[Any, Either(series_or("terms"), series=Series, terms=CostSpec)]
    """Per MWh, {fixed, linear, quadratic} or {points}."""
    area: Name | None = None
    commitment: CommitmentSpec | None = None


def _read(reader: Reader, name: str, spec: ThermalSpec) -> ThermalUnit:
    key, measures, cost = ("thermal", name), reader.measures, spec.cost
    power = read_band(reader, spec.power, measures.power, (*key, "power"))
    area = read_area_of(reader, spec.area, key)
    commitment = read_commitment(reader, spec.commitment, power, (*key, "power"))
    unit = ThermalUnit(name, power, 0.0, reader.constant(0.0), 0.0, area=area, commitment=commitment)
    return _priced(reader, unit, cost, (*key, "cost"))


def _priced(reader: Reader, unit: ThermalUnit, cost: Any, key: Key) -> ThermalUnit:
    measures = reader.measures
    if not isinstance(cost, CostSpec):
        return replace(unit, linear=read_series(reader, cost, measures.price, key))
    if not cost.model_fields_set:
        reader.lacks(key, "expected a cost per MWh, `points`, or `fixed`, `linear` and `quadratic`")
    if cost.points is not None:
        if others := sorted(cost.model_fields_set - {"points"}):
            reader.refuse(key, f"`points` give the whole cost, and cannot go with {listed(others)}")
        return _with_points(reader, unit, cost.points, key)
    return replace(
        unit,
        fixed=reader.number(cost.fixed or 0.0, measures.fixed_cost, (*key, "fixed")),
        linear=read_series(reader, cost.linear, measures.price, (*key, "linear")),
        quadratic=reader.optional(cost.quadratic, measures.quadratic_cost, (*key, "quadratic")) or 0.0,
    )


def _with_points(reader: Reader, unit: ThermalUnit, written: Any, key: Key) -> ThermalUnit:
    measures = reader.measures
    curve = read_curve(reader, CurveSpec.model_construct(points=written), measures.power, measures.fixed_cost, key)
    if not len(power := curve.breaks):  # it has been refused
        return unit
    money = curve(power)
    slopes = np.diff(money) / np.diff(power)
    rises, noise = np.diff(slopes), _STRAIGHT * np.abs(slopes).max()
    if (falls := np.flatnonzero(rises < -noise)).size:
        at, show = falls[0], measures.price.show
        found = f"falls from {figure(slopes[at])} to {show(slopes[at + 1])} at {figure(power[at + 1])} MW"
        reader.refuse(
            (*key, "points"), f"the slope {found}; each further MW must cost at least as much as the one before"
        )
    kinks = tuple((float(at), float(rise)) for at, rise in zip(power[1:-1], rises, strict=True) if rise > noise)
    return replace(unit, fixed=float(money[0] - slopes[0] * power[0]), linear=reader.constant(slopes[0]), kinks=kinks)


def _describe(facts: Facts, unit: ThermalUnit) -> Iterator[str]:
    measures = facts.measures
    if unit.area is not None:
        yield f"in {unit.area}"
    yield facts.band(unit.power, measures.power)
    terms = [facts.series(unit.linear, measures.price)]
    terms += [f"{figure(rise)} more above {figure(at)} MW" for at, rise in unit.kinks]
    terms += [f"{figure(unit.quadratic)} P^2 per hour"] if unit.quadratic else []
    terms += [measures.fixed_cost.show(unit.fixed)] if unit.fixed else []
    yield " + ".join(terms)
    yield from describe_commitment(facts, unit.commitment)


def _warn(reader: Reader, unit: ThermalUnit, _: ThermalSpec) -> None:
    warn_of_commitment(reader, unit.commitment, not (unit.power.min.any() or unit.fixed), ("thermal", unit.name))


SECTION = Section("thermal", "Thermal units", _read, _describe, warn=_warn)
