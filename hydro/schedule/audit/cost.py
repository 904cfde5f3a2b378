"""Replay the objective: its parts, its share of each interval, and its total."""

from collections.abc import Sequence

import numpy as np

from hydro.arrays import Floats
from hydro.schedule.audit.basin import SMALL, Basin, Totals, each, peak
from hydro.schedule.audit.curves import integral
from hydro.schedule.audit.findings import Findings, Subject
from hydro.schedule.audit.rules import Rules


def check_cost(basin: Basin, families: Sequence[Rules], totals: Totals, findings: Findings) -> None:
    """Parts are (levels, intervals), signed as they enter the objective."""
    penalties, at_stake = _penalties(basin, families)
    water = {**_water_costs(basin), "penalties": penalties}
    if basin.scenario.objective == "energy":
        findings.equal("cost", Subject(basin.places("thermal"), "objective", 1.0), basin.thermal_cost, 0.0)
        parts = {**_energy(basin), **{name: -part for name, part in water.items()}}
    else:
        parts = {**_power_costs(basin, findings), **water}

    gross = np.sum([np.abs(part) for part in parts.values()], axis=0) + SMALL * at_stake
    intervals = Subject(["system"], "objective", np.fmax(gross, SMALL * max(gross.mean(), 1.0))[:, None])
    findings.equal("cost", intervals, basin.system["cost"], np.sum(list(parts.values()), axis=0)[:, None])

    probabilities = np.array(basin.scenario.probabilities)
    expected = {name: probabilities @ part.sum(axis=1) for name, part in parts.items()}
    names = list({**expected, **totals.costs})
    stated = each([totals.objective, *(totals.costs.get(name, 0.0) for name in names)])
    replayed = each([sum(expected.values()), *(expected.get(name, 0.0) for name in names)])
    places = ["objective", *(f"costs.{name}" for name in names)]
    size = np.fmax(probabilities @ gross.sum(axis=1), SMALL)
    findings.equal("total", Subject(places, "objective", size, np.array(-1), by_level=False), stated[None], replayed)


def _power_costs(basin: Basin, findings: Findings) -> dict[str, Floats]:
    """Each unit costs hours * (fixed + linear * P + quadratic * P ** 2)."""
    scenario, units, power = basin.scenario, basin.units, basin.thermal_power
    linear, quadratic = basin.stack(unit.linear for unit in units), each(unit.quadratic for unit in units)
    thermal = basin.hours * (each(unit.fixed for unit in units) + (linear + quadratic * power) * power)
    least = np.maximum(np.abs(linear) * basin.hours * basin.least_power, SMALL)
    subject = Subject(basin.places("thermal"), "objective", peak(thermal, least))
    findings.equal("cost", subject, basin.thermal_cost, thermal)
    return {
        "thermal": thermal.sum(axis=1),
        "market": basin.system["market"][:, 0] * basin.hours * (scenario.market.price if scenario.market else 0.0),
        "shortage": basin.system["shortage"][:, 0] * basin.hours * (scenario.shortage_cost or 0.0),
    }


def _energy(basin: Basin) -> dict[str, Floats]:
    return {
        "generation": basin.plant_power.sum(axis=1) * basin.hours,
        "pumping": -basin.pump_power.sum(axis=1) * basin.hours,
    }


def _water_costs(basin: Basin) -> dict[str, Floats]:
    """Spill costs, less what canals earn, less the worth of the water left in each lake or on its way there."""
    spill = basin.spill * basin.stack(lake.spill_cost for lake in basin.reservoirs)
    canals = basin.canal_flow * basin.stack(canal.value for canal in basin.canals)
    left = basin.volume_end[..., -1] + basin.in_transit[..., 0]
    worth = np.zeros_like(basin.spill[:, 0])
    for row, lake in enumerate(basin.reservoirs):
        if lake.water_value:
            worth[:, -1] += integral(lake.water_value, left[:, row])
    return {
        "spill": spill.sum(axis=1) * basin.hm3_per_flow,
        "canal_value": -canals.sum(axis=1) * basin.hm3_per_flow,
        "water_left": -worth,
    }


def _penalties(basin: Basin, families: Sequence[Rules]) -> tuple[Floats, Floats]:
    """What soft rules charge in each interval, and what they would charge if breached by their whole size.

    A steep penalty magnifies the rounding of a flow that lies on its bound, so the second sets the cost's tolerance.
    """
    charged, at_stake = np.zeros_like(basin.spill[:, 0]), np.zeros_like(basin.hours)
    for rules in families:
        if np.isnan(rules.penalty).all():
            continue
        penalty = np.nan_to_num(rules.penalty)
        charge = penalty * np.maximum(rules.excess, 0.0)
        if rules.last is None:
            charged += charge.sum(axis=1)
            at_stake += (penalty * rules.size).sum(axis=0)
        else:
            np.add.at(charged.T, rules.last[:, 0], charge[..., 0].T)
            np.add.at(at_stake, rules.last[:, 0], (penalty * rules.size)[:, 0])
    return charged, at_stake
