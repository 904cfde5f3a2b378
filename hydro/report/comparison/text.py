"""A comparison in words, for the terminal and for the page."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from rich.cells import cell_len

from hydro import words
from hydro.report.schedule.totals import cost_label
from hydro.schedule.analysis.catalogue import NOUNS
from hydro.schedule.analysis.trade import only_sells
from hydro.studies.comparison.result import Comparison

INPUTS_SHOWN, SERIES_SHOWN = 20, 8

_COLUMNS = {
    "hydro": "hydro generation",
    "thermal": "thermal generation",
    "market": "net purchases",
    "renewables": "renewable generation",
    "shortage": "unserved load",
    "imports": "net imports",
    "curtailed": "curtailment",
    "on": "state (1 is on)",
}
_ELEMENTS = {table: f"the {noun} " for table, noun in NOUNS.items() if table != "reservoirs"}


def shown_sign(comparison: Comparison) -> float:
    """Two runs that only sell are shown by their profits."""
    return -1.0 if only_sells(comparison.a.scenario) and only_sells(comparison.b.scenario) else 1.0


def cost_title(comparison: Comparison) -> str:
    if any(run.scenario.objective == "energy" for run in (comparison.a, comparison.b)):
        return "Objective"
    return "Profit" if shown_sign(comparison) < 0 else "Cost"


def cost_rows(comparison: Comparison) -> list[tuple[Any, ...]]:
    """Each part's label, with A, B and the change."""
    sign = shown_sign(comparison)
    return [(cost_label(part, sign < 0), *row) for part, *row in (sign * comparison.costs).itertuples()]


def headline(comparison: Comparison) -> str:
    a, b, sign = comparison.a, comparison.b, shown_sign(comparison)
    change = sign * comparison.costs["change"].iloc[-1]
    units = [run.summary["units"]["objective"] for run in (a, b)]
    if math.isnan(change):
        first, second = (words.rounded(sign * run.objective, 4) for run in (a, b))
        return f"A comes to {first} {units[0]}, and B to {second} {units[1]}"
    verb = "earns" if sign < 0 else "yields" if a.scenario.objective == "energy" else "costs"
    if not change:
        return f"B {verb} the same as A"
    share = f" ({words.percent(abs(change / a.objective))})" if sign * a.objective > 0 else ""
    doubt = ", which is within the gaps" if comparison._within_gaps else ""
    return f"B {verb} {words.rounded(abs(change))} {units[0]} {'more' if change > 0 else 'less'} than A{share}{doubt}"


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
    return plain_text(_lines(comparison))


def plain_text(lines: Iterable[str]) -> str:
    """It adds only ASCII to what the planner typed, for the sake of old terminals."""
    return "\n".join(words.printable(line).rstrip() for line in lines)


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
    yield from ("", "Inputs", *first_few(inputs or ["  the same"], INPUTS_SHOWN))

    unit = " and ".join(dict.fromkeys(run.summary["units"]["objective"] for run in runs))
    rows = [[f"{cost_title(comparison)}, {unit}", "A", "B", "change"]]
    rows += [[f"  {label}", *figures_of(*row)] for label, *row in cost_rows(comparison)]
    rows += [["Energy and water", "", "", ""]]
    rows += [[f"  {name}, {unit}", *figures_of(*row)] for name, unit, *row in comparison.totals.itertuples()]
    yield from ("", *aligned(rows))

    series = [
        f"  {line['what']}: {_plain(words.signed(line['change']))} {line['unit']}".rstrip() + f", {line['when']}"
        for line in series_lines(comparison)
    ]
    yield from (
        "",
        "Largest changes in the schedule",
        *first_few(series or ["  none where both can be compared"], SERIES_SHOWN),
    )


def figures_of(a: float, b: float, change: float) -> list[str]:
    return [_plain(text) for text in (words.number(a), words.number(b), words.signed(change))]


def _plain(figure: str) -> str:
    return figure.replace("−", "-").replace(words.BLANK, "n/a")


def first_few(lines: list[str], most: int) -> list[str]:
    return lines if len(lines) <= most + 1 else [*lines[:most], f"  ... and {len(lines) - most:,} more"]


def aligned(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    for label, *figures in rows:
        cells = [figure.rjust(width) for figure, width in zip(figures, widths[1:], strict=True)]
        yield "   ".join([label + " " * (widths[0] - cell_len(label)), *cells])
