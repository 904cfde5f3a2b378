"""One tree from many layers: the files that `extends` names, tables, the scenario itself, and overrides on top."""

import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from hydro.scenario.document import limits
from hydro.scenario.document.errors import Key, Mistake, ScenarioError, UnreadableError, nearest, shown, suggestion
from hydro.scenario.document.text import decode, is_guessed, read_bytes
from hydro.scenario.document.tree import Branch, Origin, Place, from_python, is_section, spelt_out, split_path
from hydro.scenario.document.yaml_tree import parse_yaml
from hydro.scenario.tables import Rows, TableSpec, read_table
from hydro.scenario.validation import keys_at

_OVERRIDE = "override"
_DECLARED_ENCODING = re.compile(rb"\A(?:.*\n)?#[ *-]*(?:en)?coding[:=] *([-\w]+)")
_GARBLED = re.compile(r"[^\0-\x7f]{4}|\ufffd|[a-zA-Z][³¹¿£¯¾¼][a-z]|(?<![a-zA-Z])[^\0-\xa0]{2,}(?![a-zA-Z])")


def file_origin(path: Path) -> Origin:
    return Origin(str(path), (path.absolute().parent,))


def read_layers(path: Path, origin: Origin, mistakes: list[Mistake], chain: tuple[Path, ...] = ()) -> Branch:
    """The file merged over those that it extends. `chain` holds the files that led to it."""
    try:
        text = _scenario_text(read_bytes(path, limits.SCENARIO_BYTES))
    except UnreadableError as error:
        if chain:
            raise
        raise ScenarioError(Mistake(str(error), origin.name)) from None
    tree = parse_yaml(text, origin, mistakes)
    if not isinstance(tree, Branch):
        message = f"expected a scenario, with the keys `horizon` and `reservoirs`; found {shown(tree)}"
        raise ScenarioError(Mistake(message, origin.name, 1))
    return extended(tree, mistakes, (*chain, path.resolve()))


def _scenario_text(content: bytes) -> str:
    """Names must stay as typed, so a code page is assumed only where the result reads like Western text."""
    declared = _DECLARED_ENCODING.match(content[:400])
    text = decode(content, declared[1].decode() if declared else None)
    if not declared and is_guessed(content):
        for number, line in enumerate(text.split("\n"), 1):
            if _GARBLED.search(line.split("#")[0]):
                advice = "save it as UTF-8, or name its code page in a first line such as `# encoding: cp1251`"
                raise UnreadableError(f"line {number} is neither UTF-8 nor Western Windows text; {advice}")
    return text


def extended(tree: Branch, mistakes: list[Mistake], chain: tuple[Path, ...] = ()) -> Branch:
    """The tree over the file that it extends, if any, with its tables read."""
    tree = tree.copy()
    if (name := tree.pop("extends", None)) is None:
        for section in tree:
            tree[section] = _with_own_table(tree[section], (section,), mistakes)
        return tree
    place = tree.places["extends"]
    try:
        if not isinstance(name, str):
            raise UnreadableError("expected the name of one file")
        path = place.origin.find(name)
        if os.path.exists(path) and path.resolve() in chain:
            raise UnreadableError("files extend each other in a loop: " + " -> ".join(p.name for p in (*chain, path)))
        if len(chain) > limits.EXTENDS_DEPTH:
            raise UnreadableError(f"is past the limit of {limits.EXTENDS_DEPTH} files that extend each other")
        label = os.path.normpath(os.path.join(os.path.dirname(place.origin.name), name))
        base = read_layers(path, Origin(label, (path.parent,)), mistakes, chain or (Path(),))
    except UnreadableError as error:
        raise ScenarioError(*mistakes, place.mistake(("extends",), f"{shown(name)}: {error}")) from None
    return _merged(base, tree, (), mistakes)


