"""The ratio test of phases 1 and 2, which turns to Bland's rule when they stall."""

from solver.basis.blocking import find_blocker
from solver.compiled import inlined
from solver.sparse import Vector
from solver.state.work import Work

BLAND_AFTER, BLAND_PER_VARIABLE = 1000, 2
"""Null steps in a row. Bland's rule is slow, so it waits until every variable could have entered twice."""


@inlined
def follows_bland(work: Work) -> bool:
    """After a long run of degenerate pivots, the lowest index enters and the lowest leaves, which cannot cycle."""
    return work.stalling.degenerate_run > BLAND_AFTER + BLAND_PER_VARIABLE * len(work.basis.x)


@inlined
def ratio_test(work: Work, p: Vector, entering: int) -> tuple[float, int]:
    """The longest step along p and the variable that blocks it, or infinity and -1."""
    return find_blocker(work.basis, p, entering, follows_bland(work), work.counts.iterations)
