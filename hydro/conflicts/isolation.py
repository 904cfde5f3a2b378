"""Find conflicts one at a time, the earliest first, each with only the limits that it needs."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hydro.arrays import Floats, Ints
from hydro.conflicts.limits import Kind, Limit, Limits
from hydro.conflicts.stack import Flags
from hydro.conflicts.trials import Easing, Trial, Trials

BREACH = 1e-7
"""A limit on true MW is broken if it is missed by this share of its size, or of 1 MW."""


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
        heft = self.weights * np.abs(self.limits.bound)
        return sorted(
            self.limits.owners(self.weights > 0),
            key=lambda limit: (limit is not self.missed, limit.kind, -heft[limit.entries].sum()),
        )

    @cached_property
    def lakes(self) -> Ints:
        """The reservoirs whose water counts, by number; first those where a hm3 counts most."""
        stack = self.limits.stack
        nodes = np.flatnonzero((self.potentials != 0) & ~stack.is_gauge)
        heft = np.bincount(stack.lake[nodes], np.abs(self.potentials[nodes] * stack.supply[nodes]))
        lakes = np.unique(stack.lake[nodes])
        return lakes[np.argsort(-heft[lakes], kind="stable")]

    def entries(self, limit: Limit) -> Ints:
        return limit.entries.start + np.flatnonzero(self.weights[limit.entries])


def linear_conflicts(trials: Trials) -> Iterator[Conflict]:
    """Each is found among the limits that those before it have left alone, so they are independent."""
    limits = trials.limits
    kept = ~limits.curved
    proof = trials.run(kept)
    while not proof.holds:
        trial = _earliest(trials, kept, proof)
        members = limits.owners(trial.weights > 0)
        rest = kept & ~limits.of([limit for limit in members if limit.can_be_eased] or members)
        proof = trials.run(rest)
        yield Conflict(limits, trial.weights, trial.potentials, trial.cost, kept, proof.holds)
        kept = rest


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
        trial = trials.run(first(failing - 1), Easing(order[failing - 1 : failing]))
        if trial.holds:
            return trial
        failing = needed(trial, failing - 1)
        while failing - holding > 1:
            middle = (holding + failing) // 2
            if not (trial := trials.run(first(middle))).holds:
                failing = needed(trial, middle)
                break
            holding = middle


def curved_conflicts(trials: Trials) -> Iterator[Conflict]:
    """Take the limits on true MW that the solver left broken one by one, and breach each as little as the rest allow."""
    limits = trials.limits
    allowed = BREACH * np.maximum(np.abs(limits.value), 1.0)
    broken = limits.curved & (limits.breaches(trials.x) > allowed)
    waiting = sorted(limits.owners(broken), key=lambda limit: limits.last[limit.entries][broken[limit.entries]].min())
    kept = ~limits.of(waiting)
    for limit in waiting:
        own = limits.of([limit])
        trial = trials.run(kept, Easing(np.flatnonzero(own), limits.sizes(limit)))
        if not trial.holds:
            continue
        trials.x = trial.x
        if (limits.breaches(trial.x) > allowed)[own].any():
            yield Conflict(limits, trial.weights, trial.potentials, trial.cost, kept | own, missed=limit)
        else:
            kept = kept | own


def is_cut(conflict: Conflict) -> bool:
    """Whether it is a plain count of water, in which each hm3 weighs the same and no power is made."""
    stack = conflict.limits.stack
    potentials = conflict.potentials[(conflict.potentials != 0) & ~stack.is_gauge]
    plain = all(limit.quantity != "power" and limit.kind != Kind.WETTER for limit in conflict.members)
    return plain and len(potentials) > 0 and bool(np.allclose(potentials, potentials[0], rtol=1e-7, atol=0))
