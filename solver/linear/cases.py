"""The compiled loop over many supplies and side bounds, each solved from the basis of the one before."""

from solver.arrays import Floats, Ints
from solver.compiled import Record, Struct, entry, kernel
from solver.linear.pivoting.iteration import iterate
from solver.linear.pivoting.tableau import Tableau
from solver.linear.transfer import write_duals, write_flows
from solver.state.outcomes import OPTIMAL


class Tally(Record):
    flow_unit: float
    iterations: int


class Cases(Struct):
    """One line for each case, in the caller's units. The side bounds and duals are those of the first rows."""

    supplies: Floats
    side_lower: Floats
    side_upper: Floats
    objectives: Floats
    flows: Floats
    potentials: Floats
    side_duals: Floats
    binding: Ints  # for each side row, the cases in which it has a dual
    tally: Tally


@entry
def solve_cases(tableau: Tableau, cases: Cases, first: int, most_iterations: int) -> int:
    """Solve from case `first` on. Returns the first that is not optimal within so many iterations, or their number."""
    basis = tableau.basis
    for case in range(first, len(cases.objectives)):
        _load_case(tableau, cases, case)
        outcome = iterate(tableau, most_iterations, case >= 0)  # not a constant, which would be compiled anew
        cases.tally.iterations += tableau.counts.iterations
        if outcome != OPTIMAL:
            return case
        cases.objectives[case] = write_flows(tableau, cases.flows[case])
        write_duals(tableau, cases.tally.flow_unit, cases.potentials[case], cases.side_duals[case])
        for row in basis.row_in[: basis.sizes.slots]:
            if 0 <= row < len(cases.binding) and basis.dual[row] != 0.0:
                cases.binding[row] += 1
    return len(cases.objectives)


@kernel
def _load_case(tableau: Tableau, cases: Cases, case: int) -> None:
    net = tableau.basis.net
    for node in range(cases.supplies.shape[1]):
        net.supply[node] = cases.supplies[case, node] / cases.tally.flow_unit
    for row in range(cases.side_lower.shape[1]):
        net.lower[net.first_slack + row] = cases.side_lower[case, row] / tableau.row_unit[row]
        net.upper[net.first_slack + row] = cases.side_upper[case, row] / tableau.row_unit[row]
        tableau.control.stale_duals = True
