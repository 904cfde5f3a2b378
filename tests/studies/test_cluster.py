"""A real Dask scheduler and workers. Everything listens on 127.0.0.1 alone, with dashboards off."""

import json
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from types import SimpleNamespace

import pytest
from typer.testing import CliRunner

import hydro
from hydro.cli import app
from hydro.studies.workers import cluster

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]

WORKER = """
import pathlib, time, hydro

def solve(scenario):
    from hydro.solving import solve
    if scenario.reservoirs["lake"].inflow[0, 0] == 6 and not pathlib.Path("../held").exists():
        pathlib.Path("../held").touch()
        pathlib.Path("holding").touch()
        time.sleep(300)
    return solve(scenario)

hydro.solve = solve
"""
"""The first worker to get 2006 says so, and holds it until it is killed."""


def until(condition, running=lambda: True):
    deadline = time.monotonic() + 240
    while not (found := condition()):
        assert running() and time.monotonic() < deadline
        time.sleep(0.05)
    return found


@pytest.fixture
def dask(tmp_path):
    """dask(name, *arguments) starts a Dask process in a folder of its own."""
    pytest.importorskip("distributed")
    with ExitStack() as stack:

        def start(name, *arguments):
            (tmp_path / name).mkdir()
            log = stack.enter_context((tmp_path / name / "log").open("w"))
            command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
            process = stack.enter_context(subprocess.Popen(command, cwd=tmp_path / name, stdout=log, stderr=log))
            stack.callback(process.kill)
            return process

        yield start


@pytest.fixture
def scheduler(dask, tmp_path):
    process = dask("scheduler", "scheduler", "--port", "0", "--scheduler-file", "address.json")
    file = tmp_path / "scheduler/address.json"
    until(lambda: file.exists() and file.read_text().rstrip().endswith("}"), lambda: process.poll() is None)
    process.address = json.loads(file.read_text())["address"]
    return process


def test_a_cluster_that_loses_a_worker_gives_the_members_of_a_local_run(
    dask, scheduler, study, basin, tmp_path, monkeypatch
):
    (tmp_path / "holding.py").write_text(WORKER)
    options = ["--nthreads", "1", "--no-nanny", "--local-directory", ".", "--preload", str(tmp_path / "holding.py")]
    workers = {name: dask(name, "worker", scheduler.address, *options) for name in ("one", "two")}
    local = study("2001-2008")
    scenario = hydro.load(basin, {"reservoirs.lake.inflow.year": 2001})
    basin.with_name("inflows.csv").unlink()  # so no worker can be reading it

    with ExitStack() as stack:
        thread = stack.enter_context(ThreadPoolExecutor(1))
        stack.callback(scheduler.kill)  # which ends the run, should this test fail
        remote = {"scenario": scenario, "scheduler": scheduler.address, "out": tmp_path / "remote"}
        run = thread.submit(study, "2001-2008", **remote)
        holding = until(lambda: next(tmp_path.glob("*/holding"), None), lambda: not run.done())
        workers[holding.parent.name].kill()
        assert run.result(240).summary["statuses"] == {"optimal": 6, "infeasible": 1, "invalid": 1}
        for name in ("members.csv", "quantiles.csv", "breaches.csv", "members/2006/reservoirs.csv"):
            assert (tmp_path / "remote" / name).read_bytes() == (local.folder / name).read_bytes()

        monkeypatch.setattr(hydro, "__version__", "99.0")
        with pytest.raises(ConnectionError, match=r"Install hydro-thermal 99\.0 on every worker"):
            study("2001", **remote)


def test_a_run_waits_for_workers_and_ends_if_the_scheduler_is_lost(scheduler, study, tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 2)
    with ThreadPoolExecutor(1) as thread:
        run = thread.submit(study, "2001", scheduler=scheduler.address)
        try:
            until((tmp_path / "out/members.csv").exists, lambda: not run.done())
            time.sleep(0.2)
            assert not run.done()
        finally:
            scheduler.kill()
        with pytest.raises(ConnectionError, match="was lost"):
            run.result(60)


@pytest.mark.parametrize("listening", [False, True], ids=["closed", "silent"])
def test_an_unreachable_scheduler_is_a_clear_error(basin, tmp_path, monkeypatch, listening):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.5)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        if listening:
            ours.listen()
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        arguments = ["ensemble", str(basin), "--years", "2001", "--out", str(tmp_path / "out"), "--scheduler", address]
        run = CliRunner().invoke(app, arguments)
    assert run.exit_code == 2
    assert f"No Dask scheduler answered at {address}" in run.output
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("address", "words"),
    [("tcp://127.0.0.1:1", "hydro-thermal[cluster]"), ("", "tcp://HOST"), ("127.0.0.1", "tcp://HOST")],
)
def test_a_missing_extra_or_a_malformed_address_is_named(basin, tmp_path, monkeypatch, address, words):
    monkeypatch.setitem(sys.modules, "distributed", None)
    arguments = ["ensemble", str(basin), "--years", "2001", "--out", str(tmp_path / "out"), "--scheduler", address]
    run = CliRunner().invoke(app, arguments)
    assert run.exit_code == 2
    assert words in run.output


def test_a_cluster_on_another_python_is_refused_before_any_work(dask, scheduler, basin, tmp_path, monkeypatch):
    """The worker says that it has Python 3.9."""
    (tmp_path / "older.py").write_text(
        "import distributed.versions as v\n"
        "v.get_system_info = lambda real=v.get_system_info: real() | {'python': '3.9.1.final.0'}"
    )
    options = ["--nthreads", "1", "--no-nanny", "--local-directory", ".", "--preload", str(tmp_path / "older.py")]
    dask("worker", "worker", scheduler.address, *options)
    arguments = ["ensemble", str(basin), "--years", "2001", "--scheduler", scheduler.address, "--out"]
    run = CliRunner().invoke(app, [*arguments, str(tmp_path / "out")])
    assert run.exit_code == 2
    assert "The worker tcp://127.0.0.1" in run.output and "runs Python 3.9" in run.output
    assert not (tmp_path / "out/members").exists()

    monkeypatch.setattr(cluster, "sys", SimpleNamespace(version_info=(4, 0)))
    run = CliRunner().invoke(app, [*arguments, str(tmp_path / "other")])
    assert (run.exit_code, "The scheduler of" in run.output) == (2, True)
    assert not (tmp_path / "other").exists()
