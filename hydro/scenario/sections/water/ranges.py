"""The volumes and levels that a reservoir can reach."""

from hydro.basin.water import Reservoir, Storage
from hydro.scenario.values import shapes


def volume_range(storage: Storage | None) -> tuple[float, float]:
    """The least and the greatest volume that a reservoir can hold at any time."""
    if storage is None:
        return 0.0, 0.0
    low, high = float(storage.bounds.min.min()), float(storage.bounds.max.max())
    return (low, high) if storage.initial is None else (min(storage.initial, low), max(storage.initial, high))


def surface_range(lake: Reservoir) -> tuple[float, float]:
    """The lowest and the highest surface of a reservoir that has a `level`."""
    assert lake.level is not None
    low, high = volume_range(lake.storage)
    return shapes.extremes(lake.level, low, min(high, shapes.LARGEST_VOLUME))
