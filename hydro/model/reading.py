"""Read the solver's flows and duals back as the operation of the basin."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

import solver
from hydro.arrays import Floats, Ints
from hydro.model.accounts import RuleAccounts, penalty_paid
from hydro.model.builder import SEA
from hydro.model.formulation import Formulation
from hydro.model.machines import integral
from hydro.model.operation import Operation, RuleValues


def read_operation(model: Formulation, result: solver.Result, statistics: Mapping[str, Any]) -> Operation:
    flows = model.builder.level_flows(result.x)
    outputs = [model.generation.output(level) for level in flows]
    accounts = RuleAccounts(model, result, flows, np.array([model.generation.solver_values(each) for each in outputs]))
    rules = tuple(accounts.values(rule) for rule in model.rules)
    generation, shape = model.generation, (len(flows), -1, model.scenario.horizon.count)
    power = np.array([each.value[: generation.powered] for each in outputs]).reshape(shape)
    head = np.array([each.head[: generation.powered] for each in outputs]).reshape(shape)
    fields = {
        **_water(model, result, flows),
        **_sources(model, result, flows),
        "head": head[:, generation.plants],
        "plant_power": power[:, generation.plants],
        "pump_power": power[:, generation.pumps],
    }
    parts = _cost_parts(model, fields, rules)
    costs = {name: float(model.builder.probabilities @ part.sum(axis=1)) + 0.0 for name, part in parts.items()}
    return Operation(
        status="optimal" if result.status == "optimal" else "stopped",
        objective=sum(costs.values()),
        costs=costs,
        interval_cost=np.sum(list(parts.values()), axis=0),
        rules=rules,
        statistics=statistics,
        warm_start=result,
        **fields,
    )


def _stack(model: Formulation, parts: Iterable[Ints]) -> Ints:
    return np.array(list(parts), dtype=np.int64).reshape(-1, model.scenario.horizon.count)


def _water(model: Formulation, result: solver.Result, flows: Floats) -> dict[str, Floats]:
    scenario, net, count = model.scenario, model.net, model.scenario.horizon.count
    rates = {
        name: flows[:, _stack(model, getattr(net, name).values())] / net.volume_per_flow
        for name in ("spill", "plants", "pumps", "canals")
    }
    volume = np.zeros((len(flows), len(scenario.reservoirs), count + 1))
    level, outflow = np.full_like(volume, np.nan), np.zeros_like(rates["spill"])
    for place, (name, reservoir) in enumerate(scenario.reservoirs.items()):
        if reservoir.storage is not None:
            volume[:, place, 0] = reservoir.storage.initial
            volume[:, place, 1:] = flows[:, net.storage[name].arcs].sum(axis=1)
        if reservoir.level is not None:
            level[:, place] = reservoir.level(volume[:, place] if reservoir.storage else 0.0)
        for arcs in net.outflow[name]:
            outflow[:, place] += flows[:, arcs]
    arriving = _arrivals(model, flows)
    worth = model.builder.level_margins(result.potentials[:, [SEA]] - result.potentials)
    return {
        "volume": volume,
        "surface": (level[:, :, :-1] + level[:, :, 1:]) / 2,
        "arrivals": arriving[:, :, :-1] / net.volume_per_flow,
        "in_transit": arriving[:, :, -1],
        "spill": rates["spill"],
        "outflow": outflow / net.volume_per_flow,
        "water_value": worth[:, _stack(model, net.nodes.values())] + 0.0,
        "plant_flow": rates["plants"],
        "pump_flow": rates["pumps"],
        "canal_flow": rates["canals"],
    }


def _arrivals(model: Formulation, flows: Floats) -> Floats:
    """hm3 that reach each reservoir in each interval, and last those that come after the horizon."""
    net, count = model.net, model.scenario.horizon.count
    place = {name: number for number, name in enumerate(net.nodes)}
    arriving = np.zeros((len(flows), len(place), count + 1))
    for route, parts in net.releases:
        if route.to is None:
            continue
        into, arrival = arriving[:, place[route.to]], net.arrival(route.delay)
        into[:, : arrival[0]] += route.prior_flow[:, None] * net.volume_per_flow[: arrival[0]]
        for arcs in parts:
            for level, x in enumerate(flows):
                into[level] += np.bincount(arrival, x[arcs], count + 1)
    return arriving


def _sources(model: Formulation, result: solver.Result, flows: Floats) -> dict[str, Floats]:
    """Thermal units, market and shortage, with the price."""
    scenario, balance, hours = model.scenario, model.balance, model.scenario.horizon.hours
    market, shortage = np.zeros((2, len(flows), len(hours)))
    power, cost = np.zeros((2, len(flows), len(scenario.thermal), len(hours)))
    price = np.full_like(market, np.nan)
    if balance is not None:
        power, units = flows[:, balance.thermal], scenario.thermal.values()
        fixed, quadratic = np.array([(unit.fixed, unit.quadratic) for unit in units]).reshape(-1, 2, 1).swapaxes(0, 1)
        linear = np.array([unit.linear for unit in units]).reshape(-1, len(hours))
        cost = (fixed + (linear + quadratic * power) * power) * hours
        duals = result.side_duals.reshape(len(flows), -1)[:, balance.rows]
        price = duals / (model.builder.probabilities[:, None] * hours) + 0.0
        if balance.market is not None:
            market = flows[:, balance.market]
        if balance.shortage is not None and scenario.shortage_cost is not None:
            shortage = flows[:, balance.shortage]
            # More load also makes room for more shortage.
            price = np.where(scenario.load >= 0, np.minimum(price, scenario.shortage_cost), price)
    return {"thermal_power": power, "thermal_cost": cost, "market": market, "shortage": shortage, "price": price}


def _cost_parts(model: Formulation, fields: Mapping[str, Floats], rules: tuple[RuleValues, ...]) -> dict[str, Floats]:
    """Each part of the objective, shape (levels, intervals)."""
    scenario, hours, per_flow = model.scenario, model.scenario.horizon.hours, model.net.volume_per_flow
    spill_cost = np.array([reservoir.spill_cost for reservoir in scenario.reservoirs.values()])
    canal_value = np.array([canal.value for canal in scenario.canals.values()]).reshape(-1, len(hours))
    penalties, left = np.zeros((2, *fields["price"].shape))
    for rule, values in zip(model.rules, rules, strict=True):
        if rule.penalty is not None:
            penalties[:, rule.last] += penalty_paid(rule, values)
    for place, reservoir in enumerate(scenario.reservoirs.values()):
        if reservoir.water_value is not None:
            left[:, -1] += integral(reservoir.water_value)(
                fields["volume"][:, place, -1] + fields["in_transit"][:, place]
            )
    water = {
        "spill": (spill_cost * fields["spill"]).sum(axis=1) * per_flow,
        "penalties": penalties,
        "canal_value": -(canal_value * fields["canal_flow"]).sum(axis=1) * per_flow,
        "water_left": -left,
    }
    if model.balance is None:
        energy = {
            "generation": fields["plant_power"].sum(axis=1) * hours,
            "pumping": -fields["pump_power"].sum(axis=1) * hours,
        }
        return energy | {name: -part for name, part in water.items()}
    return {
        "thermal": fields["thermal_cost"].sum(axis=1),
        "market": fields["market"] * hours * (scenario.market.price if scenario.market else 0.0),
        "shortage": fields["shortage"] * hours * (scenario.shortage_cost or 0.0),
        **water,
    }
