"""The least changes that remove a conflict. Each amount comes from a solve with the keys in question eased."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, islice, zip_longest

import numpy as np

from hydro.arrays import Flags, Ints
from hydro.conflicts.isolation import Conflict
from hydro.conflicts.limits import MIN, Limit
from hydro.conflicts.trials import Easing, Trials, UndecidedError
from hydro.model.blocks import Kind

MOST_MOVES, MOST_TRIES = 4, 6


@dataclass(frozen=True, eq=False)
class Move:
    """Ease some entries of a limit, all by one amount. Unless it is `dated`, they are all that it has."""

    limit: Limit
    entries: Ints
    amount: float
    dated: bool


@dataclass(frozen=True, eq=False)
class Softening:
    """Give a limit a price. It is then missed by `total` at the least, in hm3 or MWh."""

    limit: Limit
    total: float


@dataclass(frozen=True, eq=False)
class Rationing:
    """Lower several minima by the same share."""

    limits: list[Limit]
    share: float


Remedy = Softening | Move | Rationing


def find_remedies(trials: Trials, conflict: Conflict) -> tuple[list[Remedy], bool]:
    """Any one is enough. They are sized against as much of the scenario as they can mend; the flag says it is all."""
    for kept, nodes in _settings(conflict):
        sizing = _Sizing(trials, conflict, kept, nodes)
        remedies: list[Remedy] = [*sizing.softenings(), *sizing.moves()]
        if remedies := remedies or [*sizing.rationings()]:
            return remedies, conflict.alone and nodes is None
    return [], False


def _settings(conflict: Conflict) -> Iterator[tuple[Flags, Flags | None]]:
    """Limits and nodes: the whole scenario; all that bears on the conflict's reservoirs; its own keys up to its end."""
    limits, stack = conflict.limits, conflict.limits.stack
    if conflict.alone or conflict.missed:
        yield conflict.setting, None
    if conflict.missed:
        return
    own, involved = limits.of(conflict.members), conflict.weights > 0
    nodes = np.isin(stack.lake, stack.lake[conflict.potentials != 0])
    reach = abs(stack.matrix)
    arcs = nodes[stack.tails] | nodes[stack.heads] | (reach[limits.place[own]].sum(axis=0) > 0)
    near = conflict.setting & (reach @ (stack.used & ~arcs) == 0)[limits.place]
    yield near | own, nodes
    physical = np.isin(limits.kind, (Kind.EMPTY, Kind.SIGN, Kind.LAW))
    yield (own | (near & physical)) & (limits.last <= limits.last[involved].max()), nodes


class _Sizing:
    def __init__(self, trials: Trials, conflict: Conflict, kept: Flags, nodes: Flags | None) -> None:
        self.trials, self.conflict, self.limits, self.kept, self.nodes = trials, conflict, conflict.limits, kept, nodes
        tries = (1 if conflict.missed else MOST_MOVES) if self.limits.stack.is_large else MOST_TRIES
        # Of several areas' loads, only the heaviest gets remedies: the others' would say the same.
        eased = [family[:1] if family[0].kind == Kind.LOAD else family for family in conflict.families]
        families = [filter(self._could_be_enough, family) for family in eased if family[0].can_be_eased]
        hopeful = filter(None, chain.from_iterable(zip_longest(*families)))  # the heaviest of each family first
        sides = {(limit.key, limit.kind == Kind.RAMP or limit.side): limit for limit in islice(hopeful, tries)}
        self.candidates = list(sides.values())

    def moves(self) -> list[Move]:
        return list(islice(filter(None, map(self._move, self.candidates)), MOST_MOVES))

    def softenings(self) -> list[Softening]:
        soft = {limit.meaning.key: limit for limit in self.candidates if _takes_a_price(limit)}
        return list(filter(None, map(self._softening, soft.values())))

    def rationings(self) -> Iterator[Rationing]:
        """The minima of flows and powers if they are enough, or else with those of volumes."""
        minima = [limit for limit in self.conflict.members if limit.key[-1] == "min"]
        demands = [limit for limit in minima if limit.kind < Kind.FINAL]
        for chosen in [demands, minima] if len(demands) < len(minima) else [minima]:
            entries = np.flatnonzero(self.limits.of(chosen) & self.kept & (self.limits.value > 0))
            if len(chosen) > 1 and (share := self._least(Easing(entries, None, 1.0, self.limits.value[entries]))):
                yield Rationing(chosen, share)
                return

    def _could_be_enough(self, limit: Limit) -> bool:
        """A minimum goes no lower than 0, which limits how much of the shortfall it can take away."""
        if limit.side != MIN or limit.is_negated or limit.kind == Kind.LOAD:
            return True
        return limit is self.conflict.missed or self.conflict.heft(limit) >= self.conflict.shortfall * (1 - 1e-9)

    def _move(self, limit: Limit) -> Move | None:
        """A series is eased on the conflict's own dates if that is enough. A ramp is one number for both directions."""
        limits = self.limits
        written = [other for other in limits.all if other.key == limit.key and other.can_be_eased]
        sides = [other for other in written if other.side == limit.side or limit.kind == Kind.RAMP]
        every = np.flatnonzero(limits.of(sides))
        dates = limits.last[self.conflict.entries(limit)]
        within = every[(limits.last[every] >= dates.min()) & (limits.last[every] <= dates.max())]
        varies = limit.kind not in (Kind.RAMP, Kind.LOAD) and np.ptp(limits.value[every]) > 0
        for entries in [within, every] if varies and len(within) < len(every) else [every]:
            if (amount := self._least(Easing(entries[self.kept[entries]]))) is not None:
                return Move(limit, entries, amount, entries is within)
        return None

    def _softening(self, limit: Limit) -> Softening | None:
        """A penalty softens both sides of a band. `shortage_cost` lets no more than the load go unserved."""
        if limit is self.conflict.missed and limit.kind != Kind.LOAD:
            return Softening(limit, self.conflict.shortfall)
        limits, is_load = self.limits, limit.kind == Kind.LOAD
        sides = [limit] if is_load else [other for other in limits.all if other.meaning is limit.meaning]
        entries, sizes = np.flatnonzero(limits.of(sides)), np.concatenate([limits.sizes(side) for side in sides])
        entries, sizes = entries[self.kept[entries]], sizes[self.kept[entries]]
        total = self._least(Easing(entries, sizes, limits.value[entries].clip(min=0) if is_load else np.inf))
        return None if total is None else Softening(limit, total)

    def _least(self, easing: Easing) -> float | None:
        try:
            trial = self.trials.run(self.kept, easing, self.nodes)
        except UndecidedError:
            return None
        return trial.cost if trial.holds and trial.cost > 0 else None


def _takes_a_price(limit: Limit) -> bool:
    """Unserved load has a price, and power that nobody wants has none."""
    return bool(limit.meaning.softener) and (limit.kind != Kind.LOAD or limit.side == MIN)
