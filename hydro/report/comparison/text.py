"""A comparison in words, for the terminal and for the page."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from rich.cells import cell_len

from hydro import words
from hydro.report.schedule.totals import cost_label
from hydro.studies.comparison.result import Comparison

INPUTS_SHOWN, SERIES_SHOWN = 20, 8

_COLUMNS = {
    "hydro": "hydro generation",
    "thermal": "thermal generation",
    "market": "net purchases",
    "shortage": "unserved load",
}
_ELEMENTS = {"plants": "the plant ", "pumps": "the pump ", "canals": "the canal ", "thermal": "the thermal unit "}


def headline(comparison: Comparison) -> str:
    a, b, change = comparison.a, comparison.b, comparison.costs["change"].iloc[-1]
    units = [run.summary["units"]["objective"] for run in (a, b)]
    if math.isnan(change):
        first, second = (words.rounded(run.objective, 4) for run in (a, b))
        return f"A comes to {first} {units[0]}, and B to {second} {units[1]}"
    verb = "yields" if a.scenario.objective == "energy" else "costs"
    if not change:
        return f"B {verb} the same as A"
    share = f" ({words.percent(abs(change / a.objective))})" if a.objective > 0 else ""
    return f"B {verb} {words.rounded(abs(change))} {units[0]} {'more' if change > 0 else 'less'} than A{share}"


def column_label(column: str) -> str:
    return _COLUMNS.get(column, column.replace("_", " ")).capitalize()


def series_lines(comparison: Comparison) -> list[dict[str, Any]]:
    """The rows of `schedules`, each with `what` it is and `when` it changes most."""
    return [
        {
            "what": column_label(row["column"])
            + (f" of {_ELEMENTS.get(row['table'], '')}{row['name']}" if row["name"] else ""),
            "when": words.moment(row["start"])
            if row["start"] == row["end"]
            else words.period(row["start"], row["end"]),
            "change": row["change"],
            "unit": row["unit"],
        }
        for row in comparison.schedules.to_dict("records")
    ]


def as_text(comparison: Comparison) -> str:
    """It adds only ASCII to what the planner typed, for the sake of old terminals."""
    return "\n".join(words.visible(line).replace("\n", "\\n").rstrip() for line in _lines(comparison))


def _lines(comparison: Comparison) -> Iterator[str]:
    runs = comparison.a, comparison.b
    for side, name, run in zip("AB", comparison.names, runs, strict=True):
        title = name if name == run.scenario.name else f"{name} ({run.scenario.name})"
        yield f"{side}: {title}, {run.status}{'' if run.feasible else ', NOT feasible'}"
    yield f"{headline(comparison).replace('−', '-')}."
    yield from (f"Note: {note}" for note in comparison.notes)

    inputs = [
        f"  {key}: {change}" for key, change in zip(comparison.inputs["key"], comparison.inputs["change"], strict=True)
    ]
    yield from ("", "Inputs", *_first(inputs or ["  the same"], INPUTS_SHOWN))

    unit = " and ".join(dict.fromkeys(run.summary["units"]["objective"] for run in runs))
    rows = [[f"{'Objective' if 'MWh' in unit else 'Cost'}, {unit}", "A", "B", "change"]]
    rows += [[f"  {cost_label(part)}", *_figures(*row)] for part, *row in comparison.costs.itertuples()]
    rows += [["Energy and water", "", "", ""]]
    rows += [[f"  {name}, {unit}", *_figures(*row)] for name, unit, *row in comparison.totals.itertuples()]
    yield from ("", *_aligned(rows))

    series = [
        f"  {line['what']}: {_plain(words.signed(line['change']))} {line['unit']}, {line['when']}"
        for line in series_lines(comparison)
    ]
    yield from (
        "",
        "Largest changes in the schedule",
        *_first(series or ["  none where both can be compared"], SERIES_SHOWN),
    )


def _figures(a: float, b: float, change: float) -> list[str]:
    return [_plain(text) for text in (words.number(a), words.number(b), words.signed(change))]


def _plain(figure: str) -> str:
    return figure.replace("−", "-").replace(words.BLANK, "n/a")


def _first(lines: list[str], most: int) -> list[str]:
    return lines if len(lines) <= most + 1 else [*lines[:most], f"  ... and {len(lines) - most:,} more"]


def _aligned(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    for label, *figures in rows:
        cells = [figure.rjust(width) for figure, width in zip(figures, widths[1:], strict=True)]
        yield "   ".join([label + " " * (widths[0] - cell_len(label)), *cells])
