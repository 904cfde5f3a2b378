"""The page for contributors is true: its three files and five lines give a whole feature."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

ROOT = Path(__file__).resolve().parents[1]
PAGE = (ROOT / "docs" / "contributing.md").read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def changed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("contribution")
    shutil.copytree(ROOT / "hydro", folder / "hydro")
    files = dict(re.findall(r'```\w+ title="(.*?)"\n(.*?)```', PAGE, re.DOTALL))
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
    for path, name, line, after in re.findall(
        r"^\| `(hydro/.*?)` \| `(.*?)` \| `(.*?)` \| `(.*?)` \|", PAGE, re.MULTILINE
    ):
        layer = "/".join(path.split("/")[:2])
        home = next(new for new in files if new.startswith(layer)).removesuffix(".py").removesuffix(f"/{name}")
        text = (folder / path).read_text(encoding="utf-8")
        text, count = re.subn(rf"^(    {after}.*\n)", rf"\1    {line}\n", text, flags=re.MULTILINE)
        assert count == 1
        text = text.replace("\nfrom hydro", f"\nfrom {home.replace('/', '.')} import {name}\nfrom hydro", 1)
        (folder / path).write_text(text, encoding="utf-8")
    return folder


def run(folder, *arguments):
    """The copy comes first on the path, as it is in the working folder."""
    command = [sys.executable, "-m", "hydro", "solve", "cooled.yaml", *arguments]
    return subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8", timeout=300)


def test_the_rule_binds_and_is_reported(changed):
    """3 m3/s cool 60 MW. One more cools 20 MW, which save 30 each."""
    solve = run(changed, "--out", "out")
    assert solve.returncode == 0, solve.stderr
    assert list(pd.read_csv(changed / "out" / "thermal.csv")["power"]) == pytest.approx([100, 0, 60, 40])
    assert list(pd.read_csv(changed / "out" / "limits.csv")["shadow_price"]) == pytest.approx([0, 600])
    assert "spare cooling water of “condenser”" in (changed / "out" / "report.html").read_text(encoding="utf-8")


def test_the_rule_is_named_in_a_conflict(changed):
    solve = run(changed, "--set", "thermal.gas.power.max=30")
    assert solve.returncode == 3
    assert "`cooling.condenser`: needs its water" in solve.stderr
