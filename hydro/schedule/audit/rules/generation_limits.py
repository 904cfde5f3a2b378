"""Limits on the true MW of some plants."""

import numpy as np

from hydro.schedule.audit.bands import Figures
from hydro.schedule.audit.basin import Basin
from hydro.schedule.audit.ledger import Ledger


def check(basin: Basin, ledger: Ledger) -> None:
    if limits := list(basin.scenario.generation_limits.values()):
        sums = [basin.plant_power[:, basin.rows_in("plants", limit.plants)].sum(axis=1) for limit in limits]
        power = Figures(basin, basin.keys("generation_limits"), "power", np.stack(sums, axis=1), basin.least_power)
        ledger.hold(power.within([limit.band for limit in limits], per=basin.hours))
