"""A curve's points from two columns of a file."""

import json
import pickle

import openpyxl
import pytest

from hydro.scenario import from_document, to_document

POINTS = [[20, 395], [80, 412], [165, 424]]


@pytest.fixture
def curve(basin, tmp_path):
    def curve(content, **keys):
        (tmp_path / "curve.csv").write_text(content, encoding="utf-8")
        return basin({"reservoirs.upper.level.points": {"file": "curve.csv", "x": "volume", "y": "level"} | keys})

    return curve


@pytest.mark.parametrize(
    ("content", "keys"),
    [
        ("volume,level\n20,395\n80,412\n165,424\n", {}),
        ("Survey of 2019\n\nLevel;Area;Volume\nm;km2;hm3\n424,0;9;165\n412,0;6;80\n395,0;2;20\nSource: us\n", {}),
        ("volume (1000 m3),level [cm]\n20000,39500\n80000,41200\n165000,42400\n", {}),
        ("volume,level\n0.02,39500\n0.08,41200\n0.165,42400\n", {"x_unit": "km3", "y_unit": "cm"}),
        ("lake,volume,level\nb,1,2\na,20,395\na,80,412\nb,2,3\na,165,424\n", {"where": {"lake": "a"}}),
        ("level,other,volume\n395,,20\n400,3,\n412,4,80\n424,,165\n", {}),
    ],
)
def test_points_come_from_two_columns(curve, content, keys):
    level = curve(content, **keys).reservoirs["upper"].level
    assert [level(x) for x, _ in POINTS] == pytest.approx([y for _, y in POINTS])


def test_a_sheet_is_found_and_the_resolved_scenario_needs_no_file(basin, tmp_path, contents):
    book = openpyxl.Workbook()
    book.active.append(["notes"])
    sheet = book.create_sheet("upper")
    for row in [["volume", "level"], *POINTS]:
        sheet.append(row)
    book.save(tmp_path / "curves.xlsx")
    scenario = basin({"reservoirs.upper.level.points": {"file": "curves.xlsx", "x": "volume", "y": "level"}})
    (tmp_path / "curves.xlsx").unlink()
    document = json.loads(json.dumps(to_document(scenario)))
    assert document["reservoirs"]["upper"]["level"] == {"points": POINTS}
    assert contents(from_document(document)) == contents(scenario) == contents(basin())
    assert pickle.loads(pickle.dumps(scenario)).replace({"load": 90}).reservoirs["upper"].level(80) == 412


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("volume,height\n20,395\n80,412\n", "has no column `level`"),
        ("volume,level\n20,395\n80,n/a\n165,424\n", "line 3, `level`: expected a number; found `n/a`"),
        ("volume,level\n20,395\n80,412,5\n165,424\n", "line 3 has 3 cells"),
        ("volume,level\n20,395\n165,424\n80,412\n", "curve.csv: expected each x above the one before"),
        ("volume (10**4 Kubik),level\n20,395\n165,424\n", "say which unit that is with `x_unit`"),
        ("volume (m),level\n20,395\n165,424\n", "expected a volume"),
    ],
)
def test_a_faulty_file_is_refused(curve, refusal, content, words):
    assert words in refusal(curve, content)
