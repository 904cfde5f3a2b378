"""The iterations of training.

The stages are split into a few runs, which are swept at the same time. In each iteration a run takes up the paths that
the run before it has just handed on, and the cuts that the run after it has just made. Within a run this is plain
SDDP. The split does not depend on the workers, and so neither does the policy.
"""

from dataclasses import dataclass, field, replace
from functools import cache, lru_cache
from itertools import pairwise

import numpy as np

from hydro.arrays import Floats, Ints
from hydro.policies.record import Chain
from hydro.training.crew import Crew
from hydro.training.model.stages import Stage
from hydro.training.sddp.pool import CutPool
from hydro.training.sddp.sweep import Answer, Risk, Round, Stages, Task, Trial
from hydro.training.stopping import LAST_SHARE, Iteration

RUNS = 4
"""And so the most workers that can be kept busy. Each further run delays the news from later stages by an iteration."""

MOST_PATHS = 8
"""In an iteration: enough that building each solver anew, and sending the cuts, cost little beside the passes."""

SIDE_BY_SIDE = 4
"""The paths in one round of the opening or of exploring. They are few, so each should soon learn from the others."""

PASSES_FOR_A_PATH = 2
"""An iteration has one more path for each so many passes made. Early cuts change much, and should not wait."""

IDLE_PASSES = 150
FEW_CUTS = 100
"""From a pool of more than a few, a cut is dropped that has had no dual for so many passes, nor in the `LAST_SHARE` of
them. If it is needed after all, it is found again."""

SETTING_UP = 2.5e-3
"""The effort of building a solver, which a sweep does for each stage and class."""


@dataclass(frozen=True, eq=False)
class Standing:
    """All that training has learnt. To go on from it gives the same as never to have stopped."""

    pools: list[list[CutPool]]  # for each class, at the horizon's start and at the end of each stage
    waiting: dict[int, list[Trial]] = field(default_factory=dict)  # by the stage at which they go on
    history: list[Iteration] = field(default_factory=list)
    passes: int = 0


class Trainer:
    def __init__(self, stages: list[Stage], chain: Chain, initial: Floats, risk: Risk, seed: int, crew: Crew) -> None:
        self.stages = stages
        self.chain = chain
        self.initial = initial
        self._risk = risk
        self._crew = crew
        self._runs = list(
            pairwise(np.linspace(0, len(stages), min(RUNS, len(stages)) + 1).round().astype(int).tolist())
        )
        self._stages_of = cache(lambda first, end: Stages(stages[first:end]))
        self._deal = lru_cache(1)(lambda deal: chain.sample(len(chain.classes[0]), np.random.default_rng([seed, deal])))
        self.path_effort = sum(stage.effort for stage in stages)
        setting_up = SETTING_UP * len(stages) * chain.count
        self.pass_effort = self.path_effort * len(chain.classes[0]) + setting_up / MOST_PATHS

    def open(self, passes: int) -> tuple[Standing, Iteration]:
        """The first passes: the driest path, then ever more side by side, and on until every stage has a future cost.

        Early cuts change much, so these go through all stages at once and do not wait for an iteration at each run.
        """
        ends = [[CutPool.empty(stage.carried.shape[0])] * self.chain.count for stage in self.stages]
        rounds, done = [Round([Trial(self.chain.extremes()[0], self.initial, np.nan)])], 1
        while count := min(len(rounds), SIDE_BY_SIDE, passes - done):
            rounds.append(Round(self._sampled(done, count)))
            done += count
        standing, news = self.sweep_whole(Standing([[CutPool.empty(len(self.initial))], *ends]), rounds)
        while np.isnan(news.bound) or np.isnan(news.simulated) or not self._is_bounded(standing):
            standing, news = self.sweep_whole(standing, [Round(self._sampled(standing.passes, 1))])
        return standing, news

    def iterate(self, standing: Standing, deadline: float) -> tuple[Standing, Iteration]:
        count = min(1 + standing.passes // PASSES_FOR_A_PATH, MOST_PATHS)
        trials = standing.waiting | {0: self._sampled(standing.passes, count)}
        busy = {run: [Round(trials[run[0]])] for run in self._runs if trials.get(run[0])}
        return self._sweep(_without_idle_cuts(standing), busy, deadline)

    def sweep_whole(self, standing: Standing, rounds: list[Round]) -> tuple[Standing, Iteration]:
        """Take these paths through all stages at once, on one set of solvers."""
        swept, news = self._sweep(standing, {(0, len(self.stages)): rounds}, np.inf)
        return replace(swept, waiting=standing.waiting), news

    def paths(self, first: int, count: int) -> list[Ints]:
        """They are dealt as many at a time as there are years, so that each year soon comes up in each stage."""
        years = len(self.chain.classes[0])
        return [self._deal(number // years)[number % years] for number in range(first, first + count)]

    def _sampled(self, first: int, count: int) -> list[Trial]:
        return [Trial(path, self.initial) for path in self.paths(first, count)]

    def _is_bounded(self, standing: Standing) -> bool:
        ends = zip(self.stages, standing.pools[1:], strict=True)
        return all(stage.floor > -np.inf or pool.has_cut for stage, pools in ends for pool in pools)

    def _sweep(
        self, standing: Standing, rounds: dict[tuple[int, int], list[Round]], deadline: float
    ) -> tuple[Standing, Iteration]:
        shared = (self._risk, standing.passes, self.initial)
        tasks = [
            Task(first, self._stages_of(first, end), standing.pools[first : end + 1], own, *shared)
            for (first, end), own in rounds.items()
        ]
        answers = self._crew.run(tasks, deadline)
        passes = standing.passes + sum(len(each.trials) for each in tasks[0].rounds)
        pools = _merged(standing.pools, tasks, answers)
        waiting = {end: answer.trials for (_, end), answer in zip(rounds, answers, strict=True)}
        costs = [trial.cost for trial in waiting.pop(len(self.stages), []) if not np.isnan(trial.cost)]
        limits = sum(len(pool.causes) for each in pools for pool in each)
        news = Iteration(0.0, answers[0].bound, float(np.mean(costs)) if costs else np.nan, passes, limits)
        return Standing(pools, waiting, standing.history, passes), news


def _without_idle_cuts(standing: Standing) -> Standing:
    then = standing.passes - max(IDLE_PASSES, int(LAST_SHARE * standing.passes))
    pools = [[pool.used_since(then) if len(pool) > FEW_CUTS else pool for pool in each] for each in standing.pools]
    return replace(standing, pools=pools)


def _merged(pools: list[list[CutPool]], tasks: list[Task], answers: list[Answer]) -> list[list[CutPool]]:
    merged = list(pools)
    for task, answer in zip(tasks, answers, strict=True):
        for edge, copies in enumerate(answer.pools, task.first):
            each = zip(merged[edge], copies, pools[edge], strict=True)
            merged[edge] = [pool.with_news(copy, len(shared)) for pool, copy, shared in each]
    return merged
