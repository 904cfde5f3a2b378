"""The planner's unit for each quantity in the tables."""

from typing import Literal

from hydro.basin.units import Unit
from hydro.scenario.scenario import Scenario

Quantity = Literal["volume", "flow", "ramp", "level", "power", "time", "objective"]


def unit_of(scenario: Scenario, quantity: Quantity) -> Unit:
    """A figure in hm3, m3/s, m3/s per hour, m or MW, divided by the unit's size, is what the planner sees."""
    units = scenario.units
    match quantity:
        case "volume":
            return units.volume
        case "flow":
            return units.flow
        case "ramp":
            return Unit(f"{units.flow.label} per hour", units.flow.size)
        case "level":
            return units.level
        case "power":
            return Unit("MW", 1.0)
        case "time":
            return Unit("h", 1.0)
        case "objective":
            return Unit("MWh" if scenario.objective == "energy" else units.currency, 1.0)
