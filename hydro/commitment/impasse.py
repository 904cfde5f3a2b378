"""Say which units and hours leave no way of switching that obeys the rules."""

from collections.abc import Callable, Iterator
from copy import deepcopy
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from hydro.arrays import Floats, Ints
from hydro.basin.commitment import Commitment
from hydro.basin.units import Quantity
from hydro.commitment.budget import Budget
from hydro.commitment.highs import solve_mixed
from hydro.commitment.linear.model import LinearModel
from hydro.commitment.patterns import Prices, Spells
from hydro.commitment.task import Task, Unit
from hydro.conflicts.words import Words, named, quoted
from hydro.model.blocks import Block, Kind
from hydro.scenario.document.errors import figure

PATIENCE = 20.0
"""Seconds for each of the two questions: which schedule comes nearest, and which decisions are at fault."""

MOST_UNITS, MOST_BREACHES = 6, 3

NOT_PROVED = "True MW is not linear in the flows, so this is no proof: it holds for the heads that the search met."


class _Breach(NamedTuple):
    """The columns by which one side of a block may be missed, in some of its entries."""

    block: Block
    side: int  # 0 for the lower bound
    entries: Ints
    columns: Ints


class Impasse:
    """`nearest` is the point with whole decisions that breaks the planner's other rules least, if one was found."""

    def __init__(self, model: LinearModel, budget: Budget) -> None:
        self._model, self._task, self._budget = model, model.task, budget
        self._words = Words(self._task.builder.scenario)
        self._elastic = deepcopy(model.program)
        self._elastic.cost[:] = self._elastic.constant = 0.0
        self._elastic.least[model.implied_rows] = -np.inf
        self._breaches = [breach for block in self._task.builder.blocks for breach in self._soften(block)]
        outcome = solve_mixed(self._elastic, 0.01, seconds=min(PATIENCE, budget.seconds_left))
        self.nearest: Floats | None = outcome.x

    def _soften(self, block: Block) -> Iterator[_Breach]:
        """A breach costs more, the later a planner would think of easing its rule."""
        task, program = self._task, self._elastic
        if block.penalty is not None or block.meaning.key[:2] in task.builder.switches:
            return
        if block.rows is not None:
            entries = np.flatnonzero(np.isin(block.rows, task.window.rows))
            rows = self._model.rows[np.searchsorted(task.window.rows, block.rows[entries])]
            size = np.ones(len(entries))
        elif block.arcs is not None:
            columns = task.columns_of(block.arcs)
            entries = np.flatnonzero((columns >= 0).all(axis=0))
            size = np.broadcast_to(block.size, len(block.min))[entries]
            rows = program.add_rows(len(entries), block.min[entries] * size, block.max[entries] * size)
            program.put(rows, columns[:, entries], 1.0)
            first = columns[0, entries]
            program.lower[first] = -np.inf if block.meaning.negated else np.minimum(program.lower[first], 0.0)
            program.upper[first] = np.inf
        else:
            return
        for side, bound in enumerate((block.min, block.max)):
            if (kind := block.meaning.kinds[side]) < Kind.EMPTY:
                held = np.flatnonzero(np.isfinite(bound[entries]))
                typical = max(np.abs(bound[entries[held]]).max(initial=0.0), 1.0)
                breach = program.add_columns(len(held), cost=(1 + kind) ** 2 / typical)
                program.put(rows[held], breach, (1 - 2 * side) * size[held])
                yield _Breach(block, side, entries[held], breach)

    def explain(self) -> str:
        units, intervals = self._culprits()
        task, breaches = self._task, list(self._missed())[:MOST_BREACHES]
        span = np.concatenate([task.decided[intervals], *(when for _, when in breaches)])
        when = self._words.during(np.arange(span.min(), span.max() + 1))
        keys = [task.units[number].switch.key for number in units]
        lines = [f"The rules cannot all hold. No way of switching {named(keys)} on and off {when} obeys them:"]
        lines += [f"  - {_describe(task, self._words, task.units[number], intervals)}" for number in units[:MOST_UNITS]]
        if missed := [line for line, _ in breaches]:
            lines += ["The schedule that comes nearest:", *(f"  - {line}" for line in missed)]
        lines.append("Ease that, or the units' `min`, `min_up`, `min_down` or `fixed`." if missed else "")
        return "\n".join(lines).rstrip() + f"\n\n{NOT_PROVED}" * (not self._model.is_relaxation)

    def _culprits(self) -> tuple[list[int], Ints]:
        """The earliest span and the fewest units whose being whole is enough, with all other states relaxed."""
        on, deadline = self._task.on, self._budget.seconds + min(PATIENCE, self._budget.seconds_left)
        program = replace(self._model.program, cost=0.0 * self._model.program.cost, constant=0.0)

        def fails(units: list[int], first: int, end: int) -> bool:
            is_whole = program.is_whole.copy()
            is_whole[on] = False
            is_whole[on[units, first:end]] = True
            seconds = deadline - self._budget.seconds
            return (
                seconds > 0 and solve_mixed(replace(program, is_whole=is_whole), seconds=seconds).status == "infeasible"
            )

        everyone = list(range(len(on)))
        end = _fewest(on.shape[1], lambda count: fails(everyone, 0, count))
        first = end - _fewest(end, lambda count: fails(everyone, end - count, end))
        needed: list[int] = []
        while everyone and not (needed and fails(needed, first, end)):
            count = _fewest(len(everyone), lambda count: fails(needed + everyone[:count], first, end))  # noqa: B023
            needed.append(everyone[count - 1])
            everyone = everyone[: count - 1]
        return sorted(needed), np.arange(first, end)

    def _missed(self) -> Iterator[tuple[str, Ints]]:
        for block, side, entries, columns in self._breaches if self.nearest is not None else ():
            assert self.nearest is not None
            amounts, meaning = self.nearest[columns], block.meaning
            if (broken := amounts > 1e-6).any():
                key = quoted((*meaning.key, word) if (word := meaning.words[side]) else meaning.key)
                amount = self._words.amount(amounts.max(), meaning.quantity)
                about = "up to " * bool(np.ptp(amounts[broken]) > 1e-6)
                when, verb = block.last[entries[broken]], "exceeds" if side else "falls short of"
                yield f"{verb} {key} by {about}{amount} {self._words.during(when)}", when


