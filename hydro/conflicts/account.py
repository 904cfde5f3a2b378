"""Put one conflict into words: what is missing, the limits that take part, and the water that they share."""

from collections.abc import Iterator

import numpy as np

from hydro.arrays import Ints
from hydro.basin.units import base_of
from hydro.basin.water import delayed_routes
from hydro.conflicts.isolation import Conflict, is_cut
from hydro.conflicts.limits import MIN, Limit
from hydro.conflicts.words import Words, named, quoted
from hydro.model.blocks import Kind
from hydro.scenario.document.errors import figure
from hydro.words import counted, joined

MOST_ALIKE = 3
"""Beyond this many, limits that differ only in whose they are share a line."""

SLIGHT = 0.05
"""A share of the breach."""


def _is_told(limit: Limit) -> bool:
    """What goes without saying has no line, and nor has a law without words."""
    return limit.kind not in (Kind.SIGN, Kind.WETTER) and (limit.kind != Kind.LAW or bool(limit.meaning.law))


class Account:
    def __init__(self, conflict: Conflict, words: Words) -> None:
        self.conflict, self.words, self.limits, self.stack = conflict, words, conflict.limits, conflict.limits.stack
        self.scenario = words.scenario
        names = list(self.scenario.reservoirs)
        self.lakes = [names[number] for number in conflict.lakes]
        self.nodes = np.flatnonzero((conflict.potentials != 0) & ~self.stack.is_gauge)

    def headline(self) -> str:
        conflict, words = self.conflict, self.words
        if is_cut(conflict):
            potential, last = conflict.potentials[self.nodes[0]], self.stack.interval[self.nodes].max()
            amount, many = words.amount(conflict.shortfall / abs(potential), "volume"), len(self.lakes) > 1
            state = f"{'are' if many else 'is'} {amount} short"
            state = state if potential < 0 else f"{'have' if many else 'has'} {amount} too much"
            return f"R{self._reservoirs()[1:]} {state} {self._by(last)}{self._hydrologies()}."
        lead = conflict.members[0]
        if lead.key[-1] == "evaporation":  # the solve made up, or did away with, water there
            amount, last = words.amount(conflict.shortfall, "volume"), self.limits.last[conflict.entries(lead)].max()
            state = f"is {amount} short" if lead.side == MIN else f"has {amount} too much"
            return f"Reservoir {quoted(lead.key[1])} {state} {self._by(last)}{self._hydrologies()}."
        entries = conflict.entries(lead)
        return f"{self._miss(lead, entries)} {self._dates(lead, entries)}{self._hydrologies()}."

    def facts(self) -> Iterator[str]:
        """A line for each limit, and then for the water."""
        slight = self._slight()
        for family in self.conflict.families:
            group = [limit for limit in family if _is_told(limit) and limit not in slight]
            yield from map(self._limit, group) if len(group) <= MOST_ALIKE else [self._limits(group)]
        if rising := [limit.key for limit in self.conflict.members if limit.kind == Kind.WETTER]:
            yield f"{named(rising)}: cannot be less in a wetter hydrology"
        yield from self._water()
        yield from self._delays()
        if slight:
            yield f"{len(slight)} other limit{'s' * (len(slight) > 1)} with only a slight part in the amount"

    def _slight(self) -> list[Limit]:
        """On true MW, nearly any bound that is reached moves the breach a little. Those that hardly do go unnamed."""
        conflict = self.conflict
        if conflict.missed is None:
            return []
        others = sorted((limit for limit in conflict.members[1:] if conflict.heft(limit) > 0), key=conflict.heft)
        return others[: np.searchsorted(np.cumsum([*map(conflict.heft, others)]), SLIGHT * conflict.shortfall)]

    def _reservoirs(self) -> str:
        return f"reservoir{'s' * (len(self.lakes) > 1)} {named(self.lakes)}"

    def _hydrologies(self) -> str:
        hydrologies = self.limits.hydrology[self.conflict.weights > 0]
        return self.words.hydrologies(np.append(hydrologies, self.nodes // self.stack.nodes))

    def _by(self, interval: int) -> str:
        start, end = self.words.start(interval), self.words.end(interval)
        return f"by {end}" + ("" if end.endswith(start) else f", in the interval from {start}")

    def _miss(self, lead: Limit, entries: Ints) -> str:
        """The least breach of the leading limit, if all the others hold."""
        conflict, words = self.conflict, self.words
        sizes = self.limits.sizes(lead)[entries - lead.entries.start]
        total = conflict.shortfall
        if conflict.missed is None:
            total /= (conflict.weights[entries] * self.limits.scale[entries] / sizes).max()
        amount = words.total(total, lead.quantity)
        if lead.quantity in ("flow", "power") and len(entries) == 1:
            amount = f"{words.amount(total / sizes[0], lead.quantity)} ({amount})"
        if lead.kind == Kind.LOAD:
            load = quoted(lead.key) if len(lead.key) > 1 else f"the {quoted(lead.key)}"
            return f"Supply {'falls short of' if lead.side == MIN else 'exceeds'} {load} by {amount}"
        return f"{quoted(lead.key)} is {'missed' if lead.side == MIN else 'exceeded'} by {amount}"

    def _dates(self, limit: Limit, entries: Ints) -> str:
        first, last = self.limits.first[entries], self.limits.last[entries]
        if limit.meaning.window is not None:
            return self.words.between(*limit.meaning.window)
        if limit.quantity in ("volume", "level") and (first == last).all():
            return self.words.at_ends(last)
        return self.words.during(np.append(first, last))

    def _limit(self, limit: Limit) -> str:
        entries = self.conflict.entries(limit)
        start = self._ramp_start(limit, entries) if limit.kind == Kind.RAMP else ""
        return f"{quoted(limit.key)}: {self._demand(limit, entries)} {self._dates(limit, entries)}{start}"

    def _limits(self, group: list[Limit]) -> str:
        like, entries = group[0], np.concatenate([self.conflict.entries(limit) for limit in group])
        demand = f"{self._demand(like, entries)} " if not like.can_be_eased else ""
        whose = counted(len(group), like.meaning.noun)
        dates = self.words.at_ends if like.quantity == "volume" else self.words.during
        names = named(limit.key[1] for limit in group)
        return f"{quoted(like.key[2:])} of {whose} ({names}) {demand}{dates(self.limits.last[entries])}"

    def _demand(self, limit: Limit, entries: Ints) -> str:
        if limit.kind == Kind.EMPTY:
            return "cannot fall below 0"
        values = self.limits.value[entries] * (-1 if limit.is_negated else 1)
        amount = self.words.values(values.min(), values.max(), limit.quantity)
        if limit.kind == Kind.LAW:
            return limit.meaning.law.replace("{}", amount)
        if limit.kind == Kind.RAMP:
            return f"{'falls' if limit.side == MIN else 'rises'} by at most {amount}"
        if limit.kind == Kind.LOAD:
            return f"{'needs' if limit.side == MIN else 'takes only'} {amount}"
        if limit.is_exact:
            return f"exactly {amount}"
        return f"at {'least' if limit.side == MIN and not limit.is_negated else 'most'} {amount}"

    def _ramp_start(self, limit: Limit, entries: Ints) -> str:
        initial = limit.meaning.initial
        if initial is None or self.limits.last[entries].min() > 0:
            return ""
        return f", from {quoted((*limit.key[:-1], 'initial'))} of {self.words.value(initial, base_of(limit.quantity))}"

    def _water(self) -> Iterator[str]:
        """What the reservoirs hold and receive, in the driest hydrology that takes part."""
        if not self.lakes:
            return
        stack, words, lakes = self.stack, self.words, list(self.scenario.reservoirs.values())
        hydrology = int(self.nodes[0] // stack.nodes)
        nodes = self.nodes[self.nodes // stack.nodes == hydrology]
        lake, interval = stack.lake[nodes], stack.interval[nodes]
        inflow = (
            np.array([each.inflow[hydrology] for each in lakes])[lake, interval]
            * stack.model.builder.net.volume_per_flow[interval]
        )
        stores = [lakes[number].storage for number in lake[interval == 0]]
        stored = [storage.initial for storage in stores if storage and storage.initial is not None]
        parts = [f"{words.amount(sum(stored), 'volume')} of `volume.initial`"] * bool(stored)
        gained, lost = inflow[inflow > 0].sum(), inflow[inflow < 0].sum()
        parts += [f"{words.amount(gained, 'volume')} of `inflow`" if gained else "no `inflow`"] * bool(
            gained or not lost
        )
        if lost:
            losers = [lakes[number].name for number in np.unique(lake[inflow < 0])]
            where = f" at {named(losers)}" * (len(self.lakes) > 1)
            parts.append(f"{words.amount(-lost, 'volume')} taken by a negative `inflow`{where}")
        if any(lakes[number].evaporation for number in np.unique(lake)):
            parts[-1] += ", before `evaporation`"
        several = len(np.unique(self.nodes // stack.nodes)) > 1
        yield (
            f"the water of {self._reservoirs()} {words.during(interval)}"
            f"{words.hydrologies(np.array([hydrology])) * several}: {joined(parts)}"
        )

    def _delays(self) -> Iterator[str]:
        """Travel times that decide what reaches the reservoirs in time."""
        net, hydrology = self.stack.model.builder.net, int(self.nodes[0] // self.stack.nodes) if len(self.nodes) else 0
        routes = delayed_routes(self.scenario.reservoirs, self.scenario.plants, self.scenario.canals)
        late = {
            (*key, "delay"): route
            for key, route in routes.items()
            if route.to in self.lakes and net.passage(route).prior_hours.any()
        }
        if len(late) > MOST_ALIKE:
            yield f"the `delay` and `prior_flow` of {named(key[1] for key in late)}"
            return
        for key, route in late.items():
            prior = self.words.value(route.prior_flow[hydrology], "flow")
            yield f"{quoted(key)}: {figure(route.delay)} h, with a `prior_flow` of {prior} until the first arrival"
