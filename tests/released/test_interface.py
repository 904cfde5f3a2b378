"""What was released is still there, and the manual names all that is public."""

import re
from pathlib import Path

from tests.released.interface import commands, facts, public_names

DOCS = Path(__file__).parents[2] / "docs"


def test_every_released_name_argument_and_flag_is_still_there():
    released = Path(__file__).with_name("interface.txt").read_text().splitlines()
    assert len(released) > 100
    assert set(released) - set(facts()) == set()


def test_the_python_reference_has_every_public_name():
    page = (DOCS / "api.md").read_text(encoding="utf-8")
    assert [name for _, name, _ in public_names() if not re.search(rf"(`|^### ){name}\b", page, re.MULTILINE)] == []


def test_the_command_line_reference_has_every_flag():
    page = (DOCS / "command-line.md").read_text(encoding="utf-8")
    sections = dict(re.findall(r"^## hydro (\w+)\n(.*?)(?=^## )", page, re.MULTILINE | re.DOTALL))
    missing = [
        (name, flag)
        for name, command in commands().items()
        for option in command.params
        for flag in option.opts
        if flag.startswith("-") and not re.search(rf"`{flag}[ `]", sections.get(name, ""))
    ]
    assert missing == []
