"""Let the master problem and the subproblems count against the limits of the solve that they serve."""

from dataclasses import replace

from solver.monitor import Monitor


class Stage(Monitor):
    """Charges all its work to one phase of the whole solve, whose objective and breach the callback goes on seeing."""

    def __init__(self, whole: Monitor, name: str) -> None:
        super().__init__(replace(whole.options, hessp=None))
        self.whole = whole
        self.name = name
        self.objective = float("nan")
        self.breach = 0.0

    @property
    def iterations_left(self) -> int:
        return self.whole.iterations_left

    def record(self, phase: str, iterations: int, objective: float = float("nan"), infeasibility: float = 0.0) -> float:
        return self.whole.record(self.name, iterations, self.objective, self.breach)

    def check_clock(self) -> None:
        self.whole.check_clock()
