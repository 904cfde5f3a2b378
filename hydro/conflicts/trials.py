"""Ask the solver whether some of the limits can hold together, and by how little others must give way."""

import time
from collections.abc import Mapping
from copy import copy
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

import solver
from hydro.arrays import Flags, Floats, Ints
from hydro.conflicts.limits import MAX, MIN, Limits
from hydro.model.program import SEA

NOISE, CURVED_NOISE = 1e-9, 1e-5
"""A multiplier under this share of the largest is rounding error, or the tolerance of a solve with true MW."""

PATIENCE, PATIENT_SECONDS = 5, 30.0
"""A trial is given up after this many times as long as the solve took, but not within these seconds."""


class UndecidedError(Exception):
    """The solver stopped without a verdict."""


@dataclass(frozen=True, eq=False)
class Easing:
    """Entries that may give way, in the units of their values: each at its price, or else all by one amount.

    An entry gives way by its `rate` times its amount, and no amount is over `most`.
    """

    entries: Ints
    prices: Floats | None = None
    most: Floats | float = np.inf
    rate: Floats | float = 1.0


NO_EASING = Easing(np.zeros(0, np.int64), np.zeros(0))


@dataclass(frozen=True, eq=False)
class Trial:
    """If the kept limits hold, `cost` is the least easing, and the multipliers say what keeps it from being less.

    If they do not, the multipliers are the proof. `weights` has one for each entry's bound, and is never negative.
    A node's potential is negative where water is short, and positive where there is too much.
    """

    holds: bool
    cost: float
    x: Floats
    weights: Floats
    potentials: Floats


class Trials:
    """Each starts from the flows `x`, which obey most of the limits already."""

    def __init__(self, limits: Limits, result: solver.Result, options: Mapping[str, Any]) -> None:
        self.limits, self.stack = limits, limits.stack
        self.x = self.stack.flows_from(result)
        allowed, spent = options.get("time_limit"), result.statistics["seconds"]
        self._patience = max(PATIENCE * spent, PATIENT_SECONDS)
        self._deadline = np.inf if allowed is None else time.monotonic() + allowed - spent
        self._reach = np.maximum(abs(self.stack.matrix).max(axis=1).toarray().ravel(), self.stack.curved)

    def on(self, limits: Limits) -> "Trials":
        """For other limits on the same arcs and rows, with the time that is left."""
        other = copy(self)
        other.limits, other.stack = limits, limits.stack
        return other

    @property
    def seconds_left(self) -> float:
        """Ctrl-C leaves none."""
        return self._deadline - time.monotonic()

    def run(
        self, kept: Flags, easing: Easing = NO_EASING, nodes: Flags | None = None, leeway: Floats | None = None
    ) -> Trial:
        """If `nodes` are given, water balances only there, and the others are as the sea.

        With `leeway`, a node may be short by a negative amount or keep a positive one, and is free the other way.
        """
        if (seconds := self.seconds_left) <= 0:
            raise UndecidedError("there is no time left")
        part = _Part(self.limits, kept, easing, nodes, leeway)
        result = solver.minimize(
            part.objective(),
            part.problem,
            part.start(self.x),
            time_limit=min(seconds, self._patience),
        )
        if result.status not in ("optimal", "infeasible"):
            if "interrupted" in result.message:
                self._deadline = -np.inf
            raise UndecidedError(result.message)
        return self._denoised(part.read(result, self.x), CURVED_NOISE if part.is_curved else NOISE)

    def _denoised(self, trial: Trial, noise: float) -> Trial:
        strength = trial.weights * self._reach[self.limits.place]
        least = noise * strength.max(initial=0.0)
        weights, potentials = trial.weights * (strength > least), trial.potentials * (np.abs(trial.potentials) > least)
        return replace(trial, weights=weights, potentials=potentials)


