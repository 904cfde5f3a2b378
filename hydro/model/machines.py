"""Describe each plant, pump and curve of water value to the compiled formulas."""

from dataclasses import dataclass, field, replace

import numpy as np

from hydro.arrays import Floats, Ints
from hydro.basin.curves import Curve
from hydro.basin.machines import HeadPower, Plant, PolynomialPower, Pump
from hydro.model.network import RiverNetwork
from hydro.model.physics import (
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
    WATER_LEFT,
    Machines,
)

START_SHARE = {"start": 1.0, "mean": 0.5, "end": 0.0}


def constant(value: float) -> Curve:
    return Curve(np.zeros(0), np.zeros(1), np.array([[value]]))


ZERO = constant(0.0)


@dataclass(eq=False)
class Machine:
    """`arcs` maps each argument that matters to the arcs that add up to it, one array over the intervals for each."""

    formula: int
    arcs: dict[int, list[Ints]]
    efficiency: Curve = ZERO
    tailrace: Curve = ZERO
    head_loss: Curve = ZERO
    level: Curve = ZERO
    far_level: Curve | None = None
    initial: float = 0.0
    far_initial: float = 0.0
    start_share: float = 0.5
    monomials: list[tuple[float, int, int]] = field(default_factory=list)

    @property
    def is_linear(self) -> bool:
        """Whether its power is a fixed multiple of its flow."""
        if len(self.arcs) > 1 or any(j != 1 for _, _, j in self.monomials):
            return False
        curves = (self.efficiency, self.tailrace, self.head_loss) if self.formula != BY_PRODUCTIVITY else ()
        return all(curve.is_constant for curve in curves)


def plant_machine(net: RiverNetwork, plant: Plant) -> Machine:
    formula, own = plant.formula, net.plants[plant.name]
    if isinstance(formula, PolynomialPower):
        monomials = [(c, i, j) for (i, j), c in formula.terms.items() if c != 0]
        machine = Machine(BY_POLYNOMIAL, {FLOW: [own]}, start_share=START_SHARE[formula.volume_at], monomials=monomials)
        _attach_lake(net, machine, plant.reservoir, any(i for _, i, _ in monomials))
        for argument, share in ((START, machine.start_share), (END, 1 - machine.start_share)):
            if share == 0:
                machine.arcs.pop(argument, None)
    elif isinstance(formula, HeadPower):
        machine = Machine(BY_HEAD, {FLOW: [own]}, formula.efficiency, formula.tailrace or ZERO, formula.head_loss)
        _attach_surface(net, machine, plant.reservoir)
        if formula.tailrace is None:
            _attach_far_surface(net, machine, (plant.route or net.scenario.reservoirs[plant.reservoir].route).to)
        elif plant.route is None and not formula.tailrace.is_constant:
            machine.arcs[OTHER_OUTFLOW] = [arcs for arcs in net.outflow[plant.reservoir] if arcs is not own]
    else:
        machine = Machine(BY_PRODUCTIVITY, {FLOW: [own]}, formula.productivity)
        if not formula.productivity.is_constant:
            _attach_surface(net, machine, plant.reservoir)
    return machine


def pump_machine(net: RiverNetwork, pump: Pump) -> Machine:
    """A pump takes what a plant from its upper lake to its lower would give at the inverse of its efficiency."""
    arcs = {FLOW: [net.pumps[pump.name]]}
    if pump.efficiency is None:
        return Machine(BY_PRODUCTIVITY, arcs, constant(pump.consumption or 0.0))
    machine = Machine(BY_HEAD, arcs, constant(1 / pump.efficiency))
    _attach_surface(net, machine, pump.to)
    _attach_far_surface(net, machine, pump.source)
    return machine


def worth_machine(arc: int, water_value: Curve) -> Machine:
    return Machine(WATER_LEFT, {FLOW: [np.array([arc])]}, integral(water_value))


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


def _volume_arcs(net: RiverNetwork, lake: str) -> tuple[list[Ints], list[Ints]]:
    """Those of the volume at the start of each interval, and at its end. The initial volume is no arc."""
    ends = net.storage[lake].arcs
    starts = np.full_like(ends, -1)
    starts[:, 1:] = ends[:, :-1]
    return list(starts), list(ends)


def _attach_lake(net: RiverNetwork, machine: Machine, lake: str, matters: bool) -> None:
    storage = net.scenario.reservoirs[lake].storage
    if storage is not None and matters:
        machine.initial = storage.initial
        machine.arcs[START], machine.arcs[END] = _volume_arcs(net, lake)


def _attach_surface(net: RiverNetwork, machine: Machine, lake: str) -> None:
    machine.level = net.scenario.reservoirs[lake].level or ZERO
    _attach_lake(net, machine, lake, not machine.level.is_constant)


def _attach_far_surface(net: RiverNetwork, machine: Machine, lake: str | None) -> None:
    if lake is None:
        return
    reservoir = net.scenario.reservoirs[lake]
    level = reservoir.level or ZERO
    if reservoir.storage is None or level.is_constant:
        machine.tailrace = constant(float(level(0.0)))
    else:
        machine.far_level, machine.far_initial = level, reservoir.storage.initial
        machine.arcs[FAR_START], machine.arcs[FAR_END] = _volume_arcs(net, lake)


def pack(machines: list[Machine], volume_per_flow: Floats) -> Machines:
    curves: dict[Curve, int] = {ZERO: 0}
    records = []
    monomials: list[tuple[float, int, int]] = []
    for m in machines:
        used = (m.efficiency, m.tailrace, m.head_loss, m.level, m.far_level)
        numbers = [-1 if curve is None else curves.setdefault(curve, len(curves)) for curve in used]
        span = (len(monomials), len(monomials) + len(m.monomials))
        records.append((m.formula, *numbers, m.initial, m.far_initial, m.start_share, *span))
        monomials += m.monomials
    first_piece = np.cumsum([0, *(len(curve.origins) for curve in curves)])
    limit, degree = np.full(first_piece[-1], np.inf), np.zeros(first_piece[-1], np.int64)
    coefficients = np.zeros((first_piece[-1], max(curve.coefficients.shape[1] for curve in curves)))
    for first, curve in zip(first_piece.tolist(), curves, strict=False):
        pieces, width = curve.coefficients.shape
        limit[first : first + pieces - 1], degree[first : first + pieces] = curve.breaks, width - 1
        coefficients[first : first + pieces, :width] = curve.coefficients
    origin = np.concatenate([curve.origins for curve in curves])
    table = np.array(monomials, dtype=float).reshape(-1, 3)
    return Machines(
        np.array(records, MACHINE), first_piece, limit, origin, degree, coefficients, table, volume_per_flow
    )
