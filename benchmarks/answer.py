"""What any solver, ours or a peer, reports of one solve."""

from typing import NamedTuple


class Answer(NamedTuple):
    """`status` is `optimal`, `infeasible`, `unbounded` or `stopped`, or else the solver's own word for its failure."""

    status: str
    objective: float
    seconds: float
    iterations: int | None = None

    def gap(self, objective: float, floor: float = 1.0) -> float:
        """How far this answer lies above an objective, relative to its size or to `floor` if that is more."""
        return (self.objective - objective) / max(abs(objective), floor)
