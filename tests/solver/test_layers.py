"""Each part of the solver imports only from the parts before it, and no folder grows past what a reader can survey."""

import re
from pathlib import Path

import solver

ROOT = Path(solver.__file__).parent
LAYERS = (
    *("arrays", "compiled", "sparse", "problem", "terms", "tiebreak", "options", "result", "monitor"),
    *("form", "basis", "state", "simplex", "newton", "partitioning", "sqp", "ldl", "interior", "price_directive"),
    *("linear", "strategy", "kept", "batch", "solve", "files", "__init__", "__main__"),
)
SOURCES = sorted(ROOT.rglob("*.py"))


def part_of(path):
    return path.relative_to(ROOT).parts[0].removesuffix(".py")


def test_no_part_imports_a_later_one():
    backwards = [
        (str(path.relative_to(ROOT)), imported)
        for path in SOURCES
        for imported in re.findall(r"^\s*(?:from|import) solver\.(\w+)", path.read_text(), re.MULTILINE)
        if LAYERS.index(imported) > LAYERS.index(part_of(path))
    ]
    assert backwards == []


def test_only_one_folder_touches_numba():
    assert {part_of(path) for path in SOURCES if re.search(r"(from|import) (numba|llvmlite)", path.read_text())} == {
        "compiled"
    }


def test_folders_stay_small():
    assert max(len(list(path.parent.glob("*.py"))) for path in SOURCES) <= 16
