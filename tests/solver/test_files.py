"""`python -m solver`: both formats, the user's objective, options, results and mistakes."""

import gzip
import json
import subprocess
import sys
from pathlib import Path

import pytest

from solver.__main__ import main

DIMACS = """\
c Four units go from 1 to 3: three by way of 2 at 1 + 1, and one straight at 5. Año 1.
p min 3 3
n 1 4
n 3 -4
a 1 2 0 3 1
a 2 3 0 inf 1
a 1 3 0 9 5
"""

# Two commodities of 2 share a cheap arc that holds 3. The first may put at most 0.5 on it: 2.5 x 1 + 1.5 x 4 = 8.5.
SHARED_ARC = """\
{
  "tails": [0, 0],
  "heads": [1, 1],
  "supply": [[2, -2],
             [2, -2]],
  "upper": [5, null],
  "mutual": [3, null],
  "side": {
    "A": {"rows": [0], "columns": [0], "values": [2]},
    "ub": [1]
  },
  "costs": [1, 4]
}
"""
SQUARES = "def objective(x):\n    return x @ x, 2 * x\n"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """run(problem, *arguments, other_files) gives the exit code and all that was printed."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", sys.path.copy())

    def run(problem, *arguments, files=()):
        for name, content in {"net.txt": problem, **dict(files)}.items():
            Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return main(["net.txt", *arguments]), "".join(capsys.readouterr())

    return run


def written():
    return json.loads(Path("net.result.json").read_text(), parse_constant=pytest.fail)


@pytest.mark.parametrize(
    "saved",
    [
        DIMACS,
        DIMACS.encode("utf-8-sig"),
        DIMACS.encode("utf-16"),
        DIMACS.encode("cp1252"),
        DIMACS.replace("\n", "\r\n\r\n").replace(" ", "\t"),
        DIMACS.upper().replace("-", "\u2212"),
        gzip.compress(DIMACS.encode()),
    ],
    ids=["plain", "mark", "utf-16", "cp1252", "windows", "capitals", "gzip"],
)
def test_dimacs_however_it_is_saved(run, saved):
    code, printed = run(saved)
    result = written()
    assert (code, result["status"], result["objective"], result["x"]) == (0, "optimal", 11, [3, 3, 1])
    assert result["potentials"][0] - result["potentials"][2] == 5
    assert all(word in printed for word in ("phase 0", "function calls", "size of Q", "superbasics", "Wrote net."))


@pytest.mark.parametrize("method", ["partitioning", "price-directive"])
@pytest.mark.parametrize("matrix", ['{"rows": [0], "columns": [0], "values": [2]}', "[[2, 0, 0, 0]]"])
def test_json_holds_everything_in_a_problem(run, matrix, method):
    problem = SHARED_ARC.replace('{"rows": [0], "columns": [0], "values": [2]}', matrix)
    code, printed = run(problem, "--set", f"method={method}")
    result = written()
    assert (code, result["objective"], result["x"], result["side_duals"]) == (0, 8.5, [[0.5, 1.5], [2, 0]], [-1.5])
    assert ("rounds" in printed) == (method == "price-directive")


def test_flows_as_a_table_and_as_a_dimacs_solution(run):
    assert run(DIMACS, "--out", "flows.csv", "--quiet") == (0, "")
    assert Path("flows.csv").read_text().split()[1:] == ["0,0,1,2,3,-3", "0,1,2,3,3,0", "0,2,1,3,1,0"]
    run(DIMACS, "--out", "flows.sol")
    assert Path("flows.sol").read_text().splitlines()[1:] == ["s 11", "f 1 2 3", "f 2 3 3", "f 1 3 1"]


def test_objective_and_options_from_files(run):
    """2 y^2 + (4 - y)^2 is least at y = 4/3."""
    files = {
        "f.py": SQUARES.replace("objective", "squares") + "def hessp(x, p):\n    return 2 * p\n",
        "options.yaml": "direction: truncated-newton  # exact products\ntolerance: 1e-9\nmax_iterations: 0\n",
    }
    arguments = ("--objective", "f.py:squares", "--options", "options.yaml")
    assert run(DIMACS, *arguments, files=files)[0] == 4
    assert run(DIMACS, *arguments, "--set", "max_iterations=1e3")[0] == 0
    assert written()["x"] == pytest.approx([4 / 3, 4 / 3, 8 / 3])
    assert run(DIMACS, "--objective", "f.py:squares", "--start", "net.result.json")[0] == 0
    assert written()["statistics"]["iterations"] == 0


def test_infeasible_names_the_cut_and_writes_no_flows_as_if_they_were_a_solution(run):
    narrow = DIMACS.replace("0 9 5", "0 0.5 5")
    code, printed = run(narrow)
    assert code == 3 and "1->2, 1->3" in printed
    conflict = written()["conflict"]
    assert conflict["shortfall"] == 0.5 * (conflict["potentials"][0] - conflict["potentials"][2]) > 0
    assert conflict["nodes"] == [node for node, potential in enumerate(conflict["potentials"], 1) if potential]
    assert run(narrow, "--out", "flows.csv")[0] == 3 and not Path("flows.csv").exists()
    assert "add up to 1" in run(DIMACS.replace("n 1 4", "n 1 5"))[1]


def test_unbounded_shows_its_ray(run):
    code, printed = run("p min 2 2\na 1 2 0 inf -2\na 2 1 0 inf 1\n")
    assert (code, written()["ray"], written()["objective"]) == (2, [1, 1], None) and "1->2, 2->1" in printed


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (DIMACS, "p min 3 3", "p max 3 3", "line 2: only minimum-cost flow"),
        (DIMACS, "p min 3 3", "p min 3 4", "line 2: 4 arcs are announced, but the file has 3"),
        (DIMACS, "p min 3 3", "", "line 3: the line 'p min NODES ARCS' must come first"),
        (DIMACS, "n 3 -4", "n 1 -4", "line 4: node 1 already has a supply, on line 3"),
        (DIMACS, "a 1 2", "a 0 2", "line 5: there is no node 0"),
        (DIMACS, "0 9 5", "0 9", "line 7: expected 'a TAIL HEAD LOWER UPPER COST'"),
        (DIMACS, "0 9 5", "0 9 5,5", "line 7: the cost must be a number, not '5,5'; write a decimal point"),
        (DIMACS, "0 9 5", "0 nan 5", "line 7: the upper bound cannot be nan"),
        (DIMACS, "0 9 5", "0 -1 5", "line 7: the lower bound 0 is above the upper bound -1"),
        (DIMACS, DIMACS, "", "there is no problem here"),
        (DIMACS, DIMACS, "PK\3\4\0\0", "not a text file"),
        (SHARED_ARC, '"upper"', '"uper"', "line 6: 'uper' is not a key here; did you mean upper?"),
        (SHARED_ARC, '"upper"', '"heads"', "line 6: 'heads' is already given on line 3"),
        (SHARED_ARC, '"heads": [1, 1],', "", "heads is missing"),
        (SHARED_ARC, "[1, 1],", "[1, 1]", "line 4: this is not JSON"),
        (SHARED_ARC, "[1, 1]", "[1,\n2]", "line 4: heads[1] is 2"),
        (SHARED_ARC, "[2, -2]]", "[2]]", "line 5: supply[1] is not as long as supply[0]"),
        (SHARED_ARC, "[2, -2]]", "[2, null]]", "line 5: supply[1, 1] must be a number"),
        (SHARED_ARC, "[5, null]", "[5, true]", "line 6: upper[1] must be a number"),
        (SHARED_ARC, '"columns": [0]', '"columns": [4]', "line 9: side.A.columns[0] is 4"),
        (SHARED_ARC, "[1, 4]", "[1, 4, 5]", "line 12: costs has shape (3,)"),
        (SHARED_ARC, "[1, 4]", "null", "nothing to minimise"),
    ],
    ids=lambda value: value[:12],
)
def test_mistake_in_a_problem(run, text, old, new, message):
    code, printed = run(text.replace(old, new))
    assert code == 2 and printed.startswith("net.txt") and message in printed


@pytest.mark.parametrize(
    ("arguments", "content", "message"),
    [
        ("--options a", "\ndirecton: auto", "a, line 2: 'directon' is not an option; did you mean direction?"),
        ("--options a", '{"tolerance": 2}', "a, line 1: tolerance must be a number between 0 and 1"),
        ("--options a", "tolerance = 0.1", "a, line 1: expected a line 'name: value'"),
        ("--options b", "", "b: No such file"),
        ("--set method=simplex", "", "--set: method must be one of partitioning, price-directive"),
        ("--objective a", "def objective(x)\n", "a, line 1: SyntaxError"),
        ("--objective a", "\nimport no_such_module", "a, line 2: ModuleNotFoundError"),
        ("--objective a", "def objective(x):\n    return {}['k']", "a, line 2: KeyError: 'k'"),
        ("--objective a", "def objective(x):\n    return 0", "a: ValueError: objective must return"),
        ("--objective a", "f = 1", "a: it defines no 'objective'"),
        ("--start a", '{"x": [1, 2]}', "a, line 1: x must hold finite flows of shape (3,)"),
        ("--out a.xlsx", "", "must end in one of .json, .csv, .sol"),
        ("--out nowhere/a.json", "", "no file can be written here"),
    ],
    ids=lambda value: value[:12],
)
def test_mistake_in_another_input(run, arguments, content, message):
    code, printed = run(DIMACS, *arguments.split(), files={"a": content})
    assert code == 2 and message in printed and not Path("net.result.json").exists()


def test_an_input_is_never_overwritten(run):
    Path("p.json").write_text(SHARED_ARC)
    assert main(["p.json", "--out", "./p.json"]) == 2 and Path("p.json").read_text() == SHARED_ARC


def test_published_files_through_the_command(shared, tmp_path):
    command = [sys.executable, "-m", "solver", shared / "data" / "flows" / "lemon_3.min"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    assert json.loads((tmp_path / "lemon_3.result.json").read_text())["objective"] == 5970
