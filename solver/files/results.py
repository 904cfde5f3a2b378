"""Write a result, and read its flows back as a start."""

import json
import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any, SupportsFloat

import numpy as np

from solver.arrays import Floats
from solver.files.json_document import Document
from solver.files.json_problem import read_array
from solver.files.problems import ProblemFile
from solver.files.text import InputError, read_text
from solver.result import Result

FIELDS = (
    "status",
    "message",
    "objective",
    "feasible",
    "x",
    "potentials",
    "side_duals",
    "mutual_duals",
    "reduced_costs",
)


def check_target(path: Path, inputs: Iterable[Path], source: ProblemFile) -> None:
    """Find out before the solve, and not after it, that its result cannot be kept."""
    if path.suffix.lower() not in WRITERS:
        raise InputError(path, None, f"the name of the result must end in one of {', '.join(WRITERS)}")
    if path.suffix.lower() == ".sol" and source.problem.commodities > 1:
        raise InputError(path, None, "a DIMACS solution holds one commodity; use .json or .csv")
    if path.exists() and any(path.samefile(other) for other in inputs):
        raise InputError(path, None, "the result would overwrite this input; choose another with --out")
    if path.is_dir() or not path.parent.is_dir() or not os.access(path.parent, os.W_OK):
        raise InputError(path, None, "no file can be written here; choose another with --out")


def write_result(path: Path, source: ProblemFile, result: Result) -> bool:
    """Replace the file in one step. Only JSON can say that flows are not a solution; returns whether it wrote."""
    suffix = path.suffix.lower()
    if suffix != ".json" and (not result.feasible or result.status == "unbounded"):
        return False
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        draft.write_text("\n".join(WRITERS[suffix](source, result)) + "\n", encoding="utf-8")
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
    return True


def read_start(path: Path, shape: tuple[int, ...]) -> Floats:
    document = Document(path, read_text(path))
    if "x" not in document.value:
        raise document.error((), "a start needs the flows x, as a result in JSON has them")
    x = read_array(document, ("x",), document.value["x"])
    if x.shape != shape or not np.isfinite(x).all():
        raise document.error(("x",), f"x must hold finite flows of shape {shape}, and has shape {x.shape}")
    return x


def _json(source: ProblemFile, result: Result) -> Iterator[str]:
    """One line for each field."""
    fields = {"format": 1} | {name: getattr(result, name) for name in FIELDS}
    fields |= {"residuals": result.residuals._asdict(), "statistics": result.statistics}
    if result.conflict is not None:
        fields["conflict"] = asdict(result.conflict) | {"nodes": result.conflict.nodes + source.first_node}
    if result.ray is not None:
        fields["ray"] = result.ray
    yield "{"
    yield ",\n".join(f'  "{name}": {json.dumps(_plain(value))}' for name, value in fields.items())
    yield "}"


def _plain(value: Any) -> Any:
    """JSON has no infinity and no NaN, so they become null."""
    if isinstance(value, dict):
        return {name: _plain(part) for name, part in value.items()}
    if isinstance(value, np.ndarray | np.generic | float):
        array = np.asarray(value)
        if array.dtype == float:
            array = np.where(np.isfinite(array), array + 0.0, np.array(None))
        return array.tolist()
    return value


def _arcs(source: ProblemFile) -> list[tuple[int, int]]:
    problem, first = source.problem, source.first_node
    return list(zip((problem.tails + first).tolist(), (problem.heads + first).tolist(), strict=True))


def _number(value: SupportsFloat) -> str:
    return repr(float(value) + 0.0).removesuffix(".0")


def _csv(source: ProblemFile, result: Result) -> Iterator[str]:
    arcs, reduced = _arcs(source), np.atleast_2d(result.reduced_costs)
    yield "commodity,arc,tail,head,flow,reduced_cost"
    for (commodity, arc), flow in np.ndenumerate(np.atleast_2d(result.x)):
        yield f"{commodity},{arc},{arcs[arc][0]},{arcs[arc][1]},{_number(flow)},{_number(reduced[commodity, arc])}"


def _dimacs(source: ProblemFile, result: Result) -> Iterator[str]:
    yield f"c {result.status}: {result.message}"
    yield f"s {_number(result.objective)}"
    for (tail, head), flow in zip(_arcs(source), result.x.ravel(), strict=True):
        yield f"f {tail} {head} {_number(flow)}"


WRITERS: dict[str, Callable[[ProblemFile, Result], Iterator[str]]] = {".json": _json, ".csv": _csv, ".sol": _dimacs}
