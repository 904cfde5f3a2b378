"""Every hard bound of a scenario under the planner's key, with an entry for each interval and hydrology level."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import ArrayLike

from hydro.arrays import Floats, Ints
from hydro.basin.bands import Band
from hydro.conflicts.stack import Flags, Stack
from hydro.model.formulation import Formulation
from hydro.model.operation import Quantity
from hydro.model.rules import Key, Rule

MIN, MAX = 1, -1


class Kind(IntEnum):
    """In the order in which a planner would think of easing them. Those from EMPTY on cannot be eased."""

    GENERATION = 0
    LOAD = 1
    IRRIGATION = 2
    PLANT_POWER = 3
    OUTFLOW = 4
    DUTY = 5  # the least flow of a plant, pump, canal or spillway
    FINAL = 6
    RAMP = 7
    SUPPLY = 8  # thermal units and the market
    VOLUME = 9
    CAPACITY = 10  # the greatest flow
    EMPTY = 11  # no volume is negative
    SIGN = 12  # nor any flow or power
    SHORTAGE = 13  # no more than the load goes unserved
    WETTER = 14  # no flow or volume falls as the hydrology level gets wetter


TURN = {Kind.SIGN: -2, Kind.CAPACITY: -1, Kind.FINAL: 1, Kind.VOLUME: 2, Kind.EMPTY: 3}
"""Within an interval the flows come first, and the volumes at its end last, the tightest before the others."""


@dataclass(frozen=True, eq=False)
class Limit:
    """One side of a band. `key` is where the planner wrote it, and `band` is what a penalty would soften."""

    band: Key
    key: Key
    side: int
    kind: Kind
    quantity: Quantity
    entries: slice

    @property
    def can_be_eased(self) -> bool:
        return self.kind < Kind.EMPTY

    @property
    def family(self) -> tuple[Key, int, Kind]:
        """The same for limits that differ only in whose they are."""
        return (self.key[0], *self.key[2:]), self.side, self.kind

    @property
    def is_negated(self) -> bool:
        """Whether the planner wrote the bound without its minus sign, as the greatest fall or sale."""
        return self.side == MIN and (self.kind == Kind.RAMP or self.key[0] == "market")


class Limits:
    """Entry i says that side[i] * (the stack's quantity at place[i] - bound[i]) >= 0.

    The planner wrote value[i], of which one unit is scale[i] of the bound. It holds from interval first[i] to last[i].
    """

    def __init__(self, model: Formulation) -> None:
        self.model, self.stack = model, Stack(model)
        self.all: list[Limit] = []
        self._blocks: list[Floats] = []
        self._count = 0
        self._add_flows()
        self._add_volumes()
        self._add_power()
        for rule in model.rules:
            if rule.rows is not None and rule.penalty is None:
                self._add_rule(rule, rule.rows)
        table = np.concatenate(self._blocks, axis=1)
        self.place, self.first, self.last, self.level = table[:4].astype(np.int64)
        self.value, self.scale, self.bound = table[4:]
        self.owner = np.repeat(np.arange(len(self.all)), [block.shape[1] for block in self._blocks])
        self.side, self.kind = np.array([(limit.side, limit.kind) for limit in self.all])[self.owner].T
        self.curved = self.stack.curved[self.place]

    def __len__(self) -> int:
        return self._count

    def of(self, limits: list[Limit]) -> Flags:
        """All the entries of some limits."""
        chosen = np.zeros(len(self), bool)
        for limit in limits:
            chosen[limit.entries] = True
        return chosen

    def owners(self, entries: Flags) -> list[Limit]:
        return [self.all[number] for number in np.unique(self.owner[entries])]

    def in_time_order(self, entries: Flags) -> Ints:
        """What binds one hydrology level to the next comes after all else."""
        turn = np.array([TURN.get(kind, 0) for kind in Kind])[self.kind]
        order = np.lexsort((turn, self.level, self.last, self.kind == Kind.WETTER))
        return order[entries[order]]

    def sizes(self, limit: Limit) -> Floats:
        """The hm3 or MWh that one unit of each entry amounts to. A volume or a ramp stands for itself."""
        hours, last = self.model.scenario.horizon.hours, self.last[limit.entries]
        per_interval = {"flow": self.model.net.volume_per_flow, "power": hours}
        return per_interval.get(limit.quantity, np.ones(len(hours)))[last]

    def breaches(self, x: Floats) -> Floats:
        """How far each entry is missed by the stack's flows x, in the units of its value."""
        return np.maximum(self.side * (self.bound - self.stack.quantities(x)[self.place]), 0.0) / self.scale

    def _add(
        self,
        key: Key,
        word: str,
        side: int,
        kind: Kind,
        quantity: Quantity,
        places: Ints,
        value: ArrayLike,
        span: tuple[Ints, Ints] | None = None,
        scale: ArrayLike = 1.0,
        offset: ArrayLike = 0.0,
    ) -> None:
        """`places` has shape (levels, entries), and leaves out the driest levels if it has fewer."""
        levels, block = self.stack.levels, np.empty((7, *places.shape))
        first, last = span or (np.arange(places.shape[1]),) * 2
        level = np.arange(levels - len(places), levels)[:, None]
        for column, values in enumerate((places, first, last, level, value, scale)):
            block[column] = values
        block[6] = block[4] * block[5] + offset
        said = np.isfinite(block[4])
        if side == MIN and quantity in ("flow", "volume") and kind < Kind.EMPTY and kind != Kind.IRRIGATION:
            said &= block[4] > 0
        if count := int(said.sum()):
            entries, self._count = slice(self._count, self._count + count), self._count + count
            self.all.append(Limit(key, (*key, word) if word else key, side, kind, quantity, entries))
            self._blocks.append(block[:, said])

    def _add_band(
        self, key: Key, kinds: tuple[Kind, Kind], quantity: Quantity, arcs: Ints, band: Band, scale: ArrayLike = 1.0
    ) -> None:
        places = self.stack.arc_places(arcs)
        self._add(key, "min", MIN, kinds[0], quantity, places, band.min, scale=scale)
        self._add(key, "max", MAX, kinds[1], quantity, places, band.max, scale=scale)

    def _add_water(self, key: Key, floor: Kind, quantity: Quantity, arcs: Ints, scale: ArrayLike = 1.0) -> None:
        """What holds of any water, whatever the planner wrote."""
        self._add(key, "", MIN, floor, quantity, self.stack.arc_places(arcs), 0.0, scale=scale)
        if self.stack.levels > 1:
            self._add(key, "", MIN, Kind.WETTER, quantity, self.stack.rise_places(arcs), 0.0, scale=scale)

    def _add_flows(self) -> None:
        net = self.model.net
        for key, arcs, band in flows_of(self.model):
            self._add_water(key, Kind.SIGN, "flow", arcs, net.volume_per_flow)
            self._add_band(key, (Kind.DUTY, Kind.CAPACITY), "flow", arcs, band, net.volume_per_flow)
        for name, gauge in net.gauges.items():
            outflow = net.scenario.reservoirs[name].outflow
            if outflow is not None and outflow.penalty is None:
                key, kinds = ("reservoirs", name, "outflow"), (Kind.OUTFLOW, Kind.OUTFLOW)
                self._add_band(key, kinds, "flow", gauge.arcs[0], outflow, net.volume_per_flow)

    def _add_volumes(self) -> None:
        for name, bundle in self.model.net.storage.items():
            key, arcs = ("reservoirs", name, "volume"), bundle.arcs[0]
            storage = self.model.scenario.reservoirs[name].storage
            assert storage is not None
            self._add_water(key, Kind.EMPTY, "volume", arcs)
            self._add_band(key, (Kind.VOLUME, Kind.VOLUME), "volume", arcs, storage.bounds)
            if (final := storage.final) is not None:
                places, end = self.stack.arc_places(arcs[-1:]), np.array([len(arcs) - 1])
                for word, side, value in (("min", MIN, final.min), ("max", MAX, final.max)):
                    word = "" if final.min == final.max else word
                    self._add((*key, "final"), word, side, Kind.FINAL, "volume", places, value, (end, end))

    def _add_power(self) -> None:
        scenario, balance, stack = self.model.scenario, self.model.balance, self.stack
        if balance is None:
            return
        for side in (MIN, MAX):
            self._add(("load",), "", side, Kind.LOAD, "power", stack.row_places(balance.rows), scenario.load)
        for (name, unit), loops in zip(scenario.thermal.items(), balance.thermal, strict=True):
            key, places = ("thermal", name, "power"), stack.arc_places(loops)
            least = unit.power.min
            self._add(key, "", MIN, Kind.SIGN, "power", places, np.minimum(least, 0.0))
            self._add(key, "min", MIN, Kind.SUPPLY, "power", places, np.where(least > 0, least, -np.inf))
            self._add(key, "max", MAX, Kind.SUPPLY, "power", places, unit.power.max)
        if (market := scenario.market) is not None and balance.market is not None:
            places = stack.arc_places(balance.market)
            self._add(("market",), "max_sale", MIN, Kind.SUPPLY, "power", places, -market.max_sale)
            self._add(("market",), "max_purchase", MAX, Kind.SUPPLY, "power", places, market.max_purchase)
        if balance.shortage is not None:
            places = stack.arc_places(balance.shortage)
            self._add(("shortage_cost",), "", MIN, Kind.SIGN, "power", places, 0.0)
            self._add(("shortage_cost",), "", MAX, Kind.SHORTAGE, "power", places, np.maximum(scenario.load, 0.0))

    def _add_rule(self, rule: Rule, rows: Ints) -> None:
        kinds = {"irrigation": Kind.IRRIGATION, "generation_limits": Kind.GENERATION, "plants": Kind.PLANT_POWER}
        kind = Kind.RAMP if rule.quantity == "ramp" else kinds[rule.key[0]]
        places, span = self.stack.row_places(rows), (rule.first, rule.last)
        for word, side, value in (("min", MIN, rule.min), ("max", MAX, rule.max)):
            word = "" if kind == Kind.RAMP else word
            self._add(rule.key, word, side, kind, rule.quantity, places, value, span, offset=rule.offset)


def flows_of(model: Formulation) -> Iterator[tuple[Key, Ints, Band]]:
    """The key, arcs and band of every way out of a reservoir."""
    for name, reservoir in model.scenario.reservoirs.items():
        yield ("reservoirs", name, "spill"), model.net.spill[name], reservoir.spill
    for section in ("plants", "pumps", "canals"):
        for name, part in getattr(model.scenario, section).items():
            yield (section, name, "flow"), getattr(model.net, section)[name], part.flow