class _Part:
    """The problem of one trial. It has only the nodes, arcs and rows that matter.

    After the stack's arcs come a variable for each amount of easing, and an arc to the sea for each node with leeway.
    """

    def __init__(self, limits: Limits, kept: Flags, easing: Easing, nodes: Flags | None, leeway: Floats | None) -> None:
        stack, eased = limits.stack, easing.entries
        self.limits, self.stack, self.easing = limits, stack, easing
        self.kept = kept.copy()
        self.kept[eased] = False
        self.lower, self.upper = self._tightest(MIN), -self._tightest(MAX)
        bounded = np.flatnonzero(np.isfinite(self.lower) | np.isfinite(self.upper))
        self.rows = np.concatenate([bounded[bounded >= stack.flows], limits.place[eased]])
        self.is_curved = bool(stack.curved[self.rows].any())
        latest = max(limits.last[kept].max(initial=0), limits.last[eased].max(initial=0))
        balanced = (stack.interval >= 0) & (stack.interval <= latest)
        self.nodes = np.flatnonzero(balanced if nodes is None else balanced & nodes)
        self.problem = self._problem(stack.matrix[self.rows], leeway)

    def _tightest(self, side: int) -> Floats:
        """side * the bound on each of the stack's quantities."""
        limits, tightest = self.limits, np.full(len(self.stack.curved), -np.inf)
        chosen = self.kept & (limits.side == side)
        np.maximum.at(tightest, limits.place[chosen], side * limits.bound[chosen])
        return tightest

    def _problem(self, matrix: sparse.csr_array, leeway: Floats | None) -> solver.Problem:
        stack, number = self.stack, np.full(len(self.stack.supply), SEA)
        number[self.nodes] = np.arange(1, len(self.nodes) + 1)
        tails, heads = number[stack.tails], number[stack.heads]
        matters = (tails != heads) | (np.bincount(matrix.indices, minlength=stack.flows) > 0) | self.is_curved
        arcs = self.arcs = np.flatnonzero(matters & stack.used)
        supply = stack.supply[self.nodes]
        relief = self._relief()
        amounts = self.amounts = relief.shape[1]
        room = np.zeros(0) if leeway is None else leeway[self.nodes]
        leaks = self.leaks = 1 + np.arange(len(room))
        columns = sparse.hstack([matrix[:, arcs], relief, sparse.coo_array((len(self.rows), len(leaks)))])
        return solver.Problem(
            np.r_[tails[arcs], np.full(amounts, SEA), leaks],
            np.r_[heads[arcs], np.full(amounts + len(leaks), SEA)],
            np.r_[-supply.sum(), supply],
            np.r_[self.lower[arcs], np.zeros(amounts), np.where(room < 0, room, -np.inf)],
            np.r_[self.upper[arcs], np.broadcast_to(self.easing.most, amounts), np.where(room > 0, room, np.inf)],
            side=solver.Side(columns, *self._row_bounds()),
        )

    def _relief(self) -> sparse.coo_array:
        """The columns of the amounts. The last rows are the eased entries, one each."""
        eased, each = self.easing.entries, np.arange(len(self.easing.entries))
        amount, amounts = (0 * each, 1) if self.easing.prices is None else (each, len(each))
        places = (len(self.rows) - len(each) + each, amount)
        weights = self.limits.side[eased] * self.limits.scale[eased] * self.easing.rate
        return sparse.coo_array((weights, places), shape=(len(self.rows), amounts))

    def _row_bounds(self) -> tuple[Floats, Floats]:
        eased = self.easing.entries
        hard, side, bound = self.rows[: len(self.rows) - len(eased)], self.limits.side[eased], self.limits.bound[eased]
        return (
            np.append(self.lower[hard], np.where(side == MIN, bound, -np.inf)),
            np.append(self.upper[hard], np.where(side == MAX, bound, np.inf)),
        )

    def objective(self) -> Floats | solver.Terms:
        cost = np.append(np.zeros(len(self.arcs)), 1.0 if self.easing.prices is None else self.easing.prices)
        cost = np.append(cost, np.zeros(len(self.leaks)))
        if not self.is_curved:
            return cost
        stack, number = self.stack, np.full(self.stack.flows + 1, -1)
        number[self.arcs] = np.arange(len(self.arcs))
        side, terms = stack.term_matrix[self.rows], stack.model.objective
        flows = number[stack.term_flows]
        flows[np.bincount(side.indices, minlength=len(flows)) == 0] = -1
        return solver.Terms(flows, terms.evaluate, 0.0, cost, 0.0, side, terms.coupled)

    def start(self, x: Floats) -> Floats | None:
        """A plain network is quicker from cold. So is a large problem on true MW whose flows must all move."""
        if not len(self.rows) or (self.is_curved and self.stack.is_large and self.easing.prices is None):
            return None
        breaches = self.limits.breaches(x)[self.easing.entries] / self.easing.rate if self.amounts else np.zeros(0)
        return np.r_[x[self.arcs], breaches.max() if self.easing.prices is None else breaches, 0.0 * self.leaks]

    def read(self, result: solver.Result, x: Floats) -> Trial:
        proof = result.conflict
        potentials, row_duals, bound_duals = (
            (result.potentials, result.side_duals, result.reduced_costs)
            if proof is None
            else (proof.potentials, proof.side_duals, proof.bound_duals)
        )
        x, node_duals = x.copy(), np.zeros(len(self.stack.supply))
        x[self.arcs], node_duals[self.nodes] = result.x[: len(self.arcs)], potentials[1:] - potentials[SEA]
        return Trial(proof is None, result.objective, x, self._weights(bound_duals, row_duals), node_duals)

    def _weights(self, bound_duals: Floats, row_duals: Floats) -> Floats:
        """A quantity's multiplier goes to the entry that sets its bound; among equals, to the easiest to ease."""
        limits, eased = self.limits, self.easing.entries
        hard, duals = len(self.rows) - len(eased), np.zeros(len(self.lower))
        duals[self.arcs], duals[self.rows[:hard]] = bound_duals[: len(self.arcs)], row_duals[:hard]
        pull = limits.side * duals[limits.place]
        bound = np.where(limits.side == MIN, self.lower[limits.place], self.upper[limits.place])
        setting = np.flatnonzero(self.kept & (pull > 0) & (limits.bound == bound))
        setting = setting[np.argsort(limits.kind[setting], kind="stable")]
        setting = setting[np.unique(limits.place[setting], return_index=True)[1]]
        weights = np.zeros(len(limits))
        weights[setting], weights[eased] = pull[setting], np.maximum(limits.side[eased] * row_duals[hard:], 0.0)
        return weights
