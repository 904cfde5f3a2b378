"""Names for the arrays that the solver passes around."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Codes = NDArray[np.int8]
Record = Any


def record(**fields: type) -> Record:
    """Named scalars, all zero, that kernels and Python can both read and write."""
    return np.zeros(1, np.dtype((np.record, list(fields.items())), align=True))[0]


def integers(size: int, fill: int = 0) -> Ints:
    return np.full(size, fill, np.int64)
