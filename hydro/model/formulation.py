"""A scenario as a problem for the solver."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

import solver
from hydro.model.builder import Builder
from hydro.model.expression import Expression
from hydro.model.power import areas, lines, renewables, reserves, thermal
from hydro.model.program import Entries, Program
from hydro.model.rules import constraints, generation_limits, irrigation
from hydro.model.switching import states
from hydro.model.terms.table import CompiledTerms
from hydro.model.water import (
    canals,
    capacity,
    end_value,
    evaporation,
    flows,
    plants,
    pumps,
    reservoirs,
    routes,
    steadiness,
)
from hydro.scenario.scenario import Scenario

RIVER: tuple[Callable[[Builder], None], ...] = (
    states.add,
    reservoirs.add,
    evaporation.add,
    plants.add,
    canals.add,
    pumps.add,
)
"""The first families, which are most of the work. They read nothing that `reuse.BEYOND_THE_RIVER` names."""

FAMILIES: tuple[Callable[[Builder], None], ...] = (
    reservoirs.add_inflows,
    thermal.add,
    renewables.add,
    lines.add,
    areas.add,
    reserves.add,
    irrigation.add,
    generation_limits.add,
    plants.add_power_limits,
    reservoirs.add_rules,
    flows.add_rules,
    capacity.add,
    routes.add_rules,
    states.add_rules,
    constraints.add,
    end_value.add,
)
"""The others. Each may use the quantities of those before it, and their order is that of the tables and the rules."""


@dataclass(frozen=True, eq=False)
class Formulation:
    """The solver always minimises: under `objective: energy` its objective is the negative of the planner's."""

    scenario: Scenario
    builder: Builder
    terms: CompiledTerms
    entries: Entries  # of one hydrology's rows, on arcs
    problem: solver.Problem
    objective: solver.Terms
    constant: float  # the part of the objective that no flow changes

    @property
    def program(self) -> Program:
        return self.builder.program

    @property
    def sign(self) -> float:
        """Of the planner's objective against the solver's."""
        return -1.0 if self.scenario.objective == "energy" else 1.0

    def reported(self, objective: float) -> float:
        """The planner's objective, from the solver's."""
        return (objective + self.constant) * self.sign

    def tiebreak(self) -> solver.Tiebreak:
        """Where the objective does not care: the notional costs first, and then the steadiest flows."""
        costs = np.zeros(self.program.arcs.count)
        for arcs, cost in self.builder.preferences:
            costs[arcs] += cost
        return solver.Tiebreak(self.program.expected(costs), squares=steadiness.changes(self.builder))


def build(scenario: Scenario, river: Builder | None = None) -> Builder:
    """`river` is that of an earlier builder, if this scenario would give the same."""
    if river is None:
        river = Builder(scenario)
        for add in RIVER:
            add(river)
    builder = river.fork(scenario)
    for add in FAMILIES:
        add(builder)
    return builder


def formulate(scenario: Scenario) -> Formulation:
    return assemble(build(scenario))


def assemble(builder: Builder) -> Formulation:
    program = builder.program
    terms = CompiledTerms(builder.terms.machines, builder.net.volume_per_flow)
    on_arcs, on_terms = terms.split(program.entries)
    amounts = [Expression.fixed(np.zeros(0)), *(charge.amount for charge in builder.charges)]
    places = np.concatenate([amount.place for amount in amounts])
    arc_costs, term_costs = terms.split(Entries(places, places, np.concatenate([amount.weight for amount in amounts])))
    linear = np.bincount(arc_costs.place, arc_costs.weight, program.arcs.count).astype(float)
    weights = np.bincount(term_costs.place, term_costs.weight, int(terms.curved.sum())).astype(float)
    squared = np.zeros(program.arcs.count)
    for charge in builder.charges:
        if charge.squared is not None:
            squared[charge.arcs] += charge.squared
    objective = terms.objective(program, linear, weights, squared, on_terms)
    constant = float(np.concatenate([amount.constant for amount in amounts]).sum())
    return Formulation(builder.scenario, builder, terms, on_arcs, program.problem(on_arcs), objective, constant)
