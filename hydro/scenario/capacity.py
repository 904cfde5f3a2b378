"""Finds, before any solve, a load that no schedule could meet.

Every bound here errs upwards, so a shortfall is a proof.
"""

import math

import numpy as np

from hydro.arrays import MW_PER_FLOW_METRE, Floats
from hydro.basin.machines import HeadPower, Plant, PolynomialPower, Pump
from hydro.basin.power import Area
from hydro.scenario.document.errors import figure, listed, shown
from hydro.scenario.scenario import Scenario, balances
from hydro.scenario.sections.water.ranges import surface_range, volume_range
from hydro.scenario.values import clock
from hydro.scenario.values.shapes import LARGEST_FLOW, extremes
from hydro.words import printable


def capacity_shortfall(scenario: Scenario) -> str | None:
    """Why a load cannot be met, if in some interval it is more than all sources at their limits could give."""
    firm = [area for area in balances(scenario) if area.shortage_cost is None and scenario.objective == "cost"]
    return next(filter(None, (_shortfall(scenario, area) for area in firm)), None)


def _shortfall(scenario: Scenario, area: Area) -> str | None:
    load, hydro = area.load, np.zeros(scenario.horizon.count)
    lines = [line for line in scenario.lines.values() if area.name in (line.source, line.to)]
    sources = {
        "thermal": sum((unit.power.max for unit in scenario.thermal.values() if unit.area == area.name), hydro),
        "renewables": sum((each.available for each in scenario.renewables.values() if each.area == area.name), hydro),
        "purchases": area.market.max_purchase if area.market else hydro,
        f"imports on {listed((line.name for line in lines), 'and')}": sum(
            ((line.max if line.to == area.name else line.max_reverse) * (1 - line.loss) for line in lines), hydro
        ),
    }
    needed = load * (1 - 1e-9) - 1e-9 - sum(sources.values())
    machines: list[Plant | Pump] = [*scenario.plants.values(), *scenario.pumps.values()]
    for machine in machines:
        if (hydro >= needed).all():
            return None
        if machine.area == area.name:
            hydro = hydro + (
                most_of_plant(machine, scenario) if isinstance(machine, Plant) else _gain(machine, scenario)
            )
    if not (short := np.flatnonzero(needed > hydro)).size:
        return None
    first, edges = short[0], scenario.horizon.edges
    powers = {name: power[first] for name, power in ({"hydro": hydro} | sources).items() if power[first]}
    parts = ", ".join(f"{name} {figure(power)}" for name, power in powers.items())
    capacity = f"all capacity is at most {figure(sum(powers.values()))} MW" + (f" ({parts})" if parts else "")
    if area.name is not None:
        alone = "nothing can reach it: no source there can run, and no line leads there"
        capacity = f"{capacity if powers or lines else alone}, so it is {figure(needed[first] - hydro[first])} MW short"
    more = f" It falls short in {len(short):,} of the {len(load):,} intervals." if len(short) > 1 else ""
    when = clock.show(clock.from_index(edges)[first], edges.tz)
    whose = "" if area.name is None else f" of area {shown(area.name)}"
    return printable(
        f"The load{whose} is {figure(load[first])} MW in the interval from {when}, and {capacity}.{more} "
        f"Check the unit and the `scale` of `load`, add capacity, or allow unserved load with `shortage_cost`."
    )


def most_of_plant(plant: Plant, scenario: Scenario) -> Floats:
    lake, formula, flow = scenario.reservoirs[plant.reservoir], plant.formula, plant.flow.max
    if isinstance(formula, PolynomialPower):
        volumes = volume_range(lake.storage)
        most = np.zeros(len(flow))
        for (i, j), coefficient in formula.terms.items():
            if coefficient > 0:
                most += _times(coefficient * volumes[1] ** i, flow**j)
            elif coefficient < 0:
                most += coefficient * volumes[0] ** i * plant.flow.min**j
    elif isinstance(formula, HeadPower):
        most = _times(_best_productivity(plant, formula, scenario), flow)
    else:
        surfaces = (0.0, 0.0) if lake.level is None else surface_range(lake)
        most = _times(extremes(formula.productivity, *surfaces)[1], flow)
    return np.maximum(most if plant.power is None else np.minimum(most, plant.power.max), 0.0)


def _times(factor: float, flow: Floats) -> Floats:
    """An upper bound on a product, in which nothing times no limit is nothing."""
    if factor == math.inf:
        return np.where(flow > 0, factor, 0.0)
    return factor * flow if factor > 0 else np.zeros(len(flow))


def _best_productivity(plant: Plant, formula: HeadPower, scenario: Scenario) -> float:
    lake = scenario.reservoirs[plant.reservoir]
    flow = min(float(plant.flow.max.max()), LARGEST_FLOW)
    surface, loss = surface_range(lake), extremes(formula.head_loss, 0.0, flow)
    if formula.tailrace is None:
        tailrace = surface_range(scenario.reservoirs[str((plant.route or lake.route).to)])
    else:
        tailrace = extremes(formula.tailrace, 0.0, flow if plant.route else LARGEST_FLOW)
    heads = surface[0] - tailrace[1] - loss[1], surface[1] - tailrace[0] - loss[0]
    return MW_PER_FLOW_METRE * max(share * head for share in extremes(formula.efficiency, 0.0, flow) for head in heads)


def _gain(pump: Pump, scenario: Scenario) -> Floats:
    """By its formula, a pump gives power while the lake that it fills is the lower one."""
    if pump.efficiency is None:
        return np.zeros(scenario.horizon.count)
    fall = surface_range(scenario.reservoirs[pump.source])[1] - surface_range(scenario.reservoirs[pump.to])[0]
    return _times(MW_PER_FLOW_METRE * fall / pump.efficiency, pump.flow.max)
