"""A scenario as a problem for the solver."""

from dataclasses import dataclass

import solver
from hydro.model.builder import Builder
from hydro.model.generation import Generation
from hydro.model.network import RiverNetwork, build_network
from hydro.model.power import PowerBalance, add_power_balance
from hydro.model.rules import Rule, add_rules
from hydro.scenario.scenario import Scenario


@dataclass(frozen=True, eq=False)
class Formulation:
    """The solver always minimises: under `objective: energy` its objective is the negative of the planner's."""

    scenario: Scenario
    builder: Builder
    net: RiverNetwork
    generation: Generation
    balance: PowerBalance | None
    rules: list[Rule]
    problem: solver.Problem
    objective: solver.Terms

    def reported(self, objective: float) -> float:
        """The planner's objective, from the solver's."""
        return (objective + self.builder.constant) * (-1 if self.balance is None else 1)


def formulate(scenario: Scenario) -> Formulation:
    builder = Builder(scenario.probabilities)
    net = build_network(scenario, builder)
    generation, balance = Generation(net), None
    if scenario.objective == "cost":
        balance = add_power_balance(net, generation)
    else:
        generation.price_energy(generation.plants, -1.0)
        generation.price_energy(generation.pumps, 1.0)
    rules = add_rules(net, generation)
    return Formulation(scenario, builder, net, generation, balance, rules, builder.problem(), generation.objective())
