"""Turn a problem into one scaled network, and answers back into the caller's units."""

from dataclasses import dataclass

import numpy as np

from solver.arrays import Floats, Ints, integers
from solver.compiled import entry
from solver.form.network import Network
from solver.form.scales import FARTHEST_NOMINAL, flow_scale, set_nominal, units
from solver.problem import Problem
from solver.sparse import Entries, Sparse, compress, lines_of
from solver.terms import Terms, evaluate_terms, gradient_entries


@dataclass(frozen=True, eq=False)
class StandardForm:
    """A scaled flow times its `unit` is the caller's flow, and so for rows. Units are powers of 2, so this is exact.

    The side rows come first and the mutual capacities after. A row that holds terms is elastic: self-arcs at the end of
    the flows can make up any breach, at a price.
    """

    problem: Problem
    net: Network
    unit: Floats
    row_unit: Floats
    flow_unit: float
    feasibility: float
    hub: int
    mutual_arcs: Ints
    elastic: slice
    elastic_rows: Ints
    linear_rows: Sparse  # T without the terms' gradients
    jacobian: Entries
    by_column: Ints  # where each entry of `net.rows` stands in `net.columns`
    nominal: Floats  # a point well within the bounds, in the caller's units
    reach: float  # the supplies add up to about this, so a wider range of a flow says little

    def flows(self, x: Floats) -> Floats:
        """The caller's flat flows, cut back to their bounds."""
        flows = np.empty(len(self.unit))
        _unscale(self.net, self.unit, x, flows)
        return flows


@entry
def _unscale(net: Network, unit: Floats, x: Floats, flows: Floats) -> None:
    for k in range(len(flows)):
        flows[k] = np.minimum(np.maximum(x[k], net.lower[k]), net.upper[k]) * unit[k]


def standard_form(problem: Problem, terms: Terms, scale: tuple[float, float] | None = None) -> StandardForm:
    """`scale` is the typical flow and the feasibility tolerance, if they are not to be found from the data."""
    size = problem.lower.size
    nodes = problem.supply.size
    lower, upper = problem.lower.ravel(), problem.upper.ravel()
    offsets = problem.supply.shape[-1] * np.arange(problem.commodities)[:, None]
    tail, head = (problem.tails + offsets).ravel(), (problem.heads + offsets).ravel()
    side_bounds = () if problem.side is None else problem.side[1:]
    flow_unit, feasibility = scale or flow_scale(problem.supply, lower, upper, tail != head, side_bounds)
    reach = max(float(np.abs(problem.supply).sum()) / flow_unit, 2 * FARTHEST_NOMINAL)
    nominal = np.empty(size)
    set_nominal(lower, upper, np.full(size, flow_unit), reach, nominal)

    mutual_arcs = binding_mutual(problem.mutual, problem.upper)
    row, column, value, row_lower, row_upper = linear_rows(problem, mutual_arcs)
    term_row, term_column, source, weight = _term_entries(terms)
    slopes = weight * evaluate_terms(terms, nominal)[1].ravel()[source] if len(source) else weight
    all_rows = np.concatenate([row, term_row])
    all_columns = np.concatenate([column, term_column])
    all_values = np.concatenate([value, slopes])
    unit, row_unit = units(all_rows, all_columns, all_values, tail == head, flow_unit, len(row_lower))
    set_nominal(lower, upper, unit, reach, nominal)

    rows = len(row_unit)
    has_terms = np.bincount(term_row, minlength=rows) > 0
    short, over = (has_terms & (row_lower > -np.inf)).nonzero()[0], (has_terms & (row_upper < np.inf)).nonzero()[0]
    elastic_rows = np.concatenate([short, over])
    flows = size + len(elastic_rows)
    first_slack = flows + nodes
    each_row = np.arange(rows)
    variables = first_slack + rows
    matrix, slot = compress(
        np.concatenate([all_rows, elastic_rows, each_row]),
        np.concatenate([all_columns, np.arange(size, flows), first_slack + each_row]),
        (rows, variables),
    )
    unit_entries = np.repeat([0.0, 1.0, -1.0], [len(source), len(short), len(over) + rows])
    scaled = np.concatenate([value * unit[column] / row_unit[row], unit_entries])
    without_terms = Sparse(matrix.start, matrix.at, np.bincount(slot, scaled, len(matrix.at)).astype(float))
    columns, by_column = compress(matrix.at, lines_of(matrix), (variables, rows))
    matrix.value[:] = columns.value[by_column] = without_terms.value

    self_arcs = integers(len(elastic_rows))
    root = integers(rows, nodes)
    net = Network(
        np.concatenate([tail, self_arcs, np.arange(nodes), root]),
        np.concatenate([head, self_arcs, integers(nodes, nodes), root]),
        np.concatenate([problem.supply.ravel() / flow_unit, [0.0]]),
        np.concatenate([lower / unit, np.zeros(first_slack - size), row_lower / row_unit]),
        np.concatenate([upper / unit, np.full(len(self_arcs), np.inf), np.zeros(nodes), row_upper / row_unit]),
        matrix,
        columns,
        np.zeros(rows),
        flows,
        first_slack,
    )
    factor = weight * unit[term_column] / row_unit[term_row]
    jacobian = Entries(slot[len(row) : len(all_rows)], source, factor)
    hub = int(np.bincount(np.concatenate([problem.tails, problem.heads]), minlength=1).argmax())
    return StandardForm(
        problem,
        net,
        unit,
        row_unit,
        flow_unit,
        feasibility,
        hub,
        mutual_arcs,
        slice(size, flows),
        elastic_rows,
        without_terms,
        jacobian,
        by_column,
        nominal,
        reach,
    )


def binding_mutual(mutual: Floats | None, upper: Floats) -> Ints:
    """The arcs whose mutual capacity is not implied by the commodities' own bounds."""
    if mutual is None:
        return integers(0)
    return np.flatnonzero(mutual < np.atleast_2d(upper).sum(axis=0))


def linear_rows(problem: Problem, mutual_arcs: Ints) -> tuple[Ints, Ints, Floats, Floats, Floats]:
    """The row, column and value of each entry, and the bounds of each row."""
    row = integers(0)
    column = integers(0)
    value = np.zeros(0)
    lower = np.zeros(0)
    upper = np.zeros(0)
    if problem.side is not None:
        matrix, lower, upper = problem.side
        row, column, value = matrix.row.astype(np.int64), matrix.col.astype(np.int64), matrix.data
    if problem.mutual is None:
        return row, column, value, lower, upper
    shared = mutual_arcs + len(problem.tails) * np.arange(problem.commodities)[:, None]
    return (
        np.concatenate([row, np.tile(len(lower) + np.arange(len(mutual_arcs)), problem.commodities)]),
        np.concatenate([column, shared.ravel()]),
        np.concatenate([value, np.ones(shared.size)]),
        np.concatenate([lower, np.full(len(mutual_arcs), -np.inf)]),
        np.concatenate([upper, problem.mutual[mutual_arcs]]),
    )


def _term_entries(terms: Terms) -> tuple[Ints, Ints, Ints, Floats]:
    """The row, column, derivative and weight of each entry that the terms add to the Jacobian."""
    if terms.side is None:
        return integers(0), integers(0), integers(0), np.zeros(0)
    place, column, source = gradient_entries(terms, terms.side.col.astype(np.int64))
    return terms.side.row.astype(np.int64)[place], column, source, terms.side.data.astype(float)[place]
