"""A nonlinear program in CasADi's terms, collected in blocks and scaled as it goes."""

from itertools import pairwise
from typing import Any

import casadi as ca
import numpy as np
from numpy.polynomial import polynomial
from numpy.typing import ArrayLike

from hydro.arrays import Flags, Floats
from hydro.basin.curves import Curve


class Program:
    """Callers work in their own units and say how large each block is; the solver sees numbers near 1.

    With `tangents`, a square is the greatest of so many of its tangents, for a solver of linear programs.
    """

    def __init__(self, tangents: int = 0) -> None:
        self._tangents = tangents
        self._whole: list[int] = []  # places among the `symbols`
        self._for_tangents: list[int] = []
        self.symbols: list[ca.SX] = []
        self.rows: list[ca.SX] = []
        self._limits: dict[str, list[Floats]] = {name: [np.empty(0)] for name in ("x0", "lbx", "ubx", "lbg", "ubg")}

    def variable(
        self, lower: Floats, upper: ArrayLike, size: float, guess: ArrayLike = 0.0, whole: bool = False
    ) -> ca.SX:
        """A column shaped like `lower`, which moves by about `size`. Entries whose bounds meet are constants."""
        upper = np.broadcast_to(np.asarray(upper, dtype=float), lower.shape)
        origin = np.clip(np.asarray(guess, dtype=float), lower, upper)
        start = origin - lower if whole else np.zeros(len(lower))
        origin = lower if whole else origin
        column = ca.SX(origin)
        free = np.flatnonzero(lower != upper)
        if len(free):
            symbol = ca.SX.sym("x", len(free))
            self._whole += [len(self.symbols)] * whole
            self.symbols.append(symbol)
            self._record(x0=start[free], lbx=(lower - origin)[free] / size, ubx=(upper - origin)[free] / size)
            column[free.tolist()] += size * symbol
        return column

    def constrain(self, column: ca.SX, lower: ArrayLike, upper: ArrayLike, size: ArrayLike) -> None:
        """lower <= column <= upper. Rows without bounds, and constant rows that hold, are left out."""
        low, high, scale = (np.broadcast_to(np.asarray(a, dtype=float), column.numel()) for a in (lower, upper, size))
        rows: list[Any] = ca.densify(column).nonzeros()
        keep = [
            i
            for i, row in enumerate(rows)
            if (np.isfinite(low[i]) or np.isfinite(high[i]))
            and not (row.is_constant() and low[i] - 1e-9 * scale[i] <= float(row) <= high[i] + 1e-9 * scale[i])
        ]
        if keep:
            self.rows.append(ca.densify(column[keep] / scale[keep]))
            self._record(lbg=low[keep] / scale[keep], ubg=high[keep] / scale[keep])

    def square(self, x: ca.SX, least: Floats, most: Floats, on: ca.SX | float) -> ca.SX:
        """x ** 2, where x lies between `least` and `most` while it is `on`, and is otherwise 0."""
        if not self._tangents:
            return x**2
        size = greatest(most, 1.0) ** 2
        self._for_tangents.append(len(self.symbols))
        square = self.variable(np.zeros(len(least)), np.inf, size)
        for at in np.linspace(least, most, self._tangents):
            self.constrain(square - x * (2 * at) + on * at**2, 0, np.inf, size)
        return square

    def is_whole(self) -> Flags:
        return self._among(self._whole)

    def is_for_tangents(self) -> Flags:
        return self._among(self._for_tangents)

    def _among(self, places: list[int]) -> Flags:
        return np.repeat(np.isin(np.arange(len(self.symbols)), places), [each.numel() for each in self.symbols])

    def limits(self) -> dict[str, Floats]:
        """The start and the bounds, named as `nlpsol` takes them."""
        return {name: np.concatenate(blocks) for name, blocks in self._limits.items()}

    def _record(self, **blocks: Floats) -> None:
        for name, block in blocks.items():
            self._limits[name].append(block)


def evaluate(curve: Curve, x: ca.SX) -> ca.SX:
    """The piece is chosen before it is evaluated, so derivatives pass through one polynomial only."""
    past = [x >= float(at) for at in curve.breaks]

    def chosen(values: Floats) -> ca.SX:
        value = ca.SX(np.full(x.numel(), values[0]))
        for beyond, (before, after) in zip(past, pairwise(values), strict=True):
            if after != before:
                value = ca.if_else(beyond, float(after), value)
        return value

    offset = x - chosen(curve.origins)
    y = ca.SX(np.zeros(x.numel()))
    for column in curve.coefficients.T[::-1]:
        y = y * offset + chosen(column)
    return y


def integral(curve: Curve) -> Curve:
    """The integral of a curve from 0."""
    coefficients = np.c_[0 * curve.origins, curve.coefficients / np.arange(1, curve.coefficients.shape[1] + 1)]
    for piece, at in enumerate(curve.breaks):
        left, right = (polynomial.polyval(at - curve.origins[i], coefficients[i]) for i in (piece, piece + 1))
        coefficients[piece + 1, 0] += left - right
    coefficients[:, 0] -= Curve(curve.breaks, curve.origins, coefficients)(0.0)
    return Curve(curve.breaks, curve.origins, coefficients)


def greatest(bounds: Floats, otherwise: float) -> float:
    """The greatest finite bound."""
    return float(np.abs(bounds[np.isfinite(bounds)]).max(initial=0.0)) or otherwise
