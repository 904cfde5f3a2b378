"""The compiled objective: a sum of small smooth terms, which side constraints may share."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from solver.arrays import Flags, Floats, Ints, unset
from solver.compiled import entry
from solver.problem import Problem, numbers


@dataclass(frozen=True, eq=False)
class Terms:
    """f(x) = linear . x + quadratic . x ** 2 / 2 + weights . t(x), where each term t depends on a few sums of flows.

    `flows` has shape (terms, arguments, addends). Argument a of term e is the sum of x.ravel() at flows[e, a], where
    -1 stands for nothing. `evaluate` takes all arguments, shape (terms, arguments), and returns the terms' values,
    gradients and Hessians with respect to them. It is best a Numba function. If it has a method `select`,
    which takes the numbers of some terms and returns such a function for those alone, ties are broken faster.

    `side` is a sparse matrix of shape (side rows, terms). With it the side constraints become
    lb <= A x + side t(x) <= ub. `coupled`, shape (terms, arguments, arguments), marks the second derivatives that can
    be nonzero.
    """

    flows: Ints
    evaluate: Callable[[Floats], tuple[Floats, Floats, Floats]]
    weights: Any = 1.0
    linear: Any = 0.0
    quadratic: Any = 0.0
    side: Any = None
    coupled: Flags | None = None


class CheckedTerms(Terms):
    """Every array has its full shape, `linear` and `quadratic` are flat, and `side` is in coordinate form."""


def checked_terms(terms: Terms, problem: Problem) -> CheckedTerms:
    if isinstance(terms, CheckedTerms):
        return terms
    flows = np.ascontiguousarray(terms.flows, dtype=np.int64)
    if flows.ndim != 3 or (flows.size and not -1 <= flows.min() <= flows.max() < problem.lower.size):
        raise ValueError("flows must have shape (terms, arguments, addends), and hold places in x.ravel() or -1")
    count, width = flows.shape[:2]
    rows = 0 if problem.side is None else len(problem.side.lb)
    if terms.side is not None and terms.side.shape != (rows, count):
        raise ValueError(f"side of the terms has shape {terms.side.shape}, and must have {(rows, count)}")
    coupled = np.broadcast_to(True if terms.coupled is None else terms.coupled, (count, width, width))
    return CheckedTerms(
        flows,
        terms.evaluate,
        numbers("weights", terms.weights, (count,), finite=True),
        numbers("linear", terms.linear, problem.shape, finite=True).ravel(),
        numbers("quadratic", terms.quadratic, problem.shape, finite=True).ravel(),
        None if terms.side is None else terms.side.tocoo(),
        coupled | coupled.transpose(0, 2, 1),
    )


def linear_terms(cost: Floats) -> CheckedTerms:
    flows, coupled = np.zeros((0, 1, 1), np.int64), np.zeros((0, 1, 1), np.bool_)
    nothing = (np.zeros(0), np.zeros((0, 1)), np.zeros((0, 1, 1)))
    return CheckedTerms(flows, lambda _: nothing, nothing[0], cost, np.zeros(len(cost)), None, coupled)


def term_arguments(terms: Terms, x: Floats) -> Floats:
    arguments = np.empty(terms.flows.shape[:2])
    _add_flows(terms.flows, x, arguments)
    return arguments


@entry
def _add_flows(flows: Ints, x: Floats, arguments: Floats) -> None:
    for term in range(len(flows)):
        for argument in range(flows.shape[1]):
            total = 0.0
            for addend in range(flows.shape[2]):
                flow = flows[term, argument, addend]
                total += x[np.uint64(flow)] if flow >= 0 else 0.0
            arguments[term, argument] = total


def evaluate_terms(terms: Terms, x: Floats) -> tuple[Floats, Floats, Floats]:
    """Values, gradients and Hessians at the flat flows x."""
    return evaluate_at(terms, term_arguments(terms, x))


def evaluate_at(terms: Terms, arguments: Floats) -> tuple[Floats, Floats, Floats]:
    values, gradients, hessians = [np.ascontiguousarray(part, float) for part in terms.evaluate(arguments)]
    count, width = arguments.shape
    if (values.shape, gradients.shape, hessians.shape) != ((count,), (count, width), (count, width, width)):
        raise ValueError(f"evaluate must return shapes {(count,)}, {(count, width)} and {(count, width, width)}")
    return values, gradients, hessians


def gradient_entries(terms: Terms, chosen: Ints) -> tuple[Ints, Ints, Ints]:
    """For each flow in each chosen term: the place in `chosen`, the flow, and the place in the terms' gradients."""
    place, flow, source = unset(3, len(chosen) * terms.flows.shape[1] * terms.flows.shape[2], np.int64)
    count = _list_flows(terms.flows, chosen, place, flow, source)
    return place[:count], flow[:count], source[:count]


@entry
def _list_flows(flows: Ints, chosen: Ints, place: Ints, flow: Ints, source: Ints) -> int:
    count = 0
    for k, term in enumerate(chosen):
        for argument in range(flows.shape[1]):
            for addend in range(flows.shape[2]):
                place[count] = k
                flow[count] = flows[term, argument, addend]
                source[count] = term * flows.shape[1] + argument
                count += flow[count] >= 0
    return count
