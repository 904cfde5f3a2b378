"""Names for the arrays that the solver passes around."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Codes = NDArray[np.int8]
Places = NDArray[np.uint32]  # indices that take half the memory traffic, and no test for being negative

signed: Callable[[Any], int] = np.int64  # type: ignore[assignment]
"""For a kernel to turn a place into an ordinary whole number. Numba's `int` would leave it unsigned."""


def integers(size: int, fill: int = 0) -> Ints:
    array = np.zeros(size, np.int64)
    if fill:
        array.fill(fill)
    return array


def unset(count: int, size: int, kind: type = np.float64) -> list[Any]:
    """Arrays of which little may ever be written. As one block they would share huge pages, and all take up memory."""
    return [np.empty(size, kind) for _ in range(count)]


def renumbered(items: Ints, count: int) -> tuple[Ints, Ints]:
    """The numbers below `count` that occur, and the place of each item among them."""
    occurs = np.zeros(count, np.bool_)
    occurs[items] = True
    return occurs.nonzero()[0], occurs.cumsum()[items] - 1
