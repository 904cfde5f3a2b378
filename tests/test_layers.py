"""Each part of a package imports only from the parts before it, and no folder grows past what a reader can survey."""

import ast
import graphlib
from functools import cache
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
LAYERS = {
    "solver": (
        *("arrays", "compiled", "sparse", "problem", "terms", "tiebreak", "options", "result", "monitor"),
        *("form", "basis", "state", "simplex", "newton", "partitioning", "sqp", "ldl", "interior", "price_directive"),
        *("linear", "strategy", "kept", "batch", "solve", "files", "__init__", "__main__"),
    ),
    "hydro": (
        *("__version__", "words", "arrays", "basin", "scenario", "errors", "model", "conflicts", "schedule"),
        *("commitment", "optimising", "policies", "operate", "solving", "studies", "training", "report"),
        *("commands", "cli", "__init__", "__main__"),
    ),
}
SHOWN_LATE = "hydro.report"
"""A result shows and saves itself through this, which it may import inside a function."""

CONVENIENCES = ("save", "replace", "__repr__", "_repr_html_")
"""These methods of a record may import the code that does their work, which imports the record."""

SOURCES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts): path
    for package in LAYERS
    for path in sorted((ROOT / package).rglob("*.py"))
}


def imports_under(node, place=""):
    """Each imported name in full, and the function that imports it, if one does."""
    for child in ast.iter_child_nodes(node):
        if isinstance(child, ast.ImportFrom):
            yield from ((f"{child.module}.{alias.name}", place) for alias in child.names)
        elif isinstance(child, ast.Import):
            yield from ((alias.name, place) for alias in child.names)
        else:
            yield from imports_under(child, child.name if isinstance(child, ast.FunctionDef) else place)


@cache
def imports(module):
    found = imports_under(ast.parse(SOURCES[module].read_text(encoding="utf-8")))
    return [name for name, place in found if place not in CONVENIENCES and not (place and within(name, SHOWN_LATE))]


def within(name, package):
    return f"{name}.".startswith(f"{package}.")


def home(name):
    """The file in which an imported name stands."""
    parent = name.rpartition(".")[0]
    return next((file for file in (name, f"{name}.__init__", parent, f"{parent}.__init__") if file in SOURCES), None)


def importers(package):
    return {module for module in SOURCES if any(within(name, package) for name in imports(module))}


@pytest.mark.parametrize("package", LAYERS)
def test_no_part_imports_a_later_one(package):
    def rank(name):
        return LAYERS[package].index(name.split(".")[1])

    backwards = [
        (module, name)
        for module in SOURCES
        for name in imports(module)
        if within(module, package) and name.startswith(f"{package}.") and rank(name) > rank(module)
    ]
    assert backwards == []


def test_no_files_import_each_other_in_a_circle():
    graph = {module: set(map(home, imports(module))) for module in SOURCES}
    graph["hydro.__init__"] = set()  # it imports each name when that is first used
    assert set(SOURCES) <= set(graphlib.TopologicalSorter(graph).static_order())


def test_the_solver_knows_nothing_of_basins():
    assert [module for module in importers("hydro") if within(module, "solver")] == []


def test_the_audit_shares_nothing_with_the_model():
    audit = {module for module in SOURCES if within(module, "hydro.schedule.audit")}
    assert audit
    assert audit & (importers("hydro.model") | importers("solver")) == set()


def test_one_module_touches_highs():
    assert importers("highspy") == {"hydro.commitment.highs"}


def test_one_folder_of_the_solver_touches_numba():
    users = importers("numba") | importers("llvmlite")
    assert {module.split(".")[1] for module in users if within(module, "solver")} == {"compiled"}


def test_folders_stay_small():
    folders = {path.parent for path in SOURCES.values()}
    assert [folder for folder in folders if len(list(folder.glob("*.py"))) > 15] == []