def contradiction(task: Task) -> str | None:
    """Of one unit's own rules, if there is one: a `fixed` that its minimum times do not allow."""
    words = Words(task.builder.scenario)

    def fails(rules: Commitment, count: int) -> bool:
        first = replace(rules, fixed=rules.fixed[:count])
        return Spells(first, task.hours[:count], Prices.of_running(np.zeros(count))).cheapest() is None

    for unit in task.units:
        if fails(unit.rules, len(task.hours)):
            last = np.array([_fewest(len(task.hours), partial(fails, unit.rules)) - 1])
            state = "run" if unit.rules.fixed[last[0]] else "be out"
            when = words.during(task.decided[last])
            return (
                f"The rules cannot all hold. {quoted(unit.switch.key)} must {state} {when}, "
                f"which its minimum times do not allow:\n  - {_describe(task, words, unit, last)}\n"
                "Ease its `fixed`, `min_up` or `min_down`."
            )
    return None


def _describe(task: Task, words: Words, unit: Unit, intervals: Ints) -> str:
    section, name = unit.switch.key
    part, rules = getattr(task.builder.scenario, section)[name], unit.rules
    when, facts = task.decided[intervals], []
    for key in ("flow", "power"):
        if (band := getattr(part, key, None)) is not None and (key == "flow" or band.min[when].max() > 0):
            least, most = band.min[when].min(), band.max[when].max()
            quantity: Quantity = "flow" if key == "flow" else "power"
            span = words.values(least, most, quantity) if most < np.inf else f"at least {figure(least)} MW"
            facts.append(f"off, or a `{key}` of {span}")
    facts += [f"`{key}` {figure(hours)} h" for key in ("min_up", "min_down") if (hours := getattr(rules, key))]
    if rules.was_on is not None and rules.held < (rules.min_up if rules.was_on else rules.min_down):
        facts.append(f"{'on' if rules.was_on else 'off'} for only {figure(rules.held)} h so far")
    for state, word in ((1, "must run"), (0, "is out")):
        if (fixed := task.decided[rules.fixed == state]).size:
            facts.append(f"{word} {words.during(fixed)}")
    facts += [f"`not_with` {named(rules.not_with)}"] * bool(rules.not_with)
    return f"{quoted(unit.switch.key)}: {'; '.join(facts or ['off, or on'])}"


def _fewest(most: int, fails: Callable[[int], bool]) -> int:
    """The least count from 1 that fails, given that `most` does."""
    least = 0
    while most - least > 1:
        middle = (least + most) // 2
        least, most = (least, middle) if fails(middle) else (middle, most)
    return most
