"""The shared cases where their cost is concave in many places, and their what-ifs. The objectives are IPOPT's.

The limit on iterations is far above what the barrier needs, and far below what pivots would if it let them down.
"""

import random

import pytest

import hydro
from benchmarks.shared import case_path
from benchmarks.variants import variant
from hydro.scenario import with_year

pytestmark = pytest.mark.usefixtures("shared")


@pytest.mark.parametrize(
    ("case", "kind", "objective", "tolerance"),
    [
        ("large-hourly", "drought", 28_272_602.41, 1e-4),
        ("large-hourly", "valued", -83_089_583_407.4, 1e-7),
        ("large-weekly", "flood", 47_008_271_758.1, 2e-5),
        ("large-weekly", "empty", 89_968_126_605.5, 2e-5),
        ("large-monthly", "flood", 1_050_656_801.3, 2e-5),
        ("medium-energy", "long", 1_194_727_021.8, 2e-5),
    ],
)
def test_the_answer_is_as_good_as_ipopts(case, kind, objective, tolerance):
    scenario = variant(case, kind)
    schedule = hydro.solve(scenario, max_iterations=1000)
    assert schedule.status == "optimal"
    loss = (schedule.objective - objective) / abs(objective) * (-1 if scenario.objective == "energy" else 1)
    assert -1e-3 < loss < tolerance


@pytest.mark.parametrize(
    ("case", "count", "seed", "objective"),
    [
        ("medium-hourly", 168, 3, -3_294_754_303.61),
        ("medium-hourly", 168, 23, -2_453_514_711.42),
        ("large-hourly", 48, 3, -119_307_035_747.39),
    ],
)
def test_uneven_water_values_leave_the_cost_nearly_flat(case, count, seed, objective):
    choices, changes = random.Random(seed), {"horizon.count": count}
    for name, reservoir in variant(case).reservoirs.items():
        if reservoir.storage is not None:
            worth, bounds = choices.choice([6e4, 18e4]), reservoir.storage.bounds
            least, most = float(bounds.min[0]), float(bounds.max[0])
            is_constant = choices.random() < 0.5 or least == most
            curve = {"points": [[least, 1.5 * worth], [most, 0.3 * worth]]}
            changes[f"reservoirs.{name}.water_value"] = worth if is_constant else curve
            changes[f"reservoirs.{name}.volume.final"] = None
    scenario = with_year(hydro.load(case_path(case), changes), choices.randint(1932, 2016))
    schedule = hydro.solve(scenario, max_iterations=1000)
    assert schedule.status == "optimal" and schedule.objective == pytest.approx(objective, rel=1e-7)


@pytest.mark.parametrize("through", ["memory", "files"])
@pytest.mark.parametrize(
    ("case", "kind", "objective"),
    [("medium-hourly", "wetter", 4_719_415.499), ("large-monthly", "drier", 20_000_899_780.1)],
)
def test_a_what_if_takes_fewer_barrier_steps_from_the_last_schedule(case, kind, objective, through, tmp_path):
    earlier, changed = hydro.solve(variant(case)), variant(case, kind)
    start = earlier if through == "memory" else hydro.read(earlier.save(tmp_path, report=False))
    warm, cold = hydro.solve(changed, start), hydro.solve(changed)
    assert warm.status == "optimal" and warm.objective == pytest.approx(objective, rel=2e-5)
    warm_steps, cold_steps = (each.summary["solver"]["phases"]["interior"]["iterations"] for each in (warm, cold))
    assert warm_steps < cold_steps


@pytest.mark.parametrize(("kind", "objective"), [("ramps", 142_383_753.4), ("drought", 68_010_528.3)])
def test_new_rules_or_another_climate_do_not_make_a_start_a_burden(kind, objective):
    warm = hydro.solve(variant("medium-energy", kind), hydro.solve(variant("medium-energy")), max_iterations=100)
    assert warm.status == "optimal" and warm.objective == pytest.approx(objective, rel=2e-5)
