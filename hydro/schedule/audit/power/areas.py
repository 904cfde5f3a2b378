"""The balance of power."""

import numpy as np

from hydro.schedule.audit.basin import Basin
from hydro.schedule.audit.findings import Subject
from hydro.schedule.audit.ledger import Ledger


def check(basin: Basin, ledger: Ledger) -> None:
    """The system's columns are the sums of the others, and hydro - pumping + thermal + market + shortage = load."""
    scenario, system = basin.scenario, basin.system
    terms = ("load", "hydro", "pumping", "thermal", "market", "shortage")
    size = np.fmax(np.max([np.abs(system[term]) for term in terms], axis=0), basin.least_power)
    subject = Subject(["system"], "power", size)
    ledger.equal("length", Subject(["system"], "time", basin.hours), system["hours"], basin.hours)
    ledger.equal("load", subject, system["load"], scenario.load)
    for term, power in (("hydro", basin.plant_power), ("pumping", basin.pump_power), ("thermal", basin.thermal_power)):
        ledger.equal(f"{term} power", subject, system[term], power.sum(axis=1, keepdims=True))

    if scenario.objective == "energy":
        for term in ("thermal", "market", "shortage"):
            ledger.equal(f"{term} power", subject, system[term], 0.0)
        ledger.charge("generation", -basin.plant_power * basin.hours)
        ledger.charge("pumping", basin.pump_power * basin.hours)
        return
    supply = system["hydro"] - system["pumping"] + system["thermal"] + system["market"] + system["shortage"]
    ledger.equal("power balance", subject, supply, scenario.load)
    purchase, sale = (scenario.market.max_purchase, scenario.market.max_sale) if scenario.market else (0.0, 0.0)
    ledger.equal("market bound", subject, system["market"], np.clip(system["market"], -sale, purchase))
    sheddable = 0.0 if scenario.shortage_cost is None else np.maximum(scenario.load, 0.0)
    ledger.equal("shortage bound", subject, system["shortage"], np.clip(system["shortage"], 0.0, sheddable))
    ledger.finite("price", Subject(["system"], "objective", 1.0), system["price"])
    ledger.charge("market", system["market"] * basin.hours * (scenario.market.price if scenario.market else 0.0))
    ledger.charge("shortage", system["shortage"] * basin.hours * (scenario.shortage_cost or 0.0))
