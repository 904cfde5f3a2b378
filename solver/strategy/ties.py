"""The problem over the flows that an optimum leaves free, with the next preference as its objective."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from solver.arrays import Flags, Floats, Ints, integers
from solver.form.standard_form import linear_rows, quantile
from solver.partitioning.engine import Partitioning
from solver.problem import Problem, Side
from solver.result import Guess, Result
from solver.sqp.local_model import LocalModel
from solver.strategy.optimal_face import loose_variables
from solver.terms import Terms, linear_terms, term_arguments
from solver.tiebreak import Preferences, Squares


class FacePrices(NamedTuple):
    """What a later solve needs to break its ties from near these."""

    nodes: Ints
    potentials: Floats
    rows: Ints
    duals: Floats


@dataclass(frozen=True, eq=False)
class Face:
    """A problem of one commodity. Its first flows are those at `loose` in the x.ravel() of the whole problem."""

    loose: Ints
    nodes: Ints  # the numbers that its nodes have in the whole problem
    rows: Ints  # and its first rows
    problem: Problem
    objective: Terms
    x: Floats  # the optimum that it lies around
    later: Preferences | None  # those that choose among its own optima

    def prices(self, result: Result) -> FacePrices:
        return FacePrices(self.nodes, result.potentials, self.rows, result.side_duals[: len(self.rows)])

    def guess(self, flows: Floats, prices: FacePrices) -> Guess:
        """From the flat flows of an earlier answer to the whole problem, and the prices on that answer's face."""
        x = self.x.copy()
        x[: len(self.loose)] = flows[self.loose]
        duals = np.zeros(0 if self.problem.side is None else len(self.problem.side.lb))
        duals[: len(self.rows)] = _looked_up(self.rows, prices.rows, prices.duals)
        return Guess(x, _looked_up(self.nodes, prices.nodes, prices.potentials), duals, np.zeros(len(x)))


def _looked_up(wanted: Ints, known: Ints, values: Floats) -> Floats:
    """0 where there is none."""
    table = np.zeros(1 + max(wanted.max(initial=0), known.max(initial=0)))
    table[known] = values
    return table[wanted]


def optimal_face(model: LocalModel, engine: Partitioning, preferences: Preferences) -> Face | None:
    """None if the optimum leaves the preferences nothing to choose."""
    size = len(model.form.unit)
    point = model.evaluate(engine.x)
    loose = loose_variables(model, engine, point, preferences.concerns(size))
    if loose is None:
        return None
    x = model.form.flows(point.x)
    costs, squares = preferences.over(loose[:size], x)
    parts = _Parts(model, point.x, point.values, loose)
    if costs:
        parts.linear = costs[0]
        return parts.face(Preferences(costs[1:], squares) if costs[1:] or squares else None)
    assert squares is not None
    parts.add_squares(squares, model.form.flow_unit)
    return parts.face(None)


