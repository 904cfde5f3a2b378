"""Names for the arrays that the package passes around."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

HM3_PER_FLOW_HOUR = 0.0036
"""The volume, in hm3, that 1 m3/s carries in an hour."""

MW_PER_FLOW_METRE = 9.81e-3
"""The power of 1 m3/s falling 1 m."""
