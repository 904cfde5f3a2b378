"""The constraints of a problem, checked."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from solver.arrays import Floats, Ints


class Side(NamedTuple):
    """Side constraints lb <= A @ x.ravel() <= ub. A may be dense or sparse. SciPy's `LinearConstraint` serves too."""

    A: Any
    lb: Any = -np.inf
    ub: Any = np.inf


class Coordinates(NamedTuple):
    """What the solver reads of a sparse matrix. SciPy's own takes as long to make as a small barrier step."""

    row: Ints
    col: Ints
    data: Floats


@dataclass(frozen=True, eq=False, init=False)
class Problem:
    """Flows x on the arcs from `tails` to `heads`, with outflow - inflow = `supply` at each node.

    Nodes count from 0. `supply` has shape (nodes,) or (commodities, nodes), and x has shape (arcs,) or
    (commodities, arcs) to match. `lower` and `upper` broadcast to x, and `mutual` caps each arc's total flow.
    """

    tails: Ints
    heads: Ints
    supply: Floats
    lower: Floats
    upper: Floats
    mutual: Floats | None
    side: Side | None

    def __init__(
        self,
        tails: ArrayLike,
        heads: ArrayLike,
        supply: ArrayLike,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = np.inf,
        mutual: ArrayLike | None = None,
        side: Any = None,
    ) -> None:
        supply = numbers("supply", supply, finite=True)
        if supply.ndim not in (1, 2) or (supply.ndim == 2 and len(supply) == 0):
            raise ValueError(f"supply must have shape (nodes,) or (commodities, nodes), not {supply.shape}")
        tails, heads = _nodes("tails", tails, supply.shape[-1]), _nodes("heads", heads, supply.shape[-1])
        if len(tails) != len(heads):
            raise ValueError(f"tails and heads must be equally long, not {len(tails)} and {len(heads)}")
        shape = (*supply.shape[:-1], len(tails))
        lower, upper = bounds("lower", lower, "upper", upper, shape)
        if mutual is not None:
            mutual = bounds("", -np.inf, "mutual", mutual, shape[-1:])[1]
        fields = {"tails": tails, "heads": heads, "supply": supply, "lower": lower, "upper": upper, "mutual": mutual}
        for name, value in fields.items():
            if value is not None:
                value.flags.writeable = False
            object.__setattr__(self, name, value)
        object.__setattr__(self, "side", None if side is None else _side(side, lower.size))

    @property
    def shape(self) -> tuple[int, ...]:
        """That of x."""
        return self.lower.shape

    @property
    def commodities(self) -> int:
        return len(self.supply) if self.supply.ndim == 2 else 1

    def __repr__(self) -> str:
        rows = 0 if self.side is None else len(self.side.lb)
        sizes = f"{self.supply.shape[-1]} nodes, {len(self.tails)} arcs, {self.commodities} commodities"
        return f"<Problem: {sizes}, {rows} side constraints>"


def trusted_problem(tails: Ints, heads: Ints, supply: Floats, lower: Floats, upper: Floats, side: Side) -> Problem:
    """From parts of a problem that has been checked. It takes over the arrays."""
    problem = object.__new__(Problem)
    lower.flags.writeable = upper.flags.writeable = False  # or kernels would be compiled once more, for that type
    vars(problem).update(tails=tails, heads=heads, supply=supply, lower=lower, upper=upper, mutual=None, side=side)
    return problem


def numbers(name: str, values: ArrayLike, shape: tuple[int, ...] | None = None, finite: bool = False) -> Floats:
    """A new array of floats, broadcast to a shape, or a ValueError that names the argument."""
    try:
        if np.iscomplexobj(values):
            raise TypeError("complex numbers have no order")
        array = np.array(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be an array of numbers: {error}") from None
    bad = ~np.isfinite(array) if finite else np.isnan(array)
    if np.count_nonzero(bad):
        raise ValueError(f"{name}{_place(bad)} is {array[bad].flat[0]}, and must be a {'finite ' * finite}number")
    if shape is None or array.shape == shape:
        return array
    try:
        return np.broadcast_to(array, shape).copy()
    except ValueError:
        raise ValueError(f"{name} has shape {array.shape}, which does not fit {shape}") from None


def start_flows(start: Any, shape: tuple[int, ...]) -> Floats:
    """The flows of a start, which is an array or has one as its `x`."""
    flows = numbers("start", getattr(start, "x", start), finite=True)
    if flows.shape != shape:
        raise ValueError(f"start has flows of shape {flows.shape}, but this problem's are {shape}")
    return flows


def _place(flags: Any) -> str:
    return str(np.argwhere(flags)[0].tolist()) if np.ndim(flags) else ""


def _nodes(name: str, values: ArrayLike, count: int) -> Ints:
    array = numbers(name, values, finite=True)
    if array.ndim != 1:
        raise ValueError(f"{name} must have one node for each arc, not shape {array.shape}")
    bad = (array != np.floor(array)) | (array < 0) | (array >= count)
    if bad.any():
        raise ValueError(f"{name}{_place(bad)} is {array[bad][0]:g}, but supply has the nodes 0 to {count - 1}")
    return array.astype(np.int64)


def bounds(low_name: str, low: Any, high_name: str, high: Any, shape: tuple[int, ...]) -> tuple[Floats, Floats]:
    low, high = numbers(low_name, low, shape), numbers(high_name, high, shape)
    for name, bad, value in ((low_name, low == np.inf, "inf"), (high_name, high == -np.inf, "-inf")):
        if np.count_nonzero(bad):
            raise ValueError(f"{name}{_place(bad)} is {value}, which nothing can meet")
    crossed = low > high
    if np.count_nonzero(crossed):
        at = _place(crossed)
        raise ValueError(f"{low_name}{at} = {low[crossed][0]:g} is above {high_name}{at} = {high[crossed][0]:g}")
    return low, high


def side_matrix(side: Any, width: int) -> Any:
    """The matrix of some side constraints, checked: an array of floats, or a sparse one in COO form."""
    from scipy.sparse import coo_array, issparse

    if not all(hasattr(side, name) for name in Side._fields):
        raise ValueError("side must have A, lb and ub, as solver.Side and SciPy's LinearConstraint do")
    given = side.A if issparse(side.A) else np.atleast_2d(numbers("side.A", side.A, finite=True))
    if given.ndim != 2 or given.shape[1] != width:
        raise ValueError(f"side.A has shape {given.shape}, and needs a column for each of the {width} flows")
    if not issparse(given):
        return given
    matrix = coo_array(given, dtype=float, copy=True)
    if not np.isfinite(matrix.data).all():
        raise ValueError("side.A must hold finite numbers only")
    return matrix


def _side(side: Any, width: int) -> Side:
    from scipy.sparse import coo_array

    matrix = side_matrix(side, width)
    if isinstance(matrix, np.ndarray):
        matrix = coo_array(matrix)
    return Side(matrix, *bounds("side.lb", side.lb, "side.ub", side.ub, matrix.shape[:1]))
