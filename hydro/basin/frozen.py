"""What makes a scenario immutable, and still lets it be pickled."""

import dataclasses
from collections.abc import ItemsView, Iterator, Mapping, ValuesView
from typing import Any, TypeVar

import numpy as np

K = TypeVar("K")
V = TypeVar("V")


class FrozenMapping(Mapping[K, V]):
    def __init__(self, items: Mapping[K, V]) -> None:
        self._items = dict(items)

    def __getitem__(self, key: K) -> V:
        return self._items[key]

    def __iter__(self) -> Iterator[K]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def values(self) -> ValuesView[V]:
        """The dict's own view is as safe as the inherited one, and several times as fast."""
        return self._items.values()

    def items(self) -> ItemsView[K, V]:
        return self._items.items()

    def __repr__(self) -> str:
        return repr(self._items)


def lock_arrays(part: Any) -> None:
    """Make every array in nested dataclasses and frozen mappings read-only."""
    if isinstance(part, np.ndarray):
        part.flags.writeable = False
    elif isinstance(part, FrozenMapping):
        for value in part.values():
            lock_arrays(value)
    elif dataclasses.is_dataclass(part):
        for value in vars(part).values():
            lock_arrays(value)
