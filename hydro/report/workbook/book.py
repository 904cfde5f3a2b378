"""schedule.xlsx: a summary, then a sheet for each quantity with time down the side."""

import io
import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xlsxwriter

from hydro import words
from hydro.arrays import Floats
from hydro.report.schedule import rules, totals
from hydro.schedule.analysis.figures import Figures
from hydro.schedule.analysis.totals import energies, waters
from hydro.schedule.analysis.verdict import audit_sentence, verdict

SHEETS = (
    ("Volume", "reservoirs", "volume_end", "volume", "Volume at the end of each interval"),
    ("Level", "reservoirs", "level", "level", "Mean level of the surface"),
    ("Inflow", "reservoirs", "inflow", "flow", "Local inflow"),
    ("Arrivals", "reservoirs", "arrivals", "flow", "Water that arrives from other reservoirs"),
    ("Spill", "reservoirs", "spill", "flow", "Water released past the turbines"),
    ("Outflow", "reservoirs", "outflow", "flow", "Flow into the river below"),
    ("Water value", "reservoirs", "water_value", "water_value", "Worth of one more unit of volume flowing in"),
    ("Plant flow", "plants", "flow", "flow", "Flow through each plant"),
    ("Plant head", "plants", "head", "level", "Net head of each plant"),
    ("Plant power", "plants", "power", "power", "Power of each plant"),
    ("Pump flow", "pumps", "flow", "flow", "Flow through each pump"),
    ("Pump power", "pumps", "power", "power", "Power drawn by each pump"),
    ("Canal flow", "canals", "flow", "flow", "Flow in each canal"),
    ("Thermal power", "thermal", "power", "power", "Power of each thermal unit"),
    ("Thermal cost", "thermal", "cost", "currency", "Cost of each thermal unit over the interval"),
)
"""Name, table, column, kind of unit and description."""

_EXCEL_EPOCH = pd.Timestamp("1899-12-30")
_FIRST_TRUE_DATE = 61  # Excel takes 1900 for a leap year, and has no earlier dates


class Wide(NamedTuple):
    name: str
    description: str
    headers: list[str]
    values: Floats  # (hydrologies, columns, intervals)


def write_workbook(figures: Figures, path: Path) -> None:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as workbook:
        book, sheets = _Book(workbook, figures), list(_wide_sheets(figures))
        book.add_summary(sheets)
        for sheet in sheets:
            book.add_wide(sheet)
        book.add_rules()
    path.write_bytes(content.getvalue())


def _wide_sheets(figures: Figures) -> Iterator[Wide]:
    labels = figures.labels
    powers = (
        ("load", "hydro", "pumping", "thermal", "market", "shortage") if figures.has_balance else ("hydro", "pumping")
    )
    system = {"hours": "h", **dict.fromkeys(powers, "MW")}
    system |= {"price": labels["price"]} if figures.has_balance else {}
    system["cost"] = labels["objective"]
    titles = {} if figures.has_balance else {"cost": "Net energy"}
    headers = [f"{titles.get(column, column.capitalize())} ({unit})" for column, unit in system.items()]
    values = np.stack([figures.system(column) for column in system], axis=1)
    yield Wide("System", "Power and the objective in each interval", headers, values)
    for name, table, column, quantity, description in SHEETS:
        grid = figures.grid(table, column)
        known = np.asarray(np.isfinite(grid).any(axis=(0, 2)))
        if known.any() and (figures.has_balance or table != "thermal"):
            things = [thing for thing, has in zip(getattr(figures.scenario, table), known, strict=True) if has]
            yield Wide(name, description, [f"{thing} ({labels[quantity]})" for thing in things], grid[:, known])


