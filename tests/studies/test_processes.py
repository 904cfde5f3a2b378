"""Real worker processes, from the command line and from a script."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path
from textwrap import dedent

import pandas as pd
import pytest
from pytest import approx
from typer.testing import CliRunner

import hydro
from hydro.cli import app
from hydro.studies.ensemble.dispatch import Task
from hydro.studies.ensemble.outcome import Job

posix = pytest.mark.skipif(os.name != "posix", reason="needs signals and file locks")


def with_fault(tmp_path, fault):
    """An environment in whose processes `fault` runs before each solve, with the member's inflow as `inflow`."""
    (tmp_path / "sitecustomize.py").write_text(
        dedent(f"""
        import os, time, hydro
        def solve(scenario):
            from hydro.solving import solve
            inflow = scenario.reservoirs["lake"].inflow[0, 0]
            {fault}
            return solve(scenario)
        hydro.solve = solve
        """)
    )
    return os.environ | {"PYTHONPATH": os.pathsep.join([str(tmp_path), str(Path(hydro.__file__).parents[1])])}


def test_a_script_needs_no_main_guard_and_a_crash_costs_only_its_own_member(basin, tmp_path):
    script = (
        "import hydro\nprint('ran')\nhydro.ensemble('basin.yaml', '2002,2001,2003', out='out', workers=2, report=False)"
    )
    (tmp_path / "script.py").write_text(script)
    faulty = with_fault(tmp_path, "assert os.environ['OPENBLAS_NUM_THREADS'] == '1'; inflow == 8 and os._exit(9)")
    run = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, env=faulty, capture_output=True, timeout=300)
    assert (run.returncode, run.stdout.split()) == (0, [b"ran"]), run.stderr
    members = pd.read_csv(tmp_path / "out/members.csv")
    assert list(members["status"]) == ["failed", "optimal", "optimal"]
    assert "worker process died" in members["reason"][0]


def test_after_two_crashes_a_warm_member_is_tried_cold():
    task, anchors = Task(None, Job(b"member", anchor=b"anchor"), None), []
    while task := task.after_crash():
        anchors.append(task.job.anchor)
    assert anchors == [b"anchor", None]


@posix
def test_ctrl_c_ends_the_workers_and_the_same_command_resumes(basin, tmp_path, run_hydro):
    arguments = ["ensemble", "basin.yaml", "--years", "2001-2002", "--workers", "1", "--no-report"]
    stuck = with_fault(tmp_path, "inflow == 8 and (os.mkdir(f'pid-{os.getpid()}'), time.sleep(300))")
    folder = tmp_path / "results/basin-ensemble"
    command = [sys.executable, "-m", "hydro", *arguments]
    with subprocess.Popen(command, cwd=tmp_path, env=stuck, stderr=subprocess.PIPE, text=True, process_group=0) as run:
        try:
            deadline = time.monotonic() + 240
            while not (list(tmp_path.glob("pid-*")) and "2001" in (folder / "members.csv").read_text()):
                assert run.poll() is None and time.monotonic() < deadline
                time.sleep(0.05)
        finally:
            os.killpg(run.pid, signal.SIGINT)  # as a terminal does
        errors = run.communicate(timeout=60)[1]
    assert run.returncode == 4
    assert "the same command resumes" in errors and "Traceback" not in errors
    with pytest.raises(ProcessLookupError):
        os.kill(int(next(tmp_path.glob("pid-*")).name[4:]), 0)

    resumed = run_hydro(*arguments)
    assert resumed.returncode == 0
    assert "2 optimal" in resumed.stdout and "1 kept from an earlier run" in resumed.stdout
    assert list(pd.read_csv(folder / "members.csv")["objective"]) == approx([12_000, 4_800])


@posix
def test_workers_that_start_together_compile_a_kernel_once(tmp_path):
    (tmp_path / "kernel.py").write_text(
        dedent("""
        import os, time, numba
        from hydro.studies.workers.compile_lock import take_turns_compiling
        take_turns_compiling()
        double = numba.njit(cache=True)(lambda x: 2 * x)
        os.mkdir(f"ready-{os.getpid()}")
        while sum(name.startswith("ready") for name in os.listdir()) < 2:
            time.sleep(0.01)
        double(1)
        print(len(double.stats.cache_misses))
        """)
    )
    runs = [subprocess.Popen([sys.executable, "kernel.py"], cwd=tmp_path, stdout=subprocess.PIPE) for _ in range(2)]
    assert sorted(int(run.communicate(timeout=240)[0]) for run in runs) == [0, 1]


@pytest.mark.parametrize(
    ("arguments", "code", "words"),
    [
        ("--years 2001,2004", 0, "leave out 1 of 2 members"),
        ("--years 2001 --years 2007 --vary load=9,10 --set thermal.gas.cost=10", 0, "unserved in 1 of 4 members"),
        ("--years 2004", 3, "1 of 1 members ended infeasible"),
        ("--years 2001,2005", 2, "2005, invalid"),
        ("--years 2001 --set solver.max_iterations=0", 4, "ended stopped"),
        ("--years 2001-", 2, "1991-2020"),
        ("--years 2001 --workers 0", 2, "--workers"),
        ("", 2, "--vary"),
    ],
)
def test_exit_codes(study, basin, tmp_path, arguments, code, words):
    run = CliRunner().invoke(app, ["ensemble", str(basin), "--out", str(tmp_path / "out"), *arguments.split()])
    assert run.exit_code == code
    assert words in run.output


def test_quiet_prints_nothing(study, basin, tmp_path):
    run = CliRunner().invoke(
        app, ["ensemble", str(basin), "--out", str(tmp_path / "out"), "--years", "2003-2004", "-q"]
    )
    assert (run.exit_code, run.output) == (0, "")
    assert (tmp_path / "out/report.html").exists()


def test_a_worker_ends_with_its_parent_even_if_getppid_does_not_change():
    with subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE) as parent:
        script = f"""
        import os, time
        from hydro.studies.workers.local import _follow
        os.getppid = lambda: {parent.pid}
        _follow({parent.pid})
        time.sleep(0.2)
        print("following", flush=True)
        time.sleep(60)
        """
        with subprocess.Popen([sys.executable, "-c", dedent(script)], stdout=subprocess.PIPE, text=True) as worker:
            assert worker.stdout.readline() == "following\n"
            parent.kill()
            assert worker.wait(30) == 1


def test_busy_workers_are_ended_where_there_is_no_pgrep(tmp_path):
    script = """
    import os, time, psutil
    from hydro.studies.workers import open_pool
    pool = open_pool(1, None)
    worker = pool.result(pool.submit(os.getpid))
    pool.submit(time.sleep, 60)
    pool.close()
    assert not psutil.pid_exists(worker)
    """
    subprocess.run([sys.executable, "-c", dedent(script)], env=os.environ | {"PATH": ""}, timeout=50, check=True)
