"""What each renewable source makes, leaves unused and costs."""

import numpy as np

from hydro.basin.bands import Band
from hydro.schedule.audit.bands import Figures
from hydro.schedule.audit.basin import Basin, peak
from hydro.schedule.audit.findings import Subject
from hydro.schedule.audit.ledger import Ledger


def check(basin: Basin, ledger: Ledger) -> None:
    if not (basin.has_balance and (sources := list(basin.scenario.renewables.values()))):
        return
    power, available = basin.power_of("renewables"), basin.stack(source.available for source in sources)
    figures = Figures(basin, basin.keys("renewables"), "power", power, basin.least_power)
    ledger.hold(figures.within([Band(np.zeros_like(most), most) for most in available], "available"))
    subject = Subject(basin.places("renewables"), "power", peak(available[None], basin.least_power))
    ledger.equal("curtailment", subject, basin.power_of("renewables", "curtailed"), available - power)
    ledger.charge("renewables", power * basin.stack(source.cost for source in sources) * basin.hours)
