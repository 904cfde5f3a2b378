"""Carry rows into the tableau, and answers out of it, between the caller's units and the scaled ones."""

from solver.arrays import Floats, Ints
from solver.compiled import entry, inlined, kernel
from solver.form.network import Network
from solver.form.scales import nearest_power
from solver.linear.pivoting.tableau import Tableau
from solver.linear.pivoting.watch import write_columns
from solver.sparse import fill


@entry
def load_rows(tableau: Tableau, start: Ints, at: Ints, value: Floats, mutual: Ints, arcs: int, unit: float) -> None:
    """Write the side rows, then the capacity of each arc in `mutual`, then empty rows; and choose all the units.

    `arcs` is their number in one commodity, and `unit` a typical flow.
    """
    net = tableau.basis.net
    sides = len(start) - 1
    used = 0
    for row in range(len(net.rhs)):
        if row < sides:
            for k in range(start[row], start[row + 1]):
                used = _append(net, used, at[k], value[k])
        elif row < sides + len(mutual):
            for flow in range(mutual[row - sides], net.flows, arcs):
                used = _append(net, used, flow, 1.0)
        used = net.rows.start[row + 1] = _append(net, used, net.first_slack + row, -1.0)
    _scale_self_arcs(net, tableau.unit, tableau.reduced)
    _scale_rows(net, tableau.unit, tableau.row_unit, unit)
    for flow in range(net.flows):
        tableau.unit[flow] *= unit
    write_columns(tableau)


@inlined
def _append(net: Network, used: int, at: int, value: float) -> int:
    net.rows.at[used] = at
    net.rows.value[used] = value
    return used + 1


@kernel
def _scale_self_arcs(net: Network, unit: Floats, own_sizes: Floats) -> None:
    """The network has one unit. A self-arc has the one that makes its entries as large as the network's beside them.

    Sizes are summed over its rows before they are compared, so that a row of tiny entries has no say.
    """
    rows = net.rows
    fill(unit, 0.0)
    fill(own_sizes, 0.0)
    for row in range(len(net.rhs)):
        in_network = in_self_arcs = 0.0
        for k in range(rows.start[row], rows.start[row + 1] - 1):
            if net.tail[rows.at[k]] == net.head[rows.at[k]]:
                in_self_arcs = max(in_self_arcs, abs(rows.value[k]))
            else:
                in_network = max(in_network, abs(rows.value[k]))
        if in_self_arcs > 0.0:
            for k in range(rows.start[row], rows.start[row + 1] - 1):
                if rows.value[k] != 0.0:
                    unit[rows.at[k]] += in_network if in_network > 0.0 else in_self_arcs
                    own_sizes[rows.at[k]] += abs(rows.value[k])
    for flow in range(net.flows):
        has_own = net.tail[flow] == net.head[flow] and own_sizes[flow] > 0.0
        unit[flow] = nearest_power(unit[flow] / own_sizes[flow]) if has_own else 1.0


@kernel
def _scale_rows(net: Network, unit: Floats, row_unit: Floats, flow_unit: float) -> None:
    """Bring each row's largest entry to about 1."""
    rows = net.rows
    for row in range(len(net.rhs)):
        largest = 0.0
        for k in range(rows.start[row], rows.start[row + 1] - 1):
            rows.value[k] *= unit[rows.at[k]]
            largest = max(largest, abs(rows.value[k]))
        size = nearest_power(largest) if largest > 0.0 else 1.0
        row_unit[row] = size * flow_unit
        for k in range(rows.start[row], rows.start[row + 1] - 1):
            rows.value[k] /= size


@kernel
def write_flows(tableau: Tableau, flows: Floats) -> float:
    """Cut the flows back to their bounds, and return the cost of what is written."""
    basis = tableau.basis
    objective = 0.0
    for flow in range(len(flows)):
        x = min(max(basis.x[flow], basis.net.lower[flow]), basis.net.upper[flow])
        flows[flow] = x * tableau.unit[flow]
        objective += x * tableau.cost[flow]
    return objective


@kernel
def write_duals(tableau: Tableau, flow_unit: float, potentials: Floats, duals: Floats) -> None:
    for node in range(len(potentials)):
        potentials[node] = tableau.basis.potential[node] / flow_unit
    for row in range(len(duals)):
        duals[row] = tableau.basis.dual[row] / tableau.row_unit[row]


@entry
def write_answer(tableau: Tableau, flow_unit: float, answer: Floats) -> float:
    """Write the flows, their reduced costs, the potentials and the rows' duals in turn, and return the objective."""
    flows = tableau.basis.net.flows
    first_row = 2 * flows + len(tableau.basis.potential) - 1
    for flow in range(flows):
        answer[flows + flow] = tableau.reduced[flow] / tableau.unit[flow]
    write_duals(tableau, flow_unit, answer[2 * flows : first_row], answer[first_row:])
    return write_flows(tableau, answer[:flows])
