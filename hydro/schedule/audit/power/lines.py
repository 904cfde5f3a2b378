"""Each line's limits, loss and cost, what each area imports, and the DC power flow."""

import numpy as np

from hydro.arrays import Floats
from hydro.basin.bands import Band
from hydro.basin.power import Line
from hydro.schedule.audit.bands import Figures
from hydro.schedule.audit.basin import Basin, each, peak
from hydro.schedule.audit.findings import Subject
from hydro.schedule.audit.ledger import Ledger


def check(basin: Basin, ledger: Ledger) -> None:
    """A line has one flow, so one that was sent both ways would show a loss that its flow does not explain."""
    if not (basin.has_balance and basin.scenario.areas):
        return
    lines, flow = list(basin.scenario.lines.values()), basin.power_of("lines", "flow")
    lost = each(line.loss for line in lines) * np.abs(flow)
    subject = Subject(basin.places("lines"), "power", peak(flow, basin.least_power))
    ledger.equal("loss", subject, basin.power_of("lines", "loss"), lost)
    figures = Figures(basin, basin.keys("lines"), "power", flow, basin.least_power)
    ledger.hold(figures.within([Band(-line.max_reverse, line.max) for line in lines]))
    ledger.charge("lines", np.abs(flow) * basin.stack(line.cost for line in lines) * basin.hours)

    ends = np.array(list(basin.scenario.areas), dtype=object)[:, None]
    leaves = (ends == np.array([line.source for line in lines], dtype=object)).astype(float)
    enters = (ends == np.array([line.to for line in lines], dtype=object)).astype(float)
    imports = enters @ (flow - lost * (flow > 0)) - leaves @ (flow + lost * (flow < 0))
    areas = Subject(basin.places("areas"), "power", peak((enters + leaves) @ np.abs(flow), basin.least_power))
    ledger.equal("imports", areas, basin.columns["areas"]["imports"], imports)
    _check_angles(basin, ledger, lines, flow, leaves - enters)


def _check_angles(basin: Basin, ledger: Ledger, lines: list[Line], flow: Floats, incidence: Floats) -> None:
    """The sums round all loops are 0 just if each area has an angle, and reactance * flow is the fall in that."""
    rows = [row for row, line in enumerate(lines) if line.reactance is not None]
    if not rows:
        return
    reactance = each(lines[row].reactance or 0.0 for row in rows)
    falls, fall_of = reactance * flow[:, rows], incidence[:, rows].T
    explained = fall_of @ np.linalg.pinv(fall_of) @ falls
    places = [f"lines.{lines[row].name}" for row in rows]
    size = max(float(np.abs(falls).max()), basin.least_power * float(np.abs(reactance).max())) / np.abs(reactance)
    ledger.equal("DC power flow", Subject(places, "power", size), flow[:, rows], explained / reactance)
