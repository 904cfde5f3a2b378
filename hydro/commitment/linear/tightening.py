"""Rows that every schedule obeys, and that bring the linear model's own relaxation nearer to the whole numbers."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from hydro.arrays import Floats, Ints
from hydro.commitment.mixed import Entries, MixedProgram
from hydro.commitment.task import Task, Unit
from hydro.model.blocks import Kind
from hydro.model.expression import Expression
from hydro.model.switching.states import INSTANT, spans_apart

MOST_PAIRS = 24
"""Warm starts are matched with stops if each has no more than this many to choose from, on average."""


class Floors(NamedTuple):
    """For each column that is a plant's flow: the hm3 that its river must carry, and what it carries beyond those.

    That surplus is the sum of the `columns`, shape (columns, pieces), less `included`.
    """

    floor: Floats
    columns: Ints
    included: Floats


def tighten(task: Task, program: MixedProgram, floors: Floors) -> None:
    if task.builder.cuts:
        matrix, constant = task.rows_of(_joined(task.builder.cuts))
        program.add_rows(len(constant), -np.inf, -constant, sparse.csr_array(matrix))
    for number, unit in enumerate(task.units):
        _match_warm_starts(task, program, number, unit)
    flows = np.flatnonzero((task.turbines.on[:-1] >= 0) & (floors.floor > 0))
    rows = add_surplus_rows(program, floors, flows)
    program.put(rows, flows, -1.0)
    program.put(rows, task.turbines.on[flows], floors.floor[flows])


def add_capacity_rows(task: Task, program: MixedProgram) -> Ints:
    """The sum of max * on over the thermal units, with all other supply, covers the load and the upward reserves.

    That is only a sum of other rows, in which the units' powers cancel. But it is a knapsack, from which HiGHS draws
    its strongest cuts, and which it would not find by itself. The program's first rows are the window's.
    """
    builder, least, most = task.builder, program.least, program.most
    ceilings = {(*unit.switch.key, "power", "max") for unit in task.units if unit.switch.key[0] == "thermal"}
    floors = {("reserves", name) for name, each in builder.scenario.reserves.items() if each.direction != "down"}
    blocks = {  # of a unit's two ceilings, the later has its reserve
        block.meaning.key: block
        for block in builder.blocks
        if block.rows is not None and (block.meaning.key in ceilings | floors or block.meaning.kinds[0] == Kind.LOAD)
    }
    if not ceilings:
        return np.zeros(0, np.int64)
    shares = Entries()
    for key, block in blocks.items():
        assert block.rows is not None
        inside = np.isin(block.rows, task.window.rows)
        rows, sign = np.searchsorted(task.window.rows, block.rows[inside]), -1.0 if key in ceilings else 1.0
        holds = np.isfinite((least if sign > 0 else most)[rows])
        shares.put(block.last[inside][holds], rows[holds], sign)
    sums = shares.shaped(builder.count, len(least))[task.decided]
    needed = sums.maximum(0) @ np.nan_to_num(least, neginf=0) + sums.minimum(0) @ np.nan_to_num(most, posinf=0)
    return program.add_rows(len(needed), needed, np.inf, sums @ program.matrix())


def _joined(parts: list[Expression]) -> Expression:
    """One after another."""
    firsts = np.cumsum([0, *map(len, parts)])
    entry = np.concatenate([part.entry + first for part, first in zip(parts, firsts, strict=False)])
    others = (np.concatenate([getattr(part, name) for part in parts]) for name in ("place", "weight", "constant"))
    return Expression(entry, *others)


def _match_warm_starts(task: Task, program: MixedProgram, number: int, unit: Unit) -> None:
    """No stop makes more than one start warm. Without this, counted units could all share the same stop."""
    switch, rules, count = unit.switch, unit.rules, len(task.hours)
    if not switch.warm_starts or switch.stop is None:
        return
    pairs = [spans_apart(task.hours, tier.since, tier.until) for tier in switch.warm_starts]
    if sum(len(starts) for starts, _ in pairs) > MOST_PAIRS * count:
        return
    uses = program.add_rows(count + 1, -np.inf, np.append(np.zeros(count), 1.0))  # the last is for the stop before
    program.put(uses[:-1], task.columns(switch.stop)[task.decided], -1.0)
    ago = np.cumsum(task.hours) - task.hours + (rules.held if rules.was_on is False else np.inf)
    for tier, (starts, stops) in zip(switch.warm_starts, pairs, strict=True):
        early = np.flatnonzero((tier.since - INSTANT <= ago) & (ago < tier.until - INSTANT))
        matches = program.add_columns(len(starts) + len(early), 1.0, owner=number)
        program.put(uses[np.append(stops, np.full(len(early), count))], matches, 1.0)
        sums = program.add_rows(count, 0.0, 0.0)
        program.put(sums, task.columns(tier.share)[task.decided], -1.0)
        program.put(sums[np.append(starts, early)], matches, 1.0)


def river_floors(task: Task) -> Floors:
    """A plant that is off for part of an interval leaves the minimum outflow of that part to others.

    So the surplus is at least the plant's flow less the floor, for the share of the interval in which it runs. A soft
    floor has an arc of its own, the second, which is no part of the surplus.
    """
    floors = Floors(np.zeros(task.size), np.full((task.size, 2), -1), np.zeros(task.size))
    builder = task.builder
    for name, plant in builder.scenario.plants.items() if task.problem.commodities == 1 else ():
        gauge = builder.net.bands.get(("reservoirs", plant.reservoir, "outflow"))
        if plant.route is not None or gauge is None or gauge.arcs is None or not gauge.min.any():
            continue
        flows = task.columns(builder["plants", name, "flow"])
        pieces = task.columns_of(gauge.arcs if gauge.penalty is None else np.delete(gauge.arcs, 1, axis=0))
        inside = np.flatnonzero((flows >= 0) & (pieces >= 0).all(axis=0))
        floor = (gauge.min * builder.net.volume_per_flow)[inside]
        floors.floor[flows[inside]] = floor
        floors.columns[flows[inside], : len(pieces)] = pieces[:, inside].T
        floors.included[flows[inside]] = floor * (gauge.penalty is None)
    return floors


def add_surplus_rows(program: MixedProgram, floors: Floors, flows: Ints) -> Ints:
    """surplus + whatever is put in the row >= 0."""
    rows = program.add_rows(len(flows), floors.included[flows], np.inf)
    program.put(rows[:, None], floors.columns[flows], 1.0)
    return rows
