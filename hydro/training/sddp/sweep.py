"""Forward and backward passes over a run of stages: what one worker does in one iteration.

A sweep starts from fresh solvers. So its answer depends on nothing but its task: not on the worker that runs it, nor
on what that worker did before.
"""

import pickle
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

import solver
from hydro.arrays import Floats, Ints
from hydro.basin.future import CutSet
from hydro.training.model.stages import Stage
from hydro.training.sddp.pool import Cause, CutPool
from hydro.training.sddp.subproblem import Subproblem, UnboundedStageError
from solver.batch import Batch

GAIN = 1e-9
"""A cut is kept only if it raises the future cost at its own state by this share. Less is rounding."""

NOISE = 1e-11
"""A slope below this share of a cut's steepest is rounding, and would only spoil the scaling of its row."""

MARGIN = 1e-7
"""A limit that a state misses by less than this share of its size is moved by as much, so that it surely cuts."""

MOST_RETREATS = 200
"""For each stage: how often the forward pass may go back to obey a new limit, before it gives up its paths."""


class Risk(NamedTuple):
    weight: float = 0.0
    tail: float = 1.0

    def weigh(self, chances: Floats, costs: Floats) -> Floats:
        """The weights that make (1 - weight) x the mean + weight x the mean of the dearest `tail`."""
        if self.weight == 0:
            return chances
        order = np.argsort(-costs, kind="stable")
        dearest = np.empty_like(chances)
        dearest[:, order] = np.diff(np.minimum(np.cumsum(chances[:, order], axis=1), self.tail), prepend=0.0)
        return (1 - self.weight) * chances + self.weight * dearest / self.tail


class Trial(NamedTuple):
    """A path through all stages, as far as it has come: the state that it has reached, and its cost so far."""

    path: Ints
    state: Floats
    cost: float = 0.0  # NaN if it was not drawn at random, and so tells nothing of the mean


class Walk(NamedTuple):
    """A trial within a sweep: the state before each stage that it has reached, and the cost of each done."""

    trial: Trial
    states: list[Floats]
    costs: list[float]

    def before(self, stage: int, is_held: bool) -> Floats:
        """The state there, or that with the volumes of the horizon's start, which are all the state at that time."""
        start = self.trial.state
        return np.append(start, self.states[stage][len(start) :]) if is_held else self.states[stage]

    def onward(self) -> Trial:
        return Trial(self.trial.path, self.states[-1], self.trial.cost + sum(self.costs))


class Round(NamedTuple):
    """Paths that go forward and back side by side, so that each stage's solver is called twice and no more."""

    trials: list[Trial]
    nudge: float = 0.0  # by about this share, the forward pass misjudges what it hands on
    is_held: bool = False  # whether the cuts of every stage are made at the volumes with which the paths start


class Stages(tuple[Stage, ...]):
    """They go with every task and never change, so they are pickled once here and unpickled once by each worker."""

    @cached_property
    def _pickled(self) -> bytes:
        return pickle.dumps(list(self))

    def __reduce__(self) -> tuple[Callable[[bytes], "Stages"], tuple[bytes]]:
        return _unpickled, (self._pickled,)


@lru_cache(8)
def _unpickled(stages: bytes) -> Stages:
    return Stages(pickle.loads(stages))


@dataclass(frozen=True, eq=False)
class Task:
    first: int  # the number of its first stage
    stages: Stages
    pools: list[list[CutPool]]  # for each class, at the start of each stage and at the end of the last
    rounds: list[Round]
    risk: Risk
    now: int  # the passes made so far
    initial: Floats  # the state at the horizon's start


@dataclass(frozen=True, eq=False)
class Answer:
    pools: list[list[CutPool]]
    trials: list[Trial]  # those that reached the end of its stages
    bound: float  # NaN unless it had the first stage
    seconds: float


class NoPolicyError(Exception):
    """Whatever is decided before the stage `args[0]`, the outcomes of the Cause `args[1]` leave a rule unmet."""


def sweep(task: Task, check: Callable[[], None] = lambda: None) -> Answer:
    """`check` is called now and then, and may raise to end the sweep."""
    return Sweep(task, check).run()


