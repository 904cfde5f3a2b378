"""The compiled power formulas, with their first and second derivatives.

Every term is a function of up to six volumes in hm3: its own flow, the rest of its reservoir's outflow, and the
volumes at the interval's start and end of its own reservoir and of the one at the other end.
"""

import numpy as np

from hydro.arrays import MW_PER_FLOW_METRE, Floats, Ints
from solver.compiled import Struct, entry, inlined

FLOW, OTHER_OUTFLOW, START, END, FAR_START, FAR_END = range(6)
BY_HEAD, BY_PRODUCTIVITY, BY_POLYNOMIAL, BY_CURVE = range(4)

MACHINE = np.dtype(
    [
        ("formula", np.int64),
        ("efficiency", np.int64),  # curves, by number; this one is also the productivity, or the curve of BY_CURVE
        ("tailrace", np.int64),
        ("head_loss", np.int64),
        ("level", np.int64),
        ("far_level", np.int64),
        ("start_share", np.float64),  # of the start volume in a polynomial's v
        ("first_monomial", np.int64),
        ("last_monomial", np.int64),
    ]
)


class Machines(Struct):
    """Curve c has the pieces from first_piece[c] up to first_piece[c + 1], each of which holds up to its `limit`."""

    machines: np.ndarray
    first_piece: Ints
    limit: Floats
    origin: Floats
    degree: Ints
    coefficients: Floats
    monomials: Floats  # rows of (coefficient, power of v, power of q)
    volume_per_flow: Floats


@entry
def evaluate(
    table: Machines,
    machine: Ints,
    interval: Ints,
    volumes: Floats,
    value: Floats,
    slope: Floats,
    curvature: Floats,
    head: Floats,
) -> None:
    """Term e is machine[e] in interval[e]. The derivatives start at zero. `head` is NaN where there is none."""
    for e in range(len(machine)):
        m = table.machines[machine[e]]
        per_volume = 1.0 / table.volume_per_flow[interval[e]]
        v, g, h = volumes[e], slope[e], curvature[e]
        head[e] = np.nan
        if m.formula == BY_HEAD:
            value[e], head[e] = _by_head(table, m, per_volume, v, g, h)
        elif m.formula == BY_PRODUCTIVITY:
            value[e] = _by_productivity(table, m, per_volume, v, g, h)
        elif m.formula == BY_POLYNOMIAL:
            value[e] = _by_polynomial(table, m, per_volume, v, g, h)
        else:
            value[e], g[FLOW], h[FLOW, FLOW] = _curve(table, m.efficiency, v[FLOW])


@inlined
def _curve(table: Machines, curve: int, x: float) -> tuple[float, float, float]:
    """y, y' and y''."""
    piece = table.first_piece[curve]
    while x >= table.limit[piece] and piece + 1 < table.first_piece[curve + 1]:
        piece += 1
    offset, y, slope, bend = x - table.origin[piece], 0.0, 0.0, 0.0
    for k in range(table.degree[piece], -1, -1):
        bend = bend * offset + 2.0 * slope
        slope = slope * offset + y
        y = y * offset + table.coefficients[piece, k]
    return y, slope, bend


@inlined
def _pair(h: Floats, a: int, b: int, value: float) -> None:
    h[a, b] = h[b, a] = value


