"""The problem as kernels see it."""

from solver.arrays import Floats, Ints
from solver.compiled import Struct
from solver.sparse import Sparse


class Network(Struct):
    """outflow - inflow = supply at each node, T x = rhs, and lower <= x <= upper.

    Each commodity has its own copy of the graph, and one more node, the root, comes last. Every variable is an arc:
    first the flows, then an artificial arc from each node to the root, fixed at 0, then the slack of each row, which is
    a self-arc at the root with -1 in that row of T. Mutual capacities are rows like any other.
    """

    tail: Ints
    head: Ints
    supply: Floats
    lower: Floats
    upper: Floats
    rows: Sparse
    columns: Sparse
    rhs: Floats
    flows: int
    first_slack: int
