"""Find conflicts one at a time, the earliest first, each with only the limits that it needs."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hydro.arrays import Flags, Floats, Ints
from hydro.basin.units import base_of
from hydro.conflicts.limits import Limit, Limits
from hydro.conflicts.trials import Easing, Trial, Trials, UndecidedError
from hydro.model.blocks import Kind

BREACH = 1e-7
"""A limit on true MW is broken if it is missed by this share of its size, or of 1 MW."""

LEEWAY = 1e-4
"""A share of the shortfall."""

HALVINGS = 3
"""Of the search, between two guesses that it has found the first failure."""


@dataclass(frozen=True, eq=False)
class Conflict:
    """The entries with a weight cannot hold together: the weighted sum of their breaches is at least `shortfall`.

    `setting` are the entries among which it was found, and `alone` says that these hold no other conflict that is
    independent of it. A conflict on true MW is not proved, and names the limit that is `missed`.
    """

    limits: Limits
    weights: Floats
    potentials: Floats
    shortfall: float
    setting: Flags
    alone: bool = True
    missed: Limit | None = None

    @cached_property
    def members(self) -> list[Limit]:
        """By kind, and within a kind the heaviest first."""
        return sorted(
            self.limits.owners(self.weights > 0),
            key=lambda limit: (limit is not self.missed, limit.kind, -self.heft(limit)),
        )

    @cached_property
    def families(self) -> list[list[Limit]]:
        """The members, in groups that differ only in whose they are."""
        groups = defaultdict(list)
        for limit in self.members:
            groups[limit.family].append(limit)
        return list(groups.values())

    @cached_property
    def lakes(self) -> Ints:
        """The reservoirs whose water counts, by number; first those where a hm3 counts most."""
        stack = self.limits.stack
        nodes = np.flatnonzero((self.potentials != 0) & ~stack.is_gauge)
        heft = np.bincount(stack.lake[nodes], np.abs(self.potentials[nodes] * stack.supply[nodes]))
        lakes = np.unique(stack.lake[nodes])
        return lakes[np.argsort(-heft[lakes], kind="stable")]

    def heft(self, limit: Limit) -> float:
        """How much of the shortfall would go, to first order, if a limit were eased by its own size."""
        own = limit.entries
        return float(self.weights[own] @ np.abs(self.limits.value[own] * self.limits.scale[own]))

    def entries(self, limit: Limit) -> Ints:
        return limit.entries.start + np.flatnonzero(self.weights[limit.entries])


def linear_conflicts(trials: Trials) -> Iterator[Conflict]:
    """Each is found among the limits that those before it have left alone, so they are independent.

    What binds the hydrologies together is a row for every flow, and seldom matters. A large scenario is first
    tried without it.
    """
    limits = trials.limits
    linear = ~limits.curved
    kept = linear & (limits.kind != Kind.WETTER) if limits.stack.is_large else linear
    proof = trials.run(kept)
    if proof.holds and (kept != linear).any():
        kept, proof = linear, trials.run(linear)
    while not proof.holds:
        trial = _earliest(trials, kept, proof)
        members = limits.owners(trial.weights > 0)
        conflict = Conflict(limits, trial.weights, trial.potentials, trial.cost, kept)
        kept = kept & ~limits.of([limit for limit in members if limit.can_be_eased] or members)
        try:
            proof = trials.run(kept)
        except UndecidedError:
            yield conflict
            raise
        yield replace(conflict, alone=proof.holds)


def _earliest(trials: Trials, kept: Flags, proof: Trial) -> Trial:
    """Take the entries in time order up to the first that cannot hold with those before, and breach that one least.

    The multipliers at a vertex of that problem are the only dependence among the entries that they weigh. So none of
    those can be left out. The search bisects, and each failure's proof shows how much of the order it needed.
    """
    order = trials.limits.in_time_order(kept)

    def first(count: int) -> Flags:
        chosen = np.zeros(len(kept), bool)
        chosen[order[:count]] = True
        return chosen

    def needed(failure: Trial, most: int) -> int:
        used = np.flatnonzero(failure.weights[order[:most]])
        return int(used[-1]) + 1 if len(used) else most

    holding, failing = 0, needed(proof, len(order))
    while True:
        kept_before, last = first(failing - 1), Easing(order[failing - 1 : failing])
        if (trial := trials.run(kept_before, last)).holds:
            return _with_fewest_nodes(trials, kept_before, last, trial)
        failing = needed(trial, failing - 1)
        for _ in range(HALVINGS):
            if (middle := (holding + failing) // 2) > holding:
                trial = trials.run(first(middle))
                holding, failing = (middle, failing) if trial.holds else (holding, needed(trial, middle))


def _with_fewest_nodes(trials: Trials, kept: Flags, easing: Easing, trial: Trial) -> Trial:
    """A reservoir that neither gains nor loses can be in a proof or out of it. Given a drop of leeway, it is out."""
    if len(np.unique(trials.stack.lake[trial.potentials != 0])) < 2:
        return trial
    leeway = LEEWAY * trial.cost / np.abs(trial.potentials).sum()
    lean = trials.run(kept, easing, trial.potentials != 0, leeway * np.sign(trial.potentials))
    if not lean.holds or lean.cost <= 0:
        return trial
    return replace(lean, cost=lean.cost + leeway * np.abs(lean.potentials).sum())


def curved_conflicts(trials: Trials) -> Iterator[Conflict]:
    """Restore the limits on true MW that the solver left broken, one by one, and see which of them must be missed.

    If all the others can hold once that one gives way, there is a single conflict, and they may have a part in it.
    """
    limits = trials.limits
    allowed = BREACH * np.maximum(np.abs(limits.value), 1.0)
    broken = limits.curved & (limits.breaches(trials.x) > allowed)
    waiting = limits.owners(broken)
    waiting.sort(key=lambda limit: (limits.last[limit.entries][broken[limit.entries]].min(), limit.kind))
    kept = ~limits.of(waiting)
    while waiting:
        limit = waiting.pop(0)
        own = limits.of([limit])
        easing = Easing(np.flatnonzero(own), limits.sizes(limit))
        if not (trial := trials.run(kept, easing)).holds:
            continue
        trials.x, setting = trial.x, kept | own
        if not (limits.breaches(trial.x) > allowed)[own].any():
            kept = setting
            continue
        if waiting and (whole := trials.run(kept | limits.of(waiting), easing)).holds:
            trials.x, trial, setting, waiting = whole.x, whole, setting | limits.of(waiting), []
        yield Conflict(limits, trial.weights, trial.potentials, trial.cost, setting, not waiting, limit)


def is_cut(conflict: Conflict) -> bool:
    """Whether it is a plain count of water, in which each hm3 weighs the same and no power is made."""
    stack = conflict.limits.stack
    potentials = conflict.potentials[(conflict.potentials != 0) & ~stack.is_gauge]
    plain = all(
        base_of(limit.quantity) in ("volume", "flow") and limit.kind != Kind.WETTER for limit in conflict.members
    )
    return plain and len(potentials) > 0 and bool(np.allclose(potentials, potentials[0], rtol=1e-7, atol=0))