@inlined
def _by_head(table: Machines, m: np.record, k: float, v: Floats, g: Floats, h: Floats) -> tuple[float, float]:
    """MW = u(q) * head, where u = 9.81e-3 * efficiency(q) * q and q = k * volume. Returns MW and head."""
    q = k * v[FLOW]
    eta, eta1, eta2 = _curve(table, m.efficiency, q)
    u = MW_PER_FLOW_METRE * eta * q
    u1, u2 = MW_PER_FLOW_METRE * (eta + eta1 * q) * k, MW_PER_FLOW_METRE * (2.0 * eta1 + eta2 * q) * k * k
    tail, tail1, tail2 = _curve(table, m.tailrace, q + k * v[OTHER_OUTFLOW])
    loss, loss1, loss2 = _curve(table, m.head_loss, q)
    head = _add_level(table, m.level, START, v[START], 0.5, u, u1, g, h)
    head += _add_level(table, m.level, END, v[END], 0.5, u, u1, g, h) - tail - loss
    if m.far_level >= 0:
        head += _add_level(table, m.far_level, FAR_START, v[FAR_START], -0.5, u, u1, g, h)
        head += _add_level(table, m.far_level, FAR_END, v[FAR_END], -0.5, u, u1, g, h)
    g[FLOW], g[OTHER_OUTFLOW] = u1 * head - u * (tail1 + loss1) * k, -u * tail1 * k
    h[FLOW, FLOW] = u2 * head - 2.0 * u1 * (tail1 + loss1) * k - u * (tail2 + loss2) * k * k
    h[OTHER_OUTFLOW, OTHER_OUTFLOW] = -u * tail2 * k * k
    _pair(h, FLOW, OTHER_OUTFLOW, -u1 * tail1 * k - u * tail2 * k * k)
    return u * head, head


@inlined
def _add_level(
    table: Machines, curve: int, a: int, volume: float, share: float, u: float, u1: float, g: Floats, h: Floats
) -> float:
    """The part of the head that is share * level(volume). Sets the derivatives of u * head in that volume."""
    level, level1, level2 = _curve(table, curve, volume)
    g[a], h[a, a] = u * share * level1, u * share * level2
    _pair(h, FLOW, a, u1 * share * level1)
    return share * level


@inlined
def _by_productivity(table: Machines, m: np.record, k: float, v: Floats, g: Floats, h: Floats) -> float:
    """MW = q * r(surface)."""
    q = k * v[FLOW]
    a, a1, a2 = _curve(table, m.level, v[START])
    b, b1, b2 = _curve(table, m.level, v[END])
    r, r1, r2 = _curve(table, m.efficiency, (a + b) / 2.0)
    g[FLOW], g[START], g[END] = k * r, q * r1 * a1 / 2.0, q * r1 * b1 / 2.0
    h[START, START] = q * (r2 * a1 * a1 / 4.0 + r1 * a2 / 2.0)
    h[END, END] = q * (r2 * b1 * b1 / 4.0 + r1 * b2 / 2.0)
    _pair(h, START, END, q * r2 * a1 * b1 / 4.0)
    _pair(h, FLOW, START, k * r1 * a1 / 2.0)
    _pair(h, FLOW, END, k * r1 * b1 / 2.0)
    return q * r


@inlined
def _power_of(x: float, n: int) -> tuple[float, float, float]:
    """x ** n and its two derivatives."""
    y, slope, bend = 1.0, 0.0, 0.0
    for _ in range(n):
        y, slope, bend = y * x, slope * x + y, bend * x + 2.0 * slope
    return y, slope, bend


@inlined
def _by_polynomial(table: Machines, m: np.record, k: float, v: Floats, g: Floats, h: Floats) -> float:
    """MW = the sum of c * volume ** i * q ** j."""
    first, second = m.start_share, 1.0 - m.start_share
    p = p_q = p_v = p_qq = p_qv = p_vv = 0.0
    for row in range(m.first_monomial, m.last_monomial):
        c = table.monomials[row, 0]
        a, a1, a2 = _power_of(first * v[START] + second * v[END], int(table.monomials[row, 1]))
        b, b1, b2 = _power_of(k * v[FLOW], int(table.monomials[row, 2]))
        p, p_q, p_v = p + c * a * b, p_q + c * a * b1 * k, p_v + c * a1 * b
        p_qq, p_qv, p_vv = p_qq + c * a * b2 * k * k, p_qv + c * a1 * b1 * k, p_vv + c * a2 * b
    g[FLOW], g[START], g[END] = p_q, first * p_v, second * p_v
    h[FLOW, FLOW], h[START, START], h[END, END] = p_qq, first * first * p_vv, second * second * p_vv
    _pair(h, START, END, first * second * p_vv)
    _pair(h, FLOW, START, first * p_qv)
    _pair(h, FLOW, END, second * p_qv)
    return p
