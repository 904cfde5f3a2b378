"""Two ensembles compared: in the terminal, on a page and in a notebook."""

import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from hydro import words
from hydro.report.comparison.page import write_html
from hydro.report.comparison.text import INPUTS_SHOWN, aligned, figures_of, first_few, plain_text
from hydro.report.ensemble.charts import added_fans, lake_fans, system_fans
from hydro.report.ensemble.page import MOST_ROWS, made_by
from hydro.report.graphics import colours
from hydro.report.graphics.chart import Chart, finite_range
from hydro.report.page import render
from hydro.studies.comparison.ensembles import EnsembleComparison
from hydro.studies.ensemble.digest import UNSERVED
from hydro.studies.ensemble.outcome import tally

STATISTICS = {"min": "Least", "p10": "10 %", "p50": "Median", "p90": "90 %", "max": "Greatest", "mean": "Mean"}
MIRRORED = ["max", "p90", "p50", "p10", "min", "mean"]
"""The statistics of the cost that give those of the profit."""

CLEAR = 2.0
"""A mean change of fewer standard errors than this may be chance."""

MEMBERS_SHOWN = 5


def headline(comparison: EnsembleComparison) -> str:
    sign, unit, subject = _sign(comparison), _unit(comparison), _subject(comparison)
    change, before = sign * comparison.change, sign * comparison.spread["a"]["mean"]
    verb = {"Profit": "earns", "Net energy": "yields", "Cost": "costs"}[subject]
    if not change:
        return f"B {verb} the same as A on average"
    share = f" ({words.percent(abs(change) / before)})" if before > 0 else ""
    return f"B {verb} {words.rounded(abs(change))} {unit} {'more' if change > 0 else 'less'} than A on average{share}"


def as_text(comparison: EnsembleComparison) -> str:
    return plain_text(_lines(_facts(comparison)))


def notebook_html(comparison: EnsembleComparison) -> str:
    return render("ensemble-comparison-cell.html", **_facts(comparison))


def write_page(comparison: EnsembleComparison, path: Path) -> Path:
    a, b = comparison.a, comparison.b
    system = _overlaid(list(system_fans(a).values()), list(system_fans(b).values()))
    first, second = ({"Volume of each lake": lake_fans(run), **added_fans(run)} for run in (a, b))
    each = {heading: _overlaid(first.get(heading, []), charts) for heading, charts in second.items()}
    detail = 2000 if sum(map(len, each.values())) <= 10 else 200
    page = render("ensemble-comparison.html", detail, **_facts(comparison), system=system, each_part=each)
    return write_html(page, path)


def _sign(comparison: EnsembleComparison) -> float:
    """Two ensembles that only sell are shown by their profits."""
    return -1.0 if comparison.a._only_sells and comparison.b._only_sells else 1.0


def _unit(comparison: EnsembleComparison) -> str:
    return comparison.a.summary["units"]["objective"]


def _subject(comparison: EnsembleComparison) -> str:
    return "Net energy" if _unit(comparison) == "MWh" else "Profit" if _sign(comparison) < 0 else "Cost"


def _facts(comparison: EnsembleComparison) -> dict[str, Any]:
    sign = _sign(comparison)
    spread = sign * comparison.spread.loc[MIRRORED if sign < 0 else list(STATISTICS)]
    members = comparison.members.assign(**{side: sign * comparison.members[side] for side in ("a", "b", "change")})
    gain = members["change"] * (-1 if _subject(comparison) == "Cost" else 1)
    return {
        "headline": headline(comparison),
        "evidence": _evidence(comparison, int((gain > 0).sum()), int((gain < 0).sum())),
        "runs": [
            {"side": side, "name": name, "made": made_by(run.summary), "tally": tally(run.summary["statuses"])}
            for side, name, run in zip("AB", comparison.names, (comparison.a, comparison.b), strict=True)
        ],
        "subject": _subject(comparison),
        "unit": _unit(comparison),
        "notes": comparison.notes,
        "inputs": comparison.inputs.to_dict("records"),
        "spread": [(label, *row) for label, row in zip(STATISTICS.values(), spread.to_numpy(), strict=True)],
        "totals": [(name, *row) for name, *row in comparison.totals.itertuples()],
        "breaches": [
            ("Unserved load" if key == UNSERVED else key, *row) for key, *row in comparison.breaches.itertuples()
        ],
        "members": members.assign(gain=gain).head(MOST_ROWS).to_dict("records"),
        "greatest": members["change"].abs().max(),
    }


def _evidence(comparison: EnsembleComparison, better: int, worse: int) -> str:
    """How often B wins, and whether the mean change stands out from the differences between members."""
    sentences = []
    if count := len(comparison.paired):
        sentences.append(f"B does better in {better:,} of {words.counted(count, 'member')}, and worse in {worse:,}.")
    if comparison.change and math.isfinite(error := comparison.error):
        doubt = ", so the difference may be chance" if abs(comparison.change) < CLEAR * error else ""
        sentences.append(f"The mean's standard error is {words.rounded(error, 2)} {_unit(comparison)}{doubt}.")
    return " ".join(sentences)


def _overlaid(a: list[Chart], b: list[Chart]) -> list[Chart]:
    """Of each fan that both have, the median and the range from 10 to 90 %."""
    others = {(chart.title, chart.unit): chart for chart in a}
    charts = []
    for chart in b:
        if (other := others.get((chart.title, chart.unit))) is not None:
            marks = [
                replace(other.marks[1], label="A, 10 to 90 %", colour=colours.THERMAL),
                replace(chart.marks[1], label="B, 10 to 90 %", colour=colours.HYDRO),
                replace(other.marks[-1], label="A, median", colour=colours.THERMAL, style="dashed"),
                replace(chart.marks[-1], label="B, median", colour=colours.HYDRO),
            ]
            ends = [row for mark in marks for row in (mark.values, mark.base) if row is not None]
            if any(abs(end) > 1e-6 for end in finite_range(ends)):
                charts.append(replace(chart, marks=marks, limits=chart.limits and finite_range(ends)))
    return charts


def _lines(facts: dict[str, Any]) -> Iterator[str]:
    yield from (f"{run['side']}: {run['name']}, {run['made']}; {run['tally']}" for run in facts["runs"])
    yield f"{facts['headline']}."
    yield from filter(None, [facts["evidence"]])
    yield from (f"Note: {note}" for note in facts["notes"])
    if inputs := [f"  {row['key']}: {row['change']}" for row in facts["inputs"]]:
        yield from ("", "Inputs", *first_few(inputs, INPUTS_SHOWN))

    changed = sorted((row for row in facts["members"] if abs(row["change"]) > 0), key=lambda row: -abs(row["change"]))
    sections = {
        f"{facts['subject']}, {facts['unit']}": facts["spread"],
        "Means": [(f"{name}, {unit}", *row) for name, unit, *row in facts["totals"]],
        "Members with a breach": facts["breaches"][:INPUTS_SHOWN],
        "Members that change most": [
            (row["member"], row["a"], row["b"], row["change"]) for row in changed[:MEMBERS_SHOWN]
        ],
    }
    rows: list[list[str]] = []
    for heading, section in sections.items():
        if section:
            rows.append([heading, *(["", "", ""] if rows else ["A", "B", "change"])])
            rows += [[f"  {label}", *figures_of(*row)] for label, *row in section]
    yield from ("", *aligned(rows))
