"""A wheel holds all that the program reads when it runs."""

import zipfile
from pathlib import Path

from hatchling.builders.wheel import WheelBuilder

ROOT = Path(__file__).resolve().parents[1]


def test_the_wheel_holds_templates_starter_and_type_markers(tmp_path):
    [wheel] = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        packed = set(archive.namelist())
        [entry_points] = [archive.read(name).decode() for name in packed if name.endswith("entry_points.txt")]
    kinds = {".py", ".html", ".css", ".js", ".yaml", ".typed"}
    files = (path for package in ("hydro", "solver") for path in (ROOT / package).rglob("*") if path.suffix in kinds)
    needed = {path.relative_to(ROOT).as_posix() for path in files}
    assert {"hydro/py.typed", "solver/py.typed", "hydro/report/templates/report.html"} <= needed
    assert needed <= packed
    assert not [name for name in packed if "__pycache__" in name or name.startswith(("tests/", "benchmarks/"))]
    assert "hydro = hydro.cli:main" in entry_points
