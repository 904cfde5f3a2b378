"""Describe plants, pumps and curves to the compiled formulas."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from hydro.arrays import Floats, Ints
from hydro.basin.curves import Curve
from hydro.basin.machines import HeadPower, Plant, PolynomialPower, Pump
from hydro.model.network import RiverNetwork
from hydro.model.terms.physics import (
    BY_CURVE,
    BY_HEAD,
    BY_POLYNOMIAL,
    BY_PRODUCTIVITY,
    END,
    FAR_END,
    FAR_START,
    FLOW,
    MACHINE,
    OTHER_OUTFLOW,
    START,
    Machines,
)

START_SHARE = {"start": 1.0, "mean": 0.5, "end": 0.0}


def constant(value: float) -> Curve:
    return Curve(np.zeros(0), np.zeros(1), np.array([[value]]))


ZERO = constant(0.0)


@dataclass(eq=False)
class Machine:
    """A term for each of `intervals`. An argument is the sum of its `arcs` and its offset, each an array over those."""

    formula: int
    intervals: Ints
    arcs: dict[int, list[Ints]]
    efficiency: Curve = ZERO
    tailrace: Curve = ZERO
    head_loss: Curve = ZERO
    level: Curve = ZERO
    far_level: Curve | None = None
    offsets: dict[int, Floats] = field(default_factory=dict)
    start_share: float = 0.5
    monomials: list[tuple[float, int, int]] = field(default_factory=list)

    @property
    def is_linear(self) -> bool:
        """Whether its value is a fixed multiple of its flow."""
        if self.formula == BY_CURVE or list(self.arcs) != [FLOW] or FLOW in self.offsets:
            return False
        if any(j != 1 for _, _, j in self.monomials):
            return False
        curves = (self.efficiency, self.tailrace, self.head_loss) if self.formula != BY_PRODUCTIVITY else ()
        return all(curve.is_constant for curve in curves)


def plant_machine(net: RiverNetwork, plant: Plant, own: Ints) -> Machine:
    """A plant's MW at the flow on its `own` arcs."""
    formula, each = plant.formula, np.arange(len(own))
    if isinstance(formula, PolynomialPower):
        monomials = [(c, i, j) for (i, j), c in formula.terms.items() if c != 0]
        share = START_SHARE[formula.volume_at]
        machine = Machine(BY_POLYNOMIAL, each, {FLOW: [own]}, start_share=share, monomials=monomials)
        if any(i for _, i, _ in monomials):
            _attach_lake(net, machine, plant.reservoir, START, END)
        for argument, weight in ((START, share), (END, 1 - share)):
            if weight == 0:
                machine.arcs.pop(argument, None)
    elif isinstance(formula, HeadPower):
        machine = Machine(BY_HEAD, each, {FLOW: [own]}, formula.efficiency, formula.tailrace or ZERO, formula.head_loss)
        _attach_surface(net, machine, plant.reservoir)
        if formula.tailrace is None:
            _attach_far_surface(net, machine, (plant.route or net.scenario.reservoirs[plant.reservoir].route).to)
        elif plant.route is None and not formula.tailrace.is_constant:
            machine.arcs[OTHER_OUTFLOW] = [arcs for arcs in net.outflow[plant.reservoir] if arcs[0] != own[0]]
    else:
        machine = Machine(BY_PRODUCTIVITY, each, {FLOW: [own]}, formula.productivity)
        if not formula.productivity.is_constant:
            _attach_surface(net, machine, plant.reservoir)
    return machine


def at_flow(net: RiverNetwork, machine: Machine, flow: Floats) -> Machine:
    """What a machine would give at another flow, with the surface and the tailrace as they are scheduled."""
    volume = flow * net.volume_per_flow
    arcs = {argument: parts for argument, parts in machine.arcs.items() if argument != FLOW}
    offsets = machine.offsets | {FLOW: volume}
    if not machine.tailrace.is_constant:
        arcs[OTHER_OUTFLOW] = [*machine.arcs[FLOW], *arcs.get(OTHER_OUTFLOW, [])]
        offsets[OTHER_OUTFLOW] = -volume
    return replace(machine, arcs=arcs, offsets=offsets)


def above_flow(net: RiverNetwork, machine: Machine, flow: float, intervals: Ints) -> Machine:
    """The MW, at an efficiency of 1, of what a plant passes above a flow. Its head is still that of all it passes."""
    volume, loss = flow * net.volume_per_flow[intervals], machine.head_loss
    offsets = {argument: offset[intervals] for argument, offset in machine.offsets.items()}
    return replace(
        machine,
        intervals=intervals,
        arcs={argument: [arcs[intervals] for arcs in parts] for argument, parts in machine.arcs.items()},
        offsets=offsets | {FLOW: -volume, OTHER_OUTFLOW: volume},
        efficiency=constant(1.0),
        head_loss=replace(loss, breaks=loss.breaks - flow, origins=loss.origins - flow),
    )


