"""Curves: numbers, polynomials and tables all become one piecewise polynomial."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hydro.arrays import Floats


@dataclass(frozen=True, eq=False)
class Curve:
    """y(x) = sum over k of coefficients[i, k] * (x - origins[i]) ** k, where i counts the breaks at or below x.

    A curve with n pieces has n - 1 rising breaks. The first and last piece go on for ever.
    """

    breaks: Floats
    origins: Floats
    coefficients: Floats

    @property
    def is_constant(self) -> bool:
        return len(self.breaks) == 0 and not self.coefficients[:, 1:].any()

    def __call__(self, x: ArrayLike) -> Floats:
        at = np.asarray(x, dtype=float)
        piece = np.searchsorted(self.breaks, at, side="right")
        offset = at - self.origins[piece]
        y = np.zeros_like(offset)
        for column in self.coefficients.T[::-1]:
            y = y * offset + column[piece]
        return y
