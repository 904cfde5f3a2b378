"""What is sent to a worker, and what comes back. Neither names a file, so workers need no shared disk."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import hydro
from hydro.scenario import Scenario, to_document

STATUSES = ("optimal", "infeasible", "unbounded", "invalid", "stopped", "failed")
FINAL = ("optimal", "infeasible", "unbounded")
"""The verdicts that solving the same inputs again would not change."""


class Job(NamedTuple):
    document: str  # the resolved scenario, as JSON
    anchor: str | None = None  # that of the member whose schedule is the start

    @property
    def fingerprint(self) -> str:
        """Changes with any figure that the solve reads, those from series files too, and with the program."""
        return hashlib.sha256(f"{hydro.__version__}\n{self.document}".encode()).hexdigest()


@dataclass
class Outcome:
    status: str
    reason: str = ""
    figures: dict[str, float] = field(default_factory=dict)  # the objective, and digest.FIGURES
    rules: list[list[Any]] = field(default_factory=list)  # digest.breaches
    layout: dict[str, Any] = field(default_factory=dict)  # digest.layout
    series: bytes = b""  # digest.series, as little-endian doubles
    files: dict[str, bytes] = field(default_factory=dict)  # as `Schedule.save` writes them


class Crash(Exception):
    """The process that held a member died."""


def document_of(scenario: Scenario) -> str:
    return json.dumps(to_document(scenario))


def tally(counts: Mapping[str, int]) -> str:
    """Such as `28 optimal, 2 infeasible`."""
    return ", ".join(f"{counts[status]:,} {status}" for status in STATUSES if counts.get(status))
