"""Make H convex on the null space of C, changing it only where the factors show that it is not."""

import numpy as np

from solver.compiled import inlined, kernel
from solver.ldl.factors import Factors
from solver.sparse import fill

REFLECTED = 0.1
"""A pivot of the wrong sign is replaced by this share of its size. More would slow the way to a bound."""

PAIRING_ROUNDS = 3
SINGLE = -1
NO_EQUATION = -2


@kernel
def raise_pivot(factors: Factors, j: int) -> None:
    """Add (new - old) l l' to H, where l is the part of column j of L that lies in H.

    The rest of H then has the Schur complement that it had before. Raising the diagonal entry alone would make that
    more negative, and one concave spillway would spoil every pivot after it.
    """
    start = factors.pattern.start
    at = factors.pattern.at
    value = factors.value
    least = factors.least
    old = value[start[j]] if abs(value[start[j]]) > 1e-6 * least[j] else 1e-6 * least[j]
    value[start[j]] = new = max(-REFLECTED * old, least[j])
    for b in range(start[j] + 1, start[j + 1]):
        if least[at[b]] != 0.0:
            place = start[at[b]]
            weight = (new - old) * value[b] / (old * old)
            for a in range(b, start[j + 1]):
                if least[at[a]] != 0.0:
                    while at[place] != at[a]:
                        place += np.uint32(1)
                    value[place] += weight * value[a]
            value[b] *= new / old


@kernel
def excuse_paired_pivots(factors: Factors) -> None:
    """After a factorisation of H as it is, exempt each negative pivot of H that a positive one of C makes up for.

    Such a pivot only says that its unknown came before an equation that holds it. There are hundreds for each true
    one, and raising them would slow Newton's method to a crawl. An equation pairs with the column that adds most to its
    pivot, or in a later round with the next best.
    """
    least = factors.least
    most = factors.work
    partner = factors.partner
    for k in range(len(least)):
        partner[k] = SINGLE if least[k] == 0.0 and factors.inverse[k] > 0.0 else NO_EQUATION
    for _ in range(PAIRING_ROUNDS):
        for j in range(len(least)):
            if factors.inverse[j] < 0.0 < least[j]:
                _propose(factors, j)
        for k in range(len(least)):
            if 0.0 < most[k] < np.inf:
                _answer(factors, k)
    fill(most, 0.0)


@inlined
def _propose(factors: Factors, j: int) -> None:
    """Offer each equation in column j what the column adds to its pivot."""
    most = factors.work
    partner = factors.partner
    for entry in range(factors.pattern.start[j] + 1, factors.pattern.start[j + 1]):
        k = factors.pattern.at[entry]
        added = -(factors.value[entry] ** 2) * factors.inverse[j]
        if partner[k] != NO_EQUATION and added > most[k]:
            most[k] = added
            partner[k] = j


@inlined
def _answer(factors: Factors, k: int) -> None:
    """Equation k takes its best offer for good, unless another equation has taken that column already."""
    most = factors.work
    j = factors.partner[k]
    if factors.least[j] > 0.0:
        most[k] = np.inf
        factors.least[j] = -factors.least[j]
    else:
        most[k] = 0.0
        factors.partner[k] = SINGLE


@kernel
def withdraw_excuses(factors: Factors, all_of_them: bool) -> None:
    """Those whose equations did not make up for them after all, once other pivots had been raised."""
    for k, j in enumerate(factors.partner):
        if j >= 0 and (all_of_them or factors.inverse[k] < 0.0):
            factors.least[j] = abs(factors.least[j])
