"""The charts of a schedule."""

import numpy as np

from hydro import words
from hydro.arrays import Floats
from hydro.report.graphics import colours
from hydro.report.graphics.chart import Chart, Mark, finite_range, hydrology_fan, stack
from hydro.schedule.analysis.figures import USES, Figures

SOURCE_COLOURS = {
    "Hydro": colours.HYDRO,
    "Renewables": colours.RENEWABLES,
    "Thermal": colours.THERMAL,
    "Bought": colours.BOUGHT,
    "Imports": colours.LINE,
    "Unserved": colours.UNSERVED,
    "Pumping": colours.PUMPING,
    "Sold": colours.SOLD,
    "Exports": colours.EXPORTS,
    "Losses": colours.LOSSES,
}
UNSEEN = 0.02
"""Losses under this share of the peak load could not be seen, and would only stretch the axis below zero."""
FLAT = 0.03
"""A lake that moves by less than this share of its bounds' range would look flat, and is shown close up."""


def generation(figures: Figures, area: str | None = None) -> Chart:
    """Sources stacked against the load, of the system or of one area; what takes power hangs below zero."""
    power = {name: figures.expected(rows) for name, rows in figures.sources(area).items()}
    if "Losses" in power and power["Losses"].max() < UNSEEN * figures.scenario.load.max():
        del power["Losses"]
    marks = stack(figures.edges, ((name, SOURCE_COLOURS[name], power[name]) for name in power if name not in USES))
    marks = marks or [Mark("Hydro", colours.HYDRO, figures.edges, power["Hydro"])]
    marks += stack(figures.edges, ((name, SOURCE_COLOURS[name], -power[name]) for name in power if name in USES))
    load = figures.scenario.load if area is None else figures.scenario.areas[area].load
    title = "Generation"
    if figures.has_balance and load.any():
        title = "Generation against load"
        marks.append(Mark("Load", colours.LOAD, figures.edges, load))
    return Chart(title + expected_word(figures), "MW", marks)


def expected_word(figures: Figures) -> str:
    return ", expected" if len(figures.probabilities) > 1 else ""


def hydro_power(figures: Figures) -> Chart:
    """All plants together, with the generation limits that bound that sum."""
    marks = fan(figures, "Hydro", colours.HYDRO, figures.system("hydro"))
    for limit in figures.scenario.generation_limits.values():
        if set(limit.plants) == set(figures.scenario.plants):
            bounds = [bound for bound in (limit.band.min, limit.band.max) if np.isfinite(bound).any()]
            marks += [Mark(f"Limit: {limit.name}", colours.BOUND, figures.edges, b, style="dashed") for b in bounds]
    top = finite_range([figures.system("hydro")])[1]
    near = [mark for mark in marks if mark.style != "dashed" or mark.values.min() <= 3 * top]
    return Chart("Hydro generation", "MW", near)


def price(figures: Figures, area: str | None = None) -> Chart:
    rows = figures.system("price") if area is None else figures.of("areas", "price", area)
    title = "Price, weighted by load" if area is None and len(figures.things("areas")) > 1 else "Price"
    return Chart(title, figures.units["price"], fan(figures, title, colours.PRICE, rows), note=unreliable(figures))


def level(figures: Figures, name: str) -> Chart:
    """The surface of a lake that has a `level`, at every edge, between those of its bounds that it comes near."""
    lake, units = figures.scenario.reservoirs[name], figures.scenario.units
    assert lake.level is not None and lake.storage is not None
    surface = lake.level(figures.volumes(name) * units.volume.size) / units.level.size
    low, high = finite_range([surface])
    room = 0.25 * (high - low)
    marks = []
    for volumes in (lake.storage.bounds.max, lake.storage.bounds.min):
        bound = lake.level(np.where(np.isfinite(volumes), volumes, np.nan)) / units.level.size
        if ((bound >= low - room) & (bound <= high + room)).any():
            marks.append(Mark("Bounds", colours.BOUND, figures.edges, np.r_[bound[0], bound], style="dashed"))
    marks += fan(figures, "Level", colours.VOLUME, surface)
    return Chart("Level", figures.units["level"], marks, (low - room, high + room))


