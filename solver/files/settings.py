"""Options from a YAML or JSON file, and from `--set`."""

from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml

from solver.files.text import InputError, quoted, read_text, unknown
from solver.options import CHOICES, read_options

NAMES = (*CHOICES, "tolerance", "max_iterations", "time_limit")


def read_settings(path: Path) -> dict[str, Any]:
    """`name: value` for each option, as in the `solver` section of a scenario."""
    try:
        root = yaml.compose(read_text(path).replace("\t", "    "), yaml.BaseLoader)
    except yaml.YAMLError as error:
        mark, problem = getattr(error, "problem_mark", None), getattr(error, "problem", "it has control characters")
        raise InputError(path, mark.line + 1 if mark else None, f"this is not YAML or JSON: {problem}") from None
    if root is None:
        return {}
    if not isinstance(root, yaml.MappingNode):
        raise InputError(path, root.start_mark.line + 1, "expected a line 'name: value' for each option")
    options: dict[str, Any] = {}
    for key, value in root.value:
        try:
            if not (isinstance(key, yaml.ScalarNode) and isinstance(value, yaml.ScalarNode)):
                raise ValueError("expected 'name: value', with a single value")
            if key.value in options:
                raise ValueError(f"{key.value} is given twice")
            options[key.value] = _checked(key.value, value.value)
        except ValueError as error:
            raise InputError(path, key.start_mark.line + 1, str(error)) from None
    return options


def parse_setting(text: str) -> dict[str, Any]:
    name, equals, value = (part.strip() for part in text.partition("="))
    try:
        if not equals:
            raise ValueError(f"expected NAME=VALUE, not {quoted(text)}")
        return {name: _checked(name, value)}
    except ValueError as error:
        raise InputError("--set", None, str(error)) from None


def _checked(name: str, text: str) -> Any:
    """The value that a text stands for. Nothing, or null, is the default."""
    if name not in NAMES:
        raise ValueError(unknown(name, "an option", NAMES))
    value: Any = None if text in ("", "null", "~") else text
    if value is not None and name not in CHOICES:
        with suppress(ValueError):
            value = float(text)
            value = int(value) if value.is_integer() else value
    read_options({name: value})
    return value
