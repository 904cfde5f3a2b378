"""Which solves make up an ensemble, and what each is called."""

import hashlib
import itertools
import json
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from hydro.scenario import ScenarioError, parse_overrides
from hydro.scenario.document.errors import dotted, shown
from hydro.scenario.values.years import list_years
from hydro.words import printable

MOST_MEMBERS = 1_000_000
LONGEST_LABEL = 60

_PIECES = re.compile(r"""(?<!\w)"(?:[^"\\]|\\.)*"|(?<!\w)'[^']*'|.""", re.DOTALL)
_UNSAFE = re.compile(r"[^a-z0-9_=.-]+|^[.-]+|\.{2,}|\.$")


class Choice(NamedTuple):
    """One value of one swept key."""

    key: Any  # as `Scenario.replace` takes it
    value: Any
    label: str

    @property
    def path(self) -> str:
        return printable(dotted(self.key) if isinstance(self.key, tuple) else str(self.key))


class Member(NamedTuple):
    year: int | None
    choices: tuple[Choice, ...]

    @property
    def name(self) -> str:
        """Such as `1995`, `thermal.gas.cost=60` or `1995, thermal.gas.cost=60`."""
        year = [] if self.year is None else [str(self.year)]
        return ", ".join([*year, *(f"{choice.path}={choice.label}" for choice in self.choices)])

    @property
    def folder(self) -> str:
        """The name as one harmless part of a path. If anything is lost, capitals too, a hash keeps it apart."""
        exact = self.name.replace(", ", "_", len(self.choices) - (self.year is None))
        safe = _UNSAFE.sub("_", exact.lower())[:80]
        return safe if safe == exact else f"{safe}~{hashlib.sha256(self.name.encode()).hexdigest()[:10]}"


def list_members(years: Iterable[int] | int | str | None, vary: Mapping[Any, Iterable[Any]] | None) -> list[Member]:
    """Every combination of a year and a value of each key, the years changing fastest."""
    if years is None and not vary:
        raise ScenarioError("an ensemble needs `years`, or a key to `vary`, or both")
    chosen: list[int | None] = [None] if years is None else [*list_years(years)]
    sweeps = [_choices(key, values) for key, values in (vary or {}).items()]
    if (count := np.prod([len(chosen), *map(len, sweeps)], dtype=object)) > MOST_MEMBERS:
        raise ScenarioError(f"these years and values make {count:,} members; the limit is {MOST_MEMBERS:,}")
    return [Member(year, choices) for choices in itertools.product(*sweeps) for year in chosen]


def parse_sweeps(texts: Iterable[str]) -> dict[str, list[Any]]:
    """Turn texts such as `thermal.gas.cost=40,60,80` into values by key. Each value is YAML, as after `--set`."""
    sweeps: dict[str, list[Any]] = {}
    for text in texts:
        parts = re.fullmatch(r"""((?:"[^"]*"|[^=])+)=(.*)""", text, re.DOTALL)
        values = _split_at_commas(parts[2]) if parts else []
        if parts is None or not (key := parts[1].strip()) or not all(values):
            raise ScenarioError(f"{shown(text)}: expected `key.path=v1,v2,...`, such as `thermal.gas.cost=40,60,80`")
        if key in sweeps:
            raise ScenarioError(f"{shown(key)} is varied twice; list all its values at once, with commas between")
        sweeps[key] = [parse_overrides([f"{key}={value}"])[key] for value in values]
    return sweeps


def _split_at_commas(text: str) -> list[str]:
    """A comma in brackets or in quotes belongs to its value."""
    values, depth = [""], 0
    for piece in _PIECES.findall(text):
        depth += (piece in ("[", "{")) - (piece in ("]", "}"))
        if piece == "," and depth <= 0:
            values.append("")
        else:
            values[-1] += piece
    return [value.strip() for value in values]


def _choices(key: Any, values: Iterable[Any]) -> list[Choice]:
    listed = [*values] if isinstance(values, Iterable) and not isinstance(values, str | Mapping) else []
    if not listed:
        raise ScenarioError(f"{shown(str(key))}: expected a list of the values to try, such as [40, 60, 80]")
    choices = [Choice(key, value, _label(value, place)) for place, value in enumerate(listed, 1)]
    label, count = Counter(choice.label for choice in choices).most_common(1)[0]
    if count > 1:
        raise ScenarioError(f"{shown(choices[0].path)}: the value {shown(label)} is given twice")
    return choices


def _label(value: Any, place: int) -> str:
    """The value as it would be typed, or its place in the sweep if that would be long."""
    value = value.tolist() if isinstance(value, np.ndarray | np.generic) else value
    if isinstance(value, float):
        return f"{value:.15g}"
    if value is None or isinstance(value, bool | list | tuple | dict):
        text = json.dumps(value, ensure_ascii=False, skipkeys=True, default=str).replace('"', "")
    else:
        text = str(value)
    return printable(text) if 0 < len(text) <= LONGEST_LABEL else f"#{place}"
