"""What is sent to a worker, and what comes back. Neither needs a disk that both can see."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from hydro.scenario import ScenarioError

STATUSES = ("optimal", "infeasible", "unbounded", "invalid", "stopped", "failed")
FINAL = ("optimal", "infeasible", "unbounded")
"""The verdicts that solving the same inputs again would not change."""

UNCHANGED = "unchanged"
"""A worker's answer to a job whose inputs are those of the saved member."""


class Job(NamedTuple):
    payload: bytes
    year: int | None = None  # to put in the payload's scenario
    anchor: bytes | None = None  # the payload of the member whose schedule is the start
    saved: str | None = None  # the fingerprint of the results that are already there
    method: bytes | None = None  # the payload of the way to operate it, if not with foresight


@dataclass
class Outcome:
    status: str
    reason: str = ""
    figures: dict[str, float] = field(default_factory=dict)  # the objective, and digest.FIGURES
    rules: list[list[Any]] = field(default_factory=list)  # digest.breaches
    layout: dict[str, Any] = field(default_factory=dict)  # digest.layout
    fingerprint: str = ""
    series: bytes = b""  # digest.series, as little-endian doubles
    files: dict[str, bytes] = field(default_factory=dict)  # as `Schedule.save` writes them


def invalid(error: ScenarioError) -> Outcome:
    """A year that a record lacks is a mistake at every reservoir, and one of them says it all."""
    first, *others = error.mistakes
    return Outcome("invalid", f"{first} (and {len(others)} more)" if others else str(first))


def tally(counts: Mapping[str, int]) -> str:
    """Such as `28 optimal, 2 infeasible`."""
    return ", ".join(f"{counts[status]:,} {status}" for status in STATUSES if counts.get(status))
