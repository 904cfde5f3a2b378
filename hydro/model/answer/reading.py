"""Read the solver's flows and duals back as the operation of the basin."""

from collections.abc import Mapping
from typing import Any

import numpy as np

import solver
from hydro.arrays import Floats, Ints
from hydro.basin.tables import Table
from hydro.model.answer.operation import Operation, RuleValues
from hydro.model.answer.shadow_prices import shadow_prices
from hydro.model.answer.solution import Solution
from hydro.model.blocks import Block
from hydro.model.builder import Sheet
from hydro.model.expression import Expression
from hydro.model.formulation import Formulation
from hydro.model.program import SEA
from hydro.model.water.routes import in_transit
from hydro.scenario.scenario import inflows

USUAL_PARTS = {
    "cost": ("thermal", "market", "shortage", "spill", "penalties", "canal_value", "water_left"),
    "energy": ("generation", "pumping", "spill", "penalties", "canal_value", "water_left"),
}
"""The parts of each objective that a summary gives even if they are 0. Any other appears where it is charged."""


def read_operation(model: Formulation, result: solver.Result, statistics: Mapping[str, Any]) -> Operation:
    builder, solution = model.builder, read_solution(model, result)
    tables = {name: _table(sheet, solution, builder.count) for name, sheet in builder.sheets.items()}
    values = {block: block(solution) for block in builder.listed}
    prices = shadow_prices(values, solution, builder.discount)
    tables["reservoirs"].columns["inflow"][:] = inflows(model.scenario)
    parts = _cost_parts(model, solution, values)
    tables["system"].columns["cost"][:, 0] = np.sum(list(parts.values()), axis=0)
    costs = {name: float(model.program.probabilities @ part.sum(axis=1)) + 0.0 for name, part in parts.items()}
    return Operation(
        status="optimal" if result.status == "optimal" else "stopped",
        objective=sum(costs.values()),
        costs=costs,
        tables=tables,
        in_transit=in_transit(builder.net, solution.flows),
        rules=tuple(_rule_values(block, value, prices[block], solution) for block, value in values.items()),
        statistics=statistics,
        warm_start=result,
    )


def read_solution(model: Formulation, result: solver.Result) -> Solution:
    program = model.program
    flows = program.whole_flows(result.x)
    outputs = [model.terms.output(each) for each in flows]
    return Solution(
        flows=flows,
        values=np.hstack([flows, [output.value[::-1] for output in outputs]]),
        heads=np.array([output.head for output in outputs]),
        node_values=program.water_margins(result.potentials[:, [SEA]] - result.potentials),
        row_margins=result.side_duals.reshape(len(flows), program.rows.count) / program.probabilities[:, None],
        arc_margins=program.arc_margins(result.reduced_costs + result.mutual_duals),
    )


def _table(sheet: Sheet, solution: Solution, count: int) -> Table:
    shape = (len(solution.flows), len(sheet.rows), count)
    columns = {name: np.full(shape, default) for name, default in sheet.defaults.items()}
    for name, reading in sheet.columns.items():
        columns[name][:] = reading(solution)
    for row, cells in enumerate(sheet.rows.values()):
        for name, shown in cells.items():
            if isinstance(shown, Expression):
                columns[name][:, row] = shown.at(solution.values)
            else:
                columns[name][:, row] = shown(solution) if callable(shown) else shown
    return Table(list(sheet.rows), columns, sheet.quantities)


def _rule_values(block: Block, value: Floats, shadow: Floats, solution: Solution) -> RuleValues:
    meaning = block.meaning
    least, most = block.min, block.max
    if block.gate is not None:
        is_on = block.gate.at(solution.values)[0] > 0.5
        least, most = (np.where(is_on | np.isinf(bound), bound, 0.0) for bound in (least, most))
        shadow = shadow * is_on
    return RuleValues(meaning.key, meaning.quantity, block.first, block.last, least, most, value, shadow, meaning.name)


def _cost_parts(model: Formulation, solution: Solution, values: Mapping[Block, Floats]) -> dict[str, Floats]:
    """Each part of the objective, shape (hydrologies, intervals). What is due at the end falls in the last.

    `values` are those of the blocks that have been read already.
    """
    builder = model.builder
    bills: dict[str, list[tuple[Ints, Floats]]] = {name: [] for name in USUAL_PARTS[model.scenario.objective]}
    for charge in builder.charges:
        if charge.part is not None:
            bills.setdefault(charge.part, []).append((charge.due, charge(solution)))
    for block in builder.blocks:
        if block.penalty is not None:
            breach = block.breach(values[block] if block in values else block(solution))
            bills["penalties"].append((block.paid, block.penalty * builder.discount[block.paid] * breach))
    parts = {name: np.zeros((len(solution.flows), builder.count)) for name in bills}
    for name, owed in bills.items():
        if owed:
            due = np.minimum(np.concatenate([when for when, _ in owed]), builder.count - 1)
            for paid, costs in zip(parts[name], np.hstack([cost for _, cost in owed]), strict=True):
                paid += model.sign * np.bincount(due, costs, builder.count)
    return parts
