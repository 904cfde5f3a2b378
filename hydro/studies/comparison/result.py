"""Two schedules compared."""

import math
from collections.abc import Iterator
from functools import cached_property
from os import PathLike
from pathlib import Path

import pandas as pd

from hydro import words
from hydro.schedule import Schedule
from hydro.schedule.analysis import totals
from hydro.schedule.analysis.catalogue import NOUNS
from hydro.schedule.analysis.figures import Figures
from hydro.schedule.analysis.verdict import distance_from_bound, operation_sentence, verdict
from hydro.studies.comparison.inputs import input_changes
from hydro.studies.comparison.series import Pair, conversion, on_clock_of, pairs


class Comparison:
    """What `hydro.compare` returns. B's figures are in A's units, except money, which is never converted."""

    def __init__(self, a: Schedule, b: Schedule, names: tuple[str, str]) -> None:
        self.a, self.b, self.names = a, b, names
        self._figures = Figures(a), Figures(b)

    @property
    def change(self) -> float:
        """B's objective less A's; NaN if they are in different units."""
        return self.b.objective - self.a.objective if conversion(*self._figures, "objective") else math.nan

    @cached_property
    def inputs(self) -> pd.DataFrame:
        """Each `key` of the scenarios that differs, with `a` and `b` (None if absent) and the `change` in words."""
        return input_changes(self.a.scenario, self.b.scenario)

    @cached_property
    def costs(self) -> pd.DataFrame:
        """`a`, `b` and `change` for each part of the objective that is not 0 in both, and for the `total`."""
        a, b = (totals.costs(figures) | {"total": figures.schedule.objective} for figures in self._figures)
        parts = sorted({**a, **b}, key=lambda part: part == "total")
        costs = pd.DataFrame(
            {"a": [a.get(part, 0.0) for part in parts], "b": [b.get(part, 0.0) for part in parts]}, parts
        )
        return costs.assign(change=_change(costs) if conversion(*self._figures, "objective") else math.nan)

    @cached_property
    def totals(self) -> pd.DataFrame:
        """`unit`, `a`, `b` and `change` for energy by source and for water, each over its run's whole horizon."""
        a, b = self._figures
        volume = conversion(a, b, "volume") or 1.0
        rows = {
            name: (unit, olds.get(name, 0.0), factor * news.get(name, 0.0))
            for unit, factor, olds, news in (
                ("MWh", 1.0, totals.energies(a), totals.energies(b)),
                (a.labels["volume"], volume, totals.waters(a), totals.waters(b)),
            )
            for name in olds | news
            if olds.get(name) or news.get(name)
        }
        table = pd.DataFrame(list(rows.values()), list(rows), ["unit", "a", "b"])
        return table.assign(change=_change(table))

    @cached_property
    def schedules(self) -> pd.DataFrame:
        """Each series that differs while both runs last, with its largest `change` and when; the weightiest first."""
        labels = self._figures[0].labels
        rows = [(p.table, p.name, p.column, labels[p.quantity], p.change, p.start, p.end) for p in self._changed]
        return pd.DataFrame(rows, columns=["table", "name", "column", "unit", "change", "start", "end"])

    @cached_property
    def notes(self) -> list[str]:
        """What a reader must know before trusting the differences."""
        return [*self._gap_notes(), *self._status_notes(), *self._frame_notes(), *self._element_notes()]

    def save(self, path: str | PathLike[str]) -> Path:
        """Write the comparison as one HTML page, and return its path."""
        from hydro.report.comparison.page import write_page

        return write_page(self, Path(path))

    def _repr_html_(self) -> str:
        from hydro.report.comparison.page import notebook_html

        return notebook_html(self)

    def __str__(self) -> str:
        from hydro.report.comparison.text import as_text

        return as_text(self)

    def __repr__(self) -> str:
        from hydro.report.comparison.text import headline

        return f"<Comparison: {headline(self)}>"

    @cached_property
    def _pairs(self) -> list[Pair]:
        return list(pairs(*self._figures))

    @cached_property
    def _changed(self) -> list[Pair]:
        return sorted((pair for pair in self._pairs if pair.change), key=lambda pair: -pair.weight)

    @property
    def _within_gaps(self) -> bool:
        gaps = distance_from_bound(self.a) + distance_from_bound(self.b)
        return 0 < abs(self.costs["change"].iloc[-1]) < gaps

    def _gap_notes(self) -> Iterator[str]:
        if self._within_gaps:
            unit = self.a.summary["units"]["objective"]
            a, b = (f"{words.rounded(distance_from_bound(run))} {unit}" for run in (self.a, self.b))
            yield (
                f"The difference of {words.rounded(abs(self.change))} {unit} is smaller than the gaps: A may be {a} "
                f"from its best, and B {b}. It may show only where each search stopped; lower `solver.gap` to tell."
            )

    def _status_notes(self) -> Iterator[str]:
        for side, run in (("A", self.a), ("B", self.b)):
            if run.status != "optimal":
                yield f"{side} is not optimal ({verdict(run).label}), so prices and water values are left out."
            if made := operation_sentence(run):
                yield f"{side}: {made}"
            if run.scenario.hydrology:
                yield f"{side} has hydrologies; its figures are expected values."
        versions = [run.summary.get("version") for run in (self.a, self.b)]
        if versions[0] != versions[1]:
            yield f"A was solved by version {versions[0]} and B by {versions[1]}."

    def _frame_notes(self) -> Iterator[str]:
        a, b = self._figures
        edges = on_clock_of(a, b)
        if (a.edges[0], a.edges[-1]) != (edges[0], edges[-1]):
            start, end = max(a.edges[0], edges[0]), min(a.edges[-1], edges[-1])
            shared = f"over {words.period(start, end)}" if start < end else "at no time"
            spans = [words.period(each[0], each[-1]) for each in (a.edges, edges)]
            yield (
                f"The horizons differ: A covers {spans[0]} and B {spans[1]}. "
                f"Totals are for each whole horizon, and schedules can be compared {shared}."
            )
        elif len(a.edges) != len(edges) or (a.edges != edges).any():
            yield f"The steps differ: A has {words.counted(len(a.hours), 'interval')} and B {len(b.hours):,}."
        if str(a.edges.tz) != str(b.edges.tz):
            yield "The time zones differ. Times are on A's clock; those without a zone are taken to be in the other's."
        if converted := [kind for kind in ("volume", "flow") if conversion(a, b, kind) != 1.0]:
            into = words.listed([a.labels[kind] for kind in converted])
            yield f"B's results are converted to {into}. Inputs are shown as written."
        if a.scenario.discount != b.scenario.discount:
            yield "The rates of discount differ, and each run's costs are discounted at its own."
        if not conversion(a, b, "objective"):
            units = f"A's objective is in {a.labels['objective']} and B's in {b.labels['objective']}"
            yield f"{units}, so costs, prices and water values are not compared."

    def _element_notes(self) -> Iterator[str]:
        a, b = self._figures
        for side, one, other in (("A", a, b), ("B", b, a)):
            for table, noun in NOUNS.items():
                theirs = {thing[0] for thing in other.things(table)}
                if own := list(dict.fromkeys(thing[0] for thing in one.things(table) if thing[0] not in theirs)):
                    yield f"Only {side} has the {noun}{'s' * (len(own) > 1)} {words.listed(own, 6)}."


def _change(table: pd.DataFrame) -> pd.Series:
    """b - a, or 0 where that is only rounding."""
    change = table["b"] - table["a"]
    return change.mask(change.abs() <= 1e-9 * table["a"].abs(), 0.0)