def _merged(base: Branch, top: Branch, key: Key, mistakes: list[Mistake]) -> Branch:
    """Mappings merge, anything else replaces, and null removes."""
    if keys := _table_keys(base, top, key):
        written = _merged(base.table.keys if base.table else Branch(), _only(top, keys), (*key, "file"), mistakes)
        base, top = _with_table(base, written, str(key[0])), _only(top, [name for name in top if name not in keys])
    merged = base.copy()
    for name, value in top.items():
        place = top.places[name]
        if value is None and name in base:
            del merged[name]
        elif value is None and is_section(key) and not place.blank:
            mistakes.append(place.mistake((*key, name), f"there is none to remove; {suggestion(name, base)}"))
        elif isinstance(value, Branch) and isinstance(base.get(name), Branch):
            merged.put(name, _merged(base[name], value, (*key, name), mistakes), place)
        else:
            merged.put(name, _with_own_table(value, (*key, name), mistakes), place)
    return merged


class Table(NamedTuple):
    """Where a section's elements came from, so that a later layer can put another table in its place."""

    keys: Branch  # `file` and the like
    rows: Rows
    under: Branch  # the elements of earlier layers
    merged: Branch  # those with the rows over them


def tables_of(tree: Branch) -> list[Rows]:
    return [section.table.rows for section in tree.values() if isinstance(section, Branch) and section.table]


def _is_table_key(section: Branch, name: str, value: Any, has_table: bool) -> bool:
    """An element is a mapping or nothing, so `file` with a text is no element, and one named `file` is no table."""
    if name in ("columns", "where"):
        return has_table and name not in section
    if name not in TableSpec.model_fields or isinstance(value, Branch):
        return False
    return (
        has_table and name not in section if value is None else has_table or (name == "file" and isinstance(value, str))
    )


def _table_keys(section: Branch, top: Branch, key: Key) -> list[str]:
    if not is_section(key) or not keys_at((*key, "")):
        return []
    has_table = section.table is not None or isinstance(top.get("file"), str)
    return [name for name, value in top.items() if _is_table_key(section, name, value, has_table)]


def _only(branch: Branch, names: list[str]) -> Branch:
    part = Branch()
    for name in names:
        part.put(name, branch[name], branch.places[name])
    return part


def _with_own_table(value: Any, key: Key, mistakes: list[Mistake]) -> Any:
    """A section that nothing lies under. What is written beside its table merges over the rows."""
    has_table = isinstance(value, Branch) and _table_keys(Branch(), value, key)
    return _merged(Branch(), value, key, mistakes) if has_table else value


def _with_table(section: Branch, keys: Branch, name: str) -> Branch:
    """The section with the table that `keys` name in place of the one that it had. What was changed stays changed."""
    old: Table | None = section.table
    merged = under = old.under if old else section
    if keys.get("file") is not None:
        rows = read_table(name, keys)
        merged = _merged(under, rows.elements, (name, "file"), [])
        merged.table = Table(keys, rows, under, merged.copy())
    return _merged(merged, _changes(old.merged, section, merged), (name, "file"), []) if old else merged


def _changes(before: Branch, after: Branch, target: Branch) -> Branch:
    """The layer that turns `before` into `after`, without removals of what `target` does not have."""
    layer = Branch()
    for name in before:
        if name not in after and name in target:
            layer.put(name, None, before.places[name])
    for name, value in after.items():
        if isinstance(value, Branch) and isinstance(before.get(name), Branch):
            inner = target.get(name)
            if changes := _changes(before[name], value, inner if isinstance(inner, Branch) else Branch()):
                layer.put(name, changes, after.places[name])
        elif name not in before or value is not before[name] or after.places[name] != before.places[name]:
            layer.put(name, value, after.places[name])
    return layer


def parse_overrides(texts: Iterable[str]) -> dict[str, Any]:
    """Turn texts such as `thermal.gas.cost=60` into overrides. Each value is YAML, read as in a scenario file."""
    overrides: dict[str, Any] = {}
    for text in texts:
        parts = re.fullmatch(r"""((?:"[^"]*"|[^=])+)=(.*)""", text, re.DOTALL)
        if parts is None or not parts[1].strip() or not parts[2].strip():
            raise ScenarioError(f"{shown(text)}: expected `key.path=value`, such as `thermal.gas.cost=60`")
        path, mistakes = parts[1].strip(), list[Mistake]()
        overrides.pop(path, None)  # the last one given is also applied last
        try:
            overrides[path] = _plain(parse_yaml(parts[2], Origin(_OVERRIDE, ()), mistakes))
        except ScenarioError as error:
            mistakes = list(error.mistakes)
        if mistakes:
            raise ScenarioError(*(Mistake(each.message, _OVERRIDE, None, path) for each in mistakes))
    return overrides


