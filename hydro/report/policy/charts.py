"""The charts of a policy: how it converged, what it says water is worth, and how the basin fares under it."""

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from hydro import words
from hydro.arrays import Floats
from hydro.report.ensemble.charts import BANDS, Axis, axis
from hydro.report.graphics import colours
from hydro.report.graphics.chart import Chart, Mark, finite_range, quantile_fan
from hydro.report.graphics.drawing import draw
from hydro.scenario import ScenarioError
from hydro.scenario.document.errors import shown, suggestion

if TYPE_CHECKING:
    from hydro.policies import Policy

SEASONS = ("#0072b2", "#009e73", "#e69f00", "#cc79a7")
"""A colour for each of the dates at which water value is set against storage."""

FILLS = {1: "10 % full", 5: "half full", 9: "90 % full"}
"""By their places among a lake's volumes in the table."""

SMOOTHING = 0.3
"""The simulated cost is a mean over this share of the iterations so far, since a single path tells little."""


class Line(NamedTuple):
    label: str
    colour: str
    x: Floats
    y: Floats


class Graph(NamedTuple):
    """Lines against a figure that is not time."""

    title: str
    unit: str
    x: Axis
    y: Axis
    lines: list[Line]
    note: str


class Lake(NamedTuple):
    name: str
    by_storage: Graph
    charts: list[Chart]


def convergence(policy: "Policy") -> Graph:
    """The first tenth of the passes may run off the chart, or they would flatten all the rest."""
    history = policy.history.astype(float)
    passes, costs = history["passes"].to_numpy(), history["simulated"]
    means = np.array([costs[int((1 - SMOOTHING) * last) : last + 1].mean() for last in range(len(costs))])
    lines = [
        Line("Simulated while training, recent mean", colours.THERMAL, passes, means),
        Line("Bound", colours.HYDRO, passes, history["bound"].to_numpy()),
    ]
    late = [line.y[passes >= passes[-1] / 10] for line in lines]
    if (mean := policy.simulated["mean"]) is not None:
        lines.append(Line("Simulated at the end", colours.REFERENCE, np.array([0, passes[-1]]), np.full(2, mean)))
        late.append(lines[-1].y)
    x, y = axis(np.array([0, passes[-1]])), axis(np.concatenate(late))
    unit = f"{y.scale} {policy.summary['units']['objective']}"
    return Graph("Bound and simulated objective", unit, x, y, lines, "Across: passes, each along one sampled path.")


def system_fans(policy: "Policy") -> list[Chart]:
    table, units = policy.simulation, policy.summary["units"]
    rows = {str(quantity): own for quantity, own in table[table["reservoir"] == ""].groupby("quantity")}
    fans = []
    if "stored" in rows:
        fans.append(_volume_fan(policy, "Stored water", rows["stored"], list(policy.scenario.reservoirs)))
    if "price" in rows:
        fans.append(_price_fan(policy, rows["price"], words.unit(units["price"])))
    if "thermal" in rows and rows["thermal"]["max"].max() > 0:
        fans.append(Chart("Thermal generation", "MW", _marks(policy, colours.THERMAL, _quantiles(rows["thermal"]))))
    if "shortage" in rows and rows["shortage"]["chance"].max() > 0:
        edges, chance = policy.scenario.horizon.edges, 100 * rows["shortage"]["chance"].to_numpy()
        title = "Chance of unserved load"
        fans.append(Chart(title, "%", [Mark(title, colours.UNSERVED, edges, chance, 0 * chance)]))
    return fans


def lakes(policy: "Policy") -> list[Lake]:
    """The largest first."""
    volumes = dict(list(policy.simulation.groupby("reservoir")))
    found = []
    for name, rows in _by_lake(policy).items():
        table, values = _values(policy, rows)
        charts = [_by_season(policy, values)]
        if policy.summary["states"] > 1:
            charts.append(_by_wetness(policy, rows))
        if name in volumes:
            charts.append(_volume_fan(policy, "Volume", volumes[name], [name]))
        found.append(Lake(name, _by_storage(policy, table, values), charts))
    return found


def plot_water_values(policy: "Policy", reservoir: str | None) -> Any:
    from matplotlib import pyplot

    known = _by_lake(policy)
    name = next(iter(known), "") if reservoir is None else reservoir
    if name not in known:
        raise ScenarioError(f"there is no lake {shown(name)} that stores water; {suggestion(name, known)}")
    _, axes = pyplot.subplots(figsize=(9, 4), layout="constrained")
    return draw(_by_season(policy, _values(policy, known[name])[1]), axes, f"Water value of {name}")


