"""Random fleets on linear physics, against HiGHS on the natural model, which shares nothing with ours."""

import numpy as np
import pytest
from pytest import approx

import hydro

pytest.importorskip("casadi")
from benchmarks.peers import commitment


def random_system(seed):
    random = np.random.default_rng(seed)
    count = int(random.integers(5, 9))

    def some(low, high):
        return float(np.round(random.uniform(low, high), 1))

    def maybe(chance, **keys):
        return keys if random.random() < chance else {}

    def rules():
        cost = some(0, 600)
        return {
            "start_cost": {"0 h": cost, "3 h": 1.5 * cost, "5 h": 3 * cost} if random.random() < 0.5 else cost,
            **maybe(0.3, stop_cost=some(0, 200)),
            **maybe(0.7, min_up=int(random.integers(1, 6))),
            **maybe(0.7, min_down=int(random.integers(1, 6))),
            **maybe(0.8, **{str(random.choice(["on_for", "off_for"])): int(random.integers(1, 7))}),
            **maybe(0.15, fixed=[0 if hour == count - 2 else None for hour in range(count)]),
        }

    thermal = {}
    for kind in range(random.integers(2, 4)):
        least, slope = some(10, 40), some(15, 60)
        points = [[least, some(20, 60) * least]]
        points += [[least + 20, points[0][1] + 20 * slope], [least + 50, points[0][1] + 59 * slope]]
        unit = {"power": {"min": least, "max": least + some(5, 50), **maybe(0.4, ramp=some(8, 40))}}
        unit |= {"cost": {"points": points}, "commitment": rules()}
        thermal |= {f"unit_{kind}_{copy}": unit for copy in range(random.integers(1, 3))}
    most = sum(unit["power"]["max"] for unit in thermal.values())
    plant = {"reservoir": "top", "flow": {"min": some(5, 15), "max": 25, **maybe(0.3, ramp=8)}, "productivity": 1.2}
    pump = {"from": "low", "to": "top", "flow": {"min": some(8, 15), "max": 15}, "consumption": 1.5}
    return {
        "horizon": {"start": "2027-01-04", "step": str(random.choice(["1 h", "2 h"])), "count": count},
        "reservoirs": {
            "top": {"volume": {"max": 0.5, "initial": 0.3}, "water_value": some(5e3, 15e3), "inflow": 6}
            | {"downstream": "low", **maybe(0.5, outflow={"min": 4, **maybe(0.5, penalty=3e4)})},
            "low": {"volume": {"max": 9, "initial": 5}},
        },
        "plants": {"top": plant | {"commitment": rules()}},
        "pumps": {"top": pump | {"commitment": rules() | {"not_with": ["top"]}}},
        "thermal": thermal,
        "load": [some(0.15 * most, 0.9 * most) for _ in range(count)],
        "market": {"price": 400, "sale_price": -30},
        **maybe(0.6, reserves={"spin": {"direction": str(random.choice(["up", "both"])), "thermal": list(thermal),
                                        "plants": {"top": 6}, "min": 0.08 * most, "penalty": 90}}),
        **maybe(0.2, discount=0.9),
    }  # fmt: skip


def check(seed, gap):
    scenario = hydro.load(random_system(seed))
    best = commitment.Model(scenario, gap=1e-7).solve()
    if best.status == "infeasible":
        with pytest.raises(hydro.Infeasible):
            hydro.solve(scenario)
        return
    schedule = hydro.solve(scenario, gap=gap)
    search, rounding = schedule.summary["commitment"], 1e-6 * abs(best.objective)
    assert (schedule.status, best.status, search["proved"]) == ("optimal", "optimal", True)
    assert search["bound"] <= best.objective + rounding
    assert schedule.objective == approx(best.objective, rel=1.01 * gap + 1e-6)


@pytest.mark.parametrize("seed", range(12))
def test_the_bound_is_true_and_the_gap_is_met(seed):
    check(seed, gap=(1e-6, 1e-3, 1e-2)[seed % 3])
