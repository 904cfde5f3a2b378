"""True MW as terms of the problem: one for each plant or pump and interval, unless its power is linear in its flow."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

import solver
from hydro.arrays import Floats, Ints
from hydro.model.machines import Machine, pack, plant_machine, pump_machine, worth_machine
from hydro.model.network import RiverNetwork
from hydro.model.physics import BY_HEAD, END, FAR_END, FLOW, OTHER_OUTFLOW, START, evaluate


class Output(NamedTuple):
    value: Floats
    slope: Floats
    curvature: Floats
    head: Floats


class Generation:
    """Machines are numbered plants first, then pumps, then the curves of water value, which have one term each."""

    def __init__(self, net: RiverNetwork) -> None:
        scenario, self.net = net.scenario, net
        machines = [plant_machine(net, plant) for plant in scenario.plants.values()]
        machines += [pump_machine(net, pump) for pump in scenario.pumps.values()]
        self.plants, self.pumps = np.arange(len(scenario.plants)), np.arange(len(scenario.plants), len(machines))
        self.powered = len(machines) * scenario.horizon.count  # the number of terms that are MW
        for name, arc in net.left.items():
            curve = scenario.reservoirs[name].water_value
            if curve is not None and not curve.is_constant:
                machines.append(worth_machine(arc, curve))
        self._table = pack(machines, net.volume_per_flow)
        counts = np.array([len(machine.arcs[FLOW][0]) for machine in machines], dtype=np.int64)
        self._machine = np.repeat(np.arange(len(machines)), counts)
        self._interval = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
        self.arcs = _argument_arcs(machines, len(self._machine))
        self._curved = np.array([not machine.is_linear for machine in machines], dtype=bool)[self._machine]
        self._number = np.cumsum(self._curved) - 1  # of a term among those that the solver sees
        self._weights = np.where(np.arange(len(self._machine)) < self.powered, 0.0, -1.0)
        self._coupled = _coupling(self.arcs.shape[1])[(self._table.machines["formula"] == BY_HEAD).astype(int)]
        self.mw_per_volume = self._at(np.zeros(self.arcs.shape[:2]), self._machine, self._interval).slope[:, FLOW]

    def put_power(self, rows: Ints, machines: Ints, weight: float) -> None:
        """Add weight * MW of some machines to one row for each interval."""
        terms, builder = self._terms_of(machines), self.net.builder
        curved = self._curved[terms]
        builder.put_terms(rows[self._interval[terms[curved]]], self._number[terms[curved]], weight)
        linear = terms[~curved]
        builder.put(rows[self._interval[linear]], self.arcs[linear, FLOW, 0], weight * self.mw_per_volume[linear])

    def price_energy(self, machines: Ints, price: float) -> None:
        """Add price * MWh of some machines to the objective."""
        terms = self._terms_of(machines)
        self._weights[terms] = price * self.net.scenario.horizon.hours[self._interval[terms]]

    def _terms_of(self, machines: Ints) -> Ints:
        count = self.net.scenario.horizon.count
        return (machines[:, None] * count + np.arange(count)).ravel()

    def objective(self) -> solver.Terms:
        """The whole objective, expected over the hydrology levels."""
        builder, curved = self.net.builder, self._curved
        levels, (cost, curvature) = len(builder.probabilities), builder.arcs.values[4:]
        linear = cost.copy()
        linear[self.arcs[~curved, FLOW, 0]] += (self._weights * self.mw_per_volume)[~curved]
        machine, interval = np.tile(self._machine[curved], levels), np.tile(self._interval[curved], levels)
        return solver.Terms(
            _in_each_level(self.arcs[curved], levels, builder.arcs.count),
            lambda volumes: self._at(volumes, machine, interval)[:3],
            np.outer(builder.probabilities, self._weights[curved]).ravel(),
            builder.expected(linear),
            builder.expected(curvature),
            builder.term_matrix(int(curved.sum())),
            self._coupled[machine],
        )

    def output(self, flows: Floats) -> Output:
        """Every term at one level's flows."""
        return self._at(np.append(flows, 0.0)[self.arcs].sum(axis=2), self._machine, self._interval)

    def solver_values(self, output: Output) -> Floats:
        return output.value[self._curved]

    def _at(self, volumes: Floats, machine: Ints, interval: Ints) -> Output:
        count, width = volumes.shape
        output = Output(np.empty(count), np.zeros((count, width)), np.zeros((count, width, width)), np.empty(count))
        evaluate(self._table, machine, interval, np.ascontiguousarray(volumes), *output)
        return output


def _argument_arcs(machines: Iterable[Machine], count: int) -> Ints:
    """Shape (terms, arguments, addends), with -1 for no arc."""
    width = FAR_END + 1 if any(machine.far_level for machine in machines) else END + 1
    addends = max((len(arcs) for machine in machines for arcs in machine.arcs.values()), default=1)
    table, first = np.full((count, width, addends), -1), 0
    for machine in machines:
        last = first + len(machine.arcs[FLOW][0])
        for argument, parts in machine.arcs.items():
            for addend, arcs in enumerate(parts):
                table[first:last, argument, addend] = arcs
        first = last
    return table


def _coupling(width: int) -> np.ndarray:
    """Which second derivatives can be nonzero: for the other formulas, and for that by head."""
    coupled = np.tile(np.eye(width, dtype=bool), (2, 1, 1))
    coupled[:, FLOW] = coupled[:, :, FLOW] = True
    coupled[0, START, END] = coupled[0, END, START] = True
    coupled[0, OTHER_OUTFLOW] = coupled[0, :, OTHER_OUTFLOW] = False
    return coupled


def _in_each_level(arcs: Ints, levels: int, arc_count: int) -> Ints:
    """A level's terms add up the commodities as far as its own."""
    if levels == 1:
        return arcs
    count, width, addends = arcs.shape
    flows = np.full((levels, count, width, levels, addends), -1)
    for commodity in range(levels):
        flows[commodity:, :, :, commodity] = np.where(arcs >= 0, arcs + commodity * arc_count, -1)
    return flows.reshape(levels * count, width, levels * addends)
