"""The base of the schema. A spec checks the shape; what the values mean is checked as they are read."""

import functools

from pydantic import BaseModel, ConfigDict
from pydantic.fields import FieldInfo


class Spec(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, use_attribute_docstrings=True, defer_build=True)


@functools.cache
def keys_of(model: type[BaseModel]) -> dict[str, FieldInfo]:
    """The fields of a part of the schema, by the keys that the planner writes."""
    return {field.alias or name: field for name, field in model.model_fields.items()}
