"""Search the few whole numbers that are in doubt, before or in place of all of them.

The model's own relaxation, the root, leaves most of them whole. A core holds those whose regret is above some reach.
Whatever it leaves out costs at least the root plus that reach, so a core gives a bound as well as a schedule.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from hydro.arrays import Flags, Floats, Ints
from hydro.commitment.highs import Outcome, Status, Watcher, solve_mixed
from hydro.commitment.mixed import MixedProgram
from hydro.commitment.regrets import WHOLE

Regrets = Callable[[Outcome], Floats]
Start = tuple[Ints, Floats] | None

FIRST_REACH = 3e-4
"""Of the objective. The schedule that is finally best is seldom further from the root in any one decision."""

TRIAL_NODES, TRIAL_SHARE = 20, 0.25
"""For a core that can prove too little, and is searched only for a schedule: its nodes, and its share of the gap."""


class Cores:
    """`watch` hears of the search as a whole, and `seconds_left` is asked before each part of it."""

    def __init__(self, program: MixedProgram, gap: float, seconds_left: Callable[[], float], watch: Watcher) -> None:
        self._program = program
        self._gap = gap
        self._seconds_left = seconds_left
        self._watch = watch
        relaxed = replace(program, is_whole=np.zeros_like(program.is_whole))
        self.root = solve_mixed(relaxed, seconds=seconds_left(), watch=watch)
        self._best = replace(self.root, x=None, objective=math.inf)
        x = np.zeros(len(program.cost)) if self.root.x is None else self.root.x
        self.is_fractional = program.is_whole & (np.abs(x - np.rint(x)) > WHOLE)

    def search(self, find_regrets: Regrets, start: Start, nodes: int | None) -> Outcome:
        """Three cores, until one is enough: what the root left fractional, what is near, and all that could matter.

        `start` gives the whole columns of a known schedule. `nodes` limits the last core; 0 asks only for the first.
        """
        try:
            return self._search(find_regrets, start, nodes)
        except KeyboardInterrupt:
            return replace(self._best, status="interrupted")

    def _search(self, find_regrets: Regrets, start: Start, nodes: int | None) -> Outcome:
        root = self.root
        if root.status != "optimal" or root.x is None:
            return self._best
        if not self.is_fractional.any():
            return root
        is_settled = self._program.is_whole & ~self.is_fractional
        self._try(is_settled, root.objective, None, self._gap * TRIAL_SHARE, TRIAL_NODES)
        if self._is_over() or (nodes == 0 and self._best.x is not None):
            return self._best

        regrets = np.where(is_settled, find_regrets(root), -np.inf)

        def within(reach: float) -> tuple[Flags, float]:
            return regrets >= reach, root.objective + regrets[regrets >= reach].min(initial=math.inf)

        if (reach := FIRST_REACH * abs(root.objective)) < self._sought() - root.objective:
            self._try(*within(reach), start, self._gap * TRIAL_SHARE, TRIAL_NODES)
            if self._is_over():
                return self._best
        status = self._try(*within(self._sought() - root.objective), start, self._gap, nodes)
        return self._best if status == "infeasible" and self._best.x is not None else replace(self._best, status=status)

    def _sought(self) -> float:
        """The bound that would close the gap."""
        objective = self._best.objective
        return objective if objective == math.inf else objective - self._gap * abs(objective)

    def _is_over(self) -> bool:
        best = self._best
        is_closed = best.x is not None and best.bound >= self._sought()
        if best.status != "optimal" or is_closed or self._watch(best.objective, best.bound):
            return True
        if self._seconds_left() <= 0:
            self._best = replace(best, status="stopped")
        return self._best.status == "stopped"

    def _try(self, held: Flags, beyond: float, start: Start, gap: float, nodes: int | None) -> Status:
        """Search with the `held` columns as the root has them. No point outside that core costs less than `beyond`."""
        assert self.root.x is not None
        program, best, values = self._program, self._best, np.rint(self.root.x)
        if best.x is not None:
            start = np.arange(len(best.x)), best.x
        if start is not None:
            held = held.copy()
            held[start[0]] &= np.abs(start[1] - values[start[0]]) < 0.5
        lower, upper = (np.where(held, values, bound) for bound in (program.lower, program.upper))

        def watch(objective: float, bound: float) -> bool:
            """The first core is small, and is searched to its end even if the gap is met already."""
            is_content = self._watch(min(objective, best.objective), max(min(bound, beyond), best.bound))
            return is_content and beyond > self.root.objective

        found = solve_mixed(replace(program, lower=lower, upper=upper), gap, start, self._seconds_left(), nodes, watch)
        self._best = replace(
            found if found.objective < best.objective else best,
            status="interrupted" if found.status == "interrupted" else "optimal",
            bound=max(min(found.bound, beyond), best.bound),
            nodes=best.nodes + found.nodes,
        )
        return found.status