def _by_lake(policy: "Policy") -> dict[str, pd.DataFrame]:
    each = sorted(policy.water_values.groupby("reservoir", sort=False), key=lambda lake: -np.ptp(lake[1]["volume"]))
    return {str(name): rows for name, rows in each}


def _values(policy: "Policy", rows: pd.DataFrame) -> tuple[Floats, Floats]:
    """The volumes, and the water values weighted over the classes; both of shape (boundaries, volumes)."""
    chances = np.concatenate([boundary.chances for boundary in policy.boundaries])
    firsts = np.cumsum([0, *(len(boundary.chances) for boundary in policy.boundaries[:-1])])
    volumes, values = (rows[column].to_numpy().reshape(len(chances), -1) for column in ("volume", "water_value"))
    return volumes[firsts], np.add.reduceat(values * chances[:, None], firsts)


def _by_storage(policy: "Policy", volumes: Floats, values: Floats) -> Graph:
    """At dates spread over the first year, or over the horizon if that is shorter."""
    times = _times(policy)
    within = int((times[1:-1] <= times[0] + pd.Timedelta(days=365)).sum())
    chosen = np.unique(np.ceil(np.linspace(0, within, len(SEASONS) + 1)[1:]).astype(int))
    lines = [
        Line(words.moment(times[each]), colour, volumes[each], values[each])
        for each, colour in zip(chosen, SEASONS, strict=False)
    ]
    x, y = axis(volumes[chosen]), axis(np.append(values[chosen], 0.0))
    units = policy.summary["units"]
    note = f"Across: the lake's volume, in {x.scale} {words.unit(units['volume'])}."
    return Graph("Water value against storage", f"{y.scale} {words.unit(units['water value'])}", x, y, lines, note)


def _by_season(policy: "Policy", values: Floats) -> Chart:
    tints = zip(FILLS.items(), ("#c9a3b8", colours.WATER_VALUE, "#332288"), strict=True)
    marks = [Mark(label, tint, _times(policy), values[:, place]) for (place, label), tint in tints]
    return Chart("Water value over time", words.unit(policy.summary["units"]["water value"]), marks)


def _by_wetness(policy: "Policy", rows: pd.DataFrame) -> Chart:
    count, stages = policy.summary["states"], len(policy.edges) - 1
    inner = rows[rows["stage"].between(1, stages - 1)]
    half = inner.groupby(["stage", "state"]).nth(5)["water_value"].to_numpy().reshape(-1, count)
    labels = ["driest", *(f"class {number}" for number in range(2, count)), "wettest"]
    blank = np.full((1, count), np.nan)
    lines = zip(labels, colours.hydrology_colours(count), np.vstack([blank, half, blank]).T, strict=True)
    marks = [Mark(label, tint, _times(policy), values) for label, tint, values in lines]
    return Chart("Half full, after a dry or a wet stage", words.unit(policy.summary["units"]["water value"]), marks)


def _times(policy: "Policy") -> pd.DatetimeIndex:
    return policy.scenario.horizon.edges[policy.edges]


def _quantiles(rows: pd.DataFrame) -> dict[float, Floats]:
    return {share: rows[column].to_numpy() for share, column in BANDS.items()}


def _marks(policy: "Policy", colour: str, quantiles: dict[float, Floats]) -> list[Mark]:
    return quantile_fan(colour, policy.scenario.horizon.edges, quantiles)


def _price_fan(policy: "Policy", rows: pd.DataFrame, unit: str) -> Chart:
    """One path at the cost of shortage would flatten all the others, so the extremes are left out."""
    inner = {share: values for share, values in _quantiles(rows).items() if 0 < share < 1}
    mean = Mark("Mean", colours.LOAD, policy.scenario.horizon.edges, rows["mean"].to_numpy(), style="dashed")
    return Chart("Price", unit, [*_marks(policy, colours.PRICE, inner), mean])


def _volume_fan(policy: "Policy", title: str, rows: pd.DataFrame, names: list[str]) -> Chart:
    initial = policy.boundaries[0].typical_water(names).sum() / policy.summary["hm3_per_volume_unit"]
    quantiles = {share: np.append(initial, values) for share, values in _quantiles(rows).items()}
    unit = words.unit(policy.summary["units"]["volume"])
    return Chart(title, unit, _marks(policy, colours.VOLUME, quantiles), finite_range(quantiles.values()))
