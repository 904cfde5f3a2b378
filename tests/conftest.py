import signal
import subprocess
import sys
from pathlib import Path
from textwrap import dedent

import pytest

import hydro

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def shared():
    """The folder of reference cases and data beside the checkout."""
    if not SHARED.is_dir():
        pytest.skip("there is no ../shared beside the checkout")
    return SHARED


@pytest.fixture(scope="session")
def scenario_from(tmp_path_factory):
    """scenario_from(yaml_text, overrides) loads a scenario that is written in the test."""

    def scenario_from(text, overrides=None):
        path = tmp_path_factory.mktemp("scenario") / "basin.yaml"
        path.write_text(dedent(text), encoding="utf-8")
        return hydro.load(path, overrides)

    return scenario_from


@pytest.fixture(scope="session")
def solved(scenario_from):
    """solved(yaml_text, overrides) is the schedule, which must be optimal."""

    def solved(text, overrides=None):
        schedule = hydro.solve(scenario_from(text, overrides))
        assert schedule.status == "optimal", schedule.summary["warnings"]
        return schedule

    return solved


@pytest.fixture
def run_hydro(tmp_path):
    """run_hydro(*arguments) runs the command in a process of its own, in the test's folder."""

    def run_hydro(*arguments, **options):
        command = [sys.executable, "-m", "hydro", *map(str, arguments)]
        run = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8", timeout=300, **options)
        assert "Traceback" not in run.stderr
        return run

    return run_hydro


@pytest.fixture(scope="session", autouse=True)
def ctrl_c_is_heard():
    """A shell starts background jobs with SIGINT ignored, and the tests and their processes would inherit that."""
    if signal.getsignal(signal.SIGINT) is signal.SIG_IGN:
        signal.signal(signal.SIGINT, signal.default_int_handler)
