"""Lines between areas, and the DC power flow round their loops."""

import numpy as np

from hydro.arrays import Floats
from hydro.basin.loops import loops_of
from hydro.basin.power import Line
from hydro.model.blocks import Block, Choice, Kind, Meaning
from hydro.model.builder import Builder
from hydro.model.expression import Expression, total
from hydro.scenario.document.errors import listed

LOSING = 0.05
"""The notional cost of losing a MWh. It outweighs the spill that a dam of 4 m or more saves by making that MWh, so that
no line burns power for nothing; yet a lake still stores what a line can replace."""

SENDING = 1e-4
"""That of sending a MWh, so that no power goes round a loop for nothing."""


def add(builder: Builder) -> None:
    lines = builder.scenario.lines
    if not builder.has_balance:
        for name in lines:
            builder["lines", name, "flow"] = builder.nothing
        return
    loops = loops_of(lines.values()).values()
    steered = {name for loop in loops for name in loop if lines[name].reactance is None}
    for name, line in lines.items():
        may_circle = name in steered and bool(np.isfinite(line.max + line.max_reverse).all())
        _add_line(builder, line, by_direction=line.loss > 0 or bool(line.cost.any()) or may_circle)
    _add_power_flow(builder)


def _add_line(builder: Builder, line: Line, by_direction: bool) -> None:
    """What is lost or paid goes by the MW sent either way, and takes a variable for each direction."""
    name = line.name
    meaning = Meaning(
        ("lines", name),
        "power",
        (Kind.LINE, Kind.LINE),
        "line",
        f"flow on the line {name}",
        name,
        words=("max" if line.max_reverse is line.max else "max_reverse", "max"),
        negated=True,
        growth=("line {} carries any amount back", "line {} carries any amount"),
    )
    if by_direction:
        ahead, back = _add_direction(builder, line, meaning, 1), _add_direction(builder, line, meaning, 0)
        each = builder.each
        flow = Block(meaning, ahead.value - back.value, each, each, -line.max_reverse, line.max, parts=(ahead, back))
        lost_ahead, lost_back = line.loss * ahead.value, line.loss * back.value
        sent = ahead.value + back.value
        if line.loss > 0 or (line.cost < 0).any():
            builder.choices.append(Choice(ahead, back, "carries power one way at a time"))
    else:
        flow = builder.add_variable(meaning, -line.max_reverse, line.max, source=("lines", (name,), "flow"))
        lost_ahead = lost_back = sent = builder.nothing
    builder.charge("lines", sent * (line.cost * builder.hours))
    builder["lines", name, "flow"] = flow.value
    builder["lines", name, "loss"] = lost_ahead + lost_back
    builder["lines", name, "into", line.to] = flow.value - lost_ahead
    builder["lines", name, "into", line.source] = -flow.value - lost_back
    builder.sheet("lines", flow="power", loss="power").show(name, flow=flow, loss=builder["lines", name, "loss"])
    if np.isfinite(np.minimum(line.max, line.max_reverse)).any():
        builder.listed.append(flow)


def _add_direction(builder: Builder, line: Line, whole: Meaning, side: int) -> Block:
    """The MW sent towards the upper bound of the line's flow (side 1), or towards the lower (side 0)."""
    meaning = Meaning(
        whole.key,
        "power",
        (Kind.SIGN, Kind.LINE),
        whole.noun,
        words=("", whole.words[side]),
        floor=Kind.SIGN,
        growth=("", whole.growth[side]),
    )
    most: Floats = (line.max_reverse, line.max)[side]
    sent = builder.add_variable(meaning, 0.0, most, source=("lines", (line.name,), "flow"), sign=2.0 * side - 1)
    builder.prefer(sent.value.place, (SENDING + LOSING * line.loss) * builder.hours)
    return sent


def _add_power_flow(builder: Builder) -> None:
    """Round each loop, the sum of reactance * flow is 0. Divided by its greatest reactance, a row is in MW."""
    reactances = {name: line.reactance for name, line in builder.scenario.lines.items() if line.reactance is not None}
    for closer, loop in loops_of(builder.scenario.lines[name] for name in reactances).items():
        greatest = max(abs(reactances[name]) for name in loop)
        drops: list[Expression] = [
            way * reactances[name] / greatest * builder["lines", name, "flow"] for name, way in loop.items()
        ]
        law = f"shares the flow round the loop {listed(loop, 'and')}"
        meaning = Meaning(
            ("lines", closer, "reactance"), "power", (Kind.LAW, Kind.LAW), "line", words=("", ""), law=law
        )
        builder.add_rows(meaning, total(drops, builder.count), 0.0, 0.0)
