"""What is carried over an edge between intervals, read from the whole horizon's problem.

Water crosses an edge on arcs, and a total crosses it as the part of a row that lies before. Any other row that looks
back, such as a ramp or a least time on, is `loose`: training leaves it out. A row that looks back only at the lakes'
volumes, as head and evaporation do, needs nothing more to be carried.
"""

from dataclasses import dataclass

import numpy as np

from hydro.arrays import Flags, Ints
from hydro.basin.future import Carried
from hydro.model.expression import Expression, total
from hydro.model.formulation import Formulation
from hydro.model.program import SEA
from hydro.scenario import Scenario, ScenarioError


@dataclass(frozen=True, eq=False)
class State:
    """The volumes come first. Each entry of `value` goes on to one of the `nodes` or of the `rows`; the other is -1."""

    carried: tuple[Carried, ...]
    value: Expression
    nodes: Ints
    rows: Ints
    loose: Ints


def check_trainable(scenario: Scenario) -> None:
    """Raise ScenarioError if the horizon cannot be taken one stage after another."""
    if scenario.hydrology:
        raise ScenarioError("hydrology: a policy takes what may come from the years of a record; leave this key out")
    for name, lake in scenario.reservoirs.items():
        if lake.storage is not None and lake.storage.initial is None:
            raise ScenarioError(f"reservoirs.{name}.volume.initial: a policy starts from a known volume, not `free`")


class Crossings:
    """Arrays over places go as `Expression.at` takes them: the arcs, and then the terms from last to first."""

    def __init__(self, model: Formulation) -> None:
        self.model = model
        program, net = model.program, model.builder.net
        last = model.builder.count - 1
        self.lakes = list(net.storage)
        self.entries = program.entries
        self.node_interval = np.minimum(program.nodes.values[0], last).astype(np.int64)
        self.row_interval = np.minimum(program.rows.values[2], last).astype(np.int64)
        arc_interval = np.minimum(program.arcs.values[4], last).astype(np.int64)
        self.interval = np.append(arc_interval, model.terms.interval[::-1])
        self.is_storage = np.zeros(program.arcs.count, bool)
        for arcs in net.storage.values():
            self.is_storage[arcs] = True
        self._of_volume = np.append(self.is_storage, self._terms_of_volume()[::-1])
        self._arrivals = {
            int(node): (name, interval)
            for name, nodes in net.nodes.items()
            for interval, node in enumerate([*nodes, net.end_nodes[name]])
        }
        self._totals = {
            int(row): Carried("total" if block.meaning.quantity == "volume" else "energy", ".".join(block.meaning.key))
            for block in model.builder.blocks
            if block.rows is not None and block.meaning.quantity in ("volume", "energy")
            for row in block.rows
        }

    def at(self, edge: int) -> State:
        """Just before the interval of that number."""
        net = self.model.builder.net
        water, nodes = self._in_transit(edge)
        counted, rows, loose = self._counted(edge)
        totals = [self._totals[row] for row in rows]
        carried = (
            *(Carried("volume", name) for name in self.lakes),
            *(Carried("transit", self._arrivals[node][0], self._arrivals[node][1] - int(edge)) for node in nodes),
            *(each._replace(number=totals[:place].count(each)) for place, each in enumerate(totals)),
        )
        nodes = np.append([net.nodes[name][edge] for name in self.lakes], nodes).astype(np.int64)
        value = _one_after_another(self._volumes(edge), water, counted)
        onward = np.append(nodes, np.full(len(rows), -1)), np.append(np.full(len(nodes), -1), rows)
        return State(carried, value, *onward, loose)

    def is_behind(self, edge: Ints | int) -> Flags:
        """For each entry of the rows: whether it lies before the edge, and the volumes at the edge do not give it."""
        place = self.entries.place
        interval = self.interval[place]
        return (interval < edge) & ~(self._of_volume[place] & (interval == edge - 1))

    def _terms_of_volume(self) -> Flags:
        """Those that depend on nothing but volumes at the end of their own interval."""
        terms = self.model.terms
        at_end = self.is_storage[terms.arcs] & (self.interval[terms.arcs] == terms.interval[:, None, None])
        return (at_end | (terms.arcs < 0)).all(axis=(1, 2))

    def _volumes(self, edge: int) -> Expression:
        lakes = [self.model.scenario.reservoirs[name] for name in self.lakes]
        if edge == 0:
            return Expression.fixed(np.array([lake.storage.initial for lake in lakes if lake.storage]))
        storage = self.model.builder.net.storage
        return _one_after_another(*(Expression.of(storage[name][:, edge - 1 : edge]) for name in self.lakes))

    def _in_transit(self, edge: int) -> tuple[Expression, Ints]:
        heads = self.model.problem.heads
        sent = (self.interval[: len(heads)] < edge) & ~self.is_storage & (heads != SEA)
        arcs = np.flatnonzero(sent & (self.node_interval[heads] >= edge))
        nodes, entry = np.unique(heads[arcs], return_inverse=True)
        return Expression(entry, arcs, np.ones(len(arcs)), np.zeros(len(nodes))), nodes

    def _counted(self, edge: int) -> tuple[Expression, Ints, Ints]:
        """The totals so far, their rows, and the loose rows."""
        entries = self.entries
        crossing = self.is_behind(edge) & (self.row_interval[entries.row] >= edge)
        kept = crossing & np.isin(entries.row, list(self._totals))
        rows, entry = np.unique(entries.row[kept], return_inverse=True)
        counted = Expression(entry, entries.place[kept], entries.weight[kept], np.zeros(len(rows)))
        return counted, rows, np.unique(entries.row[crossing & ~kept])


def _one_after_another(*parts: Expression) -> Expression:
    count = sum(map(len, parts))
    firsts = np.cumsum([0, *map(len, parts)])
    own = [np.arange(len(part)) for part in parts]
    placed = (
        part.mapped(first + each, each, 1.0, count) for part, first, each in zip(parts, firsts, own, strict=False)
    )
    return total(placed, count)
