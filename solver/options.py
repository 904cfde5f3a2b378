"""The options of `minimize`, checked."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from difflib import get_close_matches
from numbers import Integral, Real
from typing import Any

CHOICES = {
    "method": ("partitioning", "price-directive"),
    "direction": ("auto", "truncated-newton", "quasi-newton"),
    "line_search": ("auto", "cubic", "projected"),
    "cold_start": ("auto", "phases", "interior"),
}


@dataclass(frozen=True)
class Options:
    method: str = "partitioning"
    direction: str = "auto"
    line_search: str = "auto"
    cold_start: str = "auto"
    tolerance: float = 1e-7
    max_iterations: int | None = None
    time_limit: float | None = None
    callback: Callable[[Any], Any] | None = None
    guide: Any = None  # linear costs for phase 0
    tiebreak: Any = None  # linear costs, or a Tiebreak, to choose among equally good flows
    hessp: Callable[[Any, Any], Any] | None = None  # (x, p) -> H p, for an objective that is a callable

    def __post_init__(self) -> None:
        for name, allowed in CHOICES.items():
            if getattr(self, name) not in allowed:
                raise ValueError(f"{name} must be one of {', '.join(allowed)}, not {getattr(self, name)!r}")
        if not (isinstance(self.tolerance, Real) and 0 < self.tolerance < 1):
            raise ValueError(f"tolerance must be a number between 0 and 1, not {self.tolerance!r}")
        for name, kind, what in (("max_iterations", Integral, "a whole number"), ("time_limit", Real, "seconds")):
            limit = getattr(self, name)
            if limit is not None and not (isinstance(limit, kind) and float(limit) >= 0):
                raise ValueError(f"{name} must be {what}, 0 or more, not {limit!r}")
        for name in ("callback", "hessp"):
            if getattr(self, name) is not None and not callable(getattr(self, name)):
                raise ValueError(f"{name} must be callable")


def read_options(given: dict[str, Any]) -> Options:
    """None stands for the default."""
    known = [field.name for field in fields(Options)]
    for name in given:
        if name not in known:
            near = get_close_matches(name, known, 1)
            hint = f"did you mean {near[0]}?" if near else f"the options are {', '.join(known)}"
            raise ValueError(f"{name} is not an option; {hint}")
    return Options(**{name: value for name, value in given.items() if value is not None})
