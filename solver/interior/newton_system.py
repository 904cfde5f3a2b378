"""The Newton system of the barrier method, over the variables that can move."""

from dataclasses import replace

import numpy as np

from solver.arrays import Floats, integers
from solver.interior.ldl import Ordering, SymmetricSystem
from solver.local_model import LocalModel, Point
from solver.sparse import lines_of, multiply

REGULARISATION = 1e-7
"""Added to both blocks of the diagonal. With much less, rounding error decides the signs of pivots."""

LEAST_DAMPING, MOST_DAMPING = 0.03, 3.0
LARGEST_RAISE = 100.0


class NewtonSystem:
    """[[H + diagonal, C'], [C, 0]], where C has the node equations and then the rows.

    The hub of each commodity is left out: its equation follows from the others and would fill the factors.
    """

    def __init__(self, model: LocalModel, ordering: Ordering | None = None) -> None:
        form, net, hessian = model.form, model.form.net, model.cost.hessian
        self.model, self.factorisations, self.met_negative_curvature = model, 0, False
        self.damping = 0.0  # the share of each row sum of |H| that is added to its diagonal; 1 makes H convex
        self._is_free = (net.lower < net.upper).astype(np.float64)
        self.free = np.flatnonzero(net.lower < net.upper)
        self.nodes = np.flatnonzero(np.arange(len(net.supply) - 1) % max(form.problem.supply.shape[-1], 1) != form.hub)
        self.size, self.equations = len(self.free), len(self.nodes) + len(net.rhs)
        variable, node = integers(len(net.tail), -1), integers(len(net.supply), -1)
        variable[self.free], node[self.nodes] = np.arange(self.size), self.size + np.arange(len(self.nodes))

        line, place = variable[lines_of(hessian)], variable[hessian.at]
        self._own = np.flatnonzero((line == place) & (line >= 0))
        self._own_places = line[self._own]
        self._mixed = np.flatnonzero((line > place) & (place >= 0))
        self._in_rows = np.flatnonzero(variable[net.rows.at] >= 0)
        arcs = self.free[net.tail[self.free] != net.head[self.free]]
        leaving, arriving = arcs[node[net.tail[arcs]] >= 0], arcs[node[net.head[arcs]] >= 0]
        diagonal = np.arange(self.size + self.equations)
        blocks = (
            (diagonal, diagonal),
            (line[self._mixed], place[self._mixed]),
            (self.size + len(self.nodes) + lines_of(net.rows)[self._in_rows], variable[net.rows.at[self._in_rows]]),
            (node[net.tail[leaving]], variable[leaving]),
            (node[net.head[arriving]], variable[arriving]),
        )
        first, second = (np.concatenate(side) for side in zip(*blocks, strict=True))
        self.system = SymmetricSystem(first, second, len(diagonal), ordering)
        slots = np.split(self.system.slot, np.cumsum([len(block[0]) for block in blocks[:-1]]))
        self._diagonal_slots, self._mixed_slots, self._row_slots, leaving_slots, arriving_slots = slots
        self.system.matrix.value[leaving_slots], self.system.matrix.value[arriving_slots] = 1.0, -1.0

    def factorise(self, diagonal: Floats, price: float, curved: bool = True) -> None:
        """Factorise with H, or without it. `price` is a typical multiplier, to which the regularisation is scaled.

        If the inertia is not that of a minimum, the variables whose pivots are negative get more curvature. That
        leaves the rest of the step as it is. If it feeds on itself, all get more, in proportion to their own.
        """
        value, hessian = self.system.matrix.value, self.model.cost.hessian.value
        total = diagonal + REGULARISATION * price
        total[self._own_places] += curved * hessian[self._own]
        value[self._mixed_slots] = hessian[self._mixed] if curved else 0.0
        value[self._row_slots] = self.model.form.net.rows.value[self._in_rows]
        value[self._diagonal_slots[self.size :]] = -REGULARISATION / price
        while not self._try_factors(total, REGULARISATION * price) and self.damping < MOST_DAMPING:
            self.damp()

    def damp(self) -> None:
        self.damping = min(max(4 * self.damping, LEAST_DAMPING), MOST_DAMPING)

    def _try_factors(self, diagonal: Floats, least: float) -> bool:
        damped = diagonal + self.damping * self._row_sums() if self.damping else diagonal
        self.system.matrix.value[self._diagonal_slots[: self.size]] = damped
        self.factorisations += 1
        if self.system.factorise() == self.equations:
            return True
        self.factorisations, self.met_negative_curvature = self.factorisations + 1, True
        floors = np.concatenate([0.1 * (self._row_sums() + least), np.zeros(self.equations)])
        return self.system.factorise(floors, LARGEST_RAISE if self.damping < 1 else np.inf) >= 0

    def _row_sums(self) -> Floats:
        hessian = self.model.cost.hessian
        return multiply(replace(hessian, value=np.abs(hessian.value)), self._is_free)[self.free]

    def solve(self, force: Floats, residual: Floats) -> tuple[Floats, Floats]:
        """The changes dx and dy with (H + diagonal) dx - C' dy = force and C dx = -residual."""
        step = self.system.solve(np.concatenate([force, -residual]))
        return step[: self.size], -step[self.size :]

    def duals(self, y: Floats) -> tuple[Floats, Floats]:
        """The potentials and the row duals among the multipliers of the equations."""
        potential = np.zeros(len(self.model.form.net.supply))
        potential[self.nodes] = y[: len(self.nodes)]
        return potential, y[len(self.nodes) :]

    def residual(self, point: Point) -> Floats:
        net, nodes = self.model.form.net, len(self.model.form.net.supply)
        tail, head, x = net.tail[: net.flows], net.head[: net.flows], point.x[: net.flows]
        surplus = np.bincount(tail, x, nodes) - np.bincount(head, x, nodes) - net.supply
        return np.concatenate([surplus[self.nodes], point.residual])

    def reduced_costs(self, y: Floats) -> Floats:
        """Of every variable, at the point of the linearisation."""
        net, (potential, duals) = self.model.form.net, self.duals(y)
        return self.model.cost.linear - potential[net.tail] + potential[net.head] - multiply(net.columns, duals)
