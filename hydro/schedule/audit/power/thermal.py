"""Each thermal unit's band and cost."""

import numpy as np

from hydro.schedule.audit.bands import Figures
from hydro.schedule.audit.basin import SMALL, Basin, each, peak
from hydro.schedule.audit.commitment import states_of
from hydro.schedule.audit.findings import Subject
from hydro.schedule.audit.ledger import Ledger


def check(basin: Basin, ledger: Ledger) -> None:
    """Each unit costs hours * (fixed + linear * P + quadratic * P ** 2), and more beyond each kink, while it is on."""
    units, power, places = basin.units, basin.thermal_power, basin.places("thermal")
    if not basin.has_balance:
        ledger.equal("cost", Subject(places, "objective", 1.0), basin.thermal_cost, 0.0)
        return
    figures = Figures(basin, basin.keys("thermal"), "power", power, basin.least_power)
    ledger.hold(figures.within([unit.power for unit in units], "power"))
    if any(unit.power.ramp is not None for unit in units):
        ledger.hold(figures.ramps([unit.power for unit in units], "power"))
    linear, quadratic = basin.stack(unit.linear for unit in units), each(unit.quadratic for unit in units)
    on = states_of(basin, "thermal")
    cost = basin.hours * (each(unit.fixed for unit in units) * on + (linear + quadratic * power) * power)
    for row, unit in enumerate(units):
        for at, rise in unit.kinks:
            cost[:, row] += basin.hours * rise * np.maximum(power - at * on, 0.0)[:, row]
    least = np.maximum(np.abs(linear) * basin.hours * basin.least_power, SMALL)
    ledger.equal(
        "cost", Subject(places, "objective", peak(cost, least)), basin.thermal_cost, cost * basin.discount[:-1]
    )
    ledger.charge("thermal", cost)
