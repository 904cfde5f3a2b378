"""`constraints`: bounds on any weighted sum, in each interval or in total."""

import math
from collections.abc import Iterator
from typing import Annotated, Literal

import numpy as np
import pandas as pd
from pydantic import Field

from hydro.arrays import Ints
from hydro.basin.bands import Band, Range
from hydro.basin.frozen import FrozenMapping
from hydro.basin.rules import Constraint, Periods
from hydro.basin.units import Quantity, total_of
from hydro.scenario.document.errors import Key, figure, listed, shown, suggestion
from hydro.scenario.reading.bands import FlowSpec, SoftBandSpec, SoftRangeSpec, read_band, read_range
from hydro.scenario.reading.facts import Facts, time
from hydro.scenario.reading.fields import Amount, Time, choice
from hydro.scenario.reading.reader import Reader
from hydro.scenario.reading.section import Section
from hydro.scenario.reading.spec import Spec
from hydro.scenario.reading.windows import Window, read_window
from hydro.scenario.values import clock

QUANTITIES: dict[str, dict[str, Quantity]] = {
    "plants": {"flow": "flow", "power": "power"},
    "pumps": {"flow": "flow", "power": "power"},
    "canals": {"flow": "flow"},
    "reservoirs": {"spill": "flow", "outflow": "flow", "volume": "volume", "level": "level"},
    "thermal": {"power": "power"},
    "renewables": {"power": "power"},
    "lines": {"flow": "power"},
}
"""What a sum may hold, by section."""

Addend = tuple[str, str, str]


class EachSpec(FlowSpec, SoftBandSpec):
    """The `penalty` is per unit and hour."""


class ConstraintSpec(Spec):
    sum: dict[str, Amount]
    """Weights of keys such as plants.NAME.power or reservoirs.NAME.level."""
    start: Time | None = Field(None, alias="from")
    until: Time | None = None
    each: EachSpec | None = None
    """A band in every interval that overlaps the window."""
    total: SoftRangeSpec | None = None
    """A band on the total over the window: a volume, or MWh."""
    per: Annotated[Literal["day", "week", "month"], choice] | None = None
    """Makes the total hold in each such period."""


def _read(reader: Reader, name: str, spec: ConstraintSpec) -> Constraint | None:
    """None for one whose window lies outside the horizon."""
    key = ("constraints", name)
    weights, quantity = _sum(reader, spec, (*key, "sum"))
    each = None if spec.each is None else _each(reader, spec.each, quantity, (*key, "each"))
    total = None
    if spec.total is not None and len(weights) == len(spec.sum) > 0:
        total = _total(reader, spec.total, quantity, (*key, "total"))
    if spec.each is None and spec.total is None:
        reader.lacks(key, "expected a band on `each`, on `total` or on both")
    if spec.per is not None and spec.total is None:
        reader.lacks((*key, "per"), "needs a `total` to hold in each period")
    window = read_window(reader, spec.start, spec.until, key, "total" if spec.total and not spec.per else None)
    if window is None:
        return None
    periods = _periods(reader, window, spec.per)
    constraint = Constraint(name, FrozenMapping(weights), quantity, *window, each, total, spec.per, periods)
    if weights and constraint.is_state and each is not None and each.initial is not None:
        reader.refuse(
            (*key, "each", "initial"), "is not needed: a ramp of volumes or levels starts from the lakes' own"
        )
    return constraint


def _sum(reader: Reader, spec: ConstraintSpec, key: Key) -> tuple[dict[Addend, float], Quantity]:
    """A sum of unlike quantities is a plain number, so its weights take each of them to the scenario's unit."""
    if not spec.sum:
        reader.lacks(key, "names nothing; expected weights such as `{plants.NAME.power: 1}`")
    weights: dict[Addend, float] = {}
    for text, weight in spec.sum.items():
        if (addend := _addend(reader, text, (*key, text))) is not None:
            weights[addend] = reader.number(weight, reader.measures.fraction, (*key, text))
    quantities = {addend: QUANTITIES[addend[0]][addend[2]] for addend in weights}
    if len(kinds := set(quantities.values())) == 1:
        return weights, kinds.pop()
    return {
        addend: weight / reader.measures.of(quantities[addend]).plain for addend, weight in weights.items()
    }, "number"


