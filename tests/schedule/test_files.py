import csv
import errno
import itertools
import json
import os
import shutil
import subprocess
import sys
import threading
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hydro
from hydro.schedule import build_schedule
from hydro.schedule.storage import files
from hydro.schedule.storage import folder as folders
from hydro.schedule.storage.csvfiles import escape, unescape


def assert_same(read, saved):
    assert read.summary == saved.summary
    for table, frame in saved.tables.items():
        pd.testing.assert_frame_equal(read.tables[table], frame, check_exact=True)


def contents(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture(autouse=True)
def quick_report(monkeypatch):
    """What a report holds is tested with the report. Here it is a page and a plot that are named after the run."""

    def write(schedule, folder):
        (folder / "plots").mkdir()
        (folder / "plots" / f"{schedule.status}.png").write_text(schedule.status)
        (folder / "report.html").write_text(schedule.status)

    monkeypatch.setattr(files, "_write_report", write)


@pytest.fixture
def later(scenario_from, basin_text, operation):
    """A run that differs from `schedule`, and has no pumps or limits."""
    pumps = operation.tables["pumps"]
    nothing = replace(pumps, labels=[], columns={name: values[:, :0] for name, values in pumps.columns.items()})
    changed = replace(operation, status="stopped", tables={**operation.tables, "pumps": nothing}, rules=())
    return build_schedule(scenario_from(basin_text, {"pumps": None}), changed)


def test_every_digit_comes_back(schedule, later, tmp_path):
    assert_same(hydro.read(schedule.save(tmp_path / "a" / "b")), schedule)
    assert_same(hydro.read(later.save(str(tmp_path / "c"))), later)


def test_times_are_iso_with_the_offset_of_the_day(scenario_from, basin_text, operation, tmp_path):
    night = {"horizon.start": "2025-10-26 01:00", "horizon.timezone": "Europe/Oslo", "irrigation": None}
    schedule = build_schedule(scenario_from(basin_text, night), replace(operation, rules=()))
    schedule.save(tmp_path)
    starts = list(pd.read_csv(tmp_path / "system.csv")["start"])
    assert starts == ["2025-10-26T01:00:00+02:00", "2025-10-26T02:00:00+02:00", "2025-10-26T02:00:00+01:00"]
    assert_same(hydro.read(tmp_path), schedule)


@pytest.mark.parametrize(
    "name",
    ["NA", "010", "1.50", "nan", "=1+1", "'=x", "''-x", "'plain", "@home", " +x", 'a,"b"', "三峡 ñ", "../up", "a\rb"],
)
def test_names_come_back_as_typed(basin, operation, tmp_path, name):
    scenario = replace(basin, thermal={name: replace(basin.thermal["gas"], name=name)})
    tables = {**operation.tables, "thermal": replace(operation.tables["thermal"], labels=[(name,)])}
    frame = build_schedule(scenario, replace(operation, tables=tables)).thermal
    files.write_table(frame, tmp_path / "thermal.csv")
    with (tmp_path / "thermal.csv").open(encoding="utf-8", newline="") as file:
        assert not any(row["unit"].lstrip().startswith(tuple("=+-@")) for row in csv.DictReader(file))
    assert list(files.read_table(scenario, "thermal", 3, tmp_path / "thermal.csv")["unit"]) == [name] * 3


@settings(derandomize=True)
@given(st.text("'=+-@ \tx"))
def test_escaping_can_always_be_undone(name):
    assert unescape(escape(name)) == name
    assert not escape(name).startswith(tuple("=+-@\t"))


def test_an_earlier_run_goes_and_other_files_stay(schedule, later, tmp_path):
    schedule.save(tmp_path)
    for name in ("notes.txt", "plots/mine.png"):
        (tmp_path / name).write_text("mine")
    later.save(tmp_path, report=False)
    left = set(contents(tmp_path))
    assert {"notes.txt", "plots/mine.png"} <= left
    assert not left & {"pumps.csv", "limits.csv", "report.html", "plots/optimal.png"}


def test_a_file_that_only_shares_a_tables_name_stays(later, tmp_path):
    (tmp_path / "pumps.csv").write_text("mine")
    later.save(tmp_path)
    later.save(tmp_path)
    assert (tmp_path / "pumps.csv").read_text() == "mine"
    assert_same(hydro.read(tmp_path), later)


def test_a_run_copied_without_its_manifest_is_still_replaced(schedule, later, tmp_path):
    schedule.save(tmp_path)
    (tmp_path / ".hydro-files.json").unlink()
    later.save(tmp_path, report=False)
    assert not set(contents(tmp_path)) & {"pumps.csv", "report.html"}


def test_a_manifest_cannot_reach_outside_its_folder(schedule, tmp_path):
    outside = tmp_path / "precious.txt"
    outside.write_text("mine")
    folder = schedule.save(tmp_path / "out")
    (folder / ".hydro-files.json").write_text(json.dumps(["../precious.txt", str(outside)]))
    schedule.save(folder)
    assert outside.read_text() == "mine"


def test_a_save_that_is_killed_or_fails_at_any_move_loses_nothing(schedule, later, tmp_path, monkeypatch):
    """A copy of the folder, taken just before a move, is what a kill at that moment would leave."""
    folder = schedule.save(tmp_path / "out")
    before, move = contents(folder), os.replace
    monkeypatch.setattr(os, "fsync", lambda _: None)  # two dozen saves need not wait for the disk
    for fatal in itertools.count():
        killed, moves = tmp_path / f"killed-{fatal}", itertools.count()

        def failing(source, target, fatal=fatal, killed=killed, moves=moves):
            if next(moves) == fatal:
                shutil.copytree(folder, killed)
                raise OSError(errno.EIO, "Input/output error")
            move(source, target)

        with monkeypatch.context() as patch, suppress(OSError):
            patch.setattr(os, "replace", failing)
            later.save(folder)
            break
        assert contents(folder) == before
        assert not (killed / "summary.json").exists() or before.items() <= contents(killed).items()
        assert hydro.read(killed).summary == schedule.summary
        assert contents(killed) == before
    assert fatal > 15
    assert_same(hydro.read(folder), later)


def test_a_full_disk_is_a_plain_error(schedule, later, tmp_path, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    before = contents(schedule.save(tmp_path))
    monkeypatch.setattr(files, "_write_report", full)
    with pytest.raises(OSError, match=r"Cannot save results in .*: No space left on device"):
        later.save(tmp_path)
    assert contents(tmp_path) == before


def test_a_folder_in_a_files_place_is_not_replaced(schedule, tmp_path):
    (tmp_path / "plants.csv").mkdir()
    with pytest.raises(OSError, match=r"plants\.csv is a folder"):
        schedule.save(tmp_path)


def test_two_saves_at_once_leave_one_run(schedule, later, tmp_path):
    threads = [threading.Thread(target=run.save, args=[tmp_path]) for run in (schedule, later) * 2]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    read = hydro.read(tmp_path)
    assert_same(read, schedule if read.status == "optimal" else later)
    assert (tmp_path / "report.html").read_text() == read.status


def test_a_rebuilt_report_belongs_to_its_run(schedule, later, tmp_path):
    before = contents(schedule.save(tmp_path, report=False))
    files.rebuild_report(tmp_path)
    after = contents(tmp_path)
    assert {name for name in after if after[name] != before.get(name)} == {
        ".hydro-files.json",
        "report.html",
        "plots/optimal.png",
    }
    later.save(tmp_path, report=False)
    assert not (tmp_path / "plots").exists()
    assert not (tmp_path / "pumps.csv").exists()


@pytest.mark.parametrize(
    ("name", "damage", "message"),
    [
        ("summary.json", None, "no saved results"),
        ("summary.json", lambda text: text[:40], "summary.json cannot be read"),
        ("summary.json", lambda text: "[]", "not a JSON object"),
        ("summary.json", lambda text: text.replace('"format": 1', '"format": 2'), "later version"),
        ("resolved-scenario.json", None, "resolved-scenario.json cannot be read"),
        ("resolved-scenario.json", lambda text: "{}", "resolved-scenario.json cannot be read"),
        ("limits.csv", None, "limits.csv .* No such file"),
        ("plants.csv", lambda text: text.replace("100.0", "much"), "much"),
        ("plants.csv", lambda text: "", "plants.csv cannot be read"),
        ("plants.csv", lambda text: "".join(text.splitlines(keepends=True)[:-1]), "5 rows where 6 were saved"),
        ("plants.csv", lambda text: text.replace("2027", "2028"), "not a time of the saved horizon"),
        ("plants.csv", lambda text: text.replace("weir", "other"), "names are not those"),
        ("plants.csv", lambda text: text.replace("power", "MW"), "no column power"),
    ],
)
def test_damaged_results_get_a_plain_error(schedule, tmp_path, name, damage, message):
    path = schedule.save(tmp_path) / name
    if damage:
        path.write_text(damage(path.read_text(encoding="utf-8")), encoding="utf-8")
    else:
        path.unlink()
    with pytest.raises(hydro.ScenarioError, match=message):
        hydro.read(tmp_path)


LATER_TABLE = """start,end,site,code,count,power,note
2027-03-01T00:00:00,2027-03-01T01:00:00,010,1.50,3,0.1,'=1+1
2027-03-01T01:00:00,2027-03-01T04:00:00,7,nan,-2,,"a, b"
"""


def with_rows(folder, change):
    summary = json.loads((folder / "summary.json").read_bytes())
    summary["rows"] = change(summary["rows"])
    (folder / "summary.json").write_text(json.dumps(summary, indent=2) + "\n")


@pytest.fixture
def grown(schedule, tmp_path):
    """As a later version might save it: two more tables, one of them empty, and two more columns."""
    folder = schedule.save(tmp_path / "grown", report=False)
    with_rows(folder, lambda rows: rows | {"batteries": 2, "tides": 0})
    (folder / "batteries.csv").write_text(LATER_TABLE)
    header, *lines = (folder / "plants.csv").read_text().splitlines()
    (folder / "plants.csv").write_text("\n".join([f"{header},mode,wear", *(f"{line},peak,0.5" for line in lines), ""]))
    (folder / ".hydro-files.json").unlink()
    return folder


def test_tables_and_columns_of_a_later_version_are_kept_and_saved_again(grown, tmp_path):
    read = hydro.read(grown)
    first = read.tables["batteries"].iloc[0].tolist()
    assert first == [pd.Timestamp("2027-03-01"), pd.Timestamp("2027-03-01 01:00"), "010", "1.50", 3, 0.1, "=1+1"]
    assert (read.plants["wear"].sum(), set(read.plants["mode"])) == (3, {"peak"})
    assert contents(read.save(tmp_path / "again", report=False)).items() >= contents(grown).items()


def test_a_table_of_a_later_version_goes_with_its_run(grown, later):
    files.rebuild_report(grown)
    assert (grown / "batteries.csv").read_text() == LATER_TABLE
    later.save(grown)
    assert not (grown / "batteries.csv").exists()


def test_a_table_that_was_never_saved_is_empty(later, tmp_path):
    with_rows(later.save(tmp_path), lambda rows: {table: count for table, count in rows.items() if count})
    assert list(hydro.read(tmp_path).pumps) == ["start", "end", "pump", "flow", "power"]


def test_a_tables_name_cannot_lead_out_of_the_folder(schedule, tmp_path):
    with_rows(schedule.save(tmp_path), lambda rows: rows | {"../other": 1})
    with pytest.raises(hydro.ScenarioError, match="not the name of a table"):
        hydro.read(tmp_path)


@pytest.fixture
def hold(monkeypatch):
    """hold(path) refuses to move or replace a file, as Windows does while Excel has it open."""
    held, move = set(), os.replace

    def refusing(source, target):
        if held & {Path(source), Path(target)}:
            raise PermissionError(errno.EACCES, "The file is being used by another process", str(source))
        move(source, target)

    monkeypatch.setattr(os, "replace", refusing)
    return held.add


def test_a_report_that_is_held_open_stays_and_the_result_is_saved(schedule, later, tmp_path, hold, monkeypatch):
    hold(schedule.save(tmp_path) / "report.html")
    with pytest.raises(PermissionError, match=r"report\.html could not be replaced .* the new one is report-2\.html"):
        later.save(tmp_path)
    assert_same(hydro.read(tmp_path), later)
    assert [(tmp_path / name).read_text() for name in ("report.html", "report-2.html")] == ["optimal", "stopped"]
    monkeypatch.undo()
    schedule.save(tmp_path, report=False)
    assert not list(tmp_path.glob("*.html"))


def test_a_table_that_is_held_open_keeps_its_run_whole_and_the_new_run_goes_beside_it(schedule, later, tmp_path, hold):
    before = contents(schedule.save(tmp_path))
    hold(tmp_path / "plants.csv")
    with pytest.raises(PermissionError, match=r"plants\.csv cannot be replaced.* the new ones are in .*new-run"):
        later.save(tmp_path)
    assert contents(tmp_path).items() >= before.items()
    assert_same(hydro.read(tmp_path / "new-run"), later)


@pytest.fixture
def no_locks(monkeypatch):
    monkeypatch.setitem(sys.modules, "fcntl", None)


def test_without_locks_a_reader_leaves_a_running_save_alone(schedule, later, tmp_path, no_locks, monkeypatch):
    schedule.save(tmp_path)
    seen = []
    monkeypatch.setattr(files, "_write_report", lambda *_: seen.append(hydro.read(tmp_path).status))
    later.save(tmp_path)
    assert seen == ["optimal"]
    assert_same(hydro.read(tmp_path), later)


def test_without_locks_a_save_waits_for_a_running_one(schedule, later, tmp_path, no_locks, monkeypatch):
    second = threading.Thread(target=later.save, args=[tmp_path, False])
    monkeypatch.setattr(files, "_write_report", lambda *_: (second.start(), second.join(0.3)))
    schedule.save(tmp_path)
    second.join()
    assert_same(hydro.read(tmp_path), later)


def test_without_locks_a_killed_save_is_undone(schedule, later, tmp_path, no_locks, monkeypatch):
    before = contents(schedule.save(tmp_path))
    with subprocess.Popen([sys.executable, "-c", ""]) as ended:
        pass

    def killed(names, source, target, move=folders._move):
        move(names, source, target)
        raise SystemExit

    with monkeypatch.context() as patch, suppress(SystemExit):
        patch.setattr(os, "getpid", lambda: ended.pid)
        patch.setattr(folders, "_move", killed)
        patch.setattr(folders, "_clear_work", lambda _: None)
        later.save(tmp_path)
    assert not (tmp_path / "summary.json").exists()
    assert hydro.read(tmp_path).summary == schedule.summary
    assert contents(tmp_path) == before
