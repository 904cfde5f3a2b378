"""On and off in the natural model: a state, a start and a stop for each interval, with the usual tight rows."""

from typing import Any

import casadi as ca
import numpy as np
from scipy.sparse import csc_matrix

from hydro.basin.bands import Band
from hydro.basin.commitment import Commitment

INSTANT = 1e-9


def add_state(river: Any, rules: Commitment) -> ca.SX:
    """The unit's state in each interval. Its rules and the costs of its changes join the `river`'s program."""
    program, zero = river.program, river.zero
    on = program.variable(1.0 * (rules.fixed == 1), 1.0 * (rules.fixed != 0), 1.0, 0.5, whole=True)
    may_change = np.r_[rules.was_on is not None, zero[1:] + 1]
    start, stop = (program.variable(zero, may_change, 1.0) for _ in range(2))
    before = ca.vertcat(on[0] if rules.was_on is None else float(rules.was_on), on)[:-1]
    program.constrain(on - before - start + stop, 0, 0, 1.0)

    begins = np.cumsum(river.hours) - river.hours
    apart = begins[:, None] - begins + INSTANT

    def within(changes: ca.SX, hours: float, to_on: bool) -> ca.SX:
        """Those less than so many hours before each interval, or in it, with the last one before the horizon."""
        recent = csc_matrix(1.0 * ((apart > 0) & (apart < max(hours, 2 * INSTANT))))
        earlier = (rules.was_on is to_on) & (begins + rules.held + INSTANT < hours)
        return ca.mtimes(ca.DM(recent), changes) + 1.0 * earlier

    program.constrain(within(start, rules.min_up, True) - on, -np.inf, 0, 1.0)
    program.constrain(within(stop, rules.min_down, False) + on, -np.inf, 1, 1.0)
    river.charge(zero + rules.stop_cost, stop)
    river.charge(zero + rules.start_costs[0][1], start)
    for (_, cheaper), (hours, dearer) in zip(rules.start_costs, rules.start_costs[1:], strict=False):
        is_cold = program.variable(zero, 1.0, 1.0)
        program.constrain(is_cold - start + within(stop, hours, False), 0, np.inf, 1.0)
        river.charge(zero + dearer - cheaper, is_cold)
    return on


def switch(river: Any, value: ca.SX, band: Band, rules: Commitment, on: ca.SX, size: float) -> None:
    """min * on <= value <= max * on, and a ramp on what lies above the minimum."""
    river.program.constrain(value - on * band.min, 0, np.inf, size)
    river.program.constrain(value - on * band.max, -np.inf, 0, size)
    initial = None if band.initial is None else max(band.initial - band.min[0], 0.0)
    above = Band(band.min, band.max, ramp=band.ramp, initial=0.0 if rules.was_on is False else initial)
    river.ramp(value - on * band.min, above, size)
