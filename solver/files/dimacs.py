"""The DIMACS format for minimum-cost flow. Its nodes count from 1."""

import math
from pathlib import Path

import numpy as np

from solver.arrays import Floats
from solver.files.text import InputError, quoted
from solver.problem import Problem

FORMS = {"p": "p min NODES ARCS", "n": "n NODE SUPPLY", "a": "a TAIL HEAD LOWER UPPER COST"}


def parse_dimacs(path: Path, text: str) -> tuple[Problem, Floats]:
    network = _Network()
    for number, line in enumerate(text.split("\n"), 1):
        fields = line.split()
        if fields and fields[0][0] not in "cC#":
            try:
                network.read(fields, number)
            except ValueError as error:
                raise InputError(path, number, str(error)) from None
    if not network.declared_at:
        raise InputError(path, None, f"there is no problem here: neither a line '{FORMS['p']}' nor JSON")
    if len(network.arcs) != network.arc_count:
        message = f"{network.arc_count} arcs are announced, but the file has {len(network.arcs)}"
        raise InputError(path, network.declared_at, message)
    tails, heads, lower, upper, costs = np.array(network.arcs).reshape(-1, 5).T
    return Problem(tails, heads, network.supply, lower, upper), costs


class _Network:
    def __init__(self) -> None:
        self.declared_at, self.arc_count, self.supply = 0, 0, np.zeros(0)
        self.supplied_at: dict[int, int] = {}
        self.arcs: list[tuple[float, ...]] = []

    def read(self, fields: list[str], line: int) -> None:
        kind = fields[0].lower()
        if kind not in FORMS:
            raise ValueError(f"a DIMACS line starts with c, p, n or a, not {quoted(fields[0])}")
        if len(fields) != FORMS[kind].count(" ") + 1:
            raise ValueError(f"expected '{FORMS[kind]}', but the line has {len(fields)} fields")
        if kind == "p":
            self._declare(line, *fields[1:])
        elif not self.declared_at:
            raise ValueError(f"the line '{FORMS['p']}' must come first")
        elif kind == "n":
            self._supply(line, *fields[1:])
        else:
            self._arc(*fields[1:])

    def _declare(self, line: int, kind: str, nodes: str, arcs: str) -> None:
        if self.declared_at:
            raise ValueError(f"the problem is already declared on line {self.declared_at}")
        if kind.lower() != "min":
            raise ValueError(f"only minimum-cost flow ('p min') can be read, not {quoted(kind)}")
        self.declared_at, self.arc_count = line, _whole("the count of arcs", arcs)
        try:
            self.supply = np.zeros(_whole("the count of nodes", nodes))
        except MemoryError:
            raise ValueError(f"there is not enough memory for {nodes} nodes") from None

    def _supply(self, line: int, node: str, amount: str) -> None:
        place = self._node(node)
        if place in self.supplied_at:
            raise ValueError(f"node {place + 1} already has a supply, on line {self.supplied_at[place]}")
        self.supplied_at[place], self.supply[place] = line, _number("the supply", amount)

    def _arc(self, tail: str, head: str, lower: str, upper: str, cost: str) -> None:
        low, high = _number("the lower bound", lower, -math.inf), _number("the upper bound", upper, math.inf)
        if low > high:
            raise ValueError(f"the lower bound {low:g} is above the upper bound {high:g}; write inf for no limit")
        self.arcs.append((self._node(tail), self._node(head), low, high, _number("the cost", cost)))

    def _node(self, text: str) -> int:
        node = _whole("a node", text)
        if not 1 <= node <= len(self.supply):
            raise ValueError(f"there is no node {node}: the nodes are 1 to {len(self.supply)}")
        return node - 1


def _number(name: str, text: str, no_limit: float | None = None) -> float:
    try:
        value = float(text)
    except ValueError:
        hint = "; write a decimal point, and nothing between thousands" if "," in text else ""
        raise ValueError(f"{name} must be a number, not {quoted(text)}{hint}") from None
    if not math.isfinite(value) and value != no_limit:
        raise ValueError(f"{name} cannot be {value}")
    return value


def _whole(name: str, text: str) -> int:
    value = _number(name, text)
    if value < 0 or not value.is_integer():
        raise ValueError(f"{name} must be a whole number, not {quoted(text)}")
    return int(value)
