"""One training from its start or its checkpoint to the simulation of what it has learnt."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import cycle
from pathlib import Path

import numpy as np

from hydro.arrays import Floats, Ints
from hydro.policies.record import Chain
from hydro.policies.state import Crossings
from hydro.training.checkpoint import read_checkpoint, write_checkpoint
from hydro.training.crew import Crew, TimeIsUpError
from hydro.training.model.convex import Convexifier, LinearModel, Usual
from hydro.training.model.stages import Cutter
from hydro.training.sddp.simulation import Simulation, foreseen_costs, inflows_along, simulate
from hydro.training.sddp.sweep import Risk, Round, Trial
from hydro.training.stopping import Iteration, has_settled
from hydro.training.trainer import RUNS, SIDE_BY_SIDE, Standing, Trainer

SAVE_SECONDS = 2.0
"""Between checkpoints: the most that a kill can lose, beside the iteration under way."""


@dataclass(frozen=True)
class Budget:
    """How often to do a thing: as often as fits in `effort`, counted as a stage's is, but within two bounds."""

    effort: float
    least: int
    most: int

    def count(self, each: float) -> int:
        return int(np.clip(self.effort / each, self.least, self.most))


PILOTS = Budget(2.0, 1, 3)
"""First policies, each of which shows the next how the basin is usually run."""

PILOT_PASSES = Budget(2.0, 4, 30)
PILOT_PATHS = Budget(0.1, 30, 200)
OPENING_PASSES = Budget(1.5, 3, 19)
EXPLORING_PASSES = Budget(1.0, 4, 40)
NUDGED_PASSES = Budget(1.0, 0, 240)
NUDGES = (0.1, 0.3, 0.03)
"""By how much those misjudge the value of water, in turn: from a tie broken otherwise to a far wrong head."""

SIMULATED_PATHS = Budget(0.5, 100, 2000)
FORESEEN_PATHS = Budget(1.0, 8, 200)
MOST_MENDED = 10
"""Of the simulated paths that a policy could not finish, so many are trained on before it is simulated again."""


@dataclass(frozen=True, eq=False)
class Setting:
    """All that decides which policy comes out. `inflows` has shape (years, reservoirs, intervals)."""

    crossings: Crossings
    edges: Ints
    inflows: Floats
    chain: Chain
    risk: Risk
    seed: int


@dataclass(frozen=True, eq=False)
class Trained:
    standing: Standing
    floors: list[float]
    stopped_by: str | None  # None if the bound has settled
    is_relaxation: bool
    simulation: Simulation  # of sampled paths
    failed: int  # of those and of the driest and the wettest, how many could not be finished
    foreseen: Floats  # what the first of the feasible ones would have cost with foresight
    resumed: int  # the iterations that an earlier run had made


