"""Costs, lakes and irrigation, as the page and the workbook list them. With hydrologies, expected values."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hydro import words
from hydro.basin.rules import Irrigation
from hydro.report.graphics import colours
from hydro.scenario import Scenario
from hydro.schedule.analysis.figures import Figures, denoised
from hydro.schedule.analysis.totals import costs
from hydro.schedule.analysis.trade import only_sells

COST_PARTS = {
    "thermal": ("Thermal generation", colours.THERMAL),
    "hydro": ("Running cost of plants", colours.HYDRO),
    "renewables": ("Renewable generation", colours.RENEWABLES),
    "starts": ("Starts and stops", colours.LOSSES),
    "lines": ("Charges on lines", colours.LINE),
    "reserves": ("Payment for reserves", colours.RESERVE),
    "market": ("Purchases less sales", colours.BOUGHT),
    "shortage": ("Unserved load", colours.UNSERVED),
    "generation": ("Hydro generation", colours.HYDRO),
    "pumping": ("Pumping", colours.PUMPING),
    "spill": ("Charge on spill", colours.SPILL),
    "penalties": ("Penalties on soft rules", colours.SOFT_BOUND),
    "canal_value": ("Value of canal water", colours.CANAL),
    "water_left": ("Value of water left", colours.WATER_VALUE),
    "future": ("Future cost", colours.VOLUME),
}


class Part(NamedTuple):
    key: str
    label: str
    colour: str
    value: float


@dataclass(frozen=True)
class Lake:
    """One reservoir over the horizon. `capacity` is None for run of river."""

    name: str
    capacity: float | None
    start: float
    end: float
    spill: float
    energy: float
    water_value: float
    evaporation: float
    cyclic: bool  # the solve chose the volume at which it starts and ends


@dataclass(frozen=True)
class Duty:
    """An irrigation rule: what it asks for, and the volume that it gets."""

    name: str
    window: str
    asked: str
    delivered: float


def shown_sign(scenario: Scenario) -> float:
    """What turns the objective and its parts into the figures that people see."""
    return -1.0 if only_sells(scenario) else 1.0


def cost_label(key: str, as_profit: bool = False) -> str:
    if as_profit and key == "market":
        return "Sales less purchases"
    return COST_PARTS[key][0] if key in COST_PARTS else key.replace("_", " ").capitalize()


def cost_parts(figures: Figures) -> list[Part]:
    """The parts that add up to the cost, net energy or profit, less those that are 0."""
    sign = shown_sign(figures.scenario)
    return [
        Part(
            key, cost_label(key, sign < 0), COST_PARTS[key][1] if key in COST_PARTS else colours.REFERENCE, sign * value
        )
        for key, value in costs(figures).items()
    ]


def spilled_past_turbines(figures: Figures) -> float:
    """Spill at the reservoirs that have a plant. At the others, spill is only the river flowing on."""
    dams = {plant.reservoir for plant in figures.scenario.plants.values()}
    return sum(
        figures.water(figures.of("reservoirs", "spill", name)) for name in figures.scenario.reservoirs if name in dams
    )


def lakes(figures: Figures) -> dict[str, Lake]:
    found = {}
    for name, lake in figures.scenario.reservoirs.items():
        held = figures.expected(figures.volumes(name))
        found[name] = Lake(
            name,
            float(lake.storage.bounds.max.max()) / figures.scenario.units.volume.size if lake.storage else None,
            denoised(held[0]),
            denoised(held[-1]),
            figures.water(figures.of("reservoirs", "spill", name)),
            figures.energy(figures.drawn_from(name, "plants", "power")),
            figures.mean(figures.of("reservoirs", "water_value", name)),
            figures.water(figures.of("reservoirs", "evaporation", name))
            if figures.has("reservoirs", "evaporation")
            else 0.0,
            lake.storage is not None and lake.storage.initial is None,
        )
    return found


def duties(figures: Figures) -> list[Duty]:
    return [
        Duty(
            name,
            words.period(rule.start, rule.end) if rule.covered.any() else "outside the horizon",
            _asked(figures, rule),
            figures.delivered(rule),
        )
        for name, rule in figures.scenario.irrigation.items()
    ]


def _asked(figures: Figures, rule: Irrigation) -> str:
    units, inside = figures.scenario.units, rule.covered > 0
    asked = []
    if rule.volume is not None:
        ends = np.array([[rule.volume.min], [rule.volume.max]]) / units.volume.size
        asked.append(_band(ends[0], ends[1], figures.units["volume"]))
    if rule.flow is not None and inside.any():
        ends = np.array([rule.flow.min[inside], rule.flow.max[inside]]) / units.flow.size
        asked.append(_band(ends[0], ends[1], figures.units["flow"]))
    return "; ".join(filter(None, asked))


def _band(least: np.ndarray, most: np.ndarray, unit: str) -> str:
    def span(values: np.ndarray) -> str:
        values = values[np.isfinite(values)]
        return " to ".join(dict.fromkeys(words.number(float(end)) for end in (values.min(), values.max())))

    if (least == most).all():
        return f"exactly {span(least)} {unit}"
    sides = [f"at least {span(least)}"] if (np.isfinite(least) & (least != 0)).any() else []
    sides += [f"at most {span(most)}"] if np.isfinite(most).any() else []
    return f"{', '.join(sides)} {unit}" if sides else ""
