"""A policy's tables, in the planner's units."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from hydro.arrays import Floats
from hydro.basin.future import Boundary, Carried
from hydro.model.answer.solution import Solution
from hydro.model.expression import Expression
from hydro.model.formulation import Formulation
from hydro.scenario import Scenario
from hydro.scenario.files.policy import LEADING, unit_sizes
from hydro.training.sddp.simulation import Simulation

FILLS = np.linspace(0, 1, 11)
"""The shares of a lake's range at which its water value is listed."""

QUANTILES = {"min": 0.0, "p10": 0.1, "p25": 0.25, "p50": 0.5, "p75": 0.75, "p90": 0.9, "max": 1.0}

UNSERVED = 1e-4
"""MW. Less shortage than this is rounding."""


def column_names(carried: Sequence[Carried]) -> list[str]:
    """A lake's column has its name, unless that is taken."""
    names = list(LEADING)
    for each in carried:
        name = {"volume": each.name, "transit": f"{each.name} arriving {each.number + 1}"}.get(each.kind)
        name = f"{each.name} so far" if name is None else name
        while name in names:
            name += "_"
        names.append(name)
    return names[len(LEADING) :]


def cut_table(scenario: Scenario, boundaries: Sequence[Boundary], carried: list[Carried]) -> pd.DataFrame:
    """What a boundary does not carry is blank."""
    labels, blocks = [], []
    for stage, boundary in enumerate(boundaries):
        own = [1 + carried.index(each) for each in boundary.carried]
        for kind, classes in (("cut", boundary.cuts), ("limit", boundary.limits)):
            for state, cuts in enumerate(classes, 1):
                labels += [(stage, boundary.time, state, kind)] * len(cuts)
                blocks.append(np.full((len(cuts), 1 + len(carried)), np.nan))
                blocks[-1][:, [0, *own]] = np.column_stack([cuts.constants, cuts.values])
    figures = np.vstack(blocks) * np.append(1.0, unit_sizes(carried, scenario.units.volume.size)) + 0.0
    columns = [LEADING[-1], *column_names(carried)]
    return pd.concat([pd.DataFrame(labels, columns=LEADING[:-1]), pd.DataFrame(figures, columns=columns)], axis=1)


def water_value_table(scenario: Scenario, boundaries: Sequence[Boundary]) -> pd.DataFrame:
    """The worth of one more unit in each lake from empty to full, while all else that is carried is as typical."""
    size, rows = scenario.units.volume.size, []
    stores = {name: lake.storage for name, lake in scenario.reservoirs.items() if lake.storage}
    for stage, boundary in enumerate(boundaries):
        for place, (name, storage) in enumerate(stores.items()):
            states = np.tile(boundary.typical, (len(FILLS), 1))
            least, most = storage.bounds.min.min(), storage.bounds.max.max()
            states[:, place] = least + FILLS * ((most if most < np.inf else 2 * boundary.typical[place]) - least)
            for state, cuts in enumerate(boundary.cuts, 1):
                pairs = zip(states[:, place] / size, cuts.highest(states).values[:, place] * size + 0.0, strict=True)
                rows += [(stage, boundary.time, state, name, *pair) for pair in pairs]
    return pd.DataFrame(rows, columns=["stage", "time", "state", "reservoir", "volume", "water_value"])


def simulation_table(model: Formulation, simulation: Simulation) -> pd.DataFrame:
    """The spread over the paths, in each interval. `chance` is the share of them in which the quantity is above 0."""
    edges = model.scenario.horizon.edges
    frames = [
        pd.DataFrame(
            {"start": edges[:-1], "end": edges[1:], "quantity": quantity, "reservoir": reservoir}
            | {"mean": values.mean(axis=0), "chance": (values > UNSERVED).mean(axis=0)}
            | dict(zip(QUANTILES, np.quantile(values, list(QUANTILES.values()), axis=0), strict=True))
        )
        for quantity, reservoir, values in (_series(model, simulation) if len(simulation.costs) else ())
    ]
    columns = ["start", "end", "quantity", "reservoir", "mean", "chance", *QUANTILES]
    return pd.concat(frames, ignore_index=True) if frames else pd.DataFrame(columns=columns)


def system_column(model: Formulation, simulation: Simulation, column: str) -> Floats | None:
    """A column of system.csv that needs no true MW, for each path. The paths stand where the hydrologies would."""
    shown = model.builder.sheets["system"].rows[()].get(column)
    if isinstance(shown, Expression):
        return shown.at(simulation.flows) if len(simulation.flows) else np.zeros((0, len(shown)))
    if not callable(shown):
        return None
    unused = np.zeros((len(simulation.flows), 0))
    return shown(Solution(simulation.flows, simulation.flows, unused, unused, simulation.row_margins, unused))


def _series(model: Formulation, simulation: Simulation) -> Iterator[tuple[str, str, Floats]]:
    size = model.scenario.units.volume.size
    volumes = {name: simulation.flows[:, arcs].sum(axis=1) / size for name, arcs in model.builder.net.storage.items()}
    if volumes:
        yield "stored", "", np.sum(list(volumes.values()), axis=0)
    for name, volume in volumes.items():
        yield "volume", name, volume
    for column in ("price", "thermal", "shortage") if model.scenario.objective == "cost" else ():
        if (values := system_column(model, simulation, column)) is not None:
            yield column, "", values
