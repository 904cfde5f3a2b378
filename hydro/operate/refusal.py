"""Say which window has no schedule, and which rules it cannot meet from where the earlier ones left it."""

from collections.abc import Iterator
from copy import copy
from dataclasses import replace

import numpy as np

import solver
from hydro.arrays import Flags, Floats, Ints
from hydro.conflicts import explain_infeasible, explain_unbounded
from hydro.conflicts.limits import Limits
from hydro.conflicts.trials import Trials, UndecidedError
from hydro.model.blocks import Block, Kind, Meaning
from hydro.model.expression import Expression
from hydro.model.formulation import Formulation
from hydro.model.windows import Cutter, Window
from hydro.optimising import Effort

SETTLED = "was left by the earlier windows at {}"

ON_ITS_WAY = Meaning(("delays",), "volume", (Kind.LAW, Kind.LAW), words=("", ""))
"""Of any arc that no block describes. It has no words of its own, since a conflict names the delays anyway."""


def why_unbounded(window: Window, result: solver.Result) -> str:
    assert result.ray is not None
    return explain_unbounded(window.model, replace(result, ray=_spread(window, result.ray)))


def why_infeasible(cutter: Cutter, window: Window, result: solver.Result, effort: Effort) -> str:
    """The explanation of a whole scenario, given one that has only the window's rules and the past as a law."""
    return explain_infeasible(_confined(cutter, window), _in_whole(window, result), effort.left())


def fails_only_on_dues(cutter: Cutter, window: Window, result: solver.Result, effort: Effort) -> bool:
    """Whether an infeasible window would have a schedule but for what earlier ones were to keep within reach."""
    model = _confined(cutter, window)
    model.builder.blocks = [block for block in model.builder.blocks if not _falls_due(block)]
    limits = Limits(model)
    try:
        return Trials(limits, _in_whole(window, result), effort.left()).run(np.ones(len(limits), bool)).holds
    except UndecidedError:
        return False


def _falls_due(block: Block) -> bool:
    """A rule on what is left at the horizon's end, or on a total over several intervals."""
    is_total = block.meaning.quantity in ("volume", "energy") and bool((block.first < block.last).any())
    return block.due is not None or is_total


def _in_whole(window: Window, result: solver.Result) -> solver.Result:
    """The flows and the proof of an infeasible window, numbered as in the whole model."""
    proof, program = result.conflict, window.model.program
    assert proof is not None
    side_duals = np.zeros((len(result.x), program.rows.count))
    side_duals[:, window.rows] = proof.side_duals[: len(result.x) * len(window.rows)].reshape(len(result.x), -1)
    proof = replace(
        proof,
        side_duals=side_duals.ravel(),
        bound_duals=_spread(window, proof.bound_duals),
        mutual_duals=_spread(window, proof.mutual_duals),
    )
    x = window.past.copy()
    x[:, window.arcs] = result.x[:, : len(window.arcs)]
    return replace(result, x=x, conflict=proof)


def _spread(window: Window, values: Floats) -> Floats:
    """From the window's arcs to the whole model's."""
    spread = np.zeros((*values.shape[:-1], window.model.program.arcs.count))
    spread[..., window.arcs] = values[..., : len(window.arcs)]
    return spread


def _confined(cutter: Cutter, window: Window) -> Formulation:
    model = window.model
    has_row = np.isin(np.arange(model.program.rows.count), window.rows)
    has_arc = window.columns(np.arange(model.program.arcs.count)) >= 0
    builder = copy(model.builder)
    builder.blocks = [
        _entries(block, has_row[block.rows] if block.arcs is None else has_arc[block.arcs[0]])
        for block in builder.blocks
        if block.rows is not None or block.arcs is not None
    ]
    builder.blocks = [block for block in [*builder.blocks, *_settled(cutter, window)] if len(block.last)]
    return replace(model, builder=builder)


def _settled(cutter: Cutter, window: Window) -> Iterator[Block]:
    """Blocks that hold the earlier flows on which the window depends."""
    model = window.model
    flows = model.program.whole_flows(window.past)
    is_left = _inherited(cutter, window)
    for block in model.builder.blocks:
        if block.arcs is not None and is_left[block.arcs[0]].any():
            part = _entries(block, is_left[block.arcs[0]])
            is_left[block.arcs] = False
            meaning = replace(block.meaning, kinds=(Kind.LAW, Kind.LAW), words=("", ""), law=SETTLED, negated=False)
            value = flows[:, part.arcs].sum(axis=1) / part.size
            meaning = replace(meaning, floor=None, softener=())
            yield replace(part, meaning=meaning, min=value, max=value, penalty=None, due=None)
    arcs = np.flatnonzero(is_left)
    intervals = cutter.arc_interval[arcs]
    yield Block(ON_ITS_WAY, Expression.of(arcs), intervals, intervals, flows[:, arcs], flows[:, arcs], arcs=arcs[None])


def _inherited(cutter: Cutter, window: Window) -> Flags:
    """The earlier arcs that reach one of the window's nodes, rows or terms."""
    model = window.model
    used = np.isin(model.problem.heads, window.nodes[1:])
    used[model.entries.place[np.isin(model.entries.row, window.rows)]] = True
    arguments: Ints = model.terms.arcs[model.terms.curved][window.terms]
    used[arguments[arguments >= 0]] = True
    return used & (cutter.arc_interval < window.first)


def _entries(block: Block, chosen: Flags) -> Block:
    entries = np.flatnonzero(chosen)
    return replace(
        block,
        value=block.value[entries],
        first=block.first[entries],
        last=block.last[entries],
        min=block.min[..., entries],
        max=block.max[..., entries],
        rows=None if block.rows is None else block.rows[entries],
        arcs=None if block.arcs is None else block.arcs[:, entries],
        size=np.broadcast_to(block.size, len(chosen))[entries],
        share=np.broadcast_to(block.share, len(chosen))[entries],
    )
