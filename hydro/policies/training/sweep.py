"""Forward and backward passes over a run of stages: what one worker does in one iteration.

A sweep starts from fresh solvers. So its answer depends on nothing but its task: not on the worker that runs it, nor
on what that worker did before.
"""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

import solver
from hydro.arrays import Floats, Ints
from hydro.policies.training.pool import Cause, CutPool
from hydro.policies.training.stages import Stage
from hydro.policies.training.subproblem import Subproblem

GAIN = 1e-9
"""A cut is kept only if it raises the future cost at its own state by this share. Less is rounding."""

NOISE = 1e-11
"""A slope below this share of a cut's steepest is rounding, and would only spoil the scaling of its row."""

MARGIN = 1e-7
"""A limit that a state misses by less than this share of its size is moved by as much, so that it surely cuts."""

MOST_RETREATS = 200
"""For each stage of a path: how often the forward pass goes back a stage to obey a new limit, before it gives up."""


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


@dataclass(frozen=True, eq=False)
class Task:
    first: int  # the number of its first stage
    stages: list[Stage]
    pools: list[list[CutPool]]  # for each class, at the start of each stage and at the end of the last
    trials: list[Trial]
    risk: Risk
    now: int  # the passes made so far
    initial: Floats  # the state at the horizon's start
    seconds: float = np.inf  # after which it begins no further trial


@dataclass(frozen=True, eq=False)
class Answer:
    pools: list[list[CutPool]]
    trials: list[Trial]  # those that reached the end of its stages
    bound: float  # NaN unless it had the first stage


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
        self._entry = list(task.pools[0])
        pairs = zip(task.stages, task.pools[1:], strict=True)
        self._subproblems = [[Subproblem(stage, pool) for pool in pools] for stage, pools in pairs]
        self._slopes = [stage.response.T.tocsr() for stage in task.stages]

    def run(self) -> Answer:
        task, began = self._task, time.monotonic()
        finished = []
        for trial in task.trials:
            states, costs = self._forward(trial)
            if len(costs) == len(task.stages):
                finished.append(Trial(trial.path, states.pop(), trial.cost + sum(costs)))
            for stage in reversed(range(self._is_start(0, trial.state), len(states))):
                self._backward(stage, states[stage])
            if time.monotonic() - began > task.seconds:
                break
        bound = self._backward(0, task.initial) if task.first == 0 else np.nan
        return Answer([self._entry, *([each.pool for each in stage] for stage in self._subproblems)], finished, bound)

    def _forward(self, trial: Trial) -> tuple[list[Floats], list[float]]:
        """The states along a path, and its stages' costs. From a stage that is infeasible it goes back by one."""
        task = self._task
        states, costs = [trial.state], list[float]()
        for _ in range(MOST_RETREATS * len(task.stages)):
            if (number := len(costs)) == len(task.stages):
                break
            stage, outcome = task.stages[number], trial.path[task.first + number]
            batch = self._subproblems[number][stage.classes[outcome]].solve(states[-1], np.array([outcome]), task.now)
            if batch.failures:
                self._cut_off(number, states.pop(), outcome, batch.failures[0])
                if not costs:
                    break
                costs.pop()
            else:
                x = batch.x[0]
                costs.append(batch.objectives[0] - x[-1] + (stage.state_cost * states[-1]).sum() + stage.constant)
                states.append(stage.carried @ x)
        return states, costs

    def _backward(self, number: int, state: Floats) -> float:
        """Solve a stage for every outcome, and give each class before it a cut. Returns the first one's future cost."""
        self._check()
        stage, now = self._task.stages[number], self._task.now
        costs = np.zeros(len(stage.classes))
        duals = np.zeros((len(costs), stage.response.shape[0]))
        failures: dict[int, solver.Result] = {}
        for subproblem, tour in zip(self._subproblems[number], stage.tours, strict=True):
            if len(tour):
                batch = subproblem.solve(state, tour, now)
                costs[tour] = batch.objectives if subproblem.is_bounded else np.nan
                duals[tour] = np.hstack([batch.potentials, batch.side_duals])
                failures |= {int(tour[case]): result for case, result in batch.failures.items()}
        self._cut_off_worst(number, state, failures)
        unknown = np.isnan(costs)
        costs[unknown] = duals[unknown] = 0.0
        weights = self._task.risk.weigh(stage.chances, costs)
        means = np.einsum("ck,k->c", weights, costs) + (stage.state_cost * state).sum() + stage.constant
        means[stage.chances[:, unknown].any(axis=1)] = np.nan
        slopes = (self._slopes[number] @ np.einsum("ck,kn->nc", weights, duals)).T + stage.state_cost
        for before, (mean, slope) in enumerate(zip(means, slopes, strict=True)):
            if mean - GAIN * abs(mean) > self._pool(number, before).future_cost(state):
                values = -_without_noise(slope)
                self._add(number, before, CutPool.of(mean + (values * state).sum(), values, now))
        return float(means[0])

    def _cut_off_worst(self, number: int, state: Floats, failures: dict[int, solver.Result]) -> None:
        """In each class, the outcome that is furthest from feasible. Its limit mostly covers the others'."""
        classes = self._task.stages[number].classes
        depths = {outcome: self._shortfall(number, result)[0] for outcome, result in failures.items()}
        worst = {classes[outcome]: outcome for outcome in sorted(depths, key=lambda outcome: depths[outcome])}
        for outcome in worst.values():
            self._cut_off(number, state, outcome, failures[outcome])

    def _cut_off(self, number: int, state: Floats, outcome: int, result: solver.Result) -> None:
        """Bar the state to every class that this outcome can follow."""
        stage = self._task.stages[number]
        assert result.conflict is not None
        cause: Cause = self._subproblems[number][stage.classes[outcome]].cause(result.conflict, int(outcome))
        shortfall, slope = self._shortfall(number, result)
        if not slope.any() or self._is_start(number, state):
            raise NoPolicyError(self._task.first + number, cause)
        shortfall = max(shortfall, MARGIN * (1 + np.abs(slope * state).sum()))
        limit = CutPool.of(shortfall - (slope * state).sum(), -slope, self._task.now, cause)
        for before in np.flatnonzero(stage.chances[:, outcome]).tolist():
            self._add(number, before, limit)

    def _shortfall(self, number: int, result: solver.Result) -> tuple[float, Floats]:
        """By how much the solver's proof misses, and its slope in the state, scaled so that the steepest is 1."""
        proof = result.conflict
        assert proof is not None
        duals = np.append(proof.potentials, proof.side_duals[: self._task.stages[number].moving])
        slope = self._slopes[number] @ duals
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


def _without_noise(slope: Floats) -> Floats:
    sizes = np.abs(slope)
    return np.where(sizes > NOISE * sizes.max(initial=0.0), slope, 0.0)
