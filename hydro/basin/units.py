"""The planner's units, and the quantities that they measure."""

from dataclasses import dataclass
from typing import Literal, cast

Quantity = Literal[
    "volume",
    "flow",
    "level",
    "power",
    "energy",
    "number",
    "volume ramp",
    "flow ramp",
    "level ramp",
    "power ramp",
    "number ramp",
    "time",
    "objective",
    "price",
    "water value",
]
"""A `number` has no unit: a unit's state, or a sum of unlike things. A ramp is a change per hour."""


def ramp_of(quantity: Quantity) -> Quantity:
    return cast(Quantity, f"{quantity} ramp")


def base_of(quantity: Quantity) -> Quantity:
    """What a ramp is a change in."""
    return cast(Quantity, quantity.removesuffix(" ramp"))


def total_of(quantity: Quantity) -> Quantity:
    """Over time, flows add up to a volume and powers to an energy."""
    return "volume" if quantity == "flow" else "energy" if quantity == "power" else quantity


@dataclass(frozen=True)
class Unit:
    """A unit of the planner's: `size` is one of it in hm3, m3/s or m."""

    label: str
    size: float


@dataclass(frozen=True)
class Units:
    volume: Unit
    flow: Unit
    level: Unit
    currency: str
