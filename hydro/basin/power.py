"""What makes, takes and carries power, other than plants and pumps."""

from dataclasses import dataclass

from hydro.arrays import Floats
from hydro.basin.bands import Band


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
