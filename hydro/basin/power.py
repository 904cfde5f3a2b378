"""What makes, takes and carries power, other than plants and pumps. An `area` is None in a scenario without areas."""

from dataclasses import dataclass
from typing import Literal

from hydro.arrays import Floats
from hydro.basin.bands import Band
from hydro.basin.commitment import Commitment


@dataclass(frozen=True, eq=False)
class ThermalUnit:
    """Money per hour = fixed + linear * P + quadratic * P ** 2 + the sum of rise * max(P - MW, 0) over the kinks."""

    name: str
    power: Band
    fixed: float
    linear: Floats
    quadratic: float
    kinks: tuple[tuple[float, float], ...] = ()  # (MW, rise), by MW
    area: str | None = None
    commitment: Commitment | None = None


@dataclass(frozen=True, eq=False)
class Renewable:
    name: str
    area: str | None
    available: Floats
    cost: Floats  # per MWh


@dataclass(frozen=True, eq=False)
class Market:
    price: Floats
    max_purchase: Floats
    max_sale: Floats
    sale_price: Floats | None = None  # None is `price`


@dataclass(frozen=True, eq=False)
class Area:
    """A power balance."""

    name: str | None
    load: Floats
    market: Market | None
    shortage_cost: float | None

    @property
    def key(self) -> tuple[str, ...]:
        """Where its keys stand in the scenario."""
        return () if self.name is None else ("areas", self.name)


@dataclass(frozen=True, eq=False)
class Line:
    """Its flow is the MW sent, positive from `source`. Of that, the share `loss` does not arrive."""

    name: str
    source: str
    to: str
    max: Floats
    max_reverse: Floats
    loss: float
    cost: Floats  # per MWh sent, either way
    reactance: float | None


@dataclass(frozen=True)
class Provider:
    section: Literal["plants", "thermal"]
    name: str
    most: float  # MW


@dataclass(frozen=True, eq=False)
class Reserve:
    name: str
    direction: Literal["up", "down", "both"]
    providers: tuple[Provider, ...]
    band: Band  # on the total; its penalty is per MW and hour
    price: Floats  # per MW and hour
