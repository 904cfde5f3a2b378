"""The cases and data that are kept in `../shared`, beside the checkout."""

import json
from pathlib import Path
from typing import NamedTuple

SHARED = Path(__file__).resolve().parents[2] / "shared"
CASES = SHARED / "cases"
FLOWS = SHARED / "data" / "flows"
ABSENT = "the folder ../shared is absent"

SIZED_CASES = (
    *("small-4x12", "small-6x13"),
    *("medium-thermal", "medium-energy", "medium-hourly"),
    *("large-weekly", "large-monthly", "large-hourly"),
)


class Reference(NamedTuple):
    """A known optimum, and the relative distance within which other local optima lie."""

    objective: float
    tolerance: float


def case_path(case: str) -> Path:
    return CASES / f"{case}.yaml"


def reference(case: str) -> Reference:
    return Reference(**json.loads((CASES / "expected.json").read_text())[case])