def surface_machine(net: RiverNetwork, lake: str, curve: Curve) -> Machine:
    """A curve of a reservoir's surface, which is the MW of 1 m3/s at that productivity."""
    machine = Machine(BY_PRODUCTIVITY, np.arange(len(net.volume_per_flow)), {}, curve)
    machine.offsets[FLOW] = net.volume_per_flow
    _attach_surface(net, machine, lake)
    return machine


def pump_machine(net: RiverNetwork, pump: Pump, own: Ints) -> Machine:
    """A pump takes what a plant from its upper lake to its lower would give at the inverse of its efficiency."""
    each = np.arange(len(own))
    if pump.efficiency is None:
        return Machine(BY_PRODUCTIVITY, each, {FLOW: [own]}, constant(pump.consumption or 0.0))
    machine = Machine(BY_HEAD, each, {FLOW: [own]}, constant(1 / pump.efficiency))
    _attach_surface(net, machine, pump.to)
    _attach_far_surface(net, machine, pump.source)
    return machine


def integral(curve: Curve) -> Curve:
    """The area under a curve from 0."""
    powers = np.arange(1, curve.coefficients.shape[1] + 1)
    coefficients = np.column_stack([np.zeros(len(curve.origins)), curve.coefficients / powers])
    for piece, x in enumerate(curve.breaks):
        left, right = (np.polyval(coefficients[k, ::-1], x - curve.origins[k]) for k in (piece, piece + 1))
        coefficients[piece + 1, 0] = left - right
    area = replace(curve, coefficients=coefficients)
    coefficients[:, 0] -= area(0.0)
    return area


def _attach_lake(net: RiverNetwork, machine: Machine, lake: str, start: int, end: int) -> None:
    """Make two arguments the lake's volumes at the start and the end of each interval. A given first is no arc."""
    if (storage := net.scenario.reservoirs[lake].storage) is None:
        return
    ends = net.storage[lake]
    starts = np.concatenate([ends[:, -1:], ends[:, :-1]], axis=1)
    if storage.initial is not None:
        starts[:, 0] = -1
        machine.offsets[start] = (machine.intervals == 0) * storage.initial
    machine.arcs[start] = list(starts)
    machine.arcs[end] = list(ends)


def _attach_surface(net: RiverNetwork, machine: Machine, lake: str) -> None:
    machine.level = net.scenario.reservoirs[lake].level or ZERO
    if not machine.level.is_constant:
        _attach_lake(net, machine, lake, START, END)


def _attach_far_surface(net: RiverNetwork, machine: Machine, lake: str | None) -> None:
    if lake is None:
        return
    reservoir = net.scenario.reservoirs[lake]
    level = reservoir.level or ZERO
    if reservoir.storage is None or level.is_constant:
        machine.tailrace = constant(float(level(0.0)))
    else:
        machine.far_level = level
        _attach_lake(net, machine, lake, FAR_START, FAR_END)


def pack(machines: Sequence[Machine], volume_per_flow: Floats) -> Machines:
    curves: dict[Curve, int] = {ZERO: 0}
    records = []
    monomials: list[tuple[float, int, int]] = []
    for m in machines:
        used = (m.efficiency, m.tailrace, m.head_loss, m.level, m.far_level)
        numbers = [-1 if curve is None else curves.setdefault(curve, len(curves)) for curve in used]
        span = (len(monomials), len(monomials) + len(m.monomials))
        records.append((m.formula, *numbers, m.start_share, *span))
        monomials += m.monomials
    first_piece = np.cumsum([0, *(len(curve.origins) for curve in curves)])
    degree = np.repeat([curve.coefficients.shape[1] - 1 for curve in curves], np.diff(first_piece))
    coefficients = np.zeros((first_piece[-1], degree.max() + 1))
    coefficients[np.arange(degree.max() + 1) <= degree[:, None]] = np.concatenate(
        [curve.coefficients for curve in curves], axis=None
    )
    limit = np.full(first_piece[-1], np.inf)
    has_next = np.ones(first_piece[-1], bool)
    has_next[first_piece[1:] - 1] = False
    limit[has_next] = np.concatenate([curve.breaks for curve in curves])
    origin = np.concatenate([curve.origins for curve in curves])
    table = np.array(monomials, dtype=float).reshape(-1, 3)
    return Machines(
        np.array(records, MACHINE), first_piece, limit, origin, degree, coefficients, table, volume_per_flow
    )
