"""Every hard bound of a scenario under the planner's key, with an entry for each interval and hydrology."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hydro.arrays import Flags, Floats, Ints
from hydro.basin.units import Quantity
from hydro.conflicts.stack import Stack
from hydro.model.blocks import Block, Key, Kind, Meaning
from hydro.model.formulation import Formulation
from hydro.model.program import SEA

MIN, MAX = 1, -1


TURN = {Kind.LAW: -3, Kind.SIGN: -2, Kind.CAPACITY: -1, Kind.FINAL: 1, Kind.VOLUME: 2, Kind.EMPTY: 3}
"""Within an interval the flows come first, and the volumes at its end last, the tightest before the others."""


@dataclass(frozen=True, eq=False)
class Limit:
    """One side of a block. `key` is where the planner wrote it."""

    meaning: Meaning
    key: Key
    side: int
    kind: Kind
    entries: slice

    @property
    def quantity(self) -> Quantity:
        return self.meaning.quantity

    @property
    def can_be_eased(self) -> bool:
        return self.kind < Kind.EMPTY

    @property
    def family(self) -> tuple[Key, int, Kind]:
        """The same for limits that differ only in whose they are."""
        return (self.key[0], *self.key[2:]), self.side, self.kind

    @property
    def is_negated(self) -> bool:
        """Whether the planner wrote the bound without its minus sign."""
        return self.side == MIN and self.meaning.negated

    @property
    def is_exact(self) -> bool:
        """Whether the planner wrote one number that must be met."""
        return self.kind == Kind.FINAL and self.key == self.meaning.key


class Limits:
    """Entry i says that side[i] * (the stack's quantity at place[i] - bound[i]) >= 0.

    The planner wrote value[i], of which one unit is scale[i] of the bound. It holds from interval first[i] to last[i].
    """

    def __init__(self, model: Formulation) -> None:
        self.model, self.stack = model, Stack(model)
        self.all: list[Limit] = []
        self._blocks: list[Floats] = []
        self._count = 0
        for block in model.builder.blocks:
            self._add_block(block)
        table = np.concatenate(self._blocks, axis=1)
        self.place, self.first, self.last, self.hydrology = table[:4].astype(np.int64)
        self.value, self.scale, self.share, self.bound = table[4:]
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
        """What binds one hydrology to the next comes after all else."""
        turn = np.array([TURN.get(kind, 0) for kind in Kind])[self.kind]
        order = np.lexsort((turn, self.hydrology, self.last, self.kind == Kind.WETTER))
        return order[entries[order]]

    def sizes(self, limit: Limit) -> Floats:
        """The hm3 or MWh that one unit of each entry amounts to. A volume or a ramp stands for itself."""
        return self.model.builder.amount_per_unit(limit.quantity)[self.last[limit.entries]] * self.share[limit.entries]

    def breaches(self, x: Floats) -> Floats:
        """How far each entry is missed by the stack's flows x, in the units of its value."""
        return np.maximum(self.side * (self.bound - self.stack.quantities(x)[self.place]), 0.0) / self.scale

    def _add_block(self, block: Block) -> None:
        meaning, stack = block.meaning, self.stack
        if block.arcs is not None:
            places = stack.arc_places(block.arcs[0])
            is_water = self.model.problem.tails[block.arcs[0, 0]] != SEA
        elif block.rows is not None:
            places, is_water = stack.row_places(block.rows), False
        else:
            return
        if meaning.floor is not None:
            self._add(block, "", MIN, meaning.floor, places, 0.0)
            if is_water and block.arcs is not None and stack.hydrologies > 1:
                self._add(block, "", MIN, Kind.WETTER, stack.rise_places(block.arcs[0]), 0.0)
        if block.penalty is None:
            says_nothing = (is_water or meaning.floor is not None) & (block.min <= 0)
            least = np.where(says_nothing, -np.inf, block.min)
            self._add(block, meaning.words[0], MIN, meaning.kinds[0], places, least)
            self._add(block, meaning.words[1], MAX, meaning.kinds[1], places, block.max)

    def _add(self, block: Block, word: str, side: int, kind: Kind, places: Ints, value: ArrayLike) -> None:
        """`places` has shape (hydrologies, entries), and leaves out the driest hydrologies if it has fewer."""
        table = np.empty((8, *places.shape))
        hydrology = np.arange(self.stack.hydrologies - len(places), self.stack.hydrologies)[:, None]
        for column, values in enumerate((places, block.first, block.last, hydrology, value, block.size, block.share)):
            table[column] = values
        table[7] = table[4] * table[5] - block.value.constant
        table[4] /= block.share
        table[5] *= block.share
        said = np.isfinite(table[4])
        if count := int(said.sum()):
            key = (*block.meaning.key, word) if word else block.meaning.key
            self.all.append(Limit(block.meaning, key, side, kind, slice(self._count, self._count + count)))
            self._count += count
            self._blocks.append(table[:, said])
