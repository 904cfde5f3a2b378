"""Plants and pumps."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from hydro.arrays import Floats
from hydro.basin.bands import Band
from hydro.basin.commitment import Commitment
from hydro.basin.curves import Curve
from hydro.basin.water import Route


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
    area: str | None = None
    cost: Floats | None = None  # per MWh
    commitment: Commitment | None = None


@dataclass(frozen=True, eq=False)
class Pump:
    """Exactly one of `consumption` (MW per m3/s) and `efficiency` is given."""

    name: str
    source: str
    to: str
    flow: Band
    consumption: float | None
    efficiency: float | None
    area: str | None = None
    commitment: Commitment | None = None