def _addend(reader: Reader, text: str, key: Key) -> Addend | None:
    """A name may hold dots, so the section and the quantity are taken from the ends."""
    section, _, rest = text.partition(".")
    name, dot, what = rest.rpartition(".")
    if section not in QUANTITIES:
        form = "expected a section, a name and a quantity, as in `plants.NAME.power`"
        reader.refuse(key, f"{shown(section)} is no section; {suggestion(section, QUANTITIES)}" if rest else form)
    elif not dot or rest in reader.names(section):
        reader.refuse(key, f"names no quantity; expected {listed(f'{text}.{each}' for each in QUANTITIES[section])}")
    elif what not in QUANTITIES[section]:
        reader.refuse(key, f"`{section}` have no {shown(what)} here; {suggestion(what, QUANTITIES[section])}")
    elif reader.refer(name, section, key) in reader.names(section):
        lake = reader.parts["reservoirs"].get(name) if section == "reservoirs" else None
        if lake is not None and what in ("level", "volume") and not (lake.level if what == "level" else lake.storage):
            reader.lacks(key, f"{shown(name)} has no `{what}`", within=("reservoirs", name))
        return section, name, what
    return None


def _each(reader: Reader, spec: EachSpec, quantity: Quantity, key: Key) -> Band:
    if spec.min is None and spec.max is None and spec.ramp is None:
        reader.lacks(key, "expected `min`, `max` or `ramp`")
    elif spec.min is None and spec.max is None and spec.penalty is not None:
        reader.lacks((*key, "penalty"), "softens `min` and `max`, and there is neither; a `ramp` is always hard")
    measure = reader.measures.of(quantity)
    return read_band(reader, spec, measure, key, -math.inf, reader.measures.worth_of(measure, hourly=True))


def _total(reader: Reader, spec: SoftRangeSpec, quantity: Quantity, key: Key) -> Range | None:
    if quantity not in ("flow", "power"):
        reader.refuse(key, "needs a `sum` of flows only or of powers only, which add up over time; or use `each`")
        return None
    measure = reader.measures.of(total_of(quantity))
    return read_range(reader, spec, measure, key, per=reader.measures.worth_of(measure))


def _periods(reader: Reader, window: Window, per: str | None) -> Periods:
    ends = clock.from_index(pd.DatetimeIndex([window.start, window.end]))
    whole = ends if per is None else _calendar(ends, per, reader.zone)
    inside = whole.clip(*ends)
    cuts = np.union1d(inside, reader.edges.clip(*ends))
    interval = np.searchsorted(reader.edges, cuts[:-1], side="right") - 1
    used, period = np.unique(np.searchsorted(whole, cuts[:-1], side="right") - 1, return_inverse=True)
    kept = np.diff(inside)[used] / np.diff(whole)[used]
    return Periods(period, interval, np.diff(cuts) / np.diff(reader.edges)[interval], kept)


def _calendar(ends: Ints, per: str, zone: clock.Zone) -> Ints:
    """The instants at which days, weeks or months begin on the local clock, from before one end to after the other."""
    wall = clock.to_wall(ends, zone)
    if per == "month":
        first, last = clock.month_of(wall)
        return clock.to_instants(clock.month_start(np.arange(first, last + 2)), zone)
    days = 7 if per == "week" else 1
    first, last = wall // clock.DAY
    first -= (first + 3) % days  # 1970 began on a Thursday
    return clock.to_instants(np.arange(first, last + days + 1, days) * clock.DAY, zone)


def _describe(facts: Facts, rule: Constraint) -> Iterator[str]:
    measures = facts.measures
    measure = measures.of(rule.quantity)
    sizes = [measures.of(QUANTITIES[section][what]).plain / measure.plain for section, _, what in rule.weights]
    weights = [weight * size for weight, size in zip(rule.weights.values(), sizes, strict=True)]
    factors = ["" if weight == 1 else f"{figure(weight)} x " for weight in weights]
    yield " + ".join(factor + ".".join(key) for factor, key in zip(factors, rule.weights, strict=True))
    yield f"{time(rule.start)} to {time(rule.end)}"
    if rule.each is not None:
        band = rule.each.where(rule.covered > 0)
        yield f"each {facts.band(band, measure, measures.worth_of(measure, hourly=True), -math.inf)}"
    if rule.total is not None:
        amount = measures.of(total_of(rule.quantity))
        period = f", per {rule.per}" if rule.per else ""
        yield f"total {facts.range(rule.total, amount, measures.worth_of(amount))}{period}"


SECTION = Section("constraints", "Constraints", _read, _describe)