class Sweep:
    """Stages count from the task's first. `subproblems[stage]` holds the pools at that stage's end."""

    def __init__(self, task: Task, check: Callable[[], None]) -> None:
        self._task = task
        self._check = check
        self._random = np.random.default_rng(task.now)
        self._nudge = 0.0
        self._entry = list(task.pools[0])
        pairs = zip(task.stages, task.pools[1:], strict=True)
        self._subproblems = [[Subproblem(stage, pool) for pool in pools] for stage, pools in pairs]

    def run(self) -> Answer:
        task, began = self._task, time.perf_counter()
        onward: list[Trial] = []
        for trials, self._nudge, is_held in task.rounds:
            onward += self._there_and_back(trials, is_held)
        bound = self._backward(0, task.initial[None])[0, 0] if task.first == 0 else np.nan
        pools = [self._entry, *([each.pool for each in stage] for stage in self._subproblems)]
        return Answer(pools, onward, float(bound), time.perf_counter() - began)

    def _there_and_back(self, trials: list[Trial], is_held: bool) -> list[Trial]:
        """Returns those that reached the end."""
        count = len(self._task.stages)
        walks = [Walk(trial, [trial.state], []) for trial in trials]
        self._forward(walks)
        for number in reversed(range(count)):
            states = [walk.before(number, is_held) for walk in walks if number < len(walk.states)]
            if states := [state for state in states if not self._is_start(number, state)]:
                self._backward(number, np.array(list({state.tobytes(): state for state in states}.values())))
        return [walk.onward() for walk in walks if len(walk.costs) == count]

    def _forward(self, walks: list[Walk]) -> None:
        """The paths that are furthest behind go next. One that meets an infeasible stage goes back by one."""
        count = len(self._task.stages)
        for _ in range(MOST_RETREATS * count):
            walks = [walk for walk in walks if 0 < len(walk.states) <= count]
            if not walks:
                break
            number = min(len(walk.costs) for walk in walks)
            stage, place = self._task.stages[number], self._task.first + number
            behind = [walk for walk in walks if len(walk.costs) == number]
            for wetness in range(len(stage.tours)):
                if own := [walk for walk in behind if stage.classes[walk.trial.path[place]] == wetness]:
                    self._step(number, wetness, own)

    def _step(self, number: int, wetness: int, walks: list[Walk]) -> None:
        self._check()
        task, stage = self._task, self._task.stages[number]
        states = np.array([walk.states[-1] for walk in walks])
        outcomes = np.array([walk.trial.path[task.first + number] for walk in walks])
        batch = self._decide(self._subproblems[number][wetness], states, outcomes)
        costs = batch.objectives - batch.x[:, -1] + stage.fixed_cost(states)
        reached = (stage.carried @ batch.x.T).T
        for case, walk in enumerate(walks):
            if case in batch.failures:
                self._cut_off(number, walk.states.pop(), outcomes[case], batch.failures[case])
                del walk.costs[-1:]
            else:
                walk.states.append(reached[case])
                walk.costs.append(costs[case])

    def _decide(self, subproblem: Subproblem, states: Floats, outcomes: Ints) -> Batch:
        task = self._task
        if self._nudge:
            shares = self._random.normal(0.0, self._nudge, subproblem.stage.carried.shape[0])
            with suppress(UnboundedStageError):
                return subproblem.decide(states, outcomes, task.now, nudges=shares)
        return subproblem.decide(states, outcomes, task.now)

    def _backward(self, number: int, states: Floats) -> Floats:
        """Give each class before a stage a cut at each state. Returns their heights there, NaN where there is none."""
        stage = self._task.stages[number]
        costs, duals = self._all_outcomes(number, states)
        unknown = np.isnan(costs)
        costs[unknown] = duals[unknown] = 0.0
        weights = np.array([self._task.risk.weigh(stage.chances, each) for each in costs])
        means = np.einsum("sck,sk->cs", weights, costs) + stage.fixed_cost(states)
        means[np.einsum("ck,sk->cs", stage.chances, unknown) > 0] = np.nan
        for before, heights in enumerate(means):
            better = heights - GAIN * np.abs(heights) > self._pool(number, before).future_cost(states)
            if better.any():
                mean_duals = np.einsum("sk,skn->ns", weights[:, before], duals)[:, better]
                values = -_without_noise((stage.onto_state @ mean_duals).T + stage.state_cost)
                cuts = CutSet(heights[better] + (values * states[better]).sum(axis=1), values)
                self._add(number, before, CutPool.of(cuts, self._task.now))
        return means

    def _all_outcomes(self, number: int, states: Floats) -> tuple[Floats, Floats]:
        """The cost and the duals for each state and outcome. Each tour is taken there and back again."""
        stage = self._task.stages[number]
        costs = np.zeros((len(states), len(stage.classes)))
        duals = np.zeros((*costs.shape, stage.response.shape[0]))
        failures: list[dict[int, solver.Result]] = [{} for _ in states]
        for subproblem, tour in zip(self._subproblems[number], stage.tours, strict=True):
            if len(tour):
                self._check()
                origins = np.repeat(np.arange(len(states)), len(tour))
                outcomes = np.resize(np.append(tour, tour[::-1]), len(origins))
                batch = subproblem.solve(states[origins], outcomes, self._task.now)
                costs[origins, outcomes] = batch.objectives if subproblem.is_bounded else np.nan
                duals[origins, outcomes] = np.hstack([batch.potentials, batch.side_duals])
                for case, result in batch.failures.items():
                    failures[origins[case]][int(outcomes[case])] = result
        for state, own in zip(states, failures, strict=True):
            self._cut_off_worst(number, state, own)
        return costs, duals

    def _cut_off_worst(self, number: int, state: Floats, failures: dict[int, solver.Result]) -> None:
        """In each class, the outcome that is furthest from feasible. Its limit mostly covers the others'."""
        classes = self._task.stages[number].classes
        depths = {outcome: self._shortfall(number, result)[0] for outcome, result in failures.items()}
        worst = {classes[outcome]: outcome for outcome in sorted(depths, key=lambda outcome: depths[outcome])}
        for outcome in worst.values():
            self._cut_off(number, state, outcome, failures[outcome])

    def _cut_off(self, number: int, state: Floats, outcome: int, result: solver.Result) -> None:
        """Bar the state to every class that this outcome can follow, unless a limit does so already."""
        stage = self._task.stages[number]
        assert result.conflict is not None
        cause: Cause = self._subproblems[number][stage.classes[outcome]].cause(result.conflict, int(outcome))
        shortfall, slope = self._shortfall(number, result)
        if not slope.any() or self._is_start(number, state):
            raise NoPolicyError(self._task.first + number, cause)
        margin = MARGIN * (1 + np.abs(slope * state).sum())
        shortfall = max(shortfall, margin)
        limit = CutPool.of(CutSet(np.array([shortfall - (slope * state).sum()]), -slope[None]), self._task.now, cause)
        for before in np.flatnonzero(stage.chances[:, outcome]).tolist():
            if self._pool(number, before).breach(state) < margin / 2:
                self._add(number, before, limit)

    def _shortfall(self, number: int, result: solver.Result) -> tuple[float, Floats]:
        """By how much the solver's proof misses, and its slope in the state, scaled so that the steepest is 1."""
        proof = result.conflict
        assert proof is not None
        duals = np.append(proof.potentials, proof.side_duals[: self._task.stages[number].moving])
        slope = self._task.stages[number].onto_state @ duals
        slope[np.abs(slope) <= NOISE * np.abs(duals).max()] = 0.0
        steepest = np.abs(slope).max(initial=0.0) or 1.0
        return proof.shortfall / steepest, slope / steepest

    def _is_start(self, number: int, state: Floats) -> bool:
        return self._task.first + number == 0 and np.array_equal(state, self._task.initial)

    def _pool(self, number: int, before: int) -> CutPool:
        return self._subproblems[number - 1][before].pool if number else self._entry[before]

    def _add(self, number: int, before: int, cuts: CutPool) -> None:
        if number:
            self._subproblems[number - 1][before].add(cuts)
        else:
            self._entry[before] += cuts


def _without_noise(slopes: Floats) -> Floats:
    sizes = np.abs(slopes)
    return np.where(sizes > NOISE * sizes.max(axis=1, initial=0.0, keepdims=True), slopes, 0.0)
