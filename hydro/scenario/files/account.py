"""How each file was read, for `hydro check`."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from hydro.scenario.document.errors import listed, shown
from hydro.scenario.files.record import Record
from hydro.scenario.files.times.timeline import Timeline
from hydro.scenario.values import clock
from hydro.scenario.values.clock import DAY
from hydro.words import counted

_SIDES = {
    "start": "each time opens its period",
    "end": "each time closes its period",
    "middle": "each time is the middle of its period",
    "day": "each row stands for its calendar day",
    "own": "each row gives its own period",
}


class Use(NamedTuple):
    """A column as one series took it."""

    record: Record
    unit: str
    scale: float
    years: str


def describe_uses(uses: Iterable[Use]) -> Iterator[tuple[str, list[str]]]:
    """Each file with its facts. Columns that were read alike share a line."""
    files: dict[tuple[str, Timeline], list[Use]] = {}
    for use in uses:
        files.setdefault((use.record.file, use.record.timeline), []).append(use)
    for (name, timeline), alike in files.items():
        columns: dict[str, dict[str, None]] = {}
        for use in alike:
            columns.setdefault(_taken(use), {})[use.record.marks.title or "values"] = None
        facts = [*alike[0].record.account, f"{_extent(timeline)}; {_SIDES[timeline.side]}"]
        yield name, facts + [f"{listed(titles, 'and', most=4)}: {taken}" for taken, titles in columns.items()]


def _extent(timeline: Timeline) -> str:
    spans, zone = timeline.spans, timeline.zone
    seconds = float(np.median(spans.end - spans.start))
    step = f"{seconds / 60:g} min" if seconds < 3600 else f"{seconds / 3600:g} h"
    if seconds >= DAY:
        days = round(seconds / DAY)
        step = "1 year" if days in (365, 366) else "1 month" if 28 <= days <= 31 else counted(days, "day")
    spacing = f"in steps of {step}" if timeline.even else "unevenly spaced"
    ends = f"from {clock.show(spans.start[0], zone)} to {clock.show(spans.end[-1], zone)}"
    return f"{counted(len(spans.start), 'value')} {ends}, {spacing}"


def _taken(use: Use) -> str:
    record, spans = use.record, use.record.timeline.spans
    marked = record.marks.own or record.marks.beside
    facts = [f"marked {shown(marked[0])}"] if marked else []
    facts.append(f"read in {use.unit}" if use.unit else "read as plain numbers")
    facts += [f"times {use.scale:g}"] * (use.scale != 1) + [use.years] * bool(use.years)
    if gaps := int(np.isnan(record.values).sum() + (spans.start[1:] != spans.end[:-1]).sum()):
        codes = f" (taking {listed(record.codes, 'and')} as missing)" if record.codes else ""
        facts.append(f"{counted(gaps, 'gap')} outside what is used{codes}")
    return ", ".join(facts)
