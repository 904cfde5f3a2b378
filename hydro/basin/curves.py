"""Curves: numbers, polynomials and tables all become one piecewise polynomial."""

from dataclasses import dataclass
from functools import cached_property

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

    @cached_property
    def is_constant(self) -> bool:
        return len(self.breaks) == 0 and not self.coefficients[:, 1:].any()

    @cached_property
    def turns(self) -> tuple[float, ...]:
        """Rising points, between and beyond which the curve is monotone. A table can turn only at its own points."""
        turns = self.breaks.tolist()
        if len(turns) <= 1 and self.coefficients.shape[1] > 2 and np.isfinite(self.coefficients).all():
            slope = self.coefficients[0, 1:] * np.arange(1, self.coefficients.shape[1])
            roots = np.roots(np.where(np.abs(slope) > 1e-150, slope, 0.0)[::-1])
            turns += roots.real[roots.imag == 0].tolist()
        return tuple(sorted(set(turns)))

    def __call__(self, x: ArrayLike) -> Floats:
        at = np.asarray(x, dtype=float)
        piece = np.searchsorted(self.breaks, at, side="right")
        offset = at - self.origins[piece]
        y = np.zeros_like(offset)
        for column in self.coefficients.T[::-1]:
            y = y * offset + column[piece]
        return y
