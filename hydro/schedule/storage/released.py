"""What every saved result holds, because the first release wrote it. All else is known only from the files."""

from collections.abc import Mapping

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
