"""A monthly policy values the water that an hourly week leaves."""

import pytest

import hydro
from tests.policies.trees import Basin, Past, optimum


def week(policy, start, end_value=None, **changes):
    """The basin of the trees by the hour, with the loads of January."""
    document = Basin().document() | {"horizon": {"start": start, "step": "1 h", "count": 168}, "load": 65}
    for name, inflow in (("upper", 15), ("lower", 3)):
        document["reservoirs"][name] |= {"inflow": inflow, "water_value": None}
    return hydro.load(document | {"end_value": {"policy": str(policy.folder), **(end_value or {})}}, changes)


def left_by(schedule):
    return Past(*schedule.reservoirs.groupby("reservoir", sort=False)["volume_end"].last())


def assert_future(schedule, exact):
    """Cuts are exact only at the volumes that training reached. Elsewhere they lie a little below."""
    assert 0.995 * exact <= schedule.summary["costs"]["future"] <= exact * (1 + 1e-9)


def test_the_future_is_the_optimum_of_the_rest_of_the_tree_in_the_money_of_its_time(trained):
    basin = Basin(discount=0.5)
    schedule = hydro.solve(week(trained(basin), "2031-01-25"))
    assert schedule.status == "optimal"
    assert_future(schedule, optimum(basin, 1, left_by(schedule)))


@pytest.mark.parametrize(("state", "weights"), [(1, (1, 0)), (2, (0, 1)), (None, (0.5, 0.5))])
def test_a_wetness_class_is_picked_or_all_are_weighted(trained, state, weights):
    basin = Basin(states=2)
    schedule = hydro.solve(week(trained(basin), "2031-01-25", {"state": state}))
    futures = [optimum(basin, 1, left_by(schedule), after) for after in (0, 1)]
    assert futures[0] != pytest.approx(futures[1], rel=0.05)
    assert_future(schedule, sum(weight * future for weight, future in zip(weights, futures, strict=True)))


def test_between_stage_ends_the_future_is_interpolated(trained):
    """The week ends 7 days into February's 28."""
    schedule = hydro.solve(week(trained(Basin()), "2031-02-01"))
    before, after = (optimum(Basin(), month, left_by(schedule)) for month in (1, 2))
    assert before != pytest.approx(after, rel=0.05)
    assert_future(schedule, 0.75 * before + 0.25 * after)


@pytest.mark.parametrize(
    ("start", "end_value", "changes", "words"),
    [
        ("2031-05-01", {}, {}, "the horizon ends on .*, but the policy covers only"),
        ("2031-01-25", {"state": 2}, {}, "`state` is 2, but the policy has one wetness class"),
        ("2031-01-25", {}, {"currency": "BRL"}, "values water in EUR, and this scenario counts in BRL"),
        ("2031-01-25", {"policy": "nowhere"}, {}, "holds no policy: there is no such folder"),
    ],
)
def test_a_policy_that_cannot_value_the_week(trained, start, end_value, changes, words):
    with pytest.raises(hydro.ScenarioError, match=words):
        week(trained(Basin()), start, end_value, **changes)
