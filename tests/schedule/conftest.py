"""A schedule worked out by hand, so that tables, audit and files are tested without the solver."""

import numpy as np
import pytest

from hydro.basin.tables import Table
from hydro.model.answer.operation import Operation, RuleValues
from hydro.schedule import build_schedule

BASIN = """
name: By hand
currency: EUR
delays: whole
horizon: {start: 2027-03-01, steps: [{step: 1 h, count: 2}, {step: 2 h, count: 1}]}
reservoirs:
  upper:
    volume: {min: 1, max: 20, initial: 10, final: {min: 9}}
    safe_volume: {min: 9.5, penalty: 100}
    water_value: {polynomial: [500, -10]}
    level: {polynomial: [100, 1]}
    inflow: 100
    downstream: weir
    delay: 1 h
    prior_flow: 50
    spill: {cost: 10}
    outflow: {min: 120, penalty: 1000}
  weir: {level: 50}
plants:
  upper: {reservoir: upper, flow: {max: 200, ramp: 100}, efficiency: 0.9, tailrace: downstream, head_loss: 1}
  weir: {reservoir: weir, flow: {max: 80}, productivity: 0.2}
pumps:
  lift: {from: weir, to: upper, flow: {max: 10}, efficiency: 0.8}
canals:
  farms: {from: weir, flow: {max: 40}, value: 100}
irrigation:
  duty:
    water: {canals: [farms]}
    from: 2027-03-01 01:00
    until: 2027-03-01 03:00
    volume: {min: 0.216}
generation_limits:
  all: {max: 130}
load: 200
thermal:
  gas: {power: {max: 120}, cost: {fixed: 5, linear: 50, quadratic: 0.1}}
market: {price: 40, max_purchase: 20}
shortage_cost: 1000
"""


def one_hydrology(*rows):
    return np.array([rows], dtype=float)


def table(names, **columns):
    """Each column is its quantity, and then a row for each name."""
    figures = {column: one_hydrology(*rows) for column, (_, *rows) in columns.items()}
    labels = [() if name is None else (name,) for name in names]
    return Table(labels, figures, {column: quantity for column, (quantity, *_) in columns.items()})


def rule(key, quantity, spans, lower, upper, values, name=""):
    first, last = np.array(spans).T
    ones = np.ones(len(spans))
    return RuleValues(
        key, quantity, first, last, lower * ones, upper * ones, one_hydrology(*values), one_hydrology(*ones), name
    )


@pytest.fixture
def operation():
    """Feasible, not optimal. The upper lake's releases arrive one interval on; the last, 1.08 hm3, is in transit."""
    hours = np.array([1, 1, 2])
    blank = [np.nan] * 3
    head = np.array([59.018, 58.856, 58.496])  # surface - 50 - 1
    upper, weir = 9.81e-3 * 0.9 * np.array([100, 200, 100]) * head, np.array([4, 16, 12])
    pump = np.array([9.81e-3 * 10 * 60.018 / 0.8, 0, 0])
    gas = np.minimum(200 - upper - weir + pump - 20, 120)
    shortage = 200 - upper - weir + pump - 20 - gas
    parts = {
        "thermal": hours * (5 + 50 * gas + 0.1 * gas**2),
        "market": np.array([800, 800, 1600]),
        "shortage": 1000 * hours * shortage,
        "spill": np.array([0, 0, 3.6]),  # 0.36 hm3
        "penalties": np.array([72, 0, 36.8]),  # 0.072 hm3 under the outflow; 0.184 hm3 under the safe volume for 2 h
        "canal_value": np.array([-7.2, -7.2, -28.8]),
        "water_left": np.array([0, 0, -(500 * 9.316 - 5 * 9.316**2)]),
    }
    each = [(0, 0), (1, 1), (2, 2)]
    return Operation(
        status="optimal",
        objective=sum(part.sum() for part in parts.values()),
        costs={name: part.sum() for name, part in parts.items()},
        tables={
            "reservoirs": table(
                ["upper", "weir"],
                volume_start=("volume", [10, 10.036, 9.676], [0, 0, 0]),
                volume_end=("volume", [10.036, 9.676, 9.316], [0, 0, 0]),
                level=("level", [110.018, 109.856, 109.496], [50, 50, 50]),
                inflow=("flow", [100, 100, 100], [0, 0, 0]),
                arrivals=("flow", [10, 0, 0], [50, 100, 100]),
                spill=("flow", [0, 0, 50], [0, 0, 0]),
                outflow=("flow", [100, 200, 150], [20, 80, 60]),
                water_value=("water value", [400, 400, 400], [1 / 3, 0, 0]),
            ),
            "plants": table(
                ["upper", "weir"],
                flow=("flow", [100, 200, 100], [20, 80, 60]),
                head=("level", head, blank),
                power=("power", upper, weir),
            ),
            "pumps": table(["lift"], flow=("flow", [10, 0, 0]), power=("power", pump)),
            "canals": table(["farms"], flow=("flow", [20, 20, 40])),
            "thermal": table(["gas"], power=("power", gas), cost=("objective", parts["thermal"])),
            "system": table(
                [None],
                hours=("time", hours),
                load=("power", [200, 200, 200]),
                hydro=("power", upper + weir),
                pumping=("power", pump),
                thermal=("power", gas),
                market=("power", [20, 20, 20]),
                shortage=("power", shortage),
                price=("price", [1000, *(50 + 0.2 * gas[1:])]),
                cost=("objective", sum(parts.values())),
            ),
        },
        in_transit=one_hydrology(0, 1.08),
        rules=(
            rule(("reservoirs", "upper", "outflow"), "flow", each, 120, np.inf, [100, 200, 150]),
            rule(("irrigation", "duty", "volume"), "volume", [(1, 2)], 0.216, np.inf, [0.216], "duty"),
            rule(("generation_limits", "all"), "power", each, -np.inf, 130, upper + weir, "all"),
            rule(("plants", "upper", "flow", "ramp"), "flow ramp", each[1:], -100, 100, [100, -100 / 1.5]),
        ),
        statistics={"seconds": 0.25, "iterations": np.int64(7), "gap": np.inf},
    )


@pytest.fixture(scope="session")
def basin_text():
    return BASIN


@pytest.fixture(scope="session")
def basin(scenario_from):
    return scenario_from(BASIN)


@pytest.fixture
def schedule(basin, operation):
    return build_schedule(basin, operation)
