"""Charts for a producer: each unit against the price, and who is on when."""

from collections.abc import Sequence

import numpy as np

from hydro.report.graphics import colours
from hydro.report.graphics.chart import Chart, Mark, stack
from hydro.report.graphics.timeline import Timeline, Track
from hydro.report.schedule.charts import expected_word
from hydro.schedule.analysis.figures import Figures
from hydro.schedule.analysis.trade import MACHINES, Run, is_committed, is_producer, runs

KINDS = {
    "plants": ("Plant", colours.HYDRO),
    "pumps": ("Pump", colours.PUMPING),
    "thermal": ("Thermal unit", colours.THERMAL),
    "renewables": ("Renewable source", colours.RENEWABLES),
}


def label(run: Run) -> str:
    """A plant goes by its name alone. Anything else may share that name, and says what it is."""
    return run.name if run.table == "plants" else f"{run.name} ({KINDS[run.table][0].split()[0].lower()})"


def against_price(figures: Figures, run: Run) -> Chart:
    power, colour = figures.expected(run.power), colours.paler(KINDS[run.table][1])
    marks = stack(figures.edges, [("Power", colour, power)]) or [Mark("Power", colour, figures.edges, power)]
    line = Mark("Price", colours.PRICE, figures.edges, figures.expected(run.price))
    price = Chart("Price", figures.units["price"], [line]) if np.isfinite(line.values).any() else None
    return Chart(label(run) + expected_word(figures), "MW", marks, right=price)


def who_is_on(figures: Figures, shown: Sequence[Run]) -> Timeline:
    tracks = [
        Track(label(run), {KINDS[run.table][0]: run.running.max(axis=0)}) for run in shown if run.table in MACHINES
    ]
    notes = ["A unit is marked while it runs in any hydrology."] if figures.scenario.hydrology else []
    if not all(run.committed for run in shown if run.table in MACHINES):
        notes.append("A unit without commitment counts as on while it has any flow or power.")
    return Timeline("Who is on when", figures.edges, dict(KINDS.values()), tracks, " ".join(notes))


def shown_runs(figures: Figures) -> list[Run]:
    """All of a producer's units; of a system's, those that are switched."""
    if is_producer(figures.scenario):
        return runs(figures)
    return [run for run in runs(figures) if run.committed] if is_committed(figures.scenario) else []