class _Book:
    def __init__(self, workbook: Any, figures: Figures) -> None:
        self.workbook, self.figures = workbook, figures
        edges = figures.edges
        add = workbook.add_format
        self.title, self.bold = add({"bold": True, "font_size": 14}), add({"bold": True})
        self.wrapped = add({"text_wrap": True, "valign": "top", "align": "left"})
        self.top = add({"valign": "top"})
        heading = {"bold": True, "bg_color": "#e8eef3", "bottom": 1, "text_wrap": True}
        self.heading, self.figure_heading = add(heading), add(heading | {"align": "right"})
        clock = " hh:mm" if edges.hour.any() or edges.minute.any() else ""
        self.date = add({"num_format": f"yyyy-mm-dd{clock}", "align": "left"})
        self.decimals = [add({"num_format": "#,##0" + f".{'0' * places}" * bool(places)}) for places in range(6)]

    def add_summary(self, sheets: Sequence[Wide]) -> None:
        figures, sheet = self.figures, self.workbook.add_worksheet("Summary")
        sheet.hide_gridlines(2)
        sheet.fit_to_pages(1, 0)
        for column, width in enumerate((28, 20, 62)):
            sheet.set_column(column, column, width)
        _text(sheet, 0, 0, figures.scenario.name, self.title)
        sheet.freeze_panes(1, 0)
        for row, (label, value, unit) in enumerate(_summary_lines(figures, sheets), start=2):
            if value is None:
                _text(sheet, row, 0, label, self.bold)
                continue
            _text(sheet, row, 0, label, self.top)
            if isinstance(value, pd.Timestamp):
                self._time(sheet, row, 1, value)
            elif isinstance(value, str):
                sheet.merge_range(row, 1, row, 2, "", self.wrapped)
                sheet.set_row(row, 15 * (1 + len(value) // 85))
                _text(sheet, row, 1, value, self.wrapped)
            elif math.isfinite(value):
                sheet.write_number(row, 1, value, self.decimals[2])
            if unit:
                _text(sheet, row, 2, unit)

    def add_wide(self, wide: Wide) -> None:
        figures, sheet = self.figures, self.workbook.add_worksheet(wide.name)
        hydrologies = list(figures.scenario.hydrology)
        side = ["Start", "End", *["UTC offset"] * bool(figures.edges.tz), *["Hydrology"] * bool(hydrologies)]
        self._headings(sheet, side, wide.headers)
        sheet.freeze_panes(1, len(side))
        sheet.set_column(0, len(side) - 1, 17)
        edges = list(figures.edges)
        for row, (interval, case) in enumerate(np.ndindex(len(figures.hours), len(wide.values)), start=1):
            self._time(sheet, row, 0, edges[interval])
            self._time(sheet, row, 1, edges[interval + 1])
            texts = [edges[interval].isoformat()[19:]] * bool(figures.edges.tz) + hydrologies[case : case + 1]
            for column, text in enumerate(texts, start=2):
                _text(sheet, row, column, text)
        columns = wide.values.transpose(1, 2, 0).reshape(len(wide.headers), -1)
        for column, (header, values) in enumerate(zip(wide.headers, columns, strict=True), start=len(side)):
            sheet.set_column(column, column, min(max(15, len(header) + 3), 30))
            style = self._decimals_for(values)
            for row, value in enumerate(values.tolist(), start=1):
                if math.isfinite(value):
                    sheet.write_number(row, column, value, style)
        if hydrologies:
            sheet.autofilter(0, 0, columns.shape[1], len(side) - 1)

    def add_rules(self) -> None:
        if not (binding := rules.binding_rules(self.figures)):
            return
        sheet, unit = self.workbook.add_worksheet("Binding rules"), self.figures.labels["objective"]
        worth = [f"Worth of easing by one unit ({unit})", f"Worth of easing by 1 % ({unit})"]
        self._headings(sheet, ["Rule", "Bound", "Unit"], worth)
        _text(sheet, 0, 5, "In words", self.heading)
        sheet.set_row(0, 30)
        sheet.freeze_panes(1, 1)
        for column, width in enumerate((42, 8, 14, 20, 20, 150)):
            sheet.set_column(column, column, width)
        for row, rule in enumerate(binding, start=1):
            for column, text in ((0, rule.key), (1, rule.side), (2, rule.unit), (5, f"{rule.sentence} {rule.detail}")):
                _text(sheet, row, column, text)
            sheet.write_row(row, 3, (rule.per_unit, rule.per_percent), self.decimals[2])

    def _headings(self, sheet: Any, texts: Sequence[str], figures: Sequence[str]) -> None:
        for column, header in enumerate([*texts, *figures]):
            _text(sheet, 0, column, header, self.heading if column < len(texts) else self.figure_heading)
        sheet.repeat_rows(0)

    def _time(self, sheet: Any, row: int, column: int, time: pd.Timestamp) -> None:
        """On the scenario's own clock, as Excel has no time zones."""
        local = time.tz_localize(None)
        days = (local.to_pydatetime() - _EXCEL_EPOCH.to_pydatetime()).total_seconds() / 86400
        if days >= _FIRST_TRUE_DATE:
            sheet.write_number(row, column, days, self.date)
        else:
            _text(sheet, row, column, local.isoformat(" ", "minutes"))

    def _decimals_for(self, values: Floats) -> Any:
        greatest = float(np.abs(values[np.isfinite(values)]).max(initial=0.0))
        return self.decimals[2 if greatest < 1e-6 else int(np.clip(4 - math.floor(math.log10(greatest)), 0, 5))]


def _summary_lines(figures: Figures, sheets: Sequence[Wide]) -> Iterator[tuple[str, Any, str]]:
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
    yield totals.objective_title(figures), schedule.objective, labels["objective"]
    yield from ((f"  {part.label}", part.value, labels["objective"]) for part in totals.cost_parts(figures))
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
    yield from ((sheet.name, sheet.description, "") for sheet in sheets)


def _text(sheet: Any, row: int, column: int, text: str, style: Any = None) -> None:
    """Never a formula, a link or a number."""
    text = words.visible(text)
    if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take this for its own markup
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], *([style] if style else []))
    else:
        sheet.write_string(row, column, text, style)
