"""Groups of measurements, printed as Markdown row by row."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import geometric_mean
from typing import NamedTuple

from benchmarks.answer import Answer


class Row(NamedTuple):
    cells: Sequence[object]  # between the member's name and the ratio
    ratio: float
    fault: str | None = None  # why the answers cannot be trusted; such a row meets no target


@dataclass(frozen=True)
class Target:
    """A bound on a ratio."""

    bound: float
    at_most: bool = False

    def verdict(self, ratio: float) -> str:
        met = ratio <= self.bound if self.at_most else ratio >= self.bound
        return f"{'≤' if self.at_most else '≥'} {self.bound:g}: {'met' if met else 'MISSED'}"


@dataclass(frozen=True)
class Group:
    """One table. To add one, write its module under `groups/` and list it in `groups/__init__.py`."""

    name: str
    method: str  # what is measured, and what the ratio divides
    columns: Sequence[str]
    members: Callable[[], Sequence[str]]
    run: Callable[[str], Row]
    target: Target | Callable[[str], Target] | None = None  # for each member
    mean_target: Target | None = None
    mean: bool = True  # whether a geometric mean of the ratios means anything
    needs_shared: Callable[[str], bool] = lambda member: True


def tabulate(group: Group, members: Sequence[str]) -> bool:
    """Run the members and print their table. True if no row has a fault; a missed target is no fault."""
    print(f"\n## {group.name}\n\n{group.method}\n")
    _line("case", *group.columns, "ratio", "target", "answers")
    _line("---", *["---:"] * (len(group.columns) + 1), "---", "---")
    rows = []
    for member in members:
        rows.append(row := group.run(member))
        target = group.target(member) if callable(group.target) else group.target
        ratio = math.nan if row.fault else row.ratio
        _line(member, *row.cells, ratio, target.verdict(ratio) if target else "", row.fault or "agree")
    faults = sum(row.fault is not None for row in rows)
    if group.mean and len(rows) - faults > 1:
        mean = geometric_mean(row.ratio for row in rows if row.fault is None)
        whole = not faults and len(rows) == len(group.members())
        verdict = group.mean_target.verdict(mean) if group.mean_target and whole else ""
        _line("geometric mean", *[""] * len(group.columns), mean, verdict, f"{faults} left out" if faults else "")
    return not faults


def disagreement(answers: dict[str, Answer], objective: float, tolerance: float, floor: float = 1.0) -> str | None:
    """Names each solver that is not optimal within a relative tolerance of `objective`, taken as at least `floor`."""
    faults = []
    for name, answer in answers.items():
        gap = answer.gap(objective, floor)
        if answer.status != "optimal":
            faults.append(f"{name}: {answer.status}")
        elif not abs(gap) <= tolerance:
            faults.append(f"{name}: off by {gap:+.1e}")
    return "; ".join(faults) or None


def _line(*cells: object) -> None:
    print("|", " | ".join(map(_cell, cells)), "|", flush=True)


def _cell(value: object) -> str:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    if isinstance(value, int | float):
        return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
    return str(value)
