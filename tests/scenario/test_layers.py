"""Scenario files, `extends` and overrides."""

import pytest

from hydro.scenario import load, parse_overrides

HORIZON = "horizon: {start: 2027-03-01, step: 1 day, count: 3}\n"


def test_names_stay_as_typed_and_1e3_is_a_number(scenario_from):
    names = ["no", "010", "1985", "1.50", "1e3", "null", "Santa Ana", "2027-03-01", "12:30"]
    lakes = "".join(f"  {name}: {{spill: {{max: 1e3}}}}\n" for name in names)
    canals = "canals: {a: {from: no, to: 010}, b: {from: 1.50, to: 1985}}"
    scenario = scenario_from(f"{HORIZON}reservoirs:\n{lakes}{canals}")
    assert list(scenario.reservoirs) == names
    assert [(canal.source, canal.route.to) for canal in scenario.canals.values()] == [("no", "010"), ("1.50", "1985")]
    assert scenario.reservoirs["no"].spill.max[0] == 1000


def test_a_leading_zero_is_not_octal(scenario_from):
    assert scenario_from(HORIZON + "reservoirs: {a: }\nload: 010").load[0] == 10


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_encodings_and_line_ends(tmp_path, encoding, line_end):
    text = HORIZON + "reservoirs:\n  Três Marías – ø:\n\u00a0   inflow:\u00a03 m³/s\n"
    (tmp_path / "a.yaml").write_bytes(text.replace("\n", line_end).encode(encoding))
    assert load(tmp_path / "a.yaml").reservoirs["Três Marías – ø"].inflow[0, 0] == 3


@pytest.mark.parametrize(("name", "encoding"), [("Братск", "cp1251"), ("Włocławek", "cp1250"), ("三峡", "gbk")])
def test_another_code_page_must_be_named(tmp_path, refusal, name, encoding):
    path, content = tmp_path / "a.yaml", f"{HORIZON}reservoirs:\n  {name}:\n".encode(encoding)
    path.write_bytes(content)
    assert "# encoding:" in refusal(load, path)
    path.write_bytes(f"# encoding: {encoding}\n".encode() + content)
    assert list(load(path).reservoirs) == [name]


def test_anchors_and_merge_keys(scenario_from):
    text = HORIZON + "reservoirs:\n  a: &lake {inflow: 1, level: 5}\n  b: {inflow: 2, <<: *lake}\n  c: *lake\n"
    lakes = scenario_from(text, {"reservoirs.c.inflow": 3}).reservoirs
    assert [(lake.inflow[0, 0], lake.level(0)) for lake in lakes.values()] == [(1, 5), (2, 5), (3, 5)]


def test_extends_merges_replaces_and_removes(basin_file):
    child = basin_file.with_name("child.yaml")
    child.write_text(
        "extends: basin.yaml\nreservoirs: {upper: {volume: {max: 150}}}\nload: [1, 2, 3]\ncanals: {farms: null}"
    )
    scenario = load(child)
    bounds = scenario.reservoirs["upper"].storage.bounds
    assert (bounds.min[0], bounds.max[0], scenario.load.tolist(), len(scenario.canals)) == (20, 150, [1, 2, 3], 0)


def test_each_path_is_relative_to_the_file_that_wrote_it(tmp_path, monkeypatch):
    (tmp_path / "base").mkdir()
    for folder, value in ((tmp_path, 1), (tmp_path / "base", 2)):
        (folder / "f.csv").write_text(f"month,q\n2027-03,{value}\n")
    (tmp_path / "base/base.yaml").write_text(HORIZON + "reservoirs: {a: {inflow: {file: f.csv}}}")
    (tmp_path / "top.yaml").write_text(
        "extends: base\\base.yaml\nload: {file: f.csv}\nreservoirs: {a: {inflow: {scale: 10}}}"
    )
    monkeypatch.chdir(tmp_path)
    scenario = load("top.yaml")
    monkeypatch.chdir(tmp_path.parent)
    scenario = scenario.replace({"reservoirs.a.inflow.column": "q"})
    assert (scenario.load[0], scenario.reservoirs["a"].inflow[0, 0]) == (1, 20)


