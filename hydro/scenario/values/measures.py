"""What each key measures, and how a planner's number becomes one in hm3, m3/s, m, MW and hours."""

from dataclasses import dataclass

import numpy as np

from hydro.arrays import Floats
from hydro.basin.curves import Curve
from hydro.basin.units import Quantity, Units
from hydro.scenario.document.errors import UnreadableError, figure, shown
from hydro.scenario.values.shapes import volumes_at
from hydro.scenario.values.units import CUMEC, HM3, HOUR, METRE, MONEY, MW, MWH, ONE, SECOND, Size, parse_unit


@dataclass(frozen=True)
class Measure:
    noun: str
    label: str  # the unit of a plain number
    inside: Size  # the unit that a Scenario holds
    plain: float = 1.0  # one plain unit, in `inside`
    currency: str = ""
    hourly: bool = False  # the key itself says "per hour", so the unit need not
    level: Curve | None = None  # lets a volume be given as a level

    def is_monthly(self, unit: str) -> bool:
        """Whether the unit is an amount per calendar month, which only a series can turn into a rate."""
        return bool(unit) and parse_unit(unit, self.currency).months == -1

    def convert(self, values: Floats, unit: str, month_seconds: Floats | None = None) -> Floats:
        """Values written in `unit`, or plain, in the unit that a Scenario holds."""
        if not unit:
            return values * self.plain
        size = parse_unit(unit, self.currency)
        if size.months == -1 and month_seconds is not None:
            size, values = size._replace(months=0, time=size.time - 1), values / month_seconds
        if size.dimensions == METRE.dimensions and self.level is not None:
            return volumes_at(self.level, values * size.factor)
        factor = self.factor(size)
        if factor is None:
            raise UnreadableError(f"expected {self.noun}, and {shown(unit)} is not one{self._hint(size, unit)}")
        return values / 100 if factor == 0.01 else values * factor  # so that 90 % is exactly 0.9

    def factor(self, size: Size) -> float | None:
        """One `size` in the unit that a Scenario holds; None if it measures something else."""
        readings = [size, size.per(HOUR)] if self.hourly else [size]
        if self.inside.money:
            readings += [each.times(MONEY) for each in readings if any(size.dimensions)]  # "0.2 per m3"
        fitting = (each for each in readings if each.dimensions == self.inside.dimensions)
        return next((each.factor / self.inside.factor for each in fitting), None)

    def _hint(self, size: Size, unit: str) -> str:
        if size.months:
            return "; months differ in length, so only a series can be given per month"
        if size.per(SECOND).dimensions == self.inside.dimensions:
            return f"; say per what time, as in `{unit}/h`, `{unit}/day` or `{unit}/month`"
        if size.dimensions == METRE.dimensions and self.inside == HM3:
            return "; a level can stand for a volume only in a reservoir whose `level` is a curve"
        return f"; a plain number is in {self.label}" if self.label else ""

    def per_hour(self) -> "Measure":
        """That of a ramp."""
        noun = f"a change of {self.noun.split(' ', 1)[1]} per hour"
        return Measure(noun, f"{self.label} per hour", self.inside.per(HOUR), self.plain, self.currency, hourly=True)

    def show(self, value: float | np.floating) -> str:
        return f"{figure(float(value) / self.plain)} {self.label}".strip()


class Measures:
    """The measures of one scenario. Under `objective: energy`, values and penalties are counted in MWh."""

    def __init__(self, units: Units, objective: str = "cost") -> None:
        volume, flow, currency = units.volume, units.flow, units.currency
        worth, gain = (MWH, "MWh") if objective == "energy" else (MONEY, currency)

        self.worth = Measure("a value", gain, worth, currency=currency)

        def measure(noun: str, label: str, inside: Size, plain: float = 1.0) -> Measure:
            return Measure(noun, label, inside, plain, currency, hourly=label.endswith(" per hour"))

        self.volume = measure("a volume", volume.label, HM3, volume.size)
        self.flow = measure("a flow", flow.label, CUMEC, flow.size)
        self.level = measure("a height", units.level.label, METRE, units.level.size)
        self.power = measure("a power", "MW", MW)
        self.energy = measure("an energy", "MWh", MWH)
        self.number = measure("a plain number", "", ONE)
        self.fraction = measure("a fraction", "", ONE)
        self.hours = measure("a length of time", "h", HOUR)
        self.seconds = measure("a length of time", "s", SECOND)
        self.productivity = measure("a power per flow", f"MW per {flow.label}", MW.per(CUMEC), 1 / flow.size)
        self.price = measure("a price per energy", f"{currency} per MWh", MONEY.per(MWH))
        self.fixed_cost = measure("a cost per hour", f"{currency} per hour", MONEY.per(HOUR))
        self.quadratic_cost = measure("a cost per MW2 and hour", f"{currency}/MW2/h", MONEY.per(MWH).per(MW))
        self.per_energy = measure("a value per energy", f"{gain} per MWh", worth.per(MWH))
        per_volume = f"{gain} per {volume.label}"
        self.per_volume = measure("a value per volume", per_volume, worth.per(HM3), 1 / volume.size)
        self.per_volume_hour = measure(
            "a value per volume and hour", f"{per_volume} per hour", worth.per(HM3).per(HOUR), 1 / volume.size
        )

    def of(self, quantity: Quantity) -> Measure:
        return getattr(self, quantity)

    def worth_of(self, measure: Measure, hourly: bool = False) -> Measure:
        """That of a penalty for each unit of a quantity, or for each unit and hour."""
        worth, span = self.worth, " per hour" if hourly else ""
        inside = worth.inside.per(measure.inside).per(HOUR if hourly else ONE)
        label = f"{worth.label} per {measure.label or 'unit'}{span}"
        return Measure(
            f"a value per {measure.noun.split(' ', 1)[1]}{span}",
            label,
            inside,
            1 / measure.plain,
            worth.currency,
            hourly,
        )
