"""What cannot be trained or operated is refused in the planner's words."""

import pytest
from typer.testing import CliRunner

import hydro
from hydro.cli import app
from tests.policies.trees import YEARS, Basin, optimum


@pytest.fixture
def train(tmp_path, brief):
    return lambda basin, years=YEARS, **more: hydro.policy(
        basin.write(tmp_path), years, workers=1, progress=False, **more
    )


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"states": 3}, "a record of 4 years is too short for 3 wetness classes.* Give 6 years or more, or at most 2"),
        ({"years": "2001-2005"}, r"reservoirs\.upper\.inflow.*2005"),
        ({"stage": "40 days"}, "stage"),
        ({"risk_weight": 1.5}, "risk weight: expected a share from 0 to 1"),
        ({"risk_tail": 0}, "risk tail: expected a share above 0"),
        ({"iterations": 2.5}, "iterations: expected a whole number"),
        ({"time_limit": float("nan")}, "time limit: expected seconds"),
        ({"overrides": {"reservoirs.upper.inflow": 5, "reservoirs.lower.inflow": 1}}, "no inflow comes from a file"),
        ({"overrides": {"reservoirs.lower.volume": {"max": 9, "initial": "free", "final": "initial"}}}, "known volume"),
    ],
)
def test_bad_input(train, options, words):
    with pytest.raises(hydro.ScenarioError, match=f"(?s){words}"):
        train(Basin(), **options)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"horizon.start": "2032-01-01"}, "another horizon: .*2031.* where the scenario has .*2032.*end_value"),
        ({"reservoirs.pond": {"inflow": 1}}, "another basin, which lacks `pond`"),
        ({"plants.lower": None}, "another basin, which also has `lower` under `plants`"),
        ({"reservoirs.upper.downstream": "sea"}, "another basin, in which `upper` flows to `lower`"),
        ({"reservoirs.upper.delay": "9 days"}, "water on its way to `lower` is not carried"),
    ],
)
def test_a_policy_for_another_basin_or_horizon(trained, change, words):
    policy = trained(Basin())
    with pytest.raises(hydro.ScenarioError, match=words):
        hydro.solve(hydro.load(policy.folder.with_name("basin.yaml"), change), policy=policy.folder)


def test_a_dry_path_that_cannot_be_met_is_named_with_the_rule_to_soften(tmp_path):
    """The driest months bring 10, 6, 11 and 3 m3/s. With the 90 hm3 in store, that is 16.26 m3/s for 120 days."""
    basin = Basin(least_outflow=16.5)
    assert optimum(basin) is None
    arguments = ["policy", str(basin.write(tmp_path)), "--years", "2001-2004", "--out", str(tmp_path / "out")]
    run = CliRunner().invoke(app, arguments)
    said = " ".join(run.output.split())
    assert run.exit_code == 3
    assert "the year 2001 in" in said
    assert "Even if it is foreseen, it cannot be met" in said
    assert "give `reservoirs.lower.outflow` a `penalty`" in said
    assert not (tmp_path / "out/policy.json").exists()


def test_states_that_a_dry_path_would_defeat_are_cut_off(trained):
    """At 16 m3/s, a dry April needs 13 m3/s from the lakes for 30 days: 33.696 hm3."""
    limits = trained(Basin(least_outflow=16)).cuts.query("kind == 'limit' and stage == 3")
    assert limits[["upper", "lower"]].to_numpy() == pytest.approx(1.0)
    assert limits["constant"].max() == pytest.approx(33.696)


def test_paths_that_could_each_be_met_but_not_by_one_policy(train):
    """Nothing leaves `upper` in April, which brings 7.8 to 121.8 hm3. No volume before it fits all into 140 to 150."""
    closed = {"max": [1000, 1000, 1000, 0]}
    overrides = {
        "reservoirs.upper.volume": {"max": 150, "initial": 150, "final": {"min": 140}},
        "reservoirs.upper.outflow": closed,
    }
    with pytest.raises(hydro.Infeasible, match="It could be met if it were foreseen") as refusal:
        train(Basin(), overrides=overrides)
    assert "`reservoirs.upper.volume.final`" in str(refusal.value)
    assert "`reservoirs.upper.outflow`" in str(refusal.value)


def test_a_folder_of_other_files_is_left_alone(train, tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "out/cuts.csv").write_text("mine")
    with pytest.raises(OSError, match="is not a policy's, and would be replaced"):
        train(Basin(), out=tmp_path / "out")
    assert [path.read_text() for path in (tmp_path / "out").iterdir()] == ["mine"]
