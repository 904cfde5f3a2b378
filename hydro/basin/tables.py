"""A result's tables as plain arrays."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from hydro.arrays import Floats
from hydro.basin.units import Quantity

LABELS: Mapping[str, tuple[str, ...]] = {
    "reservoirs": ("reservoir",),
    "plants": ("plant",),
    "pumps": ("pump",),
    "canals": ("canal",),
    "thermal": ("unit",),
    "system": (),
    "limits": ("rule", "key", "unit"),
    "areas": ("area",),
    "lines": ("line",),
    "renewables": ("source",),
    "reserves": ("reserve", "provider"),
}
"""Each table's columns of text. They follow `start`, `end` and, if the scenario has the key, `hydrology`."""

Label = tuple[str, ...]
"""What a row is about: a text for each of its table's LABELS."""


@dataclass(frozen=True, eq=False)
class Table:
    """Each column has shape (hydrologies, labels, intervals). The system is one thing, whose label is empty."""

    labels: Sequence[Label]
    columns: dict[str, Floats]
    quantities: Mapping[str, Quantity]
