"""What is tried after what, and when to stop.

1. The decisions of an earlier schedule, if there is one.
2. The relaxation on true head, which gives a bound; and its states, rounded.
3. Without committed units, a plain solve from cold. For a very large problem, a few splits of the relaxation.
4. Rounds of HiGHS on the linear model, each built round the best schedule so far.

Every set of decisions is dispatched on true head, and only such a schedule counts. One that proves infeasible leaves a
cut behind, which keeps the later rounds from repeating it.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

import solver
from hydro.arrays import Flags, Floats, Ints
from hydro.commitment.budget import LEAST_GAP, Budget
from hydro.commitment.cores import Cores
from hydro.commitment.fleets import Fleets
from hydro.commitment.highs import Outcome
from hydro.commitment.impasse import Impasse, contradiction
from hydro.commitment.linear.model import Cut, LinearModel, Point
from hydro.commitment.patterns import Rounding, above, as_long, rounded
from hydro.commitment.regrets import regrets_of
from hydro.commitment.relaxation import flattered, lagrangian_bound, with_envelopes
from hydro.commitment.splitting import Part, splits
from hydro.commitment.task import Task
from hydro.errors import Infeasible
from hydro.model.choices import settle_choices
from hydro.model.thresholds import Solved, solve_with_thresholds
from hydro.model.windows import Window
from solver.result import Guess

SEARCH_SHARE = 0.8
"""Of the gap, that to which HiGHS searches a model that is not exact. The rest is for the model's error."""

PROGRESS = 0.1
"""A round that gains less than this share of the gap has gained nothing."""

CHEAP = 10_000
"""With so few columns a first round takes a moment, and is made even if rounding has just met the gap."""

MOST_ROUNDS = 40
"""One or two are usual. Each set of decisions that true head refuses takes another."""

CURVE_ROUNDS, CURVE_NODES = 4, 100
"""Without `commitment` nobody asked for a long search. It gets at most so many rounds, of so many nodes."""

MOST_CURVES, MOST_FLATTERED = 6000, 500
"""It gets none if more plants and intervals than these have a rising efficiency, or lie under their envelopes."""

MOST_FRACTIONAL = 200
"""And only its root's bound, if that leaves more zones of curves open: HiGHS could spend minutes on its first node."""

MOST_FOR_WAYS = 20_000
"""Columns, beyond which the directions of lossy lines are left as a local search has found them."""

ROUND_UP = 0.3
"""A state is rounded up from here: a unit too many costs a little, and one too few may cost a shortage."""


class Found(NamedTuple):
    """`summary` has the `bound` on the solver's objective, the `gap`, and whether the bound is `proved`."""

    result: solver.Result
    summary: dict[str, Any]


def search(window: Window, start: Any, gap: float, options: Mapping[str, Any]) -> Found:
    """The best schedule with whole decisions. An infeasible or unbounded result is that of the relaxation.

    Raises `Infeasible` if it is only the whole numbers that cannot obey the rules.
    """
    return _Search(Task(window), gap, Budget(options)).run(start)


def search_ways(window: Window, local: solver.Result, options: Mapping[str, Any]) -> solver.Result | None:
    """The best ways of the either-or choices, from the result that `settle_choices` has found. Its statistics are anew.

    None if there is nothing to search, because no closed way would lower the cost, or if the problem is too large.
    """
    if local.status != "optimal" or window.problem.commodities > 1 or local.x.size > MOST_FOR_WAYS:
        return None
    task = Task(window)
    tempting = (local.reduced_costs.ravel()[task.ways] < -LEAST_GAP) & (local.x.ravel()[task.ways] <= 0)
    if not tempting.any():
        return None
    return _Search(task, LEAST_GAP, Budget(options)).improve(local, tempting[0] | tempting[1])


