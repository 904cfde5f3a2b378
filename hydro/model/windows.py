"""Cut a span of intervals out of the whole problem, with the flows outside it held fixed.

Nothing here knows a family by name. Volumes, water in transit, ramps, times on and off and running totals are all
handed on in one way: a fixed flow becomes part of a node's supply, a row's bounds or a term's argument.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

import solver
from hydro.arrays import Flags, Floats, Ints
from hydro.model.formulation import Formulation
from hydro.model.program import SEA


@dataclass(frozen=True, eq=False)
class Window:
    """A problem whose first `arcs`, `nodes` and `rows` are those of the whole model with these numbers.

    Any after those are its own. Its `terms` are numbered among those that the solver sees. The intervals from `decided`
    on are only an outlook, in which on and off decisions stay relaxed.
    """

    model: Formulation
    problem: solver.Problem
    objective: solver.Terms
    tiebreak: solver.Tiebreak
    constant: float  # the part of its objective that no flow changes
    arcs: Ints
    nodes: Ints
    rows: Ints
    terms: Ints
    first: int
    decided: int
    past: Floats  # the flows of the whole model, of which those before the interval `first` are settled

    def columns(self, arcs: Ints) -> Ints:
        """The window's numbers for arcs of the whole model, and -1 for those outside it."""
        return _numbering(self.arcs, self.model.program.arcs.count)[arcs]

    def with_arcs(
        self,
        tails: Ints,
        heads: Ints,
        lower: ArrayLike,
        upper: ArrayLike,
        cost: ArrayLike = 0.0,
        quadratic: ArrayLike = 0.0,
    ) -> "Window":
        """With further arcs between its own nodes, on which each commodity has its bounds and costs."""
        problem, objective, side = self.problem, self.objective, _side(self.problem)
        count, width = problem.shape

        def joined(old: Floats, new: ArrayLike) -> Floats:
            return np.hstack([old, np.broadcast_to(new, (count, len(tails)))])

        def moved(places: Ints) -> Ints:
            return np.where(places >= 0, places + places // max(width, 1) * len(tails), -1)

        def widened(old: sparse.coo_array) -> sparse.coo_array:
            shape = (old.shape[0], count * (width + len(tails)))
            return sparse.coo_array((old.data, (old.row, moved(old.col))), shape=shape)

        wider = solver.Problem(
            np.append(problem.tails, tails),
            np.append(problem.heads, heads),
            problem.supply,
            joined(problem.lower, lower),
            joined(problem.upper, upper),
            None if problem.mutual is None else np.append(problem.mutual, np.full(len(tails), np.inf)),
            side._replace(A=widened(side.A)),
        )
        linear, curvature = joined(objective.linear, cost), joined(objective.quadratic, quadratic)
        objective = replace(objective, flows=moved(objective.flows), linear=linear, quadratic=curvature)
        costs, squares = self.tiebreak.costs, self.tiebreak.squares
        squares = None if squares is None else widened(sparse.coo_array(squares))
        tiebreak = solver.Tiebreak(*(joined(each, 0.0) for each in costs), squares=squares)
        return replace(self, problem=wider, objective=objective, tiebreak=tiebreak)

    def with_upper(self, upper: Floats) -> "Window":
        """With other upper bounds on its arcs."""
        old = self.problem
        problem = solver.Problem(old.tails, old.heads, old.supply, old.lower, upper, old.mutual, old.side)
        return replace(self, problem=problem)

    def with_rows(self, on_arcs: sparse.sparray, on_terms: sparse.sparray, lower: Floats, upper: Floats) -> "Window":
        """With further rows over its own x.ravel() and its own terms."""
        old, side = self.problem, _side(self.problem)
        side = solver.Side(sparse.vstack([side.A, on_arcs]), np.append(side.lb, lower), np.append(side.ub, upper))
        problem = solver.Problem(old.tails, old.heads, old.supply, old.lower, old.upper, old.mutual, side)
        terms = sparse.coo_array(sparse.vstack([self.objective.side, on_terms]))
        return replace(self, problem=problem, objective=replace(self.objective, side=terms))


def whole(model: Formulation) -> Window:
    """The window that holds everything."""
    program = model.program
    arcs, nodes, rows = (np.arange(part.count) for part in (program.arcs, program.nodes, program.rows))
    terms, count = np.arange(model.terms.curved.sum()), model.builder.count
    past = np.broadcast_to(0.0, model.problem.shape)
    return Window(
        model,
        model.problem,
        model.objective,
        model.tiebreak(),
        model.constant,
        arcs,
        nodes,
        rows,
        terms,
        0,
        count,
        past,
    )


class Cutter:
    """Knows the interval of each node, arc, term and row. What follows the horizon counts as its last interval.

    An arc is decided no later than the nodes that it joins. A term or a row is known once all of its arcs are.
    """

    def __init__(self, model: Formulation) -> None:
        program, problem, last = model.program, model.problem, model.builder.count - 1
        self.model = model
        self._copies = len(program.probabilities)
        self._tiebreak = model.tiebreak()
        self._matrix = sparse.csr_array(_side(problem).A)
        self._term_matrix = sparse.csr_array(model.objective.side)

        self.node_interval = np.minimum(program.nodes.values[0].astype(np.int64), last)
        reached = np.where(self.node_interval < 0, last, self.node_interval)
        tagged = program.arcs.values[4].astype(np.int64)
        self.arc_interval = np.minimum(tagged, np.minimum(reached[problem.tails], reached[problem.heads]))
        self._term_arcs = model.terms.arcs[model.terms.curved]
        self.term_interval = np.append(self.arc_interval, 0)[self._term_arcs].max(axis=(1, 2), initial=0)
        self._on_arcs = sparse.coo_array(self._matrix[: program.rows.count, : program.arcs.count])
        self._on_terms = sparse.coo_array(self._term_matrix[: program.rows.count, : len(self._term_arcs)])
        self.row_interval = np.minimum(program.rows.values[2].astype(np.int64), last)
        np.maximum.at(self.row_interval, self._on_arcs.row, self.arc_interval[self._on_arcs.col])
        np.maximum.at(self.row_interval, self._on_terms.row, self.term_interval[self._on_terms.col])

        self._constants = np.zeros(last + 1)
        for charge in model.builder.charges:
            np.add.at(self._constants, np.minimum(charge.due, last), charge.amount.constant)

    def cut(self, first: int, end: int, x: Floats, supply: Floats | None = None, anchored: bool = False) -> Window:
        """The intervals from `first` up to `end`, after the flows `x`. `supply` takes the place of the model's.

        Later nodes and rows are left out, and water on its way to them goes to the sea. If the window is `anchored`
        they hold, with the later flows fixed at `x` too: it must then end where those flows can take over.
        """
        model, free = self.model, _within(self.arc_interval, first, end)
        has_node = _within(self.node_interval, first, end)
        has_term = _within(self.term_interval, first, end)
        has_row = _within(self.row_interval, first, end)
        if anchored:
            has_node[model.problem.tails[free]] = has_node[model.problem.heads[free]] = True
            has_term |= np.append(free, False)[self._term_arcs].any(axis=(1, 2))
            has_row[self._on_arcs.row[free[self._on_arcs.col]]] = True
            has_row[self._on_terms.row[has_term[self._on_terms.col]]] = True
        has_node[SEA] = True
        has_term[self._on_terms.col[has_row[self._on_terms.row]]] = True

        arcs, nodes, rows, terms = map(np.flatnonzero, (free, has_node, has_row, has_term))
        fixed = np.where(free, 0.0, x)
        problem = self._problem(arcs, nodes, rows, fixed, model.problem.supply if supply is None else supply)
        objective = self._objective(arcs, rows, terms, fixed)
        constant = float(self._constants[first:end].sum())
        return Window(
            model, problem, objective, self._preferences(arcs), constant, arcs, nodes, rows, terms, first, end, x
        )

    def _problem(self, arcs: Ints, nodes: Ints, rows: Ints, fixed: Floats, supply: Floats) -> solver.Problem:
        full, side, program = self.model.problem, _side(self.model.problem), self.model.program
        count = program.nodes.count
        arriving = [np.bincount(full.heads, x, count) - np.bincount(full.tails, x, count) for x in fixed]
        supply = (supply + arriving)[:, nodes]
        supply[:, SEA] = -supply[:, SEA + 1 :].sum(axis=1)
        node = _numbering(nodes, count).clip(min=SEA)
        rows = self._in_each_copy(rows, program.rows.count)
        matrix = self._matrix[rows]
        known = matrix @ fixed.ravel()
        return solver.Problem(
            node[full.tails[arcs]],
            node[full.heads[arcs]],
            supply,
            full.lower[:, arcs],
            full.upper[:, arcs],
            None if full.mutual is None else full.mutual[arcs],
            solver.Side(
                matrix[:, self._in_each_copy(arcs, program.arcs.count)], side.lb[rows] - known, side.ub[rows] - known
            ),
        )

    def _objective(self, arcs: Ints, rows: Ints, terms: Ints, fixed: Floats) -> solver.Terms:
        full, program = self.model.objective, self.model.program
        terms = self._in_each_copy(terms, len(self._term_arcs))
        places = full.flows[terms]
        known = np.append(fixed, 0.0)[places].sum(axis=2)
        evaluate = self.model.terms.evaluator(terms)
        return solver.Terms(
            _numbering(self._in_each_copy(arcs, program.arcs.count), fixed.size)[places],
            lambda arguments: evaluate(arguments + known),
            full.weights[terms],
            full.linear[:, arcs],
            full.quadratic[:, arcs],
            sparse.coo_array(self._term_matrix[self._in_each_copy(rows, program.rows.count)][:, terms]),
            None if full.coupled is None else full.coupled[terms],
        )

    def _preferences(self, arcs: Ints) -> solver.Tiebreak:
        """A square that reaches outside the window is left out."""
        squares = self._tiebreak.squares
        if squares is not None:
            squares = sparse.csr_array(squares)
            inside = squares[:, self._in_each_copy(arcs, self.model.program.arcs.count)]
            squares = inside[np.flatnonzero(np.diff(inside.indptr) == np.diff(squares.indptr))]
        return solver.Tiebreak(*(costs[:, arcs] for costs in self._tiebreak.costs), squares=squares)

    def _in_each_copy(self, numbers: Ints, count: int) -> Ints:
        """Each hydrology has its own copy of the `count` arcs, rows or terms."""
        return (numbers + count * np.arange(self._copies)[:, None]).ravel()


def _within(intervals: Ints, first: int, end: int) -> Flags:
    return (first <= intervals) & (intervals < end)


def _numbering(chosen: Ints, count: int) -> Ints:
    """The place of each of `count` things among the chosen, or -1. One more entry takes -1 to -1."""
    number = np.full(count + 1, -1)
    number[chosen] = np.arange(len(chosen))
    return number


def _side(problem: solver.Problem) -> solver.Side:
    assert problem.side is not None
    return problem.side