def _plain(tree: Any) -> Any:
    if isinstance(tree, dict):
        return {name: _plain(value) for name, value in tree.items()}
    return [_plain(value) for value in tree] if isinstance(tree, list) else tree


def overridden(tree: Branch, overrides: Mapping[Any, Any], origin: Origin, mistakes: list[Mistake]) -> Branch:
    """The tree with each dotted path (or tuple of keys) set to its value. None removes.

    This is the last layer, so it raises the mistakes of the tables that are then in use.
    """
    place = Place(Origin(_OVERRIDE, (Path.cwd(), *origin.folders)))
    for path, value in overrides.items():
        parts = [str(part) for part in path] if isinstance(path, tuple) else split_path(str(path))
        try:
            if not 0 < len(parts) <= limits.NESTING or "" in parts:
                raise UnreadableError("expected keys joined by dots, such as `thermal.gas.cost`")
            if parts[0] == "extends":
                raise UnreadableError("`extends` can only be written in the scenario itself")
            tree = _set(tree, parts, from_python(value, place, tuple(parts)), place, mistakes)
        except UnreadableError as error:
            mistakes.append(place.mistake(tuple(parts), str(error)))
    if faults := [mistake for rows in tables_of(tree) for mistake in rows.mistakes]:
        raise ScenarioError(*faults)  # only now, since any layer may have named a better table
    return tree


def _set(tree: Branch, parts: list[str], value: Any, place: Place, mistakes: list[Mistake]) -> Branch:
    """As `_with`, but a key of a table has it read again."""
    name, rest = parts[0], parts[1:]
    if not rest:
        return _with(tree, parts, _with_own_table(value, (name,), mistakes), place, ())
    section = tree[name] if isinstance(tree.get(name), Branch) else Branch()
    top = Branch()
    top.put(rest[0], Branch() if rest[1:] else value, place)
    if not _table_keys(section, top, (name,)):
        return _with(tree, parts, value, place, ())
    path = [rest[0], ".".join(rest[1:])] if rest[1:] else rest
    keys = _with(section.table.keys if section.table else Branch(), path, value, place, (name, "file"))
    tree = tree.copy()
    tree.put(name, _with_table(section, keys, name), tree.places.get(name, place))
    return tree


def _with(node: Any, parts: list[str], value: Any, place: Place, key: Key) -> Any:
    """A copy of `node` with `value` at `parts`."""
    if not parts:
        return value
    if isinstance(node, list) and re.fullmatch(r"-?\d{1,9}", parts[0]):
        return _list_with(node, parts, value, place, key)
    branch = node.copy() if isinstance(node, Branch) else spelt_out(node, parts[0], place, key)
    # A name may hold dots: the longest run of parts that names something wins.
    taken = next((n for n in range(len(parts), 0, -1) if ".".join(parts[:n]) in branch), 1)
    name, rest = ".".join(parts[:taken]), parts[taken:]
    if name not in branch and is_section(key):
        if value is None:
            raise UnreadableError(f"there is no {shown(name)} in `{key[0]}`; {suggestion(name, branch)}")
        if rest and (close := nearest(name, branch)) is not None:
            adding = f"To add one, give it whole: `{key[0]}.{name}={{...}}`"
            raise UnreadableError(f"there is no {shown(name)} in `{key[0]}`; did you mean `{close}`? {adding}")
    if value is None and not rest and name in branch:
        del branch[name]
    elif value is None and branch.get(name) is None:
        branch.put(name, None, place)  # nothing to remove, but the schema will check its spelling
    else:
        inner = _with(branch.get(name), rest, value, place, (*key, name))
        branch.put(name, inner, branch.places[name] if rest and name in branch else place)
    return branch


def _list_with(items: list[Any], parts: list[str], value: Any, place: Place, key: Key) -> list[Any]:
    index, items = int(parts[0]), list(items)
    if not -len(items) <= index < len(items):
        raise UnreadableError(f"the list has {len(items)} items, counted from 0")
    if value is None and len(parts) == 1:
        del items[index]
    else:
        items[index] = _with(items[index], parts[1:], value, place, (*key, index))
    return items
