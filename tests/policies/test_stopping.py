"""When training ends, and how it goes on."""

import signal
import subprocess
import sys
import time

import pytest

import hydro
from hydro.policies.storage import CHECKPOINT
from hydro.training import watching
from tests.policies.trees import YEARS, Basin, optimum

BASIN = Basin(states=2)


@pytest.fixture
def train(tmp_path):
    options = {"out": tmp_path / "policy", "workers": 1, "report": False, "progress": False, **BASIN.options()}
    return lambda **more: hydro.policy(BASIN.write(tmp_path), YEARS, **options | more)


def course_of(policy):
    return policy.identity, policy.history[["bound", "passes"]].to_numpy().tolist(), policy.simulated


def test_the_bound_rises_and_has_stood_still_when_training_ends(trained):
    history = trained(BASIN).history
    assert history["seconds"].is_monotonic_increasing
    assert (history["bound"].diff().dropna() >= -1e-9 * history["bound"].max()).all()
    assert history["bound"].iloc[0] < 0.999 * optimum(BASIN)
    last_third = history[history["passes"] >= 2 / 3 * history["passes"].max()]
    assert last_third["bound"].to_numpy() == pytest.approx(optimum(BASIN), rel=1e-6)


def test_limits_and_ctrl_c_leave_a_policy_and_training_goes_on_as_if_never_stopped(trained, train, monkeypatch):
    first = train(time_limit=1e-3)
    assert (first.status, first.summary["stopped_by"], first.iterations) == ("stopped", "the time limit", 1)
    second = train(iterations=3)
    assert (second.status, second.iterations, second.summary["resumed_after"]) == ("stopped", 3, 1)
    assert hydro.read_policy(second.folder).identity == second.identity

    tell = watching.Watch.tell

    def press_at_the_sixth(watch, news, number):
        if number == 6:
            signal.raise_signal(signal.SIGINT)
        tell(watch, news, number)

    monkeypatch.setattr(watching.Watch, "tell", press_at_the_sixth)
    third = train()
    assert (third.status, third.summary["stopped_by"], third.iterations) == ("stopped", "Ctrl-C", 6)
    monkeypatch.undo()
    last = train()
    assert (last.status, last.summary["resumed_after"]) == ("converged", 6)
    assert course_of(last) == course_of(trained(BASIN))


def test_training_goes_on_after_a_kill(trained, train, tmp_path):
    script = f"""
import time, hydro
from hydro.training import course, watching
course.SAVE_SECONDS = 0
watching.Watch.tell = lambda watch, news, number: time.sleep(300 * (number == 5))
hydro.policy({str(BASIN.write(tmp_path))!r}, {YEARS!r}, out="policy", workers=1, **{BASIN.options()!r})
"""
    with subprocess.Popen([sys.executable, "-c", script], cwd=tmp_path) as process:
        while not (tmp_path / "policy" / CHECKPOINT).exists():
            assert process.poll() is None
            time.sleep(0.02)
        process.kill()
    policy = train()
    assert 1 <= policy.summary["resumed_after"] <= 5
    assert course_of(policy) == course_of(trained(BASIN))


def test_other_inputs_and_a_damaged_checkpoint_start_afresh(train, tmp_path, brief):
    first = train(iterations=2)
    assert train(iterations=2).summary["resumed_after"] == 2
    checkpoint = tmp_path / "policy" / CHECKPOINT
    whole = checkpoint.read_bytes()
    for change in ({"seed": 1}, {"states": 1}, {"risk_weight": 0.5}, {"overrides": {"thermal.gas.cost": 91}}):
        checkpoint.write_bytes(whole)
        assert train(iterations=2, **change).summary["resumed_after"] == 0
    checkpoint.write_bytes(whole[: len(whole) // 2])
    again = train(iterations=2)
    assert (again.summary["resumed_after"], again.identity) == (0, first.identity)