class Course:
    """`tell` is given each iteration's news and its number; a pilot's have none."""

    def __init__(
        self,
        setting: Setting,
        crew: Crew,
        checkpoint: tuple[Path, str] | None,
        tell: Callable[[Iteration, int | None], None],
    ) -> None:
        self._setting = setting
        self._crew = crew
        self._checkpoint = checkpoint
        self._tell = tell
        model = setting.crossings.model
        wettest = (np.abs(setting.inflows).max(axis=0) * model.builder.net.volume_per_flow).sum()
        self._initial = setting.crossings.at(0).value.constant
        self._convexifier = Convexifier(setting.crossings, wettest + self._initial.sum())
        self._began = self._saved = self._deadline = self._earlier_seconds = 0.0

    def run(self, iterations: int | None, time_limit: float | None) -> Trained:
        """The time limit is for this run, and the iterations count from the first run's start."""
        self._crew.warm_up(RUNS)
        self._began = self._saved = time.monotonic()
        self._deadline = self._began + (time_limit or np.inf)
        stored = read_checkpoint(*self._checkpoint) if self._checkpoint else None
        usual = stored[0] if stored else self._pilot()
        linear, trainer = self._trainer(usual)
        if stored:
            standing, resumed = stored[1], len(stored[1].history)
            self._earlier_seconds = standing.history[-1].seconds
        else:
            standing, resumed = self._recorded(*trainer.open(OPENING_PASSES.count(trainer.pass_effort))), 0
        failed: list[Trial] = []
        while True:
            standing, stopped_by = self._train(trainer, usual, standing, failed, iterations)
            explored = self._explore(trainer, standing)
            simulation = self._simulate(trainer, explored, SIMULATED_PATHS, extremes=True)
            failed = [Trial(path, self._initial, np.nan) for path in simulation.paths[simulation.failed]]
            if stopped_by or not failed:
                break
        sampled = simulation[2:]
        floors = [stage.floor for stage in trainer.stages]
        foreseen = self._foreseen(linear, trainer, sampled.feasible().paths)
        relaxed = self._convexifier.is_relaxation
        return Trained(explored, floors, stopped_by, relaxed, sampled, len(failed), foreseen, resumed)

    def _trainer(self, usual: Usual) -> tuple[LinearModel, Trainer]:
        setting, linear = self._setting, self._convexifier.linear_model(usual)
        stages = Cutter(setting.crossings, linear, setting.edges).stages(setting.inflows, setting.chain)
        return linear, Trainer(stages, setting.chain, self._initial, setting.risk, setting.seed, self._crew)

    def _pilot(self) -> Usual:
        """Where head matters, learn how the basin is usually run, and begin no pilot after a third of the time."""
        usual = self._convexifier.first_guess()
        deadline = self._began + (self._deadline - self._began) / 3
        for done in range(0 if self._convexifier.is_relaxation else PILOTS.most):
            _, trainer = self._trainer(usual)
            standing, news = trainer.open(PILOT_PASSES.count(trainer.pass_effort))
            self._tell(news, None)
            if len(flows := self._simulate(trainer, standing, PILOT_PATHS).feasible().flows):
                usual = self._convexifier.usual(flows)
            if done + 1 == PILOTS.count(trainer.pass_effort * standing.passes) or time.monotonic() > deadline:
                break
        return usual

    def _train(
        self, trainer: Trainer, usual: Usual, standing: Standing, failed: list[Trial], iterations: int | None
    ) -> tuple[Standing, str | None]:
        """Until the bound has settled, or else until what is named. Paths that have `failed` are taken up first."""
        try:
            while failed or not has_settled(standing.history, trainer.pass_effort):
                self._tell(standing.history[-1], len(standing.history))
                if limit := self._limit_reached(standing, iterations):
                    return standing, limit
                if failed:
                    standing = self._recorded(*trainer.sweep_whole(standing, [Round(failed[:MOST_MENDED])]))
                    failed = []
                else:
                    standing = self._recorded(*trainer.iterate(standing, self._deadline))
                if time.monotonic() > self._saved + SAVE_SECONDS:
                    self._save(usual, standing)
            return standing, None
        except TimeIsUpError:
            return standing, "the time limit"
        except KeyboardInterrupt:
            return standing, "Ctrl-C"
        finally:
            self._save(usual, standing)

    def _recorded(self, standing: Standing, news: Iteration) -> Standing:
        news = news._replace(seconds=self._earlier_seconds + time.monotonic() - self._began)
        return replace(standing, history=[*standing.history, news])

    def _limit_reached(self, standing: Standing, iterations: int | None) -> str | None:
        if iterations is not None and len(standing.history) >= iterations:
            return "the limit on iterations"
        return "the time limit" if time.monotonic() >= self._deadline else None

    def _save(self, usual: Usual, standing: Standing) -> None:
        if self._checkpoint:
            write_checkpoint(*self._checkpoint, usual, standing)
            self._saved = time.monotonic()

    def _explore(self, trainer: Trainer, standing: Standing) -> Standing:
        """The last iteration ends with passes that leave the beaten track, where cuts promise too little cost.

        Some hold the lakes at other volumes throughout and some start from there, so that water has a value at any
        volume in any season. The others misjudge its value a little, as an operation on true head will, and so find
        the decisions that only seem nearly as good as the best.
        """
        others = list(self._other_starts(EXPLORING_PASSES.count(trainer.pass_effort)))
        starts = [*others, *[self._initial] * NUDGED_PASSES.count(trainer.pass_effort)]
        paths = trainer.paths(standing.passes, len(starts))
        trials = [Trial(path, start, np.nan) for path, start in zip(paths, starts, strict=True)]
        rounds = [Round(each, is_held=True) for each in _side_by_side(trials[: len(others)])]
        rounds += [Round(each, nudge) for each, nudge in zip(_side_by_side(trials), cycle(NUDGES))]
        explored, news = trainer.sweep_whole(standing, rounds)
        return replace(explored, history=[*standing.history[:-1], standing.history[-1]._replace(bound=news.bound)])

    def _other_starts(self, count: int) -> Floats:
        """From all lakes nearly empty to all nearly full, each somewhat off that line."""
        lakes = self._setting.crossings.model.scenario.reservoirs.values()
        bands = [lake.storage.bounds for lake in lakes if lake.storage]
        least, most = np.reshape([(band.min[0], band.max[0]) for band in bands], (-1, 2)).T
        random = np.random.default_rng(self._setting.seed)
        together = (random.permutation(count)[:, None] + 0.5) / count
        fills = (together + random.uniform(-0.25, 0.25, (count, len(bands)))).clip(0, 1)
        return least + fills * (np.where(most < np.inf, most, 2 * self._initial) - least)

    def _simulate(self, trainer: Trainer, standing: Standing, budget: Budget, extremes: bool = False) -> Simulation:
        setting = self._setting
        paths = setting.chain.sample(budget.count(trainer.path_effort), np.random.default_rng([setting.seed, 0, 1]))
        paths = np.vstack([setting.chain.extremes(), paths]) if extremes else paths
        return simulate(setting.crossings.model.program, trainer.stages, standing.pools, self._initial, paths)

    def _foreseen(self, linear: LinearModel, trainer: Trainer, paths: Ints) -> Floats:
        setting = self._setting
        paths = paths[: FORESEEN_PATHS.count(trainer.path_effort * len(trainer.stages))]
        if len(paths) < 2:
            return np.zeros(0)
        inflows = inflows_along(setting.inflows, setting.edges, paths)
        return foreseen_costs(setting.crossings, linear, setting.edges, inflows)


def _side_by_side(trials: list[Trial]) -> list[list[Trial]]:
    return [trials[first : first + SIDE_BY_SIDE] for first in range(0, len(trials), SIDE_BY_SIDE)]
