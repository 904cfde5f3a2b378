"""report.html, and the short form of it that a notebook shows."""

from typing import Any

import numpy as np

from hydro import words
from hydro.report.graphics.chart import Chart
from hydro.report.page import POINTS, render
from hydro.report.schedule import charts, diagram, producer, rules, system, totals
from hydro.report.schedule.grid_map import grid_map
from hydro.schedule import Schedule
from hydro.schedule.analysis import trade
from hydro.schedule.analysis.figures import USES, Figures
from hydro.schedule.analysis.totals import energies, objective_title, waters
from hydro.schedule.analysis.verdict import audit_sentence, verdict


def report_html(figures: Figures) -> str:
    scenario = figures.scenario
    lakes = totals.lakes(figures)
    order = [*figures.leading, *sorted(lakes.keys() - set(figures.leading), key=lambda name: (name.casefold(), name))]
    lake_charts = {name: _lake_charts(figures, lakes[name]) for name in order}
    systems = diagram.river_systems(scenario)
    energy_by_system = [(river, sum(lakes[name].energy for name in river.reservoirs)) for river in systems]
    grid, units = _grid(figures), _units(figures)
    drawn = [*lake_charts.values(), *grid["area_charts"].values(), grid["line_charts"], units["unit_charts"]]
    marks = sum(len(chart.marks) + bool(chart.right) for each in drawn for chart in each) + len(units["runs"])
    sections = {
        "answer": "Answer",
        "units": ("Revenue" if units["is_producer"] else "Units") if units["runs"] else "",
        "basin": "Basin",
        "power": "Power",
        "grid": "Areas" if grid["areas"] else "",
        "reserves": "Reserves" if grid["reserves"] else "",
        "reservoirs": "Reservoirs",
        "rules": "Rules",
        "solve": "Solve",
    }
    return render(
        "report.html",
        most_points=int(np.clip(POINTS // marks, 24, 2000)),
        **_answer(figures),
        **grid,
        **units,
        sections={section: title for section, title in sections.items() if title},
        gain=rules.gain_verb(figures),
        duties=totals.duties(figures),
        breaches=rules.breaches(figures),
        binding=rules.binding_rules(figures),
        systems=sorted(energy_by_system, key=lambda pair: -pair[1]),
        node=diagram.NODE,
        river=diagram.RIVER,
        works=_works(figures),
        lakes=lakes,
        anchors={name: f"reservoir-{place}" for place, name in enumerate(lakes, start=1)},
        lake_charts=lake_charts,
        basin_charts=[charts.volume(figures), charts.inflow(figures)],
        generation=charts.generation(figures),
        power_charts=_power_charts(figures),
        plants=_machines(figures, "plants"),
        thermal=_machines(figures, "thermal") if figures.has_balance else [],
        spilled=totals.spilled_past_turbines(figures),
        mean_price=figures.mean(figures.system("price")),
        hydrologies=_hydrologies(figures),
        steps=_steps(figures),
    )


def schedule_html(schedule: Schedule) -> str:
    """A few lines of HTML for a notebook: status, the objective and its parts, energy, water and warnings."""
    return render("notebook.html", **_answer(Figures(schedule)))


def _answer(figures: Figures) -> dict[str, Any]:
    return {
        "figures": figures,
        "scenario": figures.scenario,
        "summary": figures.schedule.summary,
        "units": figures.units,
        "period": words.period(figures.edges[0], figures.edges[-1]),
        "verdict": verdict(figures.schedule),
        "audit": audit_sentence(figures.schedule),
        "objective": totals.shown_sign(figures.scenario) * figures.schedule.objective,
        "only_sells": trade.only_sells(figures.scenario),
        "uses": USES,
        "objective_title": objective_title(figures),
        "costs": totals.cost_parts(figures),
        "energies": energies(figures),
        "source_colours": charts.SOURCE_COLOURS,
        "waters": waters(figures),
    }


def _grid(figures: Figures) -> dict[str, Any]:
    areas, lines = system.areas(figures), system.lines(figures)
    return {
        "areas": areas,
        "area_prices": system.area_prices(figures) if len(areas) > 1 and figures.has_prices else None,
        "area_charts": {area.name: _area_charts(figures, area.name) for area in areas},
        "map": grid_map(figures.names("areas"), lines),
        "lines": lines,
        "congestion": system.congestion(figures, lines),
        "line_charts": [system.line_flow(figures, line.name) for line in lines],
        "renewables": system.renewables(figures),
        "curtailment": system.curtailment(figures) if figures.things("renewables") else None,
        "reserves": system.reserves(figures),
    }


def _area_charts(figures: Figures, name: str) -> list[Chart]:
    """A mere junction of lines has no balance to show."""
    idle = all(power.max() < 1e-6 for power in figures.sources(name).values())
    shown = [] if idle else [charts.generation(figures, name)]
    return shown + ([charts.price(figures, name)] if figures.has_prices else [])


def _units(figures: Figures) -> dict[str, Any]:
    is_producer, is_committed = trade.is_producer(figures.scenario), trade.is_committed(figures.scenario)
    runs = producer.shown_runs(figures)
    ranked = sorted(runs, key=lambda run: (run.table == "pumps", -run.energy))
    return {
        "is_producer": is_producer,
        "is_committed": is_committed,
        "runs": ranked,
        "unit_label": producer.label,
        "earnings": trade.earnings(runs) if is_producer else None,
        "who_is_on": producer.who_is_on(figures, runs),
        "unit_charts": [producer.against_price(figures, run) for run in ranked if is_producer],
    }


def _power_charts(figures: Figures) -> list[Chart]:
    shown = [charts.price(figures)] if figures.has_balance and figures.has_prices else []
    hydro = charts.hydro_power(figures)
    return [*shown, hydro] if len(hydro.marks) > 1 else shown  # alone, it is in the stack already


def _lake_charts(figures: Figures, lake: totals.Lake) -> list[Chart]:
    shown = [] if lake.capacity is None else [charts.volume(figures, lake.name)]
    curve = figures.scenario.reservoirs[lake.name].level
    if shown and curve is not None and not curve.is_constant and trade.is_producer(figures.scenario):
        shown.append(charts.level(figures, lake.name))
    shown.append(charts.discharge(figures, lake.name))
    shown += [charts.spill(figures, lake.name)] if lake.spill else []
    return shown + ([charts.water_value(figures, lake.name)] if figures.has_prices else [])


def _works(figures: Figures) -> dict[str, list[tuple[str, str]]]:
    """For each reservoir, the kind and a description of every plant, canal and pump that draws on it."""
    scenario = figures.scenario
    works: dict[str, list[tuple[str, str]]] = {name: [] for name in scenario.reservoirs}

    def carried(table: str, name: str) -> str:
        return f"{words.number(figures.water(figures.of(table, 'flow', name)), 3)} {figures.units['volume']}"

    for name, plant in scenario.plants.items():
        to = f" to {plant.route.to or 'the sea'}" if plant.route else ""
        peak = words.number(float(figures.of("plants", "power", name).max()), 3)
        works[plant.reservoir].append(("plant", f"Plant {name}{to}: runs at up to {peak} MW"))
    for name, canal in scenario.canals.items():
        kind, to = ("link", f" to {canal.route.to}") if canal.route.to else ("offtake", "")
        works[canal.source].append((kind, f"Canal {name}{to}: carries {carried('canals', name)}"))
    for name, pump in scenario.pumps.items():
        works[pump.source].append(("link", f"Pump {name} to {pump.to}: lifts {carried('pumps', name)}"))
    return works


def _machines(figures: Figures, table: str) -> list[dict[str, Any]]:
    """Plants or thermal units, by the energy that they make."""
    rows = []
    for name in getattr(figures.scenario, table):
        power = figures.of(table, "power", name)
        rows.append({"name": name, "energy": figures.energy(power), "peak": round(float(power.max()), 6)})
        if table == "thermal":
            rows[-1]["cost"] = round(float(figures.expected(figures.of(table, "cost", name)).sum()), 6)
    return sorted(rows, key=lambda row: -row["energy"])


def _hydrologies(figures: Figures) -> list[dict[str, Any]]:
    """The totals of each hydrology."""
    columns = {
        "objective": totals.shown_sign(figures.scenario) * figures.system("cost").sum(axis=1),
        "inflow": figures.grid("reservoirs", "inflow").sum(axis=1) @ figures.volume_per_flow,
        "hydro": figures.system("hydro") @ figures.hours,
        "unserved": figures.system("shortage") @ figures.hours,
        "spill": figures.grid("reservoirs", "spill").sum(axis=1) @ figures.volume_per_flow,
    }
    return [
        {"name": name, "probability": probability} | {key: round(float(row[place]), 6) for key, row in columns.items()}
        for place, (name, probability) in enumerate(figures.scenario.hydrology.items())
    ]


def _steps(figures: Figures) -> str:
    """12 months, 168 hours, or 53 intervals."""
    edges = figures.edges.tz_localize(None)
    days = set((edges[1:] - edges[:-1]).total_seconds() / 86400)
    if days <= {28, 29, 30, 31} and len(set(edges.day)) == 1:
        noun = "month"
    else:
        noun = "hour" if (figures.hours == 1).all() else "day" if days == {1} else "week" if days == {7} else "interval"
    return words.counted(len(figures.hours), noun)
