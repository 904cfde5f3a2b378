"""Read a problem in either format. What the file holds tells them apart, whatever it is called."""

from pathlib import Path
from typing import NamedTuple

from solver.arrays import Floats
from solver.files.dimacs import parse_dimacs
from solver.files.json_problem import parse_json_problem
from solver.files.text import read_text
from solver.problem import Problem


class ProblemFile(NamedTuple):
    problem: Problem
    costs: Floats | None
    first_node: int  # the number that the file gives to node 0


def read_problem(path: Path) -> ProblemFile:
    text = read_text(path)
    if text.lstrip().startswith(("{", "[", "/")):
        return ProblemFile(*parse_json_problem(path, text), first_node=0)
    return ProblemFile(*parse_dimacs(path, text), first_node=1)