class _Search:
    def __init__(self, task: Task, gap: float, budget: Budget) -> None:
        self.task = task
        self.budget = budget
        self.asked = gap
        self.gap = max(gap, LEAST_GAP)
        self.best: solver.Result | None = None
        self.latest: solver.Result | None = None  # what there is to show, if no schedule is found
        self.relaxed: solver.Result | None = None
        self.floor = -math.inf, False  # the relaxation's bound, and whether it is proved
        self.bound = -math.inf, False
        self.undecided = 0  # flows that the relaxation leaves under their envelopes
        self.pins: list[Floats] = []
        self.tried: set[bytes] = set()  # the states that rounding has given
        self.cuts: list[Cut] = []

    def run(self, start: Any) -> Found:
        try:
            verdict = self._search(start)
        except KeyboardInterrupt:
            if self.budget.interrupted or self.latest is None:
                raise
            self.budget.interrupted = True
            verdict = None
        if verdict is not None and verdict.status == "infeasible" and (message := contradiction(self.task)):
            raise Infeasible(message)
        result = verdict or self._answer()
        bound, proved = self.bound if self.best is None else (min(self.bound[0], self.best.objective), self.bound[1])
        summary = {"bound": bound, "gap": self._gap_to(bound), "proved": proved}
        return Found(replace(result, statistics=result.statistics | self.budget.statistics()), summary)

    def improve(self, local: solver.Result, in_doubt: Flags) -> solver.Result:
        """A pin that takes both ways gives a choice its whole number. All choices of an interval act on each other."""
        task, both = self.task, local.x.flatten()
        intervals = task.interval[task.ways[0]]
        is_unlimited = np.isinf(task.problem.upper.ravel()[task.ways]).all(axis=0)
        both[task.ways[:, np.isin(intervals, intervals[in_doubt]) | is_unlimited]] = 1.0
        self.best = self.latest = local
        self.pins.append(both)
        try:
            for _ in range(CURVE_ROUNDS):
                if self._is_done() or self.budget.reason_to_stop(self._reserve()) or not self._branch():
                    break
        except KeyboardInterrupt:
            self.budget.interrupted = True
        return replace(self._answer(), statistics=self.budget.statistics())

    def _search(self, start: Any) -> solver.Result | None:
        """Returns the result that shows that there is no schedule, if one does."""
        task = self.task
        if start is not None and start.x.ravel()[task.on].any():
            self._round(start, partial(above, 0.5))
        if task.has_terms or not task.units:
            relaxed = self._relax(start if task.units and not task.turbines.rises.any() else None)
            if relaxed.status in ("infeasible", "unbounded") and self.best is None:
                return relaxed
            for rounding in (partial(above, ROUND_UP), as_long):
                if relaxed.feasible and not self._is_done() and not self.budget.interrupted:
                    self._round(relaxed, rounding)
            if not task.turbines.rises.any() and not self._is_done() and not self.budget.reason_to_stop():
                self._split(relaxed)
        if not task.units and not self._is_done() and not self.budget.reason_to_stop():
            cold = self._dispatch(np.zeros(task.on.shape, bool), None)
            if cold.status in ("infeasible", "unbounded") and self.best is None:
                return cold
        is_small = task.turbines.rises.sum() <= MOST_CURVES and self.undecided <= MOST_FLATTERED
        for count in range(MOST_ROUNDS if task.units else CURVE_ROUNDS * is_small):
            is_content = self._is_done(PROGRESS if count == 0 and task.size <= CHEAP else 1.0)
            if is_content or self.budget.reason_to_stop(self._reserve()) or not self._branch():
                break
        if self.latest is None:
            self._relax(None)
        is_refused = self.relaxed is not None and self.relaxed.status in ("infeasible", "unbounded")
        return self.relaxed if is_refused and self.best is None else None

    def _answer(self) -> solver.Result:
        """Without `commitment`, a local optimum is `optimal` whatever the gap, unless a limit cut the search short."""
        result = self.best or self.latest
        assert result is not None
        reason = self.budget.reason_to_stop(self._reserve())
        if self.best is not None and (self._is_done() or not (self.task.units or reason)):
            return result
        if self.best is None:
            message = f"{reason or 'the search ended'} before any schedule with whole decisions was found"
        else:
            gap = self._gap_to(self.bound[0])
            message = reason or "the search could get no further"
            message += f" at a gap of {100 * gap:.2g} %" if gap < math.inf else ""
        return replace(
            result, status=solver.Status.STOPPED, message=message, feasible=self.best is not None, conflict=None
        )

    def _gap_to(self, bound: float, objective: float | None = None) -> float:
        if objective is None:
            objective = math.inf if self.best is None else self.best.objective
        if not math.isfinite(objective):
            return math.inf
        return max(objective - bound, 0.0) / max(abs(objective + self.task.window.constant), 1.0)

    def _gap_to_best(self, other: solver.Result) -> float:
        assert self.best is not None
        return self._gap_to(self.best.objective, other.objective)

    def _is_done(self, share: float = 1.0) -> bool:
        return self._gap_to(self.bound[0]) <= share * self.gap

    def _reserve(self) -> float:
        """The seconds that the last dispatch is likely to need."""
        return self.budget.seconds_in("dispatch") / max(self.budget.counts["dispatches"], 1)

    def _publish(self) -> None:
        if self.best is not None:
            self.budget.standing = self.best.objective, self._gap_to(self.bound[0])

    def _relax(self, start: Any) -> solver.Result:
        """An envelope gives more power than its curve, which can break a rule. The true curves then take its place."""
        task = self.task
        with self.budget.phase("relaxation"):
            objective = with_envelopes(task)
            result = self.budget.minimize(objective, task.problem, start)
            if result.conflict is not None and not result.conflict.proved and objective is not task.objective:
                objective = task.objective
                result = self.budget.minimize(objective, task.problem, start)
            if result.status == "optimal":
                self.floor = self.bound = lagrangian_bound(task, objective, result), not task.depends_on_head
                self.undecided = flattered(task, objective, result.x.ravel())
        self.relaxed = self.latest = result
        self._publish()
        return result

    def _split(self, relaxed: solver.Result) -> None:
        task, budget = self.task, self.budget

        def relax(problem: solver.Problem, start: solver.Result) -> tuple[solver.Result, float]:
            with budget.phase("relaxation"):
                result = budget.minimize(task.objective, problem, start)
            if result.status == "optimal":
                return result, lagrangian_bound(task, task.objective, result)
            return result, math.inf if result.status == "infeasible" else -math.inf

        for part in splits(task, Part(self.floor[0], np.full(task.on.shape, np.nan), relaxed), relax):
            self.floor = self.bound = part.bound, self.floor[1]
            self._publish()
            if part.relaxed.feasible and not self._is_done() and not budget.interrupted:
                self._round(part.relaxed, as_long)
            if self._is_done() or budget.reason_to_stop(self._reserve()):
                break

    def _round(self, near: Any, rounding: Rounding) -> None:
        with self.budget.phase("rounding"):
            states = rounded(self.task, near.x.ravel()[self.task.on], rounding)
        if states is not None and states.tobytes() not in self.tried:
            self.tried.add(states.tobytes())
            self._dispatch(states, near)

    def _dispatch(
        self, states: Flags, start: Any, closed: Ints | None = None, is_limited: bool = True
    ) -> solver.Result:
        """The schedule on true head that has these decisions, and in which the `closed` columns are 0."""
        task, budget = self.task, self.budget

        def minimize(window: Window, start: Any) -> solver.Result:
            return budget.minimize(window.objective, window.problem, start, is_limited, tiebreak=window.tiebreak)

        def choose(window: Window, start: Any) -> Solved:
            return settle_choices(window, minimize(window, start), minimize)

        with budget.phase("dispatch"):
            window = replace(task.window, problem=task.holding(states, closed))
            result = solve_with_thresholds(window, start, choose)[1]
        budget.counts["dispatches"] += 1
        self.latest = result
        if result.conflict is not None and task.units:
            self.cuts.append(Cut.of(states, result.conflict.bound_duals.ravel()[task.on], result.conflict.shortfall))
        if result.feasible and result.status != "unbounded":
            self.pins.append(result.x.ravel())
            if self.best is None or result.objective < self.best.objective:
                self.best = result
        self._publish()
        return result

    def _point(self) -> Point:
        """The first model is built round the relaxation, and later ones round the best schedule, or the latest try."""
        task, rounds = self.task, self.budget.counts["rounds"]
        priced = (self.best or self.relaxed) if rounds else (self.relaxed or self.best)
        if priced is None:
            nowhere = np.clip(0.0, task.problem.lower, task.problem.upper).ravel()
            return Point(nowhere, np.zeros(len(task.side.lb)), math.nan)
        near = self.latest if rounds and self.best is None and self.latest is not None else priced
        return Point(near.x.ravel(), priced.side_duals, max(abs(priced.objective + task.window.constant), 1.0))

    def _branch(self) -> bool:
        """One round. Returns whether another could help."""
        task, budget, before = self.task, self.budget, self.best
        with budget.phase("search"):
            model = LinearModel(task, self._point(), self.pins, self.cuts, self.gap)
            is_on_trial = self._is_on_trial(model)
            outcome = self._solve(model)
        budget.counts.update(rounds=1, nodes=outcome.nodes)
        budget.interrupted |= outcome.status == "interrupted"
        if outcome.status == "infeasible":
            return self.best is None and bool(task.units) and self._break_impasse(model)
        self._take_bound(outcome.bound - task.window.constant, model.is_relaxation)
        promised = outcome.objective - task.window.constant
        is_idle = (self._is_done() or not task.units) and self._gap_to(promised) <= PROGRESS * self.gap
        if outcome.x is None or is_idle:
            return False
        x = outcome.x[: task.size]
        self.pins.append(x)
        states, closed, start = x[task.on] > 0.5, model.closed(outcome.x), self._start_at(x)
        if task.turbines.rises.any():
            start = self._settle(task.holding(states, closed, near=x), start)
        result = self._dispatch(states, start, closed, is_limited=False)
        if self.best is not before and (before is None or self._gap_to_best(before) > PROGRESS * self.gap):
            return True
        if outcome.status != "optimal" or self._is_done():
            return False
        if is_on_trial:
            return self._gap_to(promised) <= self.gap
        if model.is_relaxation or not result.feasible or budget.counts["rounds"] == 1:
            return True
        if self.best is None or not task.units:
            return False
        # What the model still promises, true head has just refused. So only the gap within the model is real.
        self._take_bound(self.best.objective - (outcome.objective - outcome.bound), False)
        return False

    def _is_on_trial(self, model: LinearModel) -> bool:
        """Curves on varying head get a brief first round, and more only if true head gives what that promised."""
        is_first = self.budget.counts["rounds"] == 0
        return is_first and not self.task.units and not model.is_relaxation and bool(self.task.turbines.rises.any())

    def _take_bound(self, bound: float, proved: bool) -> None:
        """A proof stands for good. An estimate gives way to the next."""
        if proved:
            self.floor = max(self.floor, (bound, True))
        self.bound = max(self.floor, (bound, proved))
        self._publish()

    def _solve(self, model: LinearModel) -> Outcome:
        """HiGHS's answer, as a point of the model."""
        budget, constant = self.budget, self.task.window.constant
        fleets = Fleets(self.task, model.program)
        start = None if self.best is None else fleets.summed(*model.whole_values(self.best.x.ravel()))
        in_hand = math.inf if self.best is None else self.best.objective

        def watch(objective: float, bound: float) -> bool:
            least = max(bound - constant, self.floor[0])
            if (best := min(objective - constant, in_hand)) < math.inf:
                budget.standing = best, self._gap_to(least, best)
            budget.tell()
            return objective < math.inf and self._gap_to(bound - constant) <= self.gap

        share = 1.0 - LEAST_GAP if model.is_exact else SEARCH_SHARE ** (1 + budget.counts["rounds"] // 2)
        cores = Cores(fleets.program, self.asked * share, lambda: budget.seconds_left - self._reserve(), watch)
        if not self.task.units and self.task.turbines.rises.any() and cores.is_fractional.sum() > MOST_FRACTIONAL:
            return replace(cores.root, x=None, objective=math.inf)
        nodes = None if self.task.units else 0 if self._is_on_trial(model) else CURVE_NODES
        outcome = cores.search(partial(regrets_of, model, fleets), start, nodes)
        return outcome if outcome.x is None else replace(outcome, x=fleets.dealt(outcome.x))

    def _settle(self, problem: solver.Problem, start: Any) -> Any:
        """The model's point is a little infeasible. Free to mend that, the solver may leave for a worse optimum."""
        with self.budget.phase("dispatch"):
            result = self.budget.minimize(self.task.objective, problem, start, is_limited=False)
        return result.x if result.feasible else start

    def _start_at(self, x: Floats) -> Any:
        flows, priced = x.reshape(self.task.problem.shape), self.best or self.relaxed
        if priced is None:
            return flows
        return Guess(flows, priced.potentials, priced.side_duals, priced.mutual_duals)

    def _break_impasse(self, model: LinearModel) -> bool:
        """The model has no whole point. True head may still allow the decisions that come nearest."""
        task = self.task
        if (self.relaxed or self._relax(None)).status != "optimal":
            return False
        with self.budget.phase("conflict"):
            impasse = Impasse(model, self.budget)
        if not model.is_relaxation and impasse.nearest is not None:
            x = impasse.nearest[: task.size]
            if self._dispatch(x[task.on] > 0.5, self._start_at(x)).feasible:
                return True
        raise Infeasible(impasse.explain())
