"""Replay levels, heads and true MW from the flows and volumes."""

import numpy as np

from hydro.arrays import MW_PER_FLOW_METRE, Floats
from hydro.basin.machines import HeadPower, PolynomialPower, ProductivityPower
from hydro.schedule.audit.bands import Figures
from hydro.schedule.audit.basin import Basin, each, peak
from hydro.schedule.audit.commitment import states_of
from hydro.schedule.audit.curves import evaluate
from hydro.schedule.audit.findings import Subject
from hydro.schedule.audit.ledger import Ledger


def check(basin: Basin, ledger: Ledger) -> None:
    """Each reservoir's surface, each plant's head and power, and each pump's power."""
    curves = [lake.level for lake in basin.reservoirs]
    levels = evaluate(curves, np.concatenate([basin.volume_start[..., :1], basin.volume_end], axis=2))
    surface = (levels[..., :-1] + levels[..., 1:]) / 2
    lakes = Subject(basin.places("reservoirs"), "level", peak(surface, 1.0))
    ledger.equal_or_blank("level", lakes, basin.surface, surface)

    head, power = _head_and_power(basin, surface, basin.plant_flow)
    plants = basin.places("plants")
    ledger.equal_or_blank("head", Subject(plants, "level", peak(head, 1.0)), basin.head, head)
    ledger.equal("power", Subject(plants, "power", peak(power, basin.least_power)), basin.plant_power, power)

    figures = Figures(basin, basin.keys("plants"), "power", basin.plant_power, basin.least_power)
    ledger.hold(figures.within([plant.power for plant in basin.plants], "power"))
    for row, plant in enumerate(basin.plants):
        if plant.cost is not None:
            ledger.charge("hydro", basin.plant_power[:, [row]] * plant.cost * basin.hours)

    drawn = _pumping(basin, surface)
    pumps = Subject(basin.places("pumps"), "power", peak(drawn, basin.least_power))
    ledger.equal("power", pumps, basin.pump_power, drawn)


def plant_power_at(basin: Basin, flow: Floats) -> Floats:
    """Each plant's true MW at another flow, with the surfaces and the tailraces as they are scheduled."""
    return _head_and_power(basin, basin.surface, np.broadcast_to(flow, basin.plant_flow.shape))[1]


def _head_and_power(basin: Basin, surface: Floats, flows: Floats) -> tuple[Floats, Floats]:
    head, power = np.full_like(basin.head, np.nan), np.empty_like(basin.plant_power)
    _from_head(basin, surface, flows, head, power)
    _from_productivity(basin, surface, flows, power)
    _from_polynomial(basin, flows, power)
    return head, power * states_of(basin, "plants")


def _from_head(basin: Basin, surface: Floats, flows: Floats, head: Floats, power: Floats) -> None:
    """MW = 9.81e-3 * efficiency(q) * q * (surface - tailrace - head_loss(q))."""
    chosen = {row: plant.formula for row, plant in enumerate(basin.plants) if isinstance(plant.formula, HeadPower)}
    if not chosen:
        return
    rows, formulas = list(chosen), list(chosen.values())
    plants = [basin.plants[row] for row in rows]
    above = basin.rows(plant.reservoir for plant in plants)
    flow = flows[:, rows]
    own_outlet = np.array([[plant.route is not None] for plant in plants])
    tailrace = evaluate(
        [formula.tailrace for formula in formulas],
        np.where(own_outlet, basin.plant_flow[:, rows], basin.outflow[:, above]),
    )
    for position, (plant, formula) in enumerate(zip(plants, formulas, strict=True)):
        if formula.tailrace is None:
            route = plant.route or basin.scenario.reservoirs[plant.reservoir].route
            tailrace[:, position] = surface[:, basin.rows([route.to])[0]]
    head[:, rows] = surface[:, above] - tailrace - evaluate([formula.head_loss for formula in formulas], flow)
    efficiency = evaluate([formula.efficiency for formula in formulas], flow)
    power[:, rows] = MW_PER_FLOW_METRE * efficiency * flow * head[:, rows]


def _from_productivity(basin: Basin, surface: Floats, flows: Floats, power: Floats) -> None:
    """MW = q * productivity(surface)."""
    curves = {
        row: plant.formula.productivity
        for row, plant in enumerate(basin.plants)
        if isinstance(plant.formula, ProductivityPower)
    }
    if curves:
        rows = list(curves)
        above = basin.rows(basin.plants[row].reservoir for row in rows)
        power[:, rows] = flows[:, rows] * evaluate(list(curves.values()), surface[:, above])


def _from_polynomial(basin: Basin, flows: Floats, power: Floats) -> None:
    """MW = sum of c * v ** i * q ** j, at the mean, start or end volume."""
    for row, plant in enumerate(basin.plants):
        if isinstance(plant.formula, PolynomialPower):
            lake = basin.rows([plant.reservoir])[0]
            start, end, flow = basin.volume_start[:, lake], basin.volume_end[:, lake], flows[:, row]
            volume = {"start": start, "end": end, "mean": (start + end) / 2}[plant.formula.volume_at]
            power[:, row] = sum(factor * volume**i * flow**j for (i, j), factor in plant.formula.terms.items())


def _pumping(basin: Basin, surface: Floats) -> Floats:
    """MW = q * consumption, or 9.81e-3 * q * lift / efficiency."""
    pumps = basin.pumps
    lift = surface[:, basin.rows(pump.to for pump in pumps)] - surface[:, basin.rows(pump.source for pump in pumps)]
    efficiency = each(np.nan if pump.efficiency is None else pump.efficiency for pump in pumps)
    consumption = each(np.nan if pump.consumption is None else pump.consumption for pump in pumps)
    return basin.pump_flow * np.where(np.isnan(efficiency), consumption, MW_PER_FLOW_METRE * lift / efficiency)
