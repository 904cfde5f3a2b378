"""YAML text to a tree, built from the parser's events so that no tag can construct anything.

YAML's own guesses at types are not made: `no`, `010` and `12:30` stay text, and the schema says what each key holds.
"""

import re
from dataclasses import dataclass
from typing import Any, NoReturn

import yaml

from hydro.scenario.document import limits
from hydro.scenario.document.errors import Key, Mistake, ScenarioError, shown
from hydro.scenario.document.tree import Branch, Items, Origin, Place, null_at

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_NULLS = {"", "~", "null", "Null", "NULL"}
_PLAIN_TAGS = {None, "!", *(f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "null", "map", "seq"))}
_TOO_DEEP = f"is nested past the limit of {limits.NESTING} levels"
_ODD_SPACES = str.maketrans("\u00a0\u202f\u2007", "   ")
_LEADING_SPACES = re.compile(
    r"^[ \u00a0\u202f\u2007]+|(?<=[:,-])[\u00a0\u202f\u2007]+|[\u00a0\u202f\u2007]+(?=:)", re.MULTILINE
)


def parse_yaml(text: str, origin: Origin, mistakes: list[Mistake]) -> Any:
    """The tree of one document. Repeated keys are added to `mistakes`; what stops the reading is raised."""
    text = _LEADING_SPACES.sub(lambda spaces: spaces[0].translate(_ODD_SPACES), text)  # as pasted from a web page
    try:
        return _Composer(text, origin, mistakes).document()
    except yaml.MarkedYAMLError as error:
        raise ScenarioError(*mistakes, _syntax_mistake(error, text, origin)) from None
    except (yaml.YAMLError, UnicodeError):
        odd = re.search("[\0-\x08\x0b-\x1f\x7f-\x84\x86-\x9f\ud800-\udfff\ufffe\uffff]", text)
        line = text.count("\n", 0, odd.start()) + 1 if odd else None
        raise ScenarioError(Place(origin, line).mistake((), "holds a control character; delete it")) from None


def _syntax_mistake(error: yaml.MarkedYAMLError, text: str, origin: Origin) -> Mistake:
    lines = text.split("\n")
    number = min(error.problem_mark.line if error.problem_mark else 0, len(lines) - 1)
    if "nesting depth" in str(error.problem):  # the scanner looks ahead, and may meet its own limit first
        return Place(origin, number + 1).mistake((), _TOO_DEEP)
    message = f"not valid YAML: {error.problem}"
    if error.context and error.context_mark and error.context_mark.line != number:
        message += f" ({error.context} that begins on line {error.context_mark.line + 1})"
    if re.match(r" *\t", lines[number]):
        message += "; indent with spaces, not tabs"
    elif lines[number].startswith("```"):
        message += "; delete the lines of backticks around the scenario"
    elif "mapping values are not allowed" in message:
        message += "; check the indentation, and put text that holds a colon in quotes"
    elif "flow" in (error.context or ""):
        message += "; check the commas and the closing bracket"
    return Place(origin, number + 1).mistake((), message)


def number_or_text(text: str) -> int | float | str:
    """A number only if it prints back as typed, so that a name loses nothing."""
    if text[0] in "-0123456789" and len(text) < 30:
        try:
            number = int(text) if text.lstrip("-").isdigit() else float(text)
        except ValueError:
            return text
        if repr(number) == text:
            return number
    return text


@dataclass
class _Anchor:
    value: Any
    size: int
    depth: int


