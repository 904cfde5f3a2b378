"""schedule.xlsx: a summary, the dispatch, then a sheet for each quantity with time down the side."""

import io
import math
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import pandas as pd
import xlsxwriter

from hydro.report.schedule import rules, totals
from hydro.report.workbook import dispatch
from hydro.report.workbook.cells import Cells, write_text
from hydro.report.workbook.wide import add_wide, named_apart, parts, table_sheets
from hydro.schedule.analysis import trade
from hydro.schedule.analysis.figures import Figures
from hydro.schedule.analysis.totals import energies, objective_title, waters
from hydro.schedule.analysis.verdict import audit_sentence, verdict

SUMMARY, RULES = "Summary", "Binding rules"


def write_workbook(figures: Figures, path: Path) -> None:
    scenario = figures.scenario
    runs = trade.runs(figures) if trade.is_producer(scenario) or trade.is_committed(scenario) else []
    whole = [*([dispatch.dispatch_sheet(figures, runs)] if runs else []), *table_sheets(figures)]
    cut = (part for wide in whole for part in parts(figures, wide))
    sheets = list(named_apart(cut, taken=(SUMMARY, RULES, dispatch.CHARTS, dispatch.UNITS)))
    contents = {dispatch.CHARTS: "The dispatch and the lakes", dispatch.UNITS: "Each unit's totals"} if runs else {}
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True, "use_zip64": True}) as workbook:
        cells = Cells(workbook, figures.edges)
        _add_summary(cells, figures, contents | {wide.name: wide.description for wide in sheets})
        if runs:
            dispatch.add_charts(
                cells, figures, sheets[0], next((wide for wide in sheets if wide.name == "Volume"), None)
            )
            dispatch.add_units(cells, figures, runs)
        for wide in sheets:
            sheet = add_wide(cells, figures, wide)
            if wide.name.startswith(dispatch.DISPATCH):
                dispatch.grey_out_idle_units(cells, sheet, figures, wide)
        _add_rules(cells, figures)
    path.write_bytes(content.getvalue())


def _add_summary(cells: Cells, figures: Figures, sheets: Mapping[str, str]) -> None:
    sheet = cells.workbook.add_worksheet(SUMMARY)
    sheet.hide_gridlines(2)
    sheet.fit_to_pages(1, 0)
    for column, width in enumerate((28, 20, 62)):
        sheet.set_column(column, column, width)
    write_text(sheet, 0, 0, figures.scenario.name, cells.title)
    sheet.freeze_panes(1, 0)
    for row, (label, value, unit) in enumerate(_summary_lines(figures, sheets), start=2):
        if value is None:
            write_text(sheet, row, 0, label, cells.bold)
            continue
        write_text(sheet, row, 0, label, cells.top)
        if isinstance(value, pd.Timestamp):
            cells.time(sheet, row, 1, value)
        elif isinstance(value, str):
            sheet.merge_range(row, 1, row, 2, "", cells.wrapped)
            sheet.set_row(row, 15 * (1 + len(value) // 85))
            write_text(sheet, row, 1, value, cells.wrapped)
        elif math.isfinite(value):
            sheet.write_number(row, 1, value, cells.decimals[2])
        if unit:
            write_text(sheet, row, 2, unit)


def _add_rules(cells: Cells, figures: Figures) -> None:
    if not (binding := rules.binding_rules(figures)):
        return
    sheet, unit = cells.workbook.add_worksheet(RULES), figures.labels["objective"]
    worth = [f"Worth of easing by one unit ({unit})", f"Worth of easing by 1 % ({unit})"]
    cells.headings(sheet, ["Rule", "Bound", "Unit"], worth)
    write_text(sheet, 0, 5, "In words", cells.heading)
    sheet.set_row(0, 30)
    sheet.freeze_panes(1, 1)
    for column, width in enumerate((42, 8, 14, 20, 20, 150)):
        sheet.set_column(column, column, width)
    for row, rule in enumerate(binding, start=1):
        for column, text in ((0, rule.key), (1, rule.side), (2, rule.unit), (5, f"{rule.sentence} {rule.detail}")):
            write_text(sheet, row, column, text)
        sheet.write_row(row, 3, (rule.per_unit, rule.per_percent), cells.decimals[2])


def _summary_lines(figures: Figures, sheets: Mapping[str, str]) -> Iterator[tuple[str, Any, str]]:
    """Label, value and unit. A value of None makes a heading."""
    schedule, labels, said = figures.schedule, figures.labels, verdict(figures.schedule)
    gap = ("", None, "")
    yield "Status", f"{said.label}. {said.meaning}", ""
    if not figures.has_prices:
        yield "Prices", "Prices and water values are not reliable, because the schedule is not optimal.", ""
    yield "Audit", audit_sentence(schedule), ""
    yield "From", figures.edges[0], f"local time in {figures.edges.tz}" if figures.edges.tz else ""
    yield "Until", figures.edges[-1], ""
    yield "Solved by", f"hydro-thermal {schedule.summary.get('version', '')}", ""
    yield from (gap, ("Objective", None, ""))
    yield (
        objective_title(figures),
        totals.shown_sign(schedule.scenario) * schedule.objective,
        labels["objective"],
    )
    yield from ((f"  {part.label}", part.value, labels["objective"]) for part in totals.cost_parts(figures))
    if schedule.scenario.discount:
        yield "Discounted at", 100 * schedule.scenario.discount, "% a year; prices are in the money of their interval"
    if trade.is_producer(schedule.scenario):
        earned = trade.earnings(trade.runs(figures))
        yield from (gap, ("Trade", None, ""))
        yield "Revenue", earned.revenue, labels["currency"]
        yield "Paid for pumping", earned.pumping, labels["currency"]
        yield "Captured price", earned.captured_price, labels["price"]
        yield "Mean price", earned.mean_price, labels["price"]
    expected = ", expected" if len(figures.probabilities) > 1 else ""
    delivered = {duty.name: duty.delivered for duty in totals.duties(figures)}
    for heading, values, unit in (
        (f"Energy{expected}", {name: mwh for name, mwh in energies(figures).items() if mwh}, "MWh"),
        (f"Water{expected}", waters(figures), labels["volume"]),
        (f"Irrigation delivered{expected}", delivered, labels["volume"]),
        ("Hydrology", figures.scenario.hydrology, "probability"),
    ):
        if values:
            yield from (gap, (heading, None, ""))
            yield from ((name, value, unit) for name, value in values.items())
    notes = [("Breach", breach.sentence, "") for breach in rules.breaches(figures)]
    if notes := notes + [("Warning", warning, "") for warning in schedule.summary["warnings"]]:
        yield from (gap, ("Breaches and warnings", None, ""), *notes)
    yield from (gap, ("Sheets", None, ""))
    yield from ((name, description, "") for name, description in sheets.items())
