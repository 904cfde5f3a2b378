"""The sheets for a control room: every unit's MW in every interval, charts of them, and each unit's totals."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from hydro.report.graphics import colours
from hydro.report.schedule.producer import label
from hydro.report.workbook.cells import Cells, write_text
from hydro.report.workbook.wide import Wide, side_headers
from hydro.schedule.analysis.figures import Figures
from hydro.schedule.analysis.trade import Run, is_producer

DISPATCH, CHARTS, UNITS = "Dispatch", "Charts", "Units"
LEADING = 2
"""The price and the net power stand before the units."""
MOST_SERIES = 16
"""A chart of more units could not be read, and shows their net power."""
CHART_SIZE = {"width": 1100, "height": 400}
ROWS_A_CHART = 21


def dispatch_sheet(figures: Figures, runs: Sequence[Run]) -> Wide:
    """The price is the one at which the first unit trades, or for a system the marginal one."""
    powers = [0.0 - run.power if run.table == "pumps" else run.power for run in runs]
    price = runs[0].price if is_producer(figures.scenario) else figures.system("price")
    headers = [f"Price ({figures.labels['price']})", "Net (MW)", *(f"{label(run)} (MW)" for run in runs)]
    values = np.stack([price, np.sum(powers, axis=0), *powers], axis=1)
    return Wide(DISPATCH, "Power of every unit in each interval; pumping is negative", headers, values)


def grey_out_idle_units(cells: Cells, sheet: Any, figures: Figures, wide: Wide) -> None:
    first = len(side_headers(figures))
    idle = {"type": "cell", "criteria": "between", "minimum": -1e-6, "maximum": 1e-6}
    grey = cells.workbook.add_format({"font_color": "#b8c0ca"})
    sheet.conditional_format(1, first, _rows(wide), first + len(wide.headers) - 1, idle | {"format": grey})


def add_charts(cells: Cells, figures: Figures, dispatch: Wide, lakes: Wide | None) -> None:
    """Excel's own charts, which follow the cells. With hydrologies they follow the sheets' filters too."""
    sheet = cells.workbook.add_worksheet(CHARTS)
    sheet.hide_gridlines(2)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    units = range(LEADING, len(dispatch.headers))
    power = cells.workbook.add_chart({"type": "column", "subtype": "stacked"})
    for place, column in enumerate(units if len(units) <= MOST_SERIES else [LEADING - 1]):
        power.add_series(_series(figures, dispatch, column) | {"gap": 0, "fill": _paint(place)})
    if np.isfinite(dispatch.values[:, 0]).any():
        price = cells.workbook.add_chart({"type": "line"})
        line = {"color": colours.LOAD, "width": 1.5}
        price.add_series(_series(figures, dispatch, 0) | {"y2_axis": True, "line": line})
        price.set_y2_axis({"name": [dispatch.name, 0, len(side_headers(figures))], "num_format": "General"})
        power.combine(price)
    _place(cells, sheet, 0, power, "Dispatch against the price", "MW", dispatch)
    if lakes is not None:
        stored = cells.workbook.add_chart({"type": "line"})
        moving = np.argsort(-np.ptp(lakes.values, axis=(0, 2)), kind="stable")[: len(colours.DISTINCT)]
        for place, column in enumerate(moving.tolist()):
            stored.add_series(_series(figures, lakes, column) | {"line": _paint(place) | {"width": 1.5}})
        _place(cells, sheet, 1, stored, lakes.description, figures.units["volume"], lakes)


def add_units(cells: Cells, figures: Figures, runs: Sequence[Run]) -> None:
    labels = figures.labels
    totals = {"Energy (MWh)": [-run.energy if run.table == "pumps" else run.energy for run in runs]}
    if is_producer(figures.scenario):
        totals[f"Revenue ({labels['currency']})"] = [run.revenue for run in runs]
        totals[f"Captured price ({labels['price']})"] = [run.captured_price for run in runs]
        totals[f"Mean price ({labels['price']})"] = [run.mean_price for run in runs]
    totals |= {"Starts": [run.starts for run in runs], "Running time (h)": [run.hours for run in runs]}
    sheet = cells.workbook.add_worksheet(UNITS)
    cells.headings(sheet, ["Unit"], list(totals))
    sheet.freeze_panes(1, 1)
    sheet.fit_to_pages(1, 0)
    sheet.set_column(0, 0, 28)
    for row, run in enumerate(runs, start=1):
        write_text(sheet, row, 0, label(run))
    for column, (header, values) in enumerate(totals.items(), start=1):
        cells.column(sheet, column, header, np.array(values), whole=all(value % 1 == 0 for value in values))


def _rows(wide: Wide) -> int:
    return wide.values.shape[0] * wide.values.shape[2]


def _series(figures: Figures, wide: Wide, column: int) -> dict[str, Any]:
    column += len(side_headers(figures))
    return {
        "name": [wide.name, 0, column],
        "categories": [wide.name, 1, 0, _rows(wide), 0],
        "values": [wide.name, 1, column, _rows(wide), column],
    }


def _paint(place: int) -> dict[str, Any]:
    """The second time round, the colours are paler."""
    turn, colour = divmod(place, len(colours.DISTINCT))
    return {"color": colours.DISTINCT[colour], "transparency": 50 * turn}


def _place(cells: Cells, sheet: Any, place: int, chart: Any, title: str, unit: str, wide: Wide) -> None:
    every = math.ceil(_rows(wide) / 8)
    times = {"num_format": cells.date_format, "label_position": "low", "interval_unit": every, "interval_tick": every}
    chart.set_title({"name": title, "name_font": {"size": 12}})
    chart.set_x_axis(times | {"text_axis": True})  # a date axis would put a day's hours on one spot
    chart.set_y_axis(
        {"name": unit, "num_format": "General", "major_gridlines": {"visible": True, "line": {"color": "#e2e6eb"}}}
    )
    chart.set_legend({"position": "bottom"})
    chart.set_size(CHART_SIZE)
    sheet.insert_chart(place * ROWS_A_CHART, 0, chart)
