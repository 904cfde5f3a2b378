"""Keep a tableau in step with a problem that changes, without losing its basis."""

from dataclasses import replace

import numpy as np

from solver.arrays import Floats, Ints, integers
from solver.basis.partition import BASIC, new_basis, with_more_etas
from solver.form.editable import (
    BOUNDS,
    COST,
    EVERYTHING,
    MUTUAL,
    ROWS,
    SIDE_BOUNDS,
    SUPPLY,
    EditableProblem,
    carried_over,
)
from solver.form.network import Network
from solver.form.scales import flow_scale, quantiles
from solver.form.standard_form import binding_mutual
from solver.linear.pivoting.tableau import DORMANT, new_tableau
from solver.linear.transfer import load_rows
from solver.partitioning.engine import LINEAR_TOLERANCE, rounding_breach
from solver.problem import Problem
from solver.sparse import Sparse

FIRST_MUTUAL_LABEL = 2**62
"""Mutual capacities are labelled by their arcs, and come after every side row."""

DRIFT = 16.0
"""The typical flow is chosen again when the supplies have grown or shrunk by this factor."""

SPARE_ROOM, SPARE_ROWS = 1.25, 16
"""Once rows have been added, more will be. A new tableau has room for so many times as many, and then so many more."""


class ScaledProblem:
    """The variables stand as in the standard form, followed by the slacks of spare rows, which are empty and free."""

    def __init__(self, data: EditableProblem, tolerance: float) -> None:
        self.data = data
        offsets = data.supply.shape[-1] * np.arange(len(np.atleast_2d(data.supply)))[:, None]
        self._tail = (data.tails + offsets).ravel()
        self._head = (data.heads + offsets).ravel()
        self._commodities = len(offsets)
        self.mutual_arcs = binding_mutual(data.mutual, data.upper)
        self._labels = self._present_labels()
        self.tableau = new_tableau(new_basis(self._new_network(*self._room(len(self._labels)))))
        self.tableau.tolerances.optimality = min(tolerance, LINEAR_TOLERANCE)
        self.flow_unit = 0.0
        self._supply_size = np.nan  # the norm of the supplies when the typical flow was chosen
        self._feasibility = 0.0
        data.changes = EVERYTHING
        self.follow()

    @property
    def problem(self) -> Problem:
        return self.data.problem

    @property
    def unit(self) -> Floats:
        return self.tableau.unit

    @property
    def rows(self) -> int:
        return len(self._labels)

    @property
    def row_unit(self) -> Floats:
        return self.tableau.row_unit[: self.rows]

    def follow(self) -> None:
        """Take in what has changed."""
        data = self.data
        changes = data.changes
        if changes & SUPPLY or (changes & (BOUNDS | SIDE_BOUNDS | ROWS) and self._supply_size == 0.0):
            changes |= self._choose_flow_unit()
        if changes & (BOUNDS | MUTUAL) and data.mutual is not None:
            changes |= self._list_mutual_arcs()
        if changes & ROWS:
            self._load_rows()
            changes = EVERYTHING
        if changes & SUPPLY:
            np.divide(data.supply.ravel(), self.flow_unit, out=self.tableau.basis.net.supply[:-1])
        if changes & (BOUNDS | MUTUAL | SIDE_BOUNDS):
            self._load_bounds()
        if changes & COST:
            self._load_cost()
        self.tableau.tolerances.feasibility = self._feasibility
        data.changes = 0

    def grow_etas(self) -> None:
        self.tableau = replace(self.tableau, basis=with_more_etas(self.tableau.basis))

    def _choose_flow_unit(self) -> int:
        """Returns ROWS if there is a new one, since all is then scaled again."""
        data = self.data
        supply = data.supply.ravel()
        size = float(supply.dot(supply)) ** 0.5
        if size > 0.0 and self._supply_size / DRIFT <= size <= self._supply_size * DRIFT:
            return 0
        before = self.flow_unit
        sides = data.side_lower, data.side_upper
        in_network = self._tail != self._head
        self.flow_unit, self._feasibility = flow_scale(
            supply, data.lower.ravel(), data.upper.ravel(), in_network, sides
        )
        self._supply_size = size
        self.tableau.tolerances.rounding = rounding_breach(self._feasibility, supply / self.flow_unit)
        return ROWS if self.flow_unit != before else 0

    def _list_mutual_arcs(self) -> int:
        """Returns ROWS if a capacity that could not bind now can. One that no longer can keeps its row."""
        listed = np.zeros(len(self.data.tails), np.bool_)
        listed[self.mutual_arcs] = listed[binding_mutual(self.data.mutual, self.data.upper)] = True
        before = len(self.mutual_arcs)
        self.mutual_arcs = np.flatnonzero(listed)
        return ROWS if len(self.mutual_arcs) > before else 0

    def _present_labels(self) -> Ints:
        return np.concatenate([self.data.labels, FIRST_MUTUAL_LABEL + self.mutual_arcs])

    def _entries(self) -> int:
        return len(self.data.at) + self._commodities * len(self.mutual_arcs)

    def _room(self, rows: int) -> tuple[int, int]:
        """For rows and for their entries. Those to come are taken to be like the last."""
        if not self.data.has_grown:
            return rows, self._entries()
        last = int(np.diff(self.data.start[-2:]).sum())
        return int(SPARE_ROOM * rows) + SPARE_ROWS, int(SPARE_ROOM * self._entries()) + SPARE_ROWS * last

    def _new_network(self, rows: int, entries: int) -> Network:
        nodes = self.data.supply.size
        flows = len(self._tail)
        variables = flows + nodes + rows
        return Network(
            tail=np.concatenate([self._tail, np.arange(nodes), integers(rows, nodes)]),
            head=np.concatenate([self._head, integers(nodes + rows, nodes)]),
            supply=np.zeros(nodes + 1),
            lower=np.zeros(variables),
            upper=np.zeros(variables),
            rows=Sparse(integers(rows + 1), np.empty(entries + rows, np.int64), np.empty(entries + rows)),
            columns=Sparse(integers(variables + 1), np.empty(entries + rows, np.int64), np.empty(entries + rows)),
            rhs=np.zeros(rows),
            flows=flows,
            first_slack=flows + nodes,
        )

    def _load_rows(self) -> None:
        """A row that stays keeps its state. A new one starts dormant, with its slack basic."""
        data = self.data
        old = self.tableau
        net = old.basis.net
        labels = self._present_labels()
        if len(labels) > len(net.rhs) or self._entries() > len(net.rows.at) - len(net.rhs):
            self._grow(*self._room(len(labels)))
        tableau = self.tableau
        slacks = slice(net.first_slack, None)
        origin = carried_over(np.arange(self.rows), self._labels, labels, -1)
        for source, target, default in (
            (old.basis.state[slacks], tableau.basis.state[slacks], BASIC),
            (old.row_weight[slacks], tableau.row_weight[slacks], 1.0),
            (old.watch.last_needed, tableau.watch.last_needed, DORMANT),
        ):
            target[: len(labels)] = np.append(source, default)[origin]
            target[len(labels) :] = default
        self._labels = labels
        load_rows(tableau, data.start, data.at, data.value, self.mutual_arcs, len(data.tails), self.flow_unit)
        tableau.control.stale_factors = True
        tableau.control.has_guessed_duals = False

    def _grow(self, rows: int, entries: int) -> None:
        old = self.tableau
        arcs = slice(old.basis.net.first_slack)
        basis = replace(new_basis(self._new_network(rows, entries)), tree=old.basis.tree)
        basis.state[arcs] = old.basis.state[arcs]
        basis.x[arcs] = old.basis.x[arcs]
        self.tableau = replace(new_tableau(basis), tolerances=old.tolerances)
        self.tableau.control.has_basis = old.control.has_basis
        self.tableau.row_weight[arcs] = old.row_weight[arcs]
        self.tableau.watch.clock.solves = old.watch.clock.solves

    def _load_bounds(self) -> None:
        data = self.data
        tableau = self.tableau
        net = tableau.basis.net
        np.divide(data.lower.ravel(), tableau.unit, out=net.lower[: net.flows])
        np.divide(data.upper.ravel(), tableau.unit, out=net.upper[: net.flows])
        sides = len(data.labels)
        for bound, given, none in ((net.lower, data.side_lower, -np.inf), (net.upper, data.side_upper, np.inf)):
            np.divide(given, tableau.row_unit[:sides], out=bound[net.first_slack : net.first_slack + sides])
            bound[net.first_slack + sides :] = none
        if data.mutual is not None:
            capacities = data.mutual[self.mutual_arcs] / tableau.row_unit[sides : self.rows]
            net.upper[net.first_slack + sides : net.first_slack + self.rows] = capacities
        tableau.control.stale_duals = True

    def _load_cost(self) -> None:
        tableau = self.tableau
        assert self.data.cost is not None
        cost = np.multiply(self.data.cost.ravel(), tableau.unit, out=tableau.cost[: len(tableau.unit)])
        tableau.working_cost[:] = tableau.cost
        tableau.tolerances.least_cost = quantiles(cost, 0.1)[0]
        tableau.control.stale_duals = True
