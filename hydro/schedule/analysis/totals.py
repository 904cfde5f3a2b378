"""The answer in a few figures. With hydrologies each is an expected value."""

import math

from hydro.schedule.analysis.figures import Figures
from hydro.schedule.analysis.trade import only_sells


def energies(figures: Figures) -> dict[str, float]:
    """MWh of each source and use, and of the load."""
    totals = {name: figures.energy(power) for name, power in figures.sources().items()}
    totals["Load"] = figures.energy(figures.system("load")) if figures.has_balance else 0.0
    if figures.things("renewables"):
        totals["Curtailed"] = figures.energy(figures.grid("renewables", "curtailed").sum(axis=1))
    return totals


def waters(figures: Figures) -> dict[str, float]:
    """Volumes over the whole basin. Water that passes several dams is counted at each."""
    stored = figures.expected(figures.volumes())
    totals = {
        "Stored at the start": float(stored[0]),
        "Stored at the end": float(stored[-1]),
        "Natural inflow": figures.water(figures.grid("reservoirs", "inflow").sum(axis=1)),
        "Through turbines": figures.water(figures.grid("plants", "flow").sum(axis=1)),
        "Spilled": figures.water(figures.grid("reservoirs", "spill").sum(axis=1)),
        "Through canals": figures.water(figures.grid("canals", "flow").sum(axis=1)),
        "Pumped": figures.water(figures.grid("pumps", "flow").sum(axis=1)),
    }
    if figures.has("reservoirs", "evaporation"):
        totals["Evaporated"] = figures.water(figures.grid("reservoirs", "evaporation").sum(axis=1))
    return totals


def costs(figures: Figures) -> dict[str, float]:
    """The parts that add up to the objective, less those that are 0."""
    parts = figures.schedule.summary["costs"].items()
    return {key: math.nan if value is None else value for key, value in parts if value is None or abs(value) > 1e-6}


def objective_title(figures: Figures) -> str:
    title = "profit" if only_sells(figures.scenario) else "cost" if figures.has_balance else "net energy"
    title = f"discounted {title}" if figures.scenario.discount else title
    return f"Expected {title}" if len(figures.probabilities) > 1 else title.capitalize()