class _Parts:
    """The loose flows with their nodes, rows and terms, numbered anew. The other flows are constants."""

    def __init__(self, model: LocalModel, scaled: Floats, term_values: Floats, loose: Flags) -> None:
        form = model.form
        net = form.net
        is_loose = loose[: len(form.unit)]
        whole = form.flows(scaled)
        self.loose = np.flatnonzero(is_loose)
        self.x = whole[self.loose]
        self.lower, self.upper = form.problem.lower.ravel()[self.loose], form.problem.upper.ravel()[self.loose]
        self.linear, self.quadratic = np.zeros((2, len(self.x)))
        number = np.append(np.where(is_loose, np.cumsum(is_loose) - 1, -1), -1)
        nodes, ends = _renumbered(np.concatenate([net.tail[self.loose], net.head[self.loose]]), len(net.supply))
        self.nodes = nodes
        self.tails, self.heads = ends.reshape(2, -1)
        self.supply = np.bincount(self.tails, self.x, len(nodes)) - np.bincount(self.heads, self.x, len(nodes))

        row, column, value = linear_rows(form.problem, form.mutual_arcs)[:3]
        kept = is_loose[column]
        self.column = number[column[kept]]
        self.value = value[kept]
        share_row, term, self.share = _live_shares(model.terms, number)
        rows, places = _renumbered(np.concatenate([row[kept], share_row]), len(net.rhs))
        self.rows = rows
        self.row, self.share_row = np.split(places, [len(self.value)])
        live, self.term = _renumbered(term, len(term_values))
        self.terms = _some_terms(model.terms, live, np.where(is_loose, 0.0, whole), number)

        activity = np.bincount(self.row, self.value * self.x[self.column], len(rows)).astype(float)
        activity += np.bincount(self.share_row, self.share * term_values[term], len(rows))
        slacks = net.first_slack + rows
        below, above = (
            np.where(loose[slacks], bound[slacks] - scaled[slacks], 0.0) for bound in (net.lower, net.upper)
        )
        self.row_lower = activity + np.minimum(below, 0.0) * form.row_unit[rows]
        self.row_upper = activity + np.maximum(above, 0.0) * form.row_unit[rows]

    def add_squares(self, squares: Squares, flow_unit: float) -> None:
        """Each square gets a free self-arc d, and a row D x - d = -offset. A typical flow's square costs about 1."""
        count = len(squares.offset)
        each = np.arange(count)
        curvature = (quantile(squares.value, 0.5, 1.0) * flow_unit) ** -2
        additions = {
            "row": len(self.row_lower) + np.append(squares.row, each),
            "column": np.append(squares.column, len(self.x) + each),
            "value": np.append(squares.value, np.full(count, -1.0)),
            "row_lower": -squares.offset,
            "row_upper": -squares.offset,
            "x": squares.at(self.x),
            "tails": integers(count),
            "heads": integers(count),
            "lower": np.full(count, -np.inf),
            "upper": np.full(count, np.inf),
            "linear": np.zeros(count),
            "quadratic": np.full(count, curvature),
        }
        for name, more in additions.items():
            setattr(self, name, np.append(getattr(self, name), more))

    def face(self, later: Preferences | None) -> Face:
        from scipy.sparse import coo_array

        rows = len(self.row_lower)
        side = shares = None
        if rows:
            matrix = coo_array((self.value, (self.row, self.column)), shape=(rows, len(self.x)))
            side = Side(matrix, self.row_lower, self.row_upper)
        if len(self.share):
            shares = coo_array((self.share, (self.share_row, self.term)), shape=(rows, len(self.terms.flows)))
        problem = Problem(self.tails, self.heads, self.supply, self.lower, self.upper, side=side)
        objective = replace(self.terms, linear=self.linear, quadratic=self.quadratic, side=shares)
        return Face(self.loose, self.nodes, self.rows, problem, objective, self.x, later)


def _renumbered(items: Ints, count: int) -> tuple[Ints, Ints]:
    """The numbers below `count` that occur, and the place of each item among them."""
    occurs = np.zeros(count, np.bool_)
    occurs[items] = True
    return np.flatnonzero(occurs), (np.cumsum(occurs) - 1)[items]


def _live_shares(terms: Terms, number: Ints) -> tuple[Ints, Ints, Floats]:
    """The row, term and value of the entries of `terms.side` whose terms hold a loose flow."""
    if terms.side is None:
        return integers(0), integers(0), np.zeros(0)
    is_live = np.zeros(len(terms.flows), np.bool_)
    is_live[np.flatnonzero(number[terms.flows] >= 0) // np.prod(terms.flows.shape[1:])] = True
    kept = is_live[terms.side.col]
    return terms.side.row[kept], terms.side.col[kept], terms.side.data[kept]


def _some_terms(terms: Terms, live: Ints, fixed: Floats, number: Ints) -> Terms:
    """The `live` terms, without weights, and with the fixed flows as constants."""
    if not len(live):
        return linear_terms(np.zeros(0))
    assert terms.coupled is not None
    evaluate = _Selection(terms.evaluate, term_arguments(terms, fixed)).select(live)
    return Terms(number[terms.flows[live]], evaluate, 0.0, coupled=terms.coupled[live])


class _Selection:
    """Evaluates the terms at `chosen`, or else all, with `constants` added to their arguments.

    A function with a method `select` can leave the other terms out. Any other is given the arguments of all.
    """

    def __init__(self, evaluate: Any, constants: Floats, chosen: Ints | None = None) -> None:
        self.evaluate = evaluate
        self.constants = constants
        self.chosen = chosen

    def select(self, some: Ints) -> "_Selection":
        if hasattr(self.evaluate, "select"):
            return _Selection(self.evaluate.select(some), self.constants[some])
        return _Selection(self.evaluate, self.constants, some if self.chosen is None else self.chosen[some])

    def __call__(self, arguments: Floats) -> Any:
        if self.chosen is None:
            return self.evaluate(self.constants + arguments)
        whole = self.constants.copy()
        whole[self.chosen] += arguments
        return tuple(np.take(part, self.chosen, axis=0) for part in self.evaluate(whole))
