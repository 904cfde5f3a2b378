"""A comparison as a page, and in a notebook."""

import os
from pathlib import Path
from typing import Any

import numpy as np

from hydro import words
from hydro.report.comparison.text import column_label, cost_rows, cost_title, headline, series_lines, shown_sign
from hydro.report.graphics import colours
from hydro.report.graphics.chart import Chart, Mark, finite_range
from hydro.report.page import POINTS, render
from hydro.schedule.analysis.catalogue import NOUNS
from hydro.schedule.analysis.figures import LEADING
from hydro.schedule.analysis.verdict import verdict
from hydro.studies.comparison.result import Comparison
from hydro.studies.comparison.series import Pair

COLOURS = {
    "load": colours.LOAD,
    "renewables": colours.RENEWABLES,
    "curtailed": colours.RENEWABLES,
    "losses": colours.LOSSES,
    "hydro": colours.HYDRO,
    "thermal": colours.THERMAL,
    "market": colours.BOUGHT,
    "shortage": colours.UNSERVED,
    "pumping": colours.PUMPING,
    "price": colours.PRICE,
    "volume": colours.VOLUME,
    "outflow": colours.INFLOW,
    "spill": colours.SPILL,
    "water_value": colours.WATER_VALUE,
    "flow": colours.CANAL,
}
CHARTED = (("areas", "price"), ("lines", "flow"), ("renewables", "curtailed"), ("canals", "flow"))
"""Beside the system and the reservoirs, the most changed series of these kinds are drawn."""


def write_page(comparison: Comparison, path: Path) -> Path:
    return write_html(_page(comparison), path)


def write_html(page: str, path: Path) -> Path:
    """An earlier page is replaced whole or not at all."""
    draft = path.parent / f".hydro-comparing-{os.getpid()}"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            draft.write_text(page, encoding="utf-8")
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise OSError(error.errno, f"Cannot write {path}: {error.strerror or error}.") from error
    return path


def notebook_html(comparison: Comparison) -> str:
    return render("comparison-notebook.html", **_tables(comparison))


def _page(comparison: Comparison) -> str:
    units = comparison._figures[0].units
    drawn = [pair for pair in comparison._pairs if np.abs(np.r_[pair.a.values, pair.b.values]).max() > 1e-8]
    lakes: dict[str, list[Pair]] = {}
    for pair in drawn:
        if pair.table == "reservoirs":
            lakes.setdefault(pair.name, []).append(pair)
    weights = {name: sum(pair.weight for pair in each) for name, each in lakes.items()}
    order = sorted(lakes, key=lambda name: -weights[name])
    system = [pair for pair in drawn if pair.table == "system" and (pair.change or pair.column in ("hydro", "price"))]
    others = [
        _chart(pair, f"{NOUNS[table].capitalize()} {pair.name}: {column_label(column).lower()}", units)
        for table, column in CHARTED
        for pair in [each for each in comparison._changed if (each.table, each.column) == (table, column)][:LEADING]
    ]
    return render(
        "comparison.html",
        most_points=int(
            np.clip(POINTS // (2 * (len(system) + len(others) + sum(map(len, lakes.values()))) + 1), 24, 2000)
        ),
        **_tables(comparison),
        system=[_chart(pair, column_label(pair.column), units) for pair in system],
        others=others,
        lakes={name: [_chart(pair, column_label(pair.column), units) for pair in lakes[name]] for name in order},
        changes={name: [column_label(pair.column).lower() for pair in lakes[name] if pair.change] for name in order},
        leading=[name for name in order[:LEADING] if weights[name]],
    )


def _tables(comparison: Comparison) -> dict[str, Any]:
    runs = comparison.a, comparison.b
    return {
        "runs": [
            {
                "side": side,
                "name": name,
                "title": run.scenario.name,
                "period": words.period(run.scenario.horizon.edges[0], run.scenario.horizon.edges[-1]),
                "verdict": verdict(run),
                "objective": shown_sign(comparison) * run.objective,
                "unit": run.summary["units"]["objective"],
            }
            for side, name, run in zip("AB", comparison.names, runs, strict=True)
        ],
        "headline": headline(comparison),
        "notes": comparison.notes,
        "inputs": comparison.inputs.to_dict("records"),
        "cost_title": cost_title(comparison),
        "costs": cost_rows(comparison),
        "totals": [(f"{name}, {words.unit(unit)}", *row) for name, unit, *row in comparison.totals.itertuples()],
        "series": series_lines(comparison),
    }


def _chart(pair: Pair, title: str, units: dict[str, str]) -> Chart:
    marks = [
        Mark("B", COLOURS.get(pair.column, colours.HYDRO), *pair.b),
        Mark("A", colours.REFERENCE, *pair.a, style="dashed"),
    ]
    close_up = pair.column in ("volume", "price", "water_value")  # these move little beside their size
    return Chart(
        title, units[pair.quantity], marks[::-1], finite_range([pair.a.values, pair.b.values]) if close_up else None
    )
