"""Find variables whose reduced costs say that they should move."""

from solver.basis.partition import AT_LOWER, AT_UPPER, SUPERBASIC, superbasics
from solver.basis.solves import magnitude, reduced_cost
from solver.compiled import inlined, kernel
from solver.simplex.ratio_test import follows_bland
from solver.sparse import sort_by_key
from solver.state.work import Work

PHASE_1_TOLERANCE = 1e-9
"""Its gradient is 0 or 1 in size, so this is absolute, and well above the rounding error of the duals."""

LEAST_CANDIDATES, NODES_PER_CANDIDATE = 8, 32
"""The list grows with the network, since so does the cost of the duals that its candidates share."""

SEGMENT = 16
"""Each run of this many neighbouring variables offers its best, so candidates are spread over the network."""


@inlined
def _tolerance(work: Work) -> float:
    """In phase 1 it widens after each list of candidates that proved to be rounding error."""
    return PHASE_1_TOLERANCE * (1 << 3 * work.stalling.failures) if work.control.phase == 1 else work.settings.tolerance


@inlined
def least_slope(work: Work) -> float:
    """No reduced cost below this is worth a step."""
    return _tolerance(work) * (1.0 if work.control.phase == 1 else work.settings.gradient_floor)


@inlined
def _matters(work: Work, arc: int, slope: float) -> bool:
    return slope > least_slope(work) and slope > _tolerance(work) * magnitude(work.basis, work.cost.gradient, arc)


@inlined
def downhill(state: int, slope: float) -> float:
    """How fast the objective falls as a variable moves in the best way open to it."""
    if state == SUPERBASIC:
        return abs(slope)
    return -slope if state == AT_LOWER else slope if state == AT_UPPER else 0.0


@kernel
def price_superbasics(work: Work) -> float:
    """Set the reduced gradient, and return its largest entry that is above the tolerance."""
    worst = 0.0
    for place, arc in enumerate(superbasics(work.basis)):
        slope = work.subspace.gradient[place] = reduced_cost(work.basis, work.cost.gradient, arc)
        if abs(slope) > worst and _matters(work, arc, abs(slope)):
            worst = abs(slope)
    return worst


@kernel
def price(work: Work, with_superbasics: bool) -> int:
    """Multiple and partial pricing: list the candidates, best first, and return how many.

    The slacks are priced first, since each that enters makes Q smaller. The arcs are scanned on from where the last
    scan ended, until the list is full. The best is the steepest edge, by the length that its direction had when it was
    last computed; `keys` has minus those slopes.
    """
    net = work.basis.net
    if follows_bland(work):
        return _lowest_candidate(work)
    wanted = LEAST_CANDIDATES + len(net.supply) // NODES_PER_CANDIDATE
    count = 0
    for begin in range(net.first_slack, len(net.tail), SEGMENT):
        count = _offer_best(work, begin, min(begin + SEGMENT, len(net.tail)), count, with_superbasics)
    wanted += count
    for _ in range(0, net.flows, SEGMENT):
        end = min(work.pricing.scan.next_arc + SEGMENT, net.flows)
        count = _offer_best(work, work.pricing.scan.next_arc, end, count, with_superbasics)
        work.pricing.scan.next_arc = end if end < net.flows else 0
        if count >= 2 * wanted:
            break
    sort_by_key(work.pricing.keys[:count], work.pricing.candidates[:count])
    return min(count, wanted)


@inlined
def _offer_best(work: Work, begin: int, end: int, count: int, with_superbasics: bool) -> int:
    basis = work.basis
    best = 0.0
    chosen = -1
    for arc in range(begin, end):
        state = basis.state[arc]
        if state in (AT_LOWER, AT_UPPER) or (state == SUPERBASIC and with_superbasics):
            slope = downhill(state, reduced_cost(basis, work.cost.gradient, arc))
            if slope > best * work.pricing.edge_length[arc] and _matters(work, arc, slope):
                best = slope / work.pricing.edge_length[arc]
                chosen = arc
    if chosen < 0:
        return count
    work.pricing.candidates[count] = chosen
    work.pricing.keys[count] = -best
    return count + 1


@kernel
def _lowest_candidate(work: Work) -> int:
    for arc in range(len(work.basis.x)):
        if _offer_best(work, arc, arc + 1, 0, True) > 0:
            return 1
    return 0
