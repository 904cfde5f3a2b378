"""The record of inflows as a model of what may come: each stage's years, in classes of wetness that persist."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from hydro.arrays import Floats, Ints
from hydro.scenario import Scenario, ScenarioError, with_year
from hydro.scenario.document.errors import Key
from hydro.words import counted

FEWEST_YEARS = 2
"""In a class. With one, the class would tell the year, and so all later inflows."""

YEARS_FOR_A_CLASS = 15
"""The default makes no more classes than leave each this many years: fewer give chances that are mostly noise."""

MOST_CLASSES = 3
"""By default: dry, middling and wet. More cost memory and time, and tell little more."""

PERSISTENT = 0.2
"""The default has classes only if the mean rank correlation of one stage's wetness with the next's is above this."""


def inflows_of(scenario: Scenario, years: Iterable[int]) -> Floats:
    """Each year laid over the horizon, in m3/s. Shape (years, reservoirs, intervals).

    All but the inflows is taken out first, since reading it again for each year would take most of the time.
    """
    assert scenario.source is not None
    tree = scenario.source.tree
    others: list[Key] = [(key,) for key in tree if key not in ("horizon", "units", "reservoirs")]
    for name in scenario.reservoirs:
        others += [("reservoirs", name, key) for key in tree["reservoirs"][name] or () if key != "inflow"]
    rivers = scenario.replace(dict.fromkeys(others))
    return np.array([inflow_of(with_year(rivers, year)) for year in years])


def inflow_of(scenario: Scenario) -> Floats:
    return np.array([lake.inflow[0] for lake in scenario.reservoirs.values()])


def wetness_of(inflow: Floats, volume_per_flow: Floats, edges: Ints) -> Floats:
    """The hm3 that flow into all reservoirs in each stage, from inflows of shape (..., reservoirs, intervals)."""
    volumes = (inflow * volume_per_flow).sum(axis=-2)
    return np.stack([volumes[..., first:end].sum(axis=-1) for first, end in pairwise(edges)], axis=-1)


@dataclass(frozen=True, eq=False)
class Chain:
    """A Markov chain over each stage's classes. Within a class all years are equally likely.

    A path has one outcome for each stage: the place of a year in the record.
    """

    wetness: Floats  # (stages, years)
    thresholds: Floats  # (stages, classes - 1): the wetness above which the next class begins
    classes: Ints  # (stages, years)
    chances: tuple[Floats, ...]  # for each stage, of each year after each class; the first stage follows one class

    @property
    def count(self) -> int:
        return self.thresholds.shape[1] + 1

    def sample(self, count: int, random: np.random.Generator) -> Ints:
        """Paths, shape (count, stages). Each stage's draws are stratified, which lessens the noise in their mean."""
        paths = np.empty((count, len(self.classes)), np.int64)
        before = np.zeros(count, np.int64)
        for stage, chances in enumerate(self.chances):
            order = np.argsort(self.wetness[stage], kind="stable")
            reached = np.cumsum(chances[:, order], axis=1)[before]
            draws = (random.permutation(count) + random.random(count)) / count * reached[:, -1]
            paths[:, stage] = order[(reached > draws[:, None]).argmax(axis=1)]
            before = self.classes[stage, paths[:, stage]]
        return paths

    def extremes(self) -> Ints:
        """The path that always takes the driest year that can follow, and that which takes the wettest."""
        paths = np.empty((2, len(self.classes)), np.int64)
        for path, sign in zip(paths, (1, -1), strict=True):
            before = 0
            for stage, chances in enumerate(self.chances):
                path[stage] = np.where(chances[before] > 0, sign * self.wetness[stage], np.inf).argmin()
                before = self.classes[stage, path[stage]]
        return paths

    def shares(self, stage: int) -> Floats:
        """The chance of each class in a stage."""
        return np.bincount(self.classes[stage], minlength=self.count) / self.classes.shape[1]


def count_chain(wetness: Floats, count: int | None) -> Chain:
    """From the wetness of each year and stage. Years that are equally wet share a class, which may leave one empty."""
    years = len(wetness)
    count = count or _suited_count(wetness)
    if count > 1 and years < FEWEST_YEARS * count:
        most = max(years // FEWEST_YEARS, 1)
        raise ScenarioError(
            f"states: a record of {counted(years, 'year')} is too short for {count} wetness classes, which need at "
            f"least {FEWEST_YEARS} years each. Give {FEWEST_YEARS * count} years or more, or at most "
            f"{counted(most, 'state')}."
        )
    ranked = np.sort(wetness.T, axis=1)
    firsts = np.ceil(np.arange(1, count) * years / count).astype(np.int64)
    thresholds = (ranked[:, firsts - 1] + ranked[:, firsts]) / 2
    classes = (wetness.T[:, :, None] > thresholds[:, None, :]).sum(axis=2)
    chances = [np.full((1, years), 1 / years), *(_following(*pair, count) for pair in pairwise(classes))]
    return Chain(wetness.T, thresholds, classes, tuple(chances))


def _following(before: Ints, after: Ints, count: int) -> Floats:
    """The chance of each year after each class. After an empty class, all years are equally likely."""
    moves = np.zeros((count, count))
    np.add.at(moves, (before, after), 1.0)
    sizes = moves.sum(axis=0)
    moves[moves.sum(axis=1) == 0] = sizes
    return (moves / moves.sum(axis=1, keepdims=True))[:, after] / sizes[after]


def _suited_count(wetness: Floats) -> int:
    from scipy.stats import rankdata

    most = min(len(wetness) // YEARS_FOR_A_CLASS, MOST_CLASSES)
    if most < 2 or wetness.shape[1] < 2:
        return 1
    ranks = rankdata(wetness, axis=0) - (len(wetness) + 1) / 2
    sizes = np.linalg.norm(ranks, axis=0)
    correlations = (ranks[:, 1:] * ranks[:, :-1]).sum(axis=0) / np.maximum(sizes[1:] * sizes[:-1], 1.0)
    return most if correlations.mean() > PERSISTENT else 1