def volume(figures: Figures, name: str | None = None) -> Chart:
    """One reservoir within its bounds, or all of them together."""
    lakes = figures.scenario.reservoirs
    held = figures.volumes(name)
    stores = [store for lake in (lakes.values() if name is None else [lakes[name]]) if (store := lake.storage)]
    size, unit, none = figures.scenario.units.volume.size, figures.units["volume"], np.zeros(len(figures.hours))

    def bound(label: str, colour: str, values: Floats) -> list[Mark]:
        at_edges = np.r_[values[0], values] / size  # a bound holds at the end of its interval
        return [Mark(label, colour, figures.edges, at_edges, style="dashed")] if np.isfinite(values).any() else []

    least, most = sum((s.bounds.min for s in stores), none), sum((s.bounds.max for s in stores), none)
    marks = bound("Bounds", colours.BOUND, most) + bound("Bounds", colours.BOUND, least)
    if name is not None and stores and (safe := stores[0].safe) is not None:
        marks += bound("Safe volume", colours.SOFT_BOUND, np.where(safe.max < most, safe.max, np.nan))
        marks += bound("Safe volume", colours.SOFT_BOUND, np.where(safe.min > least, safe.min, np.nan))
    title = "Volume" if name is not None else "Stored water"
    lines = fan(figures, title, colours.VOLUME, held)
    low, high = finite_range([held])
    floor, ceiling = finite_range([held, *(mark.values for mark in marks)])
    if not 1e-6 * high < high - low < FLAT * (ceiling - floor):
        return Chart(title, unit, [*marks, *lines], (floor, ceiling))
    room = 0.1 * (high - low)
    near = [mark for mark in marks if ((mark.values >= low - room) & (mark.values <= high + room)).any()]
    note = f"Close-up: the bounds run from {words.number(floor)} to {words.number(ceiling)} {unit}."
    return Chart(title, unit, [*near, *lines], (max(low - room, floor), min(high + room, ceiling)), note)


def discharge(figures: Figures, name: str) -> Chart:
    """All that leaves a reservoir by each way, against what comes in; with hydrologies, the sum as a fan."""
    ways = [
        ("Turbines", colours.HYDRO, figures.drawn_from(name, "plants")),
        ("Canals", colours.CANAL, figures.drawn_from(name, "canals")),
        ("Pumped out", colours.PUMPING, figures.drawn_from(name, "pumps")),
        ("Spill", colours.SPILL, figures.of("reservoirs", "spill", name)),
    ]
    if figures.has("reservoirs", "evaporation"):
        ways.append(("Evaporation", colours.THERMAL, figures.of("reservoirs", "evaporation", name)))
    if len(figures.probabilities) > 1:
        marks = fan(figures, "Discharge", colours.HYDRO, np.sum([rows for *_, rows in ways], axis=0))
        return Chart("Discharge", figures.units["flow"], marks)
    incoming = figures.of("reservoirs", "inflow", name) + figures.of("reservoirs", "arrivals", name)
    marks = stack(figures.edges, ((label, colour, rows[0]) for label, colour, rows in ways))
    marks.append(Mark("Inflow and arrivals", colours.INFLOW, figures.edges, incoming[0]))
    return Chart("Discharge", figures.units["flow"], marks)


def spill(figures: Figures, name: str | None = None) -> Chart:
    rows = figures.grid("reservoirs", "spill").sum(axis=1) if name is None else figures.of("reservoirs", "spill", name)
    area = stack(figures.edges, [("Spill", colours.SPILL, rows[0])]) if len(rows) == 1 else []
    return Chart("Spill", figures.units["flow"], area or fan(figures, "Spill", colours.SPILL, rows))


def inflow(figures: Figures) -> Chart:
    rows = figures.grid("reservoirs", "inflow").sum(axis=1)
    return Chart("Natural inflow", figures.units["flow"], fan(figures, "Natural inflow", colours.INFLOW, rows))


def water_value(figures: Figures, name: str) -> Chart:
    marks = fan(figures, "Water value", colours.WATER_VALUE, figures.of("reservoirs", "water_value", name))
    return Chart("Water value", figures.units["water_value"], marks, note=unreliable(figures))


def fan(figures: Figures, label: str, colour: str, rows: Floats) -> list[Mark]:
    return hydrology_fan(label, colour, figures.edges, rows, figures.scenario.hydrology)


def unreliable(figures: Figures) -> str:
    return "" if figures.has_prices else "Not reliable: this schedule is not optimal."
