"""A made-up national basin, so that a large case is solved even where there is no ../shared."""

import math
import random

RIVERS = 8
DAMS = 15
"""On each river. Two in five store water, and a third lie on tributaries."""
YEARS = {1983: 1.8, 2005: 1.0, 2014: 0.6}
"""How wet each year is. They are those that `benchmarks.variants` takes for a flood and a drought."""
HM3_PER_YEAR = 31.536
"""Of one m3/s."""


def write(folder):
    """Write inflows.csv, and return the scenario as a mapping: 120 dams on true head, for a year of weeks."""
    draw = random.Random(1)
    reservoirs, plants, means = {}, {}, {}
    hydro_mw = 0.0
    for river in range(RIVERS):
        below = [dam + 1 if dam % 3 else min(dam + 2, DAMS) for dam in range(DAMS)]
        flows = [0.0] * (DAMS + 1)
        for dam in range(DAMS):
            name = f"r{river}d{dam}"
            means[name] = 20 + 100 * draw.random()
            flows[dam] += means[name]
            flows[below[dam]] += flows[dam]
            head = 20 + 70 * draw.random()
            tail = 100.0 * (DAMS - dam)
            reservoirs[name] = {
                "inflow": {"file": str(folder / "inflows.csv"), "column": name, "year": 2005},
                "downstream": f"r{river}d{below[dam]}" if below[dam] < DAMS else "sea",
                "outflow": {"min": 0.2 * flows[dam], "penalty": 500_000},
                "level": tail + head,
            }
            if draw.random() < 0.4:
                reservoirs[name] |= _storage(flows[dam] * HM3_PER_YEAR * (0.05 + 0.4 * draw.random()), tail, head)
            plants[name] = {
                "reservoir": name,
                "flow": {"max": flows[dam] * (1.3 + 0.6 * draw.random())},
                "efficiency": 0.9,
                "tailrace": {"points": [[0, tail], [flows[dam], tail + 1.5], [6 * flows[dam], tail + 5]]},
            }
            hydro_mw += 9.81e-3 * 0.9 * flows[dam] * head
    _write_inflows(folder / "inflows.csv", means, draw)
    return {
        "name": "Generated basin",
        "horizon": {"start": "2027-01-01", "step": "1 week", "count": 52},
        "reservoirs": reservoirs,
        "plants": plants,
        "load": {"monthly": [hydro_mw * (1.3 + 0.1 * math.cos(month * math.pi / 3)) for month in range(12)]},
        "thermal": {"fleet": {"cost": {"linear": 40, "quadratic": 60 / hydro_mw}}},
    }


def _storage(most, tail, head):
    """Drawing the lake down costs a third of its head."""
    return {
        "volume": {"min": 0.2 * most, "max": most, "initial": 0.6 * most, "final": {"min": "initial"}},
        "level": {"points": [[0.2 * most, tail + 0.67 * head], [0.6 * most, tail + 0.88 * head], [most, tail + head]]},
    }


def _write_inflows(path, means, draw):
    lines = [",".join(["date", *means])]
    for year in range(min(YEARS), max(YEARS) + 1):
        for month in range(1, 13):
            season = YEARS.get(year, 1.0) * (1 + 0.7 * math.cos((month - 2) * math.pi / 6))
            flows = [f"{mean * season * (0.7 + 0.6 * draw.random()):.1f}" for mean in means.values()]
            lines.append(",".join([f"{year}-{month:02}-01", *flows]))
    path.write_text("\n".join([*lines, ""]))
