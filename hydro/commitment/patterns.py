"""One unit's cheapest runs of states, by dynamic programming over its starts and stops."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hydro.arrays import Flags, Floats, Ints
from hydro.basin.commitment import Commitment
from hydro.commitment.task import Task, Unit
from hydro.model.expression import Expression
from hydro.model.switching.states import INSTANT

Rounding = Callable[[Commitment, Floats, Floats], Flags | None]
"""From a unit's rules, the hours and its relaxed states, whole ones."""

TILT, HALVINGS = 1e-3, 18
"""How much less the last interval's share counts than the first's, and steps that tell 250 intervals apart by it."""


class Prices(NamedTuple):
    """What it costs in each interval to be on, to stop, and to start after a time off of less than each of `until`."""

    on: Floats
    stop: Floats
    start: Floats  # one row for each of `until`, and one for a cold start
    until: Floats

    @classmethod
    def of(cls, unit: Unit, price: Callable[[Expression], Floats]) -> "Prices":
        """From the `price` of each of the unit's variables."""
        switch = unit.switch
        if switch.start is None or switch.stop is None:
            return cls.of_running(price(switch.on))
        cold = price(switch.start)
        start = np.array([*(cold + price(tier.share) for tier in switch.warm_starts), cold])
        return cls(price(switch.on), price(switch.stop), start, np.array([tier.until for tier in switch.warm_starts]))

    @classmethod
    def of_running(cls, on: Floats) -> "Prices":
        return cls(on, 0 * on, 0 * on[None], np.zeros(0))


class _Spell(NamedTuple):
    """A state that holds from the edge `first` until one of the edges `ends`, with the cost of each choice."""

    state: int
    first: int
    ends: slice
    costs: Floats  # with that of the change at its end


class Spells:
    """A run of states is a path over the edges between intervals, in spells that obey the unit's own rules."""

    def __init__(self, rules: Commitment, hours: Floats, prices: Prices) -> None:
        self._rules, self._prices, self._count = rules, prices, len(hours)
        self._edges = np.append(0.0, np.cumsum(hours))
        self._paid = np.append(0.0, np.cumsum(prices.on))
        self._stop = np.append(prices.stop, 0.0)
        self._start = np.pad(prices.start, ((0, 0), (0, 1)))
        self._last = [_next_of(rules.fixed == 1 - state) for state in (0, 1)]
        if rules.was_on is None:
            self._openings = [self._spell(state, 0, -np.inf, 1) for state in (0, 1)]
        else:
            self._openings = [self._spell(int(rules.was_on), 0, -rules.held, 0)]
        self._ahead = np.zeros((2, self._count + 1))  # the least cost from the beginning of a spell to the end
        for first in range(self._count - 1, -1, -1):
            for state in (0, 1):
                self._ahead[state, first] = self._onward(self._after_change(state, first)).min(initial=np.inf)

    def _spell(self, state: int, first: int, began: float, soonest: int) -> _Spell:
        edges, rules = self._edges, self._rules
        free = int(edges.searchsorted(began + (rules.min_up if state else rules.min_down) - INSTANT))
        ends = slice(min(max(free, soonest), self._count), self._last[state][first] + 1)
        if state:
            return _Spell(state, first, ends, self._paid[ends] - self._paid[first] + self._stop[ends])
        if not len(until := self._prices.until):
            return _Spell(state, first, ends, self._start[0, ends])
        tier = until.searchsorted(edges[ends] - began + INSTANT, side="right")
        return _Spell(state, first, ends, self._start[tier, np.arange(ends.start, ends.stop)])

    def _after_change(self, state: int, first: int) -> _Spell:
        return self._spell(state, first, self._edges[first], first + 1)

    def _onward(self, spell: _Spell) -> Floats:
        return spell.costs + self._ahead[1 - spell.state, spell.ends]

    def cheapest(self) -> Flags | None:
        """None if the unit's own rules conflict."""
        spell = min(self._openings, key=lambda each: self._onward(each).min(initial=np.inf))
        if self._onward(spell).min(initial=np.inf) == np.inf:
            return None
        states = np.full(self._count, bool(spell.state))
        while (end := spell.ends.start + int(self._onward(spell).argmin())) < self._count:
            spell = self._after_change(1 - spell.state, end)
            states[end:] = spell.state
        return states

    def least_through(self) -> Floats:
        """Shape (2, intervals): the least cost of any run that has this state in this interval."""
        behind = np.full((2, self._count + 1), np.inf)  # the least cost up to the beginning of a spell
        through = np.full((2, self._count), np.inf)

        def follow(spell: _Spell, so_far: float) -> None:
            if so_far == np.inf or not len(spell.costs):
                return
            reached, covered = behind[1 - spell.state, spell.ends], through[spell.state]
            np.minimum(reached, so_far + spell.costs, out=reached)
            lasting = so_far + np.minimum.accumulate(self._onward(spell)[::-1])[::-1]  # at least until each end
            surely, perhaps = covered[spell.first : spell.ends.start], covered[spell.ends.start : spell.ends.stop - 1]
            np.minimum(surely, lasting[0], out=surely)
            np.minimum(perhaps, lasting[1:], out=perhaps)

        for opening in self._openings:
            follow(opening, 0.0)
        for first in range(self._count):
            for state in (0, 1):
                follow(self._after_change(state, first), behind[state, first])
        return through


def _next_of(flags: Flags) -> Ints:
    """For each interval, the first from there on that is flagged, or else their count."""
    return np.minimum.accumulate(np.where(flags, np.arange(len(flags)), len(flags))[::-1])[::-1]


def rounded(task: Task, shares: Floats, rounding: Rounding) -> Flags | None:
    """States that obey each unit's own rules, and `not_with`. None if some unit has none."""
    states = np.zeros(shares.shape, bool)
    barred: dict[tuple[str, ...], Flags] = {}
    for row in np.argsort([not unit.rules.not_with for unit in task.units], kind="stable"):
        unit = task.units[row]
        rules = replace(unit.rules, fixed=np.where(barred.get(unit.switch.key, False), 0.0, unit.rules.fixed))
        if (own := rounding(rules, task.hours, shares[row])) is None:
            return None
        states[row] = own
        for plant in rules.not_with:
            barred["plants", plant] = barred.get(("plants", plant), False) | own
    return states


def above(threshold: float, rules: Commitment, hours: Floats, shares: Floats) -> Flags | None:
    """On where the shares pass a threshold, as nearly as the rules allow."""
    return Spells(rules, hours, Prices.of_running((threshold - shares) * hours)).cheapest()


def as_long(rules: Commitment, hours: Floats, shares: Floats) -> Flags | None:
    """On for just as many hours as the shares add up to, where they are greatest and otherwise soonest.

    Water can be moved in time, so a tenth of a unit for ten hours may be replaced by all of it for one.
    """
    tilted, wanted = shares - TILT * np.linspace(0.0, 1.0, len(hours)), (shares - TILT).clip(min=0.0) @ hours
    states = above(0.5, rules, hours, tilted)
    if states is None or np.abs(states - shares).max() < TILT:
        return states
    low, high = -2 * TILT, 1.0
    for _ in range(HALVINGS):
        trial = above(middle := (low + high) / 2, rules, hours, tilted)
        assert trial is not None
        if trial @ hours >= wanted:
            low, states = middle, trial
        else:
            high = middle
    return states