class _Composer:
    def __init__(self, text: str, origin: Origin, mistakes: list[Mistake]) -> None:
        self.events: Any = yaml.parse(text, Loader=_LOADER)
        self.origin = origin
        self.mistakes = mistakes
        self.anchors: dict[str, _Anchor] = {}
        self.size = 0
        self.deepest = 0

    def document(self) -> Any:
        tree = None
        for event in self.events:
            if isinstance(event, yaml.NodeEvent):
                value = self.node(event, ())
                if tree is not None and value is not None:
                    self.refuse(event, (), "a second document begins here; a file holds one scenario")
                tree = value if tree is None else tree
        return tree

    @staticmethod
    def line(event: Any) -> int:
        return event.start_mark.line + 1

    def place(self, event: Any) -> Place:
        return Place(self.origin, self.line(event))

    def refuse(self, event: Any, key: Key, message: str) -> NoReturn:
        raise ScenarioError(*self.mistakes, self.place(event).mistake(key[:4], message))

    def count(self, event: Any, key: Key, size: int, depth: int) -> None:
        self.size += size
        self.deepest = max(self.deepest, len(key) + depth)
        if self.size > limits.VALUES:
            limit = f"the limit of {limits.VALUES:,} values, with aliases expanded"
            self.refuse(event, key, f"the file is past {limit}; put long series in a CSV file")
        if self.deepest > limits.NESTING:
            self.refuse(event, key, _TOO_DEEP)

    def node(self, event: Any, key: Key) -> Any:
        if isinstance(event, yaml.AliasEvent):
            if (anchor := self.anchors.get(event.anchor or "")) is None:
                self.refuse(event, key, f"`*{event.anchor}` needs a complete `&{event.anchor}` before it")
            self.count(event, key, anchor.size, anchor.depth)
            return anchor.value
        if event.tag not in _PLAIN_TAGS:
            self.refuse(event, key, f"the YAML tag {shown(event.tag)} is not allowed; write a plain value")
        if event.anchor is None:
            return self.content(event, key)
        size, deepest, self.deepest = self.size, self.deepest, 0
        value = self.content(event, key)
        self.anchors[event.anchor] = _Anchor(value, self.size - size, self.deepest - len(key))
        self.deepest = max(self.deepest, deepest)
        return value

    def content(self, event: Any, key: Key) -> Any:
        self.count(event, key, 1, 0)
        if isinstance(event, yaml.MappingStartEvent):
            return self.mapping(key)
        if isinstance(event, yaml.SequenceStartEvent):
            return self.sequence(key)
        if event.style or event.tag == "tag:yaml.org,2002:str":
            return event.value
        return null_at(key) if event.value in _NULLS else number_or_text(event.value)

    def sequence(self, key: Key) -> Items:
        items, previous = Items(), None
        commas: dict[bool, tuple[Any, Any]] = {}  # the first pair of numbers with a space after its comma, and without
        while not isinstance(event := next(self.events), yaml.SequenceEndEvent):
            items.append(self.node(event, (*key, len(items))))
            items.lines.append(self.line(event))
            if (spaced := _spaced_comma(previous, event)) is not None:
                commas.setdefault(spaced, (previous, event))
            previous = event
        if len(commas) == 2 and key[-1:] != ("monthly",):  # twelve values, once counted, are twelve values
            before, after = (each.value for each in commas[False])
            message = f"`{before},{after}` could be one number or two; write `{before}.{after}` or `{before}, {after}`"
            self.mistakes.append(self.place(commas[False][0]).mistake(key, message))
        return items

    def mapping(self, key: Key) -> Branch:
        branch, inherited = Branch(), []
        while not isinstance(event := next(self.events), yaml.MappingEndEvent):
            if not isinstance(event, yaml.ScalarEvent):
                self.refuse(event, key, "expected a name before the colon")
            self.node(event, key)
            name, place = event.value, self.place(event)
            following = next(self.events)
            value = self.node(following, (*key, name))
            if name == "<<" and not event.style:
                inherited += [(each, event) for each in (value if isinstance(value, list) else [value])]
            elif name in branch:
                message = f"is written twice, on lines {branch.places[name].line} and {place.line}; keep one"
                self.mistakes.append(place.mistake((*key, name), message))
            else:
                blank = value is None and getattr(following, "value", None) == ""
                branch.put(name, value, place._replace(blank=blank))
        for other, event in inherited:
            if not isinstance(other, Branch):
                self.refuse(event, key, "`<<` takes a mapping, or a list of mappings")
            for name in other:
                if name not in branch:
                    branch.put(name, other[name], other.places[name])
        return branch


def _spaced_comma(before: Any, after: Any) -> bool | None:
    """True for two numbers written `1, 5`, False for `1,5`, and None for anything else."""
    numerals = _is_numeral(before) and _is_numeral(after)
    if not numerals or before.end_mark.line != after.start_mark.line:
        return None
    if after.start_mark.column > before.end_mark.column + 1:
        return True
    return False if before.value.lstrip("-").isdigit() and after.value.isdigit() else None


def _is_numeral(event: Any) -> bool:
    return isinstance(event, yaml.ScalarEvent) and not event.style and event.value[-1:].isdigit()
