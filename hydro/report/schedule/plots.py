"""Plots of a schedule. Each public function draws on `ax`, or on a new figure, and returns the axes."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hydro import words
from hydro.report.graphics import colours
from hydro.report.graphics.chart import Chart
from hydro.report.graphics.drawing import add_legend, as_typed, draw, draw_timeline, save_figure
from hydro.report.graphics.timeline import Timeline
from hydro.report.schedule import charts, producer, system
from hydro.schedule import Schedule
from hydro.schedule.analysis.figures import Figures
from hydro.schedule.analysis.trade import is_committed, is_producer
from hydro.schedule.analysis.verdict import verdict

MOST_PANELS = 6
MOST_TRACKS = 60
"""What one picture can hold of charts, and of a timeline's rows. The page has them all."""


def plot_generation(schedule: Schedule, *, ax: Axes | None = None) -> Axes:
    """Generation by source against the load. With hydrologies, its expectation."""
    return _plot(schedule, charts.generation(Figures(schedule)), None, ax)


def plot_price(schedule: Schedule, *, ax: Axes | None = None) -> Axes:
    """The cost of one more MWh of load. Raises ValueError under `objective: energy`, which has none."""
    if schedule.scenario.objective == "energy":
        raise ValueError("A schedule with `objective: energy` has no price.")
    return _plot(schedule, charts.price(Figures(schedule)), None, ax)


def plot_volume(schedule: Schedule, reservoir: str | None = None, *, ax: Axes | None = None) -> Axes:
    """A reservoir's volume within its bounds; by default, that of all reservoirs together."""
    return _plot(schedule, charts.volume(Figures(schedule), reservoir), reservoir, ax)


def plot_discharge(schedule: Schedule, reservoir: str, *, ax: Axes | None = None) -> Axes:
    """What leaves a reservoir by turbine, canal, pump and spillway, against what comes in."""
    return _plot(schedule, charts.discharge(Figures(schedule), reservoir), reservoir, ax)


def plot_spill(schedule: Schedule, reservoir: str | None = None, *, ax: Axes | None = None) -> Axes:
    """A reservoir's spill; by default, the sum over all reservoirs."""
    return _plot(schedule, charts.spill(Figures(schedule), reservoir), reservoir, ax)


def plot_water_value(schedule: Schedule, reservoir: str, *, ax: Axes | None = None) -> Axes:
    """What one more unit of volume flowing into a reservoir would save."""
    return _plot(schedule, charts.water_value(Figures(schedule), reservoir), reservoir, ax)


def plot_overview(
    schedule: Schedule, reservoir: str | None = None, *, axes: Sequence[Axes] | None = None
) -> list[Axes]:
    """Three panels, on a new figure or on the three `axes`.

    They are generation, price (natural inflow under `objective: energy`) and all stored water; or for a `reservoir`,
    its volume, discharge and water value.
    """
    figures = Figures(schedule)
    if reservoir is None:
        middle = charts.price if figures.has_balance else charts.inflow
        panels = [charts.generation(figures), middle(figures), charts.volume(figures)]
    else:
        panels = [make(figures, reservoir) for make in (charts.volume, charts.discharge, charts.water_value)]
    if axes is not None:
        if len(axes) != len(panels):
            raise ValueError(f"The overview needs {len(panels)} axes; it was given {len(axes)}.")
        return [_plot(schedule, chart, reservoir, ax) for chart, ax in zip(panels, axes, strict=True)]
    figure = _new_figure(9, 7.5)
    _head(figure, schedule, reservoir or words.period(figures.edges[0], figures.edges[-1]))
    return [draw(chart, ax) for chart, ax in zip(panels, figure.subplots(3, sharex=True), strict=True)]


def write_plots(figures: Figures, folder: Path) -> None:
    """The files' names are fixed, so no name in a scenario can reach the file system."""
    folder.mkdir(exist_ok=True)
    lakes = figures.scenario.reservoirs
    stores = [name for name in figures.leading if lakes[name].storage]
    volumes = {name: charts.volume(figures, name) for name in stores}
    if len(figures.leading) < len(lakes) or not stores:
        volumes = {"All reservoirs together": charts.volume(figures)} | volumes
    _sheet(figures, "Volume", volumes, folder / "volume.png")
    _sheet(figures, "Discharge", _each(figures, charts.discharge), folder / "discharge.png")

    panels = [charts.generation(figures)]
    panels += [charts.hydro_power(figures)] if len(figures.probabilities) > 1 else []
    panels += [charts.price(figures)] if figures.has_balance and figures.has_prices else []
    panels += [system.curtailment(figures)] if figures.things("renewables") else []
    _column(figures, panels, folder / "generation.png")
    if figures.things("areas"):
        _column(figures, _grid_panels(figures), folder / "areas.png")
    if reserves := system.reserves(figures):
        _column(figures, [reserve.chart for reserve in reserves[:MOST_PANELS]], folder / "reserves.png")
    if is_committed(figures.scenario):
        _column(figures, _unit_panels(figures), folder / "units.png")


