"""The variables of a committed unit, as its family and the search over whole numbers find them."""

from dataclasses import dataclass, field
from typing import NamedTuple

from hydro.basin.commitment import Commitment
from hydro.model.blocks import Key
from hydro.model.expression import Expression


class WarmStarts(NamedTuple):
    """The starts after a time off from `since` up to `until` hours, which cost less than a cold one."""

    share: Expression
    since: float
    until: float


@dataclass(eq=False)
class Switch:
    """Each expression is one variable in each interval. A unit with no memory has no `start` and `stop`."""

    key: Key
    rules: Commitment
    on: Expression
    start: Expression | None = None
    stop: Expression | None = None
    warm_starts: list[WarmStarts] = field(default_factory=list)
    ramps: bool = False  # whether its ramp can bind
