import pandas as pd
import pytest
from pytest import approx

import hydro


def inflows(solves):
    """Those of the members solved since the last call."""
    found = [scenario.reservoirs["lake"].inflow[0, 0] for scenario, _ in solves]
    solves.clear()
    return found


def test_an_interrupted_run_resumes_without_repeating_a_member(study, solves, tmp_path, monkeypatch):
    counted = hydro.solve

    def interrupted(scenario):
        if len(solves) == 2:
            raise KeyboardInterrupt
        return counted(scenario)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(hydro, "solve", interrupted)
        study("2001-2004")
    assert inflows(solves) == [5, 8]
    assert list(pd.read_csv(tmp_path / "out" / "members.csv")["member"]) == [2001, 2002]
    assert not (tmp_path / "out" / "ensemble.json").exists()

    resumed = study("2001-2004")
    assert inflows(solves) == [2, -1]
    study("2001-2004", out=tmp_path / "whole")
    for name in ("members.csv", "quantiles.csv", "breaches.csv"):
        assert (resumed.folder / name).read_bytes() == (tmp_path / "whole" / name).read_bytes()


def test_only_members_whose_inputs_changed_are_solved_again(study, solves, basin, monkeypatch):
    study("2001-2004")
    solves.clear()
    basin.write_text(f"# a comment changes nothing\n{basin.read_text()}")
    assert study("2004,2003,2002,2001").summary["reused"] == 4
    assert inflows(solves) == []

    record = basin.with_name("inflows.csv")
    record.write_text(record.read_text().replace("2002-01-01,8", "2002-01-01,7"))
    assert study("2001-2004").members["objective"][1] == approx(7_200)
    assert inflows(solves) == [7]

    assert study("2001-2002", overrides={"thermal.gas.cost": 10}).members["objective"][0] == approx(2_400)
    assert inflows(solves) == [5, 7]

    monkeypatch.setattr(hydro, "__version__", "99.0")
    study("2001-2002", overrides={"thermal.gas.cost": 10})
    assert inflows(solves) == [5, 7]


def test_a_damaged_member_is_solved_again(study, solves):
    folder = study("2001-2003,2006").folder
    solves.clear()
    (folder / "members/2001/system.csv").write_text("cut short")
    (folder / "members/2002/summary.json").unlink()
    (folder / ".hydro-members/2003.json").write_text("[")
    assert study("2001-2003,2006").schedule(2001).objective == approx(12_000)
    assert inflows(solves) == [5, 8, 2]


def test_a_stopped_member_is_left_out_and_tried_again(study, solves):
    for _ in range(2):
        result = study([2001], overrides={"solver.max_iterations": 0})
        assert inflows(solves) == [5]
    assert (result.summary["statuses"], result.summary["objective"]) == ({"stopped": 1}, None)


def test_nothing_of_an_earlier_run_passes_for_this_one(study):
    first = study("2001-2003", report=True)
    (first.folder / "members/2003/notes.txt").write_text("mine")
    second = study("2001,2002", overrides={"thermal.gas.power.max": 3, "shortage_cost": None})
    assert list(second.members["status"]) == ["infeasible", "optimal"]
    assert list(second.quantiles.query("quantity == 'inflow'")["min"]) == [8, 8]
    left = {path.relative_to(first.folder).as_posix() for path in first.folder.glob("members/*/*")}
    assert {name for name in left if "2002" not in name} == {"members/2003/notes.txt"}
    assert not (first.folder / "report.html").exists()
    with pytest.raises(hydro.ScenarioError, match="changed or removed"):
        first.schedule(2002)


@pytest.mark.parametrize("name", ["summary.json", "members.csv", "report.html", "members"])
def test_files_that_are_not_an_ensembles_are_not_replaced(study, tmp_path, name):
    (tmp_path / name).write_text("mine")
    with pytest.raises(OSError, match="Cannot save an ensemble"):
        study([2001], out=tmp_path)
    assert (tmp_path / name).read_text() == "mine"
