"""From the pools of a training to the future cost at each boundary, in the money of its own time."""

import numpy as np

from hydro.arrays import Floats
from hydro.basin.future import Boundary, CutSet
from hydro.basin.water import Reservoir
from hydro.model.terms.machines import integral
from hydro.training.course import Setting, Trained
from hydro.training.sddp.pool import CutPool

SPREADS = (0.02, 0.1, 0.3, 1.0)
SAMPLES = 100
"""A sum over the lakes has too many pieces to list as cuts. Those are kept that count at so many points within each
of the `SPREADS` of the typical volumes, as shares of each lake's range."""


def boundaries_from(setting: Setting, trained: Trained) -> list[Boundary]:
    model, feasible = setting.crossings.model, trained.simulation.feasible()
    floors = [-np.inf, *trained.floors]
    boundaries = []
    for number, edge in enumerate(setting.edges[:-1]):
        pools, carried = trained.standing.pools[number], setting.crossings.at(edge).carried
        boundaries.append(
            Boundary(
                model.scenario.horizon.edges[edge],
                carried,
                typical=_mean(feasible.states[number]),
                chances=setting.chain.shares(number - 1) if number else np.ones(1),
                cuts=tuple(_cuts(pool, floors[number]).times(1 / model.builder.discount[edge]) for pool in pools),
                limits=tuple(pool[pool.is_limit].all for pool in pools),
            )
        )
    storage = model.builder.net.storage.values()
    left = _mean(feasible.flows)
    return [*boundaries, _at_the_end(setting, boundaries, np.array([left[arcs[:, -1]].sum() for arcs in storage]))]


def _mean(samples: Floats) -> Floats:
    return samples.sum(axis=0) / max(len(samples), 1)


def _cuts(pool: CutPool, floor: float) -> CutSet:
    if floor > -np.inf:
        pool += CutPool.of(CutSet(np.array([floor]), np.zeros((1, pool.all.values.shape[1]))), 0)
    return pool[~pool.is_limit].all


def _at_the_end(setting: Setting, boundaries: list[Boundary], typical: Floats) -> Boundary:
    """What the scenario itself says of the water left. Nothing is operated by this, but times in the last stage are
    interpolated towards it. Missing a hard `final` costs the most that the lake's water was worth a stage before."""
    scenario, names = setting.crossings.model.scenario, setting.crossings.lakes
    lakes = [scenario.reservoirs[name] for name in names]
    bands = [lake.storage.bounds for lake in lakes if lake.storage]
    least, most = np.reshape([(band.min[-1], band.max[-1]) for band in bands], (-1, 2)).T
    points = _points_near(typical, least, most)
    dearest = np.vstack([np.abs(cuts.values) for cuts in boundaries[-1].cuts]).max(axis=0)
    costs, values = np.zeros(len(points)), np.zeros(points.shape)
    for place, lake in enumerate(lakes):
        cost, values[:, place] = _left_in(lake, points[:, place], dearest[place])
        costs += cost
    for given in scenario.end_value:
        columns = np.reshape([[name == lake for lake in names] for name in given.reservoirs], (-1, len(names)))
        counting = CutSet(given.constants, given.values @ columns).highest(points)
        costs += counting.constants - (counting.values * points).sum(axis=1)
        values += counting.values
    values, firsts = np.unique(values, axis=0, return_index=True)
    cuts = CutSet(costs[firsts] + (values * points[firsts]).sum(axis=1), values)
    no_limits = CutSet(np.zeros(0), np.zeros((0, len(lakes))))
    return Boundary(scenario.horizon.edges[-1], boundaries[0].carried, typical, np.ones(1), (cuts,), (no_limits,))


def _points_near(centre: Floats, least: Floats, most: Floats) -> Floats:
    """The centre, points ever further from it, and the line from all lakes empty to all full."""
    draws = np.random.default_rng(0).uniform(-1, 1, (len(SPREADS), SAMPLES, len(centre)))
    near = np.concatenate(draws * np.reshape(SPREADS, (-1, 1, 1))) * (most - least) + centre
    return np.vstack([centre, near.clip(least, most), np.linspace(least, most, SAMPLES)])


def _left_in(lake: Reservoir, volumes: Floats, hard_price: float) -> tuple[Floats, Floats]:
    """The cost of leaving each of these volumes, and the worth of one hm3 more."""
    cost, worth = np.zeros(len(volumes)), np.zeros(len(volumes))
    if lake.water_value is not None:
        cost -= integral(lake.water_value)(volumes)
        worth += lake.water_value(volumes)
    if lake.storage is not None and (final := lake.storage.final) is not None:
        price = hard_price if final.penalty is None else final.penalty
        short = np.clip(volumes, final.min, final.max) - volumes
        cost += price * np.abs(short)
        worth += price * np.sign(short)
    return cost, worth