def _grid_panels(figures: Figures) -> list[Chart | Timeline]:
    lines = system.lines(figures)
    congestion = system.congestion(figures, lines[:MOST_TRACKS])
    flows = [system.line_flow(figures, line.name) for line in lines[: MOST_PANELS - 2]]
    return [system.area_prices(figures), *([congestion] if congestion.tracks else []), *flows]


def _unit_panels(figures: Figures) -> list[Chart | Timeline]:
    """Of a large fleet, the units that start most often; of a producer's, those that make most."""
    runs = producer.shown_runs(figures)
    busiest = sorted(runs, key=lambda run: -run.starts)[:MOST_TRACKS]
    timeline = producer.who_is_on(figures, [run for run in runs if run in busiest])
    if len(busiest) < len(runs):
        timeline = replace(timeline, title=f"{timeline.title}: the {len(busiest)} of {len(runs)} that start most")
    largest = sorted(runs, key=lambda run: -run.energy)[: MOST_PANELS - 1] if is_producer(figures.scenario) else []
    return [timeline, *(producer.against_price(figures, run) for run in largest)]


def _column(figures: Figures, panels: Sequence[Chart | Timeline], path: Path) -> None:
    """One panel under another. The first chart is the tallest, and a timeline is as tall as its rows."""
    inches = [
        0.8 + 0.2 * len(panel.tracks) if isinstance(panel, Timeline) else 2.0 if place else 3.4
        for place, panel in enumerate(panels)
    ]
    figure = Figure((10, 1.0 + sum(inches) + 0.2 * len(panels)), layout="constrained")
    _head(figure, figures.schedule, words.period(figures.edges[0], figures.edges[-1]))
    for panel, ax in zip(panels, figure.subplots(len(panels), squeeze=False, height_ratios=inches).flat, strict=True):
        if isinstance(panel, Timeline):
            draw_timeline(panel, ax)
        else:
            draw(panel, ax)
    save_figure(figure, path)


def _each(figures: Figures, make: Callable[[Figures, str], Chart]) -> dict[str, Chart]:
    return {name: make(figures, name) for name in figures.leading}


def _sheet(figures: Figures, subject: str, panels: dict[str, Chart], path: Path) -> None:
    """A panel for each reservoir, with one legend."""
    columns = 1 if len(panels) <= 2 else 2 if len(panels) <= 8 else 3
    rows = -(-len(panels) // columns)
    figure = Figure((max(9.0, 4.8 * columns), 1.5 + 2.5 * rows), layout="constrained")
    shown, count = len(panels.keys() & set(figures.leading)), len(figures.scenario.reservoirs)
    part = f" at {shown} leading reservoirs of {count}" if len(figures.leading) < count else ""
    _head(figure, figures.schedule, f"{subject}{part}, {words.period(figures.edges[0], figures.edges[-1])}")
    for place, (name, chart) in enumerate(panels.items(), start=1):
        draw(chart, figure.add_subplot(rows, columns, place), title=name, legend=False)
    add_legend(figure, list(panels.values()), loc="outside lower center", ncols=5)
    save_figure(figure, path)


def _plot(schedule: Schedule, chart: Chart, reservoir: str | None, ax: Axes | None) -> Axes:
    title = chart.title if reservoir is None else f"{reservoir}: {chart.title.lower()}"
    if schedule.status != "optimal":
        title += f" ({verdict(schedule).label})"
    return draw(chart, _new_figure(9, 3.4).subplots() if ax is None else ax, title)


def _head(figure: Figure, schedule: Schedule, subject: str) -> None:
    """A picture travels without its report, so it says itself if the schedule is not to be trusted."""
    sound = schedule.status == "optimal"
    title = f"{schedule.scenario.name}\n{subject}" + ("" if sound else f". {verdict(schedule).label}")
    text, properties = as_typed(title, width=int(figure.get_figwidth() * 10))
    figure.set_layout_engine("constrained", w_pad=0.1, h_pad=0.08)
    figure.suptitle(text, x=0.01, ha="left", fontsize=12, color="black" if sound else colours.UNSERVED, **properties)


def _new_figure(width: float, height: float) -> Figure:
    from matplotlib import pyplot

    return pyplot.figure(figsize=(width, height), layout="constrained")
