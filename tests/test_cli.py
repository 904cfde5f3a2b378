import json
import os
import signal
import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numba
import pytest
from typer.testing import CliRunner

import hydro
from hydro.cli import COMMANDS, app
from hydro.commands import progress
from hydro.schedule.storage import files

TER = Path(__file__).resolve().parents[1] / "scenarios" / "ter.yaml"
BASIN = """
name: Small
currency: EUR
units: {flow: hm3/h}
horizon: {start: 2027-01-01, step: 1 h, count: 2}
reservoirs:
  lake: {volume: {max: 10, initial: 4, final: 0}}
plants:
  lake: {reservoir: lake, flow: {max: 10}, productivity: 10}
load: [30, 50]
thermal:
  gas: {cost: {quadratic: 1}}
"""


@pytest.fixture(autouse=True)
def workplace(tmp_path, monkeypatch):
    (tmp_path / "basin.yaml").write_text(BASIN)
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("HYDRO_DEBUG", raising=False)


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def solve(*arguments):
    return run("solve", "basin.yaml", "--no-report", *arguments)


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def raising(error):
    def fail(*_, **__):
        raise error

    return fail


@pytest.mark.parametrize("name", ["", *(command.__name__ for command in COMMANDS)])
def test_every_help_has_an_example(name):
    result = run(*name.split(), "--help")
    assert result.exit_code == 0
    assert f"  hydro {name}" in result.stdout.split("Example")[1]


def test_version():
    assert run("--version").stdout == f"hydro-thermal {hydro.__version__}\n"


def test_every_public_name_resolves():
    assert all(getattr(hydro, name) for name in hydro.__all__)
    assert not hasattr(hydro, "no_such_name")


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [(["--help"], {"numpy", "numba"}), (["check", "basin.yaml"], {"numba", "matplotlib", "solver"})],
)
def test_quick_commands_leave_slow_imports_alone(run_hydro, arguments, unwanted):
    result = run_hydro(*arguments, env={**os.environ, "PYTHONPROFILEIMPORTTIME": "1"})
    imported = {line.split("|")[-1].strip() for line in result.stderr.splitlines()}
    assert result.returncode == 0
    assert "typer" in imported
    assert not imported & unwanted


def test_solve_sums_up_and_says_where_the_results_are():
    result = solve()
    assert result.exit_code == 0
    for expected in ("Small: optimal", "800.00 EUR", "hydro 40.00", "passed", str(Path("results/basin"))):
        assert expected in result.stdout
    assert hydro.read("results/basin").objective == pytest.approx(800)
    assert not Path("results/basin/report.html").exists()


def test_a_producer_is_told_its_profit():
    result = solve("--set", "load=null", "--set", "thermal=null", "--set", "market.price=[10, 50]")
    assert "Profit 2,000.00 EUR market 2,000.00 EUR" in " ".join(result.stdout.split())


def test_set_start_out_and_quiet():
    solve()
    result = solve(
        "--set", "load=[30, 70]", "--set", "thermal.gas.cost.fixed=5", "--start", "results/basin", "--out", "b", "-q"
    )
    assert (result.exit_code, result.output) == (0, "")
    assert hydro.read("b").objective == pytest.approx(2 * 30**2 + 10)


def test_init_writes_a_scenario_that_solves_and_never_overwrites():
    assert run("init", "new/first.yaml").exit_code == 0
    assert run("check", "new/first.yaml").exit_code == 0
    assert run("solve", "new/first.yaml", "--no-report").exit_code == 0
    refused = run("init", "basin.yaml")
    assert (refused.exit_code, Path("basin.yaml").read_text()) == (2, BASIN)
    assert "exists" in refused.stderr


def test_a_report_can_be_built_after_the_inputs_have_gone():
    Path("load.csv").write_text("time,load\n2027-01-01 00:00,30\n2027-01-01 01:00,50\n")
    assert solve("--set", "load={file: load.csv, column: load}").exit_code == 0
    Path("load.csv").unlink()
    Path("basin.yaml").unlink()
    assert run("report", "results/basin").exit_code == 0
    assert {"report.html", "schedule.xlsx", "plots"} <= set(os.listdir("results/basin"))


def test_schema_is_json():
    assert {"horizon", "reservoirs"} <= set(json.loads(run("schema").stdout)["properties"])


def test_check_finds_a_load_that_cannot_be_met():
    result = run("check", "basin.yaml", "--set", "thermal.gas.power.max=1", "--set", "load=5000")
    assert result.exit_code == 3
    assert "lake" in result.stdout


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        (["--set", "reservoirs.lake.volume.intial=5"], 2, "initial"),
        (["--set", "nonsense"], 2, "nonsense"),
        (["--set", "market.price=9", "--set", "thermal.gas.cost=1"], 2, "gas"),
        (["--set", "reservoirs.lake.outflow.min=3"], 3, "lake"),
        (["--start", "nowhere"], 2, "nowhere"),
        (["--unknown"], 2, "--unknown"),
    ],
    ids=str,
)
def test_a_run_that_fails_touches_nothing(arguments, code, message):
    solve()
    before = contents(".")
    result = solve(*arguments)
    assert result.exit_code == code
    assert message in result.stderr
    assert solve(*arguments, "--out", "fresh").exit_code == code
    assert contents(".") == before
    assert not Path("fresh").exists()


