"""Curves evaluated many at a time, and integrated."""

from collections.abc import Sequence

import numpy as np
from numpy.polynomial import polynomial

from hydro.arrays import Floats
from hydro.basin.curves import Curve


def evaluate(curves: Sequence[Curve | None], x: Floats) -> Floats:
    """y[:, i] = curves[i](x[:, i]), or NaN without a curve. A constant needs no x, so it may be given NaN.

    Curves of one piece, which most are, go through Horner's rule together.
    """
    terms = max((curve.coefficients.shape[1] for curve in curves if curve and not len(curve.breaks)), default=1)
    coefficients, origins = np.zeros((len(curves), terms)), np.zeros(len(curves))
    pieced = []
    for row, curve in enumerate(curves):
        if curve is None:
            coefficients[row, 0] = np.nan
        elif len(curve.breaks):
            pieced.append((row, curve))
        else:
            coefficients[row, : curve.coefficients.shape[1]] = curve.coefficients[0]
            origins[row] = curve.origins[0]
    offset = np.where(coefficients[:, 1:].any(axis=1, keepdims=True), x - origins[:, None], 0.0)
    y = np.zeros_like(x)
    for column in coefficients.T[::-1]:
        y *= offset
        y += column[:, None]
    for row, curve in pieced:
        y[:, row] = curve(x[:, row])
    return y


def integral(curve: Curve, x: Floats) -> Floats:
    """The area under a curve from 0 to x, piece by piece."""
    if curve.is_constant:
        return curve.coefficients[0, 0] * x
    edges = [-np.inf, *curve.breaks, np.inf]
    area = np.zeros_like(x)
    for start, end, origin, coefficients in zip(edges[:-1], edges[1:], curve.origins, curve.coefficients, strict=True):
        primitive = polynomial.polyint(coefficients)
        area += polynomial.polyval(np.clip(x, start, end) - origin, primitive)
        area -= polynomial.polyval(np.clip(0.0, start, end) - origin, primitive)
    return area
