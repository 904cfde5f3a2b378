"""The parts of a basin, as the model, the audit and the reports read them.

Whatever units the planner chose, everything here is in hm3, m3/s, m, MW, MWh, hours and the scenario's currency.
A series is a read-only array with one value per interval. A missing bound is infinite, or 0 under a flow.
A destination of None is the sea.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import pandas as pd

from hydro.arrays import Floats
from hydro.scenario.curves import Curve


@dataclass(frozen=True, eq=False)
class Band:
    """Bounds in every interval. A penalty softens `min` and `max`; the ramp is always hard."""

    min: Floats
    max: Floats
    penalty: float | None = None
    ramp: float | None = None  # m3/s per hour, between the midpoints of neighbouring intervals
    initial: float | None = None  # the flow in an interval as long as the first, just before the horizon


@dataclass(frozen=True)
class Range:
    """Bounds on one number."""

    min: float
    max: float
    penalty: float | None = None


@dataclass(frozen=True, eq=False)
class Route:
    """Where released water goes, and when it gets there."""

    to: str | None
    delay: float  # hours
    prior_flow: Floats  # (levels,): what arrives before the first release does


@dataclass(frozen=True, eq=False)
class Storage:
    bounds: Band  # at the end of each interval
    initial: float
    final: Range | None
    safe: Band | None  # its penalty is per hm3 and hour


@dataclass(frozen=True, eq=False)
class Reservoir:
    name: str
    storage: Storage | None  # None is run of river, whose volume is 0
    water_value: Curve | None  # money per hm3 at a volume; what is left earns its integral from 0
    level: Curve | None
    inflow: Floats  # (levels, intervals); each level's whole inflow
    route: Route
    spill: Band
    spill_cost: Floats  # per hm3
    outflow: Band | None


@dataclass(frozen=True, eq=False)
class HeadPower:
    """MW = 9.81e-3 * efficiency(q) * q * (surface - tailrace - head_loss(q))."""

    efficiency: Curve
    tailrace: Curve | None  # None is the surface of the receiving reservoir; a polynomial is flat past its peak
    head_loss: Curve


@dataclass(frozen=True, eq=False)
class ProductivityPower:
    """MW = q * productivity(surface)."""

    productivity: Curve


@dataclass(frozen=True, eq=False)
class PolynomialPower:
    """MW = sum of terms[i, j] * v ** i * q ** j."""

    terms: Mapping[tuple[int, int], float]
    volume_at: Literal["mean", "start", "end"]


@dataclass(frozen=True, eq=False)
class Plant:
    name: str
    reservoir: str
    flow: Band
    power: Band | None
    route: Route | None  # None joins the reservoir's outflow
    formula: HeadPower | ProductivityPower | PolynomialPower


@dataclass(frozen=True, eq=False)
class Pump:
    """Exactly one of `consumption` (MW per m3/s) and `efficiency` is given."""

    name: str
    source: str
    to: str
    flow: Band
    consumption: float | None
    efficiency: float | None


@dataclass(frozen=True, eq=False)
class Canal:
    name: str
    source: str
    route: Route
    flow: Band
    value: Floats  # per hm3


@dataclass(frozen=True)
class Share:
    """One weighted flow in an irrigation rule."""

    kind: Literal["plants", "canals", "pumps", "spill", "outflow"]
    name: str
    weight: float


@dataclass(frozen=True, eq=False)
class Irrigation:
    name: str
    water: tuple[Share, ...]
    start: pd.Timestamp  # the window, cut to the horizon
    end: pd.Timestamp
    covered: Floats  # the fraction of each interval that lies in the window
    flow: Band | None  # holds where covered > 0; its penalty is per hm3 over the whole interval
    volume: Range | None


@dataclass(frozen=True, eq=False)
class GenerationLimit:
    name: str
    plants: tuple[str, ...]
    band: Band


@dataclass(frozen=True, eq=False)
class ThermalUnit:
    """Money per hour = fixed + linear * P + quadratic * P ** 2."""

    name: str
    power: Band
    fixed: float
    linear: Floats
    quadratic: float


@dataclass(frozen=True, eq=False)
class Market:
    price: Floats
    max_purchase: Floats
    max_sale: Floats


@dataclass(frozen=True)
class Unit:
    """A unit of the planner's: `size` is one of it in hm3, m3/s or m."""

    label: str
    size: float


@dataclass(frozen=True)
class Units:
    volume: Unit
    flow: Unit
    level: Unit
    currency: str
