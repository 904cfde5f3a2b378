"""The kinds of value that a key can hold, for the schema."""

import re
from collections.abc import Callable
from typing import Annotated, Any

import pandas as pd
from pydantic import BeforeValidator, GetCoreSchemaHandler, PlainValidator, ValidationError, WrapValidator
from pydantic.json_schema import SkipJsonSchema
from pydantic_core import core_schema

from hydro.scenario.document import limits
from hydro.scenario.document.errors import UnreadableError, shown
from hydro.scenario.values.units import split_amount

TAG = "\0"
"""Begins the steps that pydantic adds to an error's place for the arm of a union."""

KEYWORDS = ("initial", "downstream", "hydrology")
"""Words that stand in for a number under certain keys."""

_CHUNK = 1000


def _text(value: Any) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise UnreadableError(f"expected text; found {shown(value)}")
    return str(value)


def _name(value: Any) -> str:
    if isinstance(value, dict | list) or not (text := _text(value)).strip():
        raise UnreadableError(f"expected a name; found {shown(value)}")
    return text


def _amount(value: Any) -> float | str:
    """A number; or the text as typed, if it has a unit or is a word."""
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise UnreadableError(f"expected a number; found {shown(value)}")
    if isinstance(value, str) and re.fullmatch(r"(?i)[-+]?\.?(inf(inity)?|nan)", value.strip()):
        value = float(value.replace(".", ""))
    if isinstance(value, str) and value.strip().isalpha():
        return value.strip().lower() if value.strip().lower() in KEYWORDS else value
    number, unit = split_amount(value) if isinstance(value, str) else (value, "")
    if not abs(number) <= limits.LARGEST_NUMBER:
        raise UnreadableError(f"expected a finite number, up to {limits.LARGEST_NUMBER:g}; for no limit, leave it out")
    return value if unit else number


def _number(value: Any) -> float:
    if isinstance(number := _amount(value), str):
        raise UnreadableError(f"expected a number without a unit; found {shown(value)}")
    return number


def _count(value: Any) -> int:
    if isinstance(number := _amount(value), str) or number % 1 or number < 0:
        raise UnreadableError(f"expected a whole number; found {shown(value)}")
    return int(number)


def _amounts(value: Any, check_each: Callable[[Any], Any]) -> Any:
    """Long lists of plain numbers are common, and need not be looked at one by one."""
    plain = isinstance(value, list) and set(map(type, value)) <= {int, float}
    if plain and max(map(abs, value), default=0) <= limits.LARGEST_NUMBER and (total := sum(value)) == total:
        return list(value)
    for start in range(0, len(value) - _CHUNK, _CHUNK) if isinstance(value, list) else ():
        try:
            check_each(value[start : start + _CHUNK])
        except ValidationError:
            return check_each(value[: start + _CHUNK])  # raises, with a chunk's worth of mistakes at most
    return check_each(value)


Text = Annotated[str, PlainValidator(_text, json_schema_input_type=str | float)]
Name = Annotated[str, PlainValidator(_name, json_schema_input_type=str | float)]
Time = Annotated[str, PlainValidator(_text, json_schema_input_type=str)]
Amount = Annotated[float | str, PlainValidator(_amount, json_schema_input_type=float | str)]
Number = Annotated[float, PlainValidator(_number, json_schema_input_type=float)]
Count = Annotated[int, PlainValidator(_count, json_schema_input_type=int)]
Amounts = Annotated[list[Amount], WrapValidator(_amounts)]
Frame = SkipJsonSchema[Annotated[object, PlainValidator(lambda frame: frame)]]

choice = BeforeValidator(lambda word: re.sub("[ _]", "-", word.strip().lower()) if isinstance(word, str) else word)


def shape(value: Any) -> str:
    if isinstance(value, pd.Series | pd.DataFrame):
        return "frame"
    return "mapping" if isinstance(value, dict) else "list" if isinstance(value, list) else "scalar"


class Either:
    """Marks a union in which `pick` chooses the arm, so that a mistake is reported once, against what was meant.

    A value for which there is no arm is refused by the first.
    """

    def __init__(self, pick: Callable[[Any], str] = shape, **arms: Any) -> None:
        self.pick, self.names, self.arms = pick, tuple(arms), tuple(arms.values())

    def tag(self, value: Any) -> str:
        return TAG + (name if (name := self.pick(value)) in self.names else self.names[0])

    def __get_pydantic_core_schema__(self, _: Any, handler: GetCoreSchemaHandler) -> core_schema.CoreSchema:
        arms = {TAG + name: handler.generate_schema(arm) for name, arm in zip(self.names, self.arms, strict=True)}
        return core_schema.tagged_union_schema(arms, self.tag)
