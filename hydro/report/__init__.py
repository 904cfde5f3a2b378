"""Plots, a page and a workbook, made from a Schedule, an Ensemble or a Comparison and nothing else."""

from os import PathLike
from pathlib import Path

from hydro.report.schedule.page import report_html
from hydro.report.schedule.page import schedule_html as schedule_html
from hydro.report.schedule.plots import (
    plot_discharge,
    plot_generation,
    plot_overview,
    plot_price,
    plot_spill,
    plot_volume,
    plot_water_value,
    write_plots,
)
from hydro.report.workbook.book import write_workbook
from hydro.schedule import Schedule
from hydro.schedule.analysis.figures import Figures

__all__ = [
    "plot_discharge",
    "plot_generation",
    "plot_overview",
    "plot_price",
    "plot_spill",
    "plot_volume",
    "plot_water_value",
]


def write_report(schedule: Schedule, folder: str | PathLike[str]) -> None:
    """Write report.html, schedule.xlsx and plots/ in a folder that exists. `Schedule.save` calls this."""
    figures, folder = Figures(schedule), Path(folder)
    (folder / "report.html").write_text(report_html(figures), encoding="utf-8")
    write_workbook(figures, folder / "schedule.xlsx")
    write_plots(figures, folder / "plots")