@pytest.mark.parametrize(
    "arguments", [["solve", "lost.yaml"], ["check", "lost.yaml"], ["report", "lost"], ["report", "."]]
)
def test_a_missing_input_is_named(arguments):
    result = run(*arguments)
    assert result.exit_code == 2
    assert arguments[1] in result.stderr


@pytest.mark.parametrize("out", ["basin.yaml", "basin.yaml/out", "x" * 300])
def test_a_folder_that_cannot_be_written_is_found_before_the_solve(monkeypatch, out):
    monkeypatch.setattr(hydro, "solve", raising(AssertionError("solved")))
    result = solve("--out", out)
    assert result.exit_code == 2
    assert "Cannot save results" in result.stderr


def test_results_do_not_replace_an_input():
    Path("system.csv").write_text("time,load\n2027-01-01 00:00,30\n2027-01-01 01:00,50\n")
    before = contents(".")
    result = solve("--set", "load={file: system.csv, column: load}", "--out", ".")
    assert (result.exit_code, contents(".")) == (2, before)
    assert "system.csv" in result.stderr


def test_our_own_fault_is_owned(monkeypatch):
    monkeypatch.setattr(hydro, "solve", raising(ZeroDivisionError("oops")))
    result = solve()
    assert result.exit_code == 1
    assert "ZeroDivisionError: oops" in result.stderr


def test_a_failed_audit_leaves_earlier_results_in_place(monkeypatch, tmp_path_factory):
    solve()
    before, good = contents("."), hydro.read("results/basin")
    failed = replace(good, summary={**good.summary, "status": "failed", "warnings": ["It failed its audit."]})
    monkeypatch.setattr(hydro, "solve", lambda *_, **__: failed)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path_factory.mktemp("evidence")))
    result = solve()
    assert (result.exit_code, contents(".")) == (1, before)
    assert hydro.read(result.stderr.split(" is in ")[-1].strip(".\n")).status == "failed"


@pytest.mark.parametrize(("error", "code"), [(KeyboardInterrupt(), 4), (ValueError("no ink"), 1)])
def test_a_report_that_is_not_finished_does_not_cost_the_solve(monkeypatch, error, code):
    monkeypatch.setattr(files, "_write_report", raising(error))
    result = run("solve", "basin.yaml")
    assert result.exit_code == code
    assert "hydro report" in result.stderr
    assert hydro.read("results/basin").status == "optimal"


@pytest.mark.parametrize("limit", ["max_iterations=1", "time_limit=1e-6"])
def test_a_limit_saves_a_stopped_schedule_and_says_whether_it_is_feasible(limit):
    result = run("solve", TER, "--out", "out", "--no-report", "--set", f"solver.{limit}")
    schedule = hydro.read("out")
    assert (result.exit_code, schedule.status) == (4, "stopped")
    assert ("NOT feasible" if not schedule.feasible else "is feasible") in result.stderr


def test_ctrl_c_saves_the_schedule_so_far(monkeypatch):
    monkeypatch.setattr(progress, "_logger", lambda _: lambda _: signal.raise_signal(signal.SIGINT))
    result = run("solve", TER, "--out", "out", "--no-report")
    assert (result.exit_code, hydro.read("out").status) == (4, "stopped")


def test_compiling_is_announced_once_and_only_when_it_happens(capsys):
    double, triple = numba.njit(lambda x: 2 * x), numba.njit(lambda x: 3 * x)
    for announcements in (1, 0):
        with progress.showing_progress():
            assert double(1) + triple(1) == 5
        assert capsys.readouterr().err.count("Compiling") == announcements


def test_a_log_gets_progress_now_and_then(capsys):
    with progress.showing_progress() as callback:
        for second in range(13):
            callback(
                SimpleNamespace(phase="phase 2", iterations=1000 * second, objective=5, infeasibility=0, seconds=second)
            )
    assert [line.split(",")[0] for line in capsys.readouterr().err.splitlines()] == ["5 s", "10 s"]


def test_names_are_shown_as_typed_and_move_no_cursor():
    Path("basin.yaml").write_text(BASIN.replace("Small", r'"[bold]A[/x] :smile: \e[2J"'))
    assert r"[bold]A[/x] :smile: \x1b[2J" in solve().stdout


def test_a_terminal_without_the_letters_gets_escapes(run_hydro):
    Path("basin.yaml").write_text(BASIN.replace("lake", "三峡"), encoding="utf-8")
    result = run_hydro("check", "basin.yaml", env={**os.environ, "PYTHONIOENCODING": "ascii"})
    assert result.returncode == 0
    assert r"\u4e09\u5ce1" in result.stdout


def test_a_closed_pipe_is_no_error_to_report():
    with subprocess.Popen(
        [sys.executable, "-m", "hydro", "schema"], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as process:
        process.stdout.close()
        assert process.stderr.read() == b""