def test_a_mistake_is_placed_in_the_file_that_wrote_it(basin_file, refusal):
    basin_file.write_text(basin_file.read_text().replace("0.88", "88"))
    child = basin_file.with_name("child.yaml")
    child.write_text("extends: basin.yaml\nplants: {upper: {head_loss: x}}\ncanals: {frams: null}")
    lines = refusal(load, child).splitlines()
    assert [line.split(":")[0] for line in lines] == [f"{basin_file}, line 11", f"{child}, line 2", f"{child}, line 3"]
    assert "did you mean `farms`" in lines[2]


def test_extends_that_never_end(tmp_path, refusal):
    for number in range(20):
        (tmp_path / f"{number}.yaml").write_text(f"extends: {number + 1}.yaml")
    assert "limit of 16" in refusal(load, tmp_path / "0.yaml")
    assert "19.yaml, line 1: extends: `20.yaml`: no such file" in refusal(load, tmp_path / "18.yaml")
    (tmp_path / "20.yaml").write_text("extends: 19.yaml")
    assert "19.yaml -> 20.yaml -> 19.yaml" in refusal(load, tmp_path / "19.yaml")


def test_overrides_are_read_as_yaml():
    texts = ["a.b=60", "c = {min: 1.5, max: 2 hm3}", "d=[1, 2]", "e=null", "f=no", "g=010", "h=x=y"]
    values = [60, {"min": 1.5, "max": "2 hm3"}, [1, 2], None, "no", "010", "x=y"]
    assert parse_overrides(texts) == dict(zip(["a.b", *"cdefgh"], values, strict=True))


@pytest.mark.parametrize("text", ["load", "=1", "load=", "load={a: 1"])
def test_overrides_that_cannot_be_read(refusal, text):
    assert "load" in refusal(parse_overrides, [text]) or text == "=1"


@pytest.mark.parametrize(
    "path", ["thermal.St. Anne 1.2.cost", 'thermal."St. Anne 1.2".cost', ("thermal", "St. Anne 1.2", "cost")]
)
def test_a_name_with_dots(basin, path):
    scenario = basin({("thermal", "St. Anne 1.2"): {"cost": 1}}).replace({path: 60})
    assert scenario.thermal["St. Anne 1.2"].linear[0] == 60


@pytest.mark.parametrize("path", ["load.2", "load[2]", "load.-1"])
def test_an_item_of_a_list(basin, path):
    assert basin({"load": [1, 2, 3], path: 9}).load.tolist() == [1, 2, 9]


def test_a_key_added_to_a_short_form_keeps_its_value(basin):
    scenario = basin({"load.scale": 1.5, "thermal.gas.cost.quadratic": 0.1})
    assert (scenario.load[0], scenario.thermal["gas"].linear[0], scenario.thermal["gas"].quadratic) == (150, 48, 0.1)


def test_an_override_replaces_a_mapping_whole(basin):
    assert basin({"reservoirs.upper.level": {"polynomial": [400]}}).reservoirs["upper"].level(50) == 400


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        (
            {"thermal.gass.cost": 60},
            "override: thermal.gass.cost: there is no `gass` in `thermal`; did you mean `gas`?",
        ),
        ({"thermal.coal": None}, "there is no `coal`"),
        ({"thermal.gas.cots": 60}, "override: thermal.gas.cots: unknown key; did you mean `cost`?"),
        ({"reservoirs.upper.volume.finl": None}, "did you mean `final`?"),
        ({"reservoirs.upper.volum.final": None}, "did you mean `volume`?"),
        ({"reservoirs.upper.level.points.3": [1, 2]}, "3 items"),
        ({"load..scale": 1}, "keys joined by dots"),
    ],
)
def test_a_mistyped_override_changes_nothing_silently(basin, refusal, overrides, words):
    assert words in refusal(basin, overrides)
