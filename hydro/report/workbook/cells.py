"""Cells of text, times and figures, in the workbook's few styles."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from hydro import words
from hydro.arrays import Floats

_EXCEL_EPOCH = pd.Timestamp("1899-12-30")
_FIRST_TRUE_DATE = 61  # Excel takes 1900 for a leap year, and has no earlier dates


class Cells:
    def __init__(self, workbook: Any, edges: pd.DatetimeIndex) -> None:
        self.workbook = workbook
        add = workbook.add_format
        self.title = add({"bold": True, "font_size": 14})
        self.bold = add({"bold": True})
        self.wrapped = add({"text_wrap": True, "valign": "top", "align": "left"})
        self.top = add({"valign": "top"})
        heading = {"bold": True, "bg_color": "#e8eef3", "bottom": 1, "text_wrap": True}
        self.heading = add(heading)
        self.figure_heading = add(heading | {"align": "right"})
        self.date_format = "yyyy-mm-dd hh:mm" if edges.hour.any() or edges.minute.any() else "yyyy-mm-dd"
        self.date = add({"num_format": self.date_format, "align": "left"})
        self.decimals = [add({"num_format": "#,##0" + f".{'0' * places}" * bool(places)}) for places in range(6)]

    def headings(self, sheet: Any, texts: Sequence[str], figures: Sequence[str]) -> None:
        for column, header in enumerate([*texts, *figures]):
            write_text(sheet, 0, column, header, self.heading if column < len(texts) else self.figure_heading)
        sheet.repeat_rows(0)

    def time(self, sheet: Any, row: int, column: int, time: pd.Timestamp) -> None:
        """On the scenario's own clock, as Excel has no time zones."""
        local = time.tz_localize(None)
        days = (local.to_pydatetime() - _EXCEL_EPOCH.to_pydatetime()).total_seconds() / 86400
        if days >= _FIRST_TRUE_DATE:
            sheet.write_number(row, column, days, self.date)
        else:
            write_text(sheet, row, column, local.isoformat(" ", "minutes"))

    def column(self, sheet: Any, column: int, header: str, values: Floats, whole: bool = False) -> None:
        """Figures from the second row down, with as many decimals as suit the greatest."""
        sheet.set_column(column, column, min(max(15, len(header) + 3), 30))
        greatest = float(np.abs(values[np.isfinite(values)]).max(initial=0.0))
        places = 2 if greatest < 1e-6 else int(np.clip(4 - math.floor(math.log10(greatest)), 0, 5))
        style = self.decimals[0 if whole else places]
        for row, value in enumerate(values.tolist(), start=1):
            if math.isfinite(value):
                sheet.write_number(row, column, value, style)


def write_text(sheet: Any, row: int, column: int, text: str, style: Any = None) -> None:
    """Never a formula, a link or a number."""
    text = words.visible(text)
    if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take this for its own markup
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], *([style] if style else []))
    else:
        sheet.write_string(row, column, text, style)
