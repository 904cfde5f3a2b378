"""The results of the first release: how to tell them, and the columns that every result has had since."""

from collections.abc import Mapping
from typing import Any

VERSION = "0.1.0"
"""It moved delayed water in whole intervals, and averaged dated bounds on volume."""

FIGURES: Mapping[str, tuple[str, ...]] = {
    "reservoirs": ("volume_start", "volume_end", "level", "inflow", "arrivals", "spill", "outflow", "water_value"),
    "plants": ("flow", "head", "power"),
    "pumps": ("flow", "power"),
    "canals": ("flow",),
    "thermal": ("power", "cost"),
    "system": ("hours", "load", "hydro", "pumping", "thermal", "market", "shortage", "price", "cost"),
    "limits": ("value", "min", "max", "breach", "shadow_price"),
}
"""A table that lacks one of these columns is damaged, not old. This never grows."""


def is_released(summary: Mapping[str, Any]) -> bool:
    return summary.get("version", VERSION) == VERSION
