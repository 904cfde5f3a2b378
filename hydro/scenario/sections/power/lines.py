"""`lines`."""

import math
from collections.abc import Iterator

import numpy as np
from pydantic import Field

from hydro.basin.loops import loops_of
from hydro.basin.power import Line
from hydro.scenario.document.errors import Key, figure, listed
from hydro.scenario.reading.bands import read_bound
from hydro.scenario.reading.facts import Facts, bounds
from hydro.scenario.reading.fields import Amount, Name
from hydro.scenario.reading.reader import Reader
from hydro.scenario.reading.section import Section
from hydro.scenario.reading.series import Series, read_series
from hydro.scenario.reading.spec import Spec


class LineSpec(Spec):
    source: Name = Field(alias="from")
    to: Name
    max: Series = None
    """The most MW sent from `from`."""
    max_reverse: Series = None
    """The most MW sent the other way; `max` by default."""
    loss: Amount | None = None
    """The share of what is sent that does not arrive."""
    cost: Series = None
    """Per MWh sent, either way."""
    reactance: Amount | None = None
    """Round every loop of lines that have one, the sum of reactance x flow is 0."""


def _read(reader: Reader, name: str, spec: LineSpec) -> Line:
    key, measures = ("lines", name), reader.measures
    if spec.to == spec.source:
        reader.refuse((*key, "to"), "is the area that the line leaves; expected another")
    most = reverse = read_bound(reader, spec.max, measures.power, (*key, "max"), 0.0, math.inf)
    if spec.max_reverse is not None:
        reverse = read_bound(reader, spec.max_reverse, measures.power, (*key, "max_reverse"), 0.0, math.inf)
    loss = _loss(reader, spec.loss, (*key, "loss"))
    reactance = (
        None if spec.reactance is None else reader.number(spec.reactance, measures.fraction, (*key, "reactance"))
    )
    if reactance == 0:
        reader.refuse((*key, "reactance"), "cannot be 0; for a line whose flow is free, leave it out")
    if reactance is not None and loss > 0:
        reader.refuse((*key, "loss"), "cannot go with `reactance`, for the DC power flow has no losses; drop one")
    return Line(
        name=name,
        source=reader.refer(spec.source, "areas", (*key, "from")),
        to=reader.refer(spec.to, "areas", (*key, "to")),
        max=most,
        max_reverse=reverse,
        loss=loss,
        cost=read_series(reader, spec.cost, measures.price, (*key, "cost")),
        reactance=reactance,
    )


def _loss(reader: Reader, written: float | str | None, key: Key) -> float:
    loss = reader.optional(written, reader.measures.fraction, key) or 0.0
    if loss >= 1:
        meant = f"; did you mean `{figure(loss / 100)}` or `{figure(loss)} %`?" if loss < 100 else ""
        reader.refuse(key, f"expected a share below 1; found {figure(loss)}{meant}")
    return loss


def _warn_of_mixed_loops(reader: Reader) -> None:
    """A line without a reactance that closes a loop of lines with one is taken as controllable, like a DC link."""
    lines: list[Line] = list(reader.parts["lines"].values())
    with_reactance = {line.name for line in lines if line.reactance is not None}
    told: set[str] = set()
    for loop in loops_of(lines).values() if with_reactance else ():
        free = [name for name in loop if name not in with_reactance]
        if 0 < len(free) < len(loop) and not told.issuperset(free):
            told.update(free)
            mixed = f"has no `reactance`, so the DC power flow does not hold round the loop {listed(loop, 'and')}"
            reader.warn(("lines", free[0]), f"{mixed}; its flow is chosen freely, as on a DC link")


def _describe(facts: Facts, line: Line) -> Iterator[str]:
    measures = facts.measures
    yield f"from {line.source} to {line.to} {bounds(np.zeros(1), line.max, measures.power, 0)}"
    yield f"back {bounds(np.zeros(1), line.max_reverse, measures.power, 0)}"
    if line.loss:
        yield f"loses {figure(100 * line.loss)} %"
    if line.cost.any():
        yield f"costs {facts.series(line.cost, measures.price)}"
    if line.reactance is not None:
        yield f"reactance {figure(line.reactance)}"


SECTION = Section("lines", "Lines", _read, _describe, _warn_of_mixed_loops)
