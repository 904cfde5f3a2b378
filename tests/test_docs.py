"""The examples of every page run, top to bottom, in a folder of their own that holds a copy of scenarios/.

| fence                    | what is done with the block                                                        |
|--------------------------|------------------------------------------------------------------------------------|
| python                   | run; a page's blocks share their names                                             |
| sh, bash, console        | each `hydro` line is run, and must exit with 0 or with what `# exit N` says        |
| any, with title="a.yaml" | written to that file                                                               |
| yaml, json               | parsed; a whole scenario is loaded                                                 |
| any, with not-run        | nothing                                                                            |

A page that uses first.yaml without making it is given the starter scenario under that name.
"""

import json
import re
import shlex
import shutil
from pathlib import Path
from urllib.parse import unquote

import matplotlib
import pytest
import yaml
from markdown_it import MarkdownIt
from typer.testing import CliRunner

import hydro
from hydro.cli import app
from hydro.scenario import starter_text

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())


def tokens(page):
    return MarkdownIt().enable("table").parse(page.read_text(encoding="utf-8"))


def run_commands(block, where):
    for line in block.replace("\\\n", " ").splitlines():
        if not re.match(r"(\$ )?hydro ", line):
            continue
        words = shlex.split(line.removeprefix("$ "), comments=True)[1:]
        end = next((place for place, word in enumerate(words) if word in (">", "|")), len(words))
        result = CliRunner().invoke(app, words[:end], catch_exceptions=False)
        expected = re.search(r"#.*\bexit (\d)", line)
        assert result.exit_code == (int(expected[1]) if expected else 0), f"{where}: {line}\n{result.output}"
        if words[end : end + 1] == [">"]:
            Path(words[end + 1]).write_text(result.stdout, encoding="utf-8")


def check_yaml(block):
    document = yaml.load(block, yaml.BaseLoader)
    if isinstance(document, dict) and {"horizon", "reservoirs"} <= document.keys():
        Path("untitled.yaml").write_text(block, encoding="utf-8")
        hydro.load("untitled.yaml")


def run_page(page):
    names = {"__name__": "__main__"}
    for fence in (token for token in tokens(page) if token.type == "fence"):
        language, *options = shlex.split(fence.info) or [""]
        title = next((option.removeprefix("title=") for option in options if option.startswith("title=")), None)
        block, line = fence.content, fence.map[0] + 1
        if "not-run" in options:
            continue
        if title:
            Path(title).parent.mkdir(parents=True, exist_ok=True)
            Path(title).write_text(block, encoding="utf-8")
        elif language == "python":
            exec(compile("\n" * line + block, str(page), "exec"), names)
        elif language in ("sh", "bash", "console"):
            run_commands(block, f"{page.name}, line {line}")
        elif language == "yaml":
            check_yaml(block)
        elif language == "json":
            json.loads(f"{{{block}}}" if block.lstrip().startswith('"') else block)


@pytest.fixture
def workplace(tmp_path, monkeypatch):
    from matplotlib import pyplot

    shutil.copytree(ROOT / "scenarios", tmp_path / "scenarios")
    monkeypatch.chdir(tmp_path)
    matplotlib.use("agg")
    yield tmp_path
    pyplot.close("all")


@each_page
def test_examples_run(page, workplace):
    text = page.read_text(encoding="utf-8")
    if not re.search(r'^(\$ )?hydro init first\.yaml|title="first\.yaml"', text, re.MULTILINE):
        Path("first.yaml").write_text(starter_text(), encoding="utf-8")
    run_page(page)


@pytest.mark.parametrize(
    ("example", "error"),
    [
        ("```python\n1 / 0\n```", ZeroDivisionError),
        ("```sh\nhydro check absent.yaml\n```", AssertionError),
        ("```console\n$ hydro --version  # exit 2\n```", AssertionError),
        ("```yaml\nhorizon: 1\nreservoirs: 2\n```", hydro.ScenarioError),
    ],
)
def test_a_wrong_example_is_caught(example, error, workplace):
    (page := workplace / "page.md").write_text(example)
    with pytest.raises(error):
        run_page(page)


def anchors(page):
    found = tokens(page)
    headings = [found[place + 1].content for place, token in enumerate(found) if token.type == "heading_open"]
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each_page
def test_links_lead_somewhere(page):
    inline = [child for token in tokens(page) for child in token.children or []]
    targets = [
        child.attrs.get("href") or child.attrs["src"] for child in inline if child.type in ("link_open", "image")
    ]
    broken = []
    for target in (target for target in targets if not re.match(r"\w+:", target)):
        name, _, anchor = unquote(target).partition("#")
        path = page.parent / name if name else page
        if not path.exists() or (anchor and path.suffix == ".md" and anchor not in anchors(path)):
            broken.append(target)
    assert not broken
