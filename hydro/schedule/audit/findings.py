"""Every comparison is entered, and the worst is kept."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from hydro.arrays import Floats, Ints
from hydro.basin.units import Quantity
from hydro.scenario.scenario import Scenario, unit_of

TOLERANCE = 1e-6
"""The greatest breach that passes, relative to the size of the figures around it."""

BOUND = "bound"
"""What is breached when the figures are right but break a rule."""


@dataclass(frozen=True)
class Breach:
    what: str
    where: str  # a dotted place in the scenario
    when: str | None  # the start of the interval; None for the whole horizon
    hydrology: str | None
    amount: float  # in the planner's unit
    unit: str
    relative: float

    def __str__(self) -> str:
        case = f" ({self.hydrology})" if self.hydrology else ""
        when = f" in the interval from {self.when[:16].replace('T', ' ')}" if self.when else ""
        if not np.isfinite(self.amount):
            return f"the {self.what} of {self.where}{case} is not a number{when}"
        if self.what == BOUND:
            return f"{self.where}{case} is breached by {self.amount:.6g} {self.unit}{when}"
        return f"the {self.what} of {self.where}{case} is off by {self.amount:.6g} {self.unit}{when}"


@dataclass(frozen=True, eq=False)
class Subject:
    """What an array of (hydrologies, rows, entries) is about."""

    places: Sequence[str]  # one for each row
    quantity: Quantity
    size: Floats | float  # the magnitude that a breach is measured against; positive, and it broadcasts to the array
    intervals: Ints | None = None  # the interval of each (row, entry), or -1 for none; by default the entry's position
    by_hydrology: bool = True


class Findings:
    """Figures come in hm3, m3/s, m and MW, and go out in the planner's units."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self.checks = 0
        self.worst: Breach | None = None

    @property
    def passed(self) -> bool:
        return self.worst is None or self.worst.relative <= TOLERANCE

    def equal(self, what: str, subject: Subject, stated: Floats, replayed: Floats | float) -> None:
        """The stated figures are the replayed ones."""
        self.at_most_zero(what, subject, np.abs(stated - replayed))

    def equal_or_blank(self, what: str, subject: Subject, stated: Floats, replayed: Floats) -> None:
        """The stated figures are the replayed ones, and blank where there is nothing to replay."""
        blank = np.isnan(stated) & np.isnan(replayed)
        self.at_most_zero(what, subject, np.where(blank, 0.0, np.abs(stated - replayed)))

    def finite(self, what: str, subject: Subject, stated: Floats) -> None:
        """The figures are numbers. No more can be said of prices without solving again."""
        self.at_most_zero(what, subject, np.where(np.isfinite(stated), 0.0, np.nan))

    def at_most_zero(self, what: str, subject: Subject, excess: Floats) -> None:
        """No excess is positive. One that is not a number is the worst of all."""
        if not excess.size:
            return
        self.checks += excess.size
        relative = excess / subject.size
        place = relative.argmax()  # which stops at the first NaN
        worst = math.inf if math.isnan(worst := relative.item(place)) else worst
        if worst > (self.worst.relative if self.worst else 0.0):
            at = np.unravel_index(place, relative.shape)
            case, row, entry = map(int, at)
            interval = entry if subject.intervals is None else np.broadcast_to(subject.intervals, excess.shape)[at]
            hydrologies = list(self._scenario.hydrology)
            unit = unit_of(self._scenario, subject.quantity)
            self.worst = Breach(
                what=what,
                where=subject.places[row],
                when=self._scenario.horizon.edges[int(interval)].isoformat() if interval >= 0 else None,
                hydrology=hydrologies[case] if hydrologies and subject.by_hydrology else None,
                amount=float(excess[at]) / unit.size,
                unit=unit.label,
                relative=worst,
            )

    def to_json(self) -> dict[str, Any]:
        """The summary's `audit`."""
        worst = asdict(self.worst) if self.worst else None
        return {"passed": self.passed, "tolerance": TOLERANCE, "checks": self.checks, "worst": worst}
