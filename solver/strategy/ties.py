"""The problem over the flows that an optimum leaves free, with the next preference as its objective."""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from solver.arrays import Flags, Floats, Ints, integers, renumbered
from solver.form.network import Network
from solver.form.scales import quantiles
from solver.form.standard_form import linear_rows
from solver.partitioning.engine import Partitioning
from solver.problem import Coordinates, Problem, Side, trusted_problem
from solver.result import Guess
from solver.sqp.local_model import LocalModel
from solver.strategy.optimal_face import loose_variables
from solver.terms import CheckedTerms, Terms, linear_terms, term_arguments
from solver.tiebreak import Preferences, Squares


class Prices(NamedTuple):
    """Those of a preference on its face, from which a later solve can break its ties. They are 0 off the face."""

    potentials: Floats
    duals: Floats


class Precedent(NamedTuple):
    """How an earlier solve broke the ties of a problem: its flat flows, and the prices of each stage."""

    x: Floats
    prices: dict[int, Prices]


@dataclass(frozen=True, eq=False)
class Face:
    """A problem of one commodity, whose first flows, nodes and rows are those of a whole problem with these numbers."""

    loose: Ints
    nodes: Ints
    rows: Ints
    problem: Problem
    objective: Terms
    x: Floats  # the optimum that it lies around
    stage: int  # the costs that are still to be minimised, its own among them
    squares: Squares | None  # its objective, if no cost is left
    later: Preferences | None  # those that choose among its own optima

    def part_of(self, whole: Precedent) -> Precedent:
        prices = {stage: Prices(p.potentials[self.nodes], p.duals[self.rows]) for stage, p in whole.prices.items()}
        return Precedent(whole.x[self.loose], prices)

    def guess(self, precedent: Precedent) -> Guess | None:
        """From a precedent on this face. A square's own flow and dual follow from the others."""
        if self.stage not in precedent.prices:
            return None
        x, (potentials, duals) = precedent.x, precedent.prices[self.stage]
        if self.squares is not None:
            squared = self.squares.at(x)
            x, duals = np.append(x, squared), np.append(duals, -squared * self.objective.quadratic[len(x) :])
        return Guess(x, potentials, duals, np.zeros(len(x)))

    def spread(self, prices: Prices, whole: Network) -> Prices:
        """From its own nodes and rows to those of the whole problem."""
        spread = Prices(np.zeros(len(whole.supply) - 1), np.zeros(len(whole.rhs)))
        spread.potentials[self.nodes] = prices.potentials
        spread.duals[self.rows] = prices.duals[: len(self.rows)]
        return spread


def optimal_face(model: LocalModel, engine: Partitioning, preferences: Preferences) -> Face | None:
    """None if the optimum leaves the preferences nothing to choose."""
    size = len(model.form.unit)
    point = model.evaluate(engine.x)
    loose = loose_variables(model, engine, point, preferences.concerns(size))
    if loose is None:
        return None
    x = model.form.flows(point.x)
    costs, squares = preferences.over(loose[:size], x)
    parts = _Parts(model, point.x, x, point.values, loose)
    if costs:
        parts.linear = costs[0]
        return parts.face(len(costs), None, Preferences(costs[1:], squares) if costs[1:] or squares else None)
    assert squares is not None
    parts.add_squares(squares, model.form.flow_unit)
    return parts.face(0, squares, None)


class _Parts:
    """The loose flows with their nodes, rows and terms, numbered anew. The other flows are constants."""

    def __init__(self, model: LocalModel, scaled: Floats, whole: Floats, term_values: Floats, loose: Flags) -> None:
        form = model.form
        net = form.net
        is_loose = loose[: len(form.unit)]
        self.loose = is_loose.nonzero()[0]
        self.x = whole[self.loose]
        self.lower, self.upper = form.problem.lower.ravel()[self.loose], form.problem.upper.ravel()[self.loose]
        self.linear, self.quadratic = np.zeros((2, len(self.x)))
        number = integers(len(is_loose) + 1, -1)
        number[self.loose] = np.arange(len(self.loose))
        nodes, ends = renumbered(np.concatenate([net.tail[self.loose], net.head[self.loose]]), len(net.supply))
        self.nodes = nodes
        self.tails, self.heads = ends.reshape(2, -1)
        sent, received = (np.bincount(end, self.x, len(nodes)) for end in (self.tails, self.heads))
        self.supply = (sent - received).astype(float)

        row, column, value = linear_rows(form.problem, form.mutual_arcs)[:3]
        kept = is_loose[column]
        self.column = number[column[kept]]
        self.value = value[kept]
        share_row, term, self.share = _live_shares(model.terms, number)
        rows, places = renumbered(np.concatenate([row[kept], share_row]), len(net.rhs))
        self.rows = rows
        self.row, self.share_row = places[: len(self.value)], places[len(self.value) :]
        live, self.term = renumbered(term, len(term_values))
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
        curvature = (quantiles(squares.value, 0.5)[0] * flow_unit) ** -2
        additions = {
            "row": len(self.row_lower) + np.concatenate([squares.row, each]),
            "column": np.concatenate([squares.column, len(self.x) + each]),
            "value": np.concatenate([squares.value, np.full(count, -1.0)]),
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
            setattr(self, name, np.concatenate([getattr(self, name), more]))

    def face(self, stage: int, squares: Squares | None, later: Preferences | None) -> Face:
        side = Side(Coordinates(self.row, self.column, self.value), self.row_lower, self.row_upper)
        problem = trusted_problem(self.tails, self.heads, self.supply, self.lower, self.upper, side)
        shares = Coordinates(self.share_row, self.term, self.share) if len(self.share) else None
        objective = replace(self.terms, linear=self.linear, quadratic=self.quadratic, side=shares)
        return Face(self.loose, self.nodes, self.rows, problem, objective, self.x, stage, squares, later)


def _live_shares(terms: Terms, number: Ints) -> tuple[Ints, Ints, Floats]:
    """The row, term and value of the entries of `terms.side` whose terms hold a loose flow."""
    if terms.side is None:
        return integers(0), integers(0), np.zeros(0)
    is_live = np.zeros(len(terms.flows), np.bool_)
    is_live[(number[terms.flows.ravel()] >= 0).nonzero()[0] // math.prod(terms.flows.shape[1:])] = True
    kept = is_live[terms.side.col]
    return terms.side.row[kept], terms.side.col[kept], terms.side.data[kept]


def _some_terms(terms: Terms, live: Ints, fixed: Floats, number: Ints) -> CheckedTerms:
    """The `live` terms, without weights, and with the fixed flows as constants."""
    if not len(live):
        return linear_terms(np.zeros(0))
    assert terms.coupled is not None
    evaluate = _Selection(terms.evaluate, term_arguments(terms, fixed)).select(live)
    return CheckedTerms(number[terms.flows[live]], evaluate, np.zeros(len(live)), coupled=terms.coupled[live])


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
