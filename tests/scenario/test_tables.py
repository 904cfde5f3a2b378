"""A section from a table is the same as one written in YAML."""

import json
import pickle
import re
from pathlib import Path

import jsonschema
import openpyxl
import pytest
import yaml

import hydro
from hydro.scenario import from_document, json_schema, load, series_files, to_document, with_year
from hydro.scenario.loading import describe_files

HEAD = "horizon: {start: 2027-03-01, step: 1 day, count: 3}\nreservoirs: {lake: {}}\nload: 100\n"
UNITS = "name,power.min,power.max,cost\ncoal,10,1200.5,31\ngas,,300,48.25\n"
WRITTEN = "thermal:\n  coal: {power: {min: 10, max: 1200.5}, cost: 31}\n  gas: {power: {max: 300}, cost: 48.25}\n"
TABLE = "thermal: {file: units.csv}\n"


@pytest.fixture
def scenario(tmp_path, monkeypatch):
    """scenario(yaml, units, overrides), in a folder that is the working one."""
    monkeypatch.chdir(tmp_path)

    def scenario(text=TABLE, units=UNITS, overrides=None):
        Path("units.csv").write_text(units, encoding="utf-8")
        Path("s.yaml").write_text(text if text.startswith(("extends", "horizon")) else HEAD + text, encoding="utf-8")
        return load("s.yaml", overrides)

    return scenario


def costs(scenario):
    return {name: unit.linear[0] for name, unit in scenario.thermal.items()}


@pytest.mark.parametrize(
    "units",
    [
        UNITS,
        "Our fleet\n\nCost;Name;Power.Min;Power.Max;Notes;#fuel;\n31;coal;10;1.200,5;old;x;\n48,25;gas;;300;;y;\n",
        "name,power.min,power.max [kW],cost (EUR/MWh)\ncoal,10,1200500,31\ngas,,300 MW,48.25\n",
        "name;power.min;power.max;cost\n;MW;kW;-\ncoal;10;1200,5 MW;31\ngas;;300000;48,25\n",
        'name,power (kW),cost\ncoal,"{min: 10000, max: 1200500}","[31, 31, 31]"\n# oil,,9\ngas,{max: 3e5},48.25\n',
    ],
)
def test_ways_to_write_a_table(scenario, contents, units):
    assert contents(scenario(units=units)) == contents(scenario(WRITTEN))


def test_a_table_with_headers_of_its_own(scenario, contents):
    units = "unit,area,low,high,price\ncoal,S,10,1200500,31\noil,N,1,2,3\ngas,S,,300000,48.25\n"
    keys = "columns: {name: unit, power.min: low, power.max (kW): high, cost: price}, where: {area: S}"
    assert contents(scenario(f"thermal: {{file: units.csv, {keys}}}", units)) == contents(scenario(WRITTEN))


SYSTEM = """\
horizon: {start: 2027-03-01, step: 1 day, count: 3}
areas: {north: {load: 10}, south: {load: 90}}
"""
SHEETS = {
    "reservoirs": [
        ["name", "volume.max", "volume.initial", "water value", "level", "inflow", "inflow.column", "downstream"],
        ["upper", 165, 110, 900, "{points: [[20, 395], [165, 424]]}", "flows.csv", "q", 7],
        [7, None, None, None, 185],
    ],
    "plants": [
        ["name", "reservoir", "area", "flow.max", "efficiency (%)", "tailrace"],
        ["no", "upper", "north", 70, 0.88, 340],
    ],
    "Thermal": [["name", "area", "cost"], ["gas", "south", 48]],
    "lines": [["name", "from", "to", "max", "loss"], ["link", "north", "south", 40, "2 %"]],
    "renewables": [["name", "area", "available"], ["wind", "north", "{repeat: [1, 2]}"]],
}
SYSTEM_WRITTEN = """\
reservoirs:
  upper:
    volume: {max: 165, initial: 110}
    water_value: 900
    level: {points: [[20, 395], [165, 424]]}
    inflow: [4, 5, 6]
    downstream: 7
  7: {level: 185}
plants: {no: {reservoir: upper, area: north, flow: {max: 70}, efficiency: 0.88, tailrace: 340}}
thermal: {gas: {area: south, cost: 48}}
lines: {link: {from: north, to: south, max: 40, loss: 0.02}}
renewables: {wind: {area: north, available: [1, 2, 1]}}
"""


@pytest.fixture
def system(scenario):
    book = openpyxl.Workbook()
    for title, rows in SHEETS.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book["plants"]["E2"].number_format = "0%"
    Path("data").mkdir()
    book.save("data/system.xlsx")
    days = (f"{year}-03-0{day},{3 + day + 10 * (year - 2027)}\n" for year in (2027, 2028) for day in (1, 2, 3))
    Path("data/flows.csv").write_text("date,q\n" + "".join(days))
    return scenario(SYSTEM + "".join(f"{title.lower()}: {{file: data/system.xlsx}}\n" for title in SHEETS))


def test_a_whole_system_from_one_workbook_needs_no_file_once_read(system, scenario, contents):
    assert {path.name for path in series_files(system)} == {"system.xlsx", "flows.csv"}
    assert "sheet `lines`:\n    1 of `lines`, from row 2: from, to, max, loss" in describe_files(system)
    for path in series_files(system):
        path.unlink()
    resolved = from_document(json.loads(json.dumps(to_document(system))))
    assert contents(system) == contents(resolved) == contents(scenario(SYSTEM + SYSTEM_WRITTEN))
    assert with_year(pickle.loads(pickle.dumps(system)), 2028).reservoirs["upper"].inflow.tolist() == [[14, 15, 16]]


def test_an_ensemble_takes_years_for_the_inflows_of_a_table(system, scenario):
    members = hydro.ensemble("s.yaml", years=[2027, 2028], workers=1).members
    wet = scenario(SYSTEM + SYSTEM_WRITTEN.replace("[4, 5, 6]", "[14, 15, 16]"))
    assert members["objective"].iloc[1] == pytest.approx(hydro.solve(wet).objective)


def test_yaml_beside_a_table_merges_over_its_rows(scenario):
    changed = scenario("thermal: {file: units.csv, coal: {cost: 5}, gas: null, oil: {cost: 90}}")
    assert costs(changed) == {"coal": 5, "oil": 90}
    assert changed.thermal["coal"].power.max[0] == 1200.5


def test_an_element_may_be_called_file(scenario):
    written = scenario("thermal: {file: {cost: 1}, sheet: {cost: 2}, where: {cost: 3}}")
    assert costs(written.replace({"thermal.file.cost": 4, "thermal.sheet": None})) == {"file": 4, "where": 3}
    assert list(scenario(HEAD.replace("lake: {}", "file: ")).reservoirs) == ["file"]
    row = scenario(units="name,cost\nfile,1\nwhere,2\n")
    assert costs(row.replace({"thermal.file.cost": 4, "thermal.where.cost": 5})) == {"file": 4, "where": 5}


def test_overrides_reach_rows_and_the_table_itself(scenario, refusal):
    base = scenario(overrides={"thermal.coal.cost": 31, "thermal.gas": None})
    Path("other.csv").write_text("name,cost\ncoal,1\ngas,2\noil,3\n")
    assert costs(base) == {"coal": 31}
    assert costs(base.replace({"thermal.file": "other.csv"})) == {"coal": 31, "oil": 3}
    assert costs(base.replace({"thermal": {"file": "other.csv"}})) == {"coal": 1, "gas": 2, "oil": 3}
    assert costs(scenario().replace({"thermal.where.name": "gas"})) == {"gas": 48.25}
    assert costs(scenario().replace({"thermal.file": None, "thermal.oil": {"cost": 1}})) == {"oil": 1}
    assert "did you mean `coal`" in refusal(base.replace, {"thermal.cole.cost": 1})


def test_extends_merges_over_rows_and_rows_over_what_is_extended(scenario):
    Path("base").mkdir()
    Path("base/units.csv").write_text("name,cost\ncoal,1\noil,2\n")
    Path("base/table.yaml").write_text(HEAD + "thermal: {file: units.csv, coal: {cost: 7}}")
    Path("base/lost.yaml").write_text(HEAD + "thermal: {file: lost.csv}")
    Path("base/plain.yaml").write_text(HEAD + "thermal: {coal: {cost: 1}, oil: {cost: 2}}")
    Path("base/none.yaml").write_text(HEAD)
    assert costs(scenario("extends: base/table.yaml\nthermal: {oil: {cost: 3}}")) == {"coal": 7, "oil": 3}
    assert costs(scenario("extends: base/table.yaml\n" + TABLE)) == {"coal": 7, "gas": 48.25}
    assert costs(scenario("extends: base/plain.yaml\n" + TABLE)) == {"coal": 31, "oil": 2, "gas": 48.25}
    for base in ("lost", "none"):
        assert costs(scenario(f"extends: base/{base}.yaml\n" + TABLE)) == {"coal": 31, "gas": 48.25}


@pytest.mark.parametrize(
    ("units", "words"),
    [
        (UNITS.replace("300", "lots"), "units.csv, row 3: thermal.gas.power.max: expected a number"),
        (UNITS.replace("48.25", ""), "units.csv, row 3: thermal.gas.cost: is required"),
        (UNITS.replace("300", "-999"), "row 3: thermal.gas.power.max: `-999` is a code for a missing value"),
        (UNITS.replace("power.max", "power.mx"), "row 1: thermal: the column `power.mx` is no key; did you mean `max`"),
        (UNITS.replace("power.min", "Power.Max"), "row 1: thermal: has two columns for `power.max`"),
        (UNITS.replace("power.min", ""), "row 1: thermal: column 2 has values and no header"),
        (UNITS.replace("gas", "coal"), "row 3: thermal.coal: is in rows 2 and 3"),
        (UNITS + "Total,10,1500.5,79.25\n", "row 4: thermal.Total: seems to sum up the rows above it"),
        ("name,cost\n", "has a header and no rows"),
        (UNITS.replace("gas", ""), "row 3: thermal: has values and no name"),
        (UNITS.replace("gas", "#2"), "row 3: thermal: begins with `#`"),
        (UNITS.replace("300", '"[1, 2"'), "row 3: thermal.gas.power.max: not valid YAML"),
        (UNITS.replace("48.25", "48,25"), "units.csv: line 3 has 5 cells and the header 4"),
        (UNITS.replace("name", "unit"), "s.yaml, line 4: thermal.file: units.csv: has no column `name`"),
        ("name;cost\na;1.234\nb;987\n", "row 2: thermal.a.cost: `1.234` can be read as 1.234 or 1234"),
        ("name,power,power.max,cost\na,5,6,1\n", "row 2: thermal.a.power.max: is given beside a whole `power`"),
        ("name,cost\na,lost.csv\n", "units.csv, row 2: thermal.a.cost: lost.csv: no such file"),
    ],
)
def test_a_mistake_names_its_row(scenario, refusal, units, words):
    message = refusal(scenario, units=units)
    assert words in message and "\n" not in message


def test_the_json_schema_takes_tables():
    is_valid = jsonschema.Draft202012Validator(json_schema()).is_valid
    head = {"horizon": {"start": "2027-03-01", "step": "1 day", "count": 3}, "reservoirs": {"file": "a.csv"}}
    assert is_valid(head | {"thermal": {"file": "u.xlsx", "sheet": "a", "coal": {"power": {"max": 1}}, "gas": None}})
    assert is_valid({"extends": "base.yaml", "lines": {"sheet": "2030"}})
    assert not is_valid(head | {"thermal": {"file": "u.csv", "coal": {"powr": 1}}})
    assert not is_valid(head | {"thermal": {"coal": {"power": {"max": 1}}}})


def test_the_examples_of_the_page(scenario, refusal):
    page = (Path(__file__).parents[2] / "docs/tables.md").read_text(encoding="utf-8")
    (plain, own, changed), (units,), (message,) = (
        re.findall(rf"```{language}\n(.*?)```", page, re.DOTALL) for language in ("yaml", "csv", "text")
    )
    Path("diesel.csv").write_text("month,price\n2027-03,140\n")
    Path("registry.csv").write_text("unit,status,capacity_mw,cost_per_mwh\na,in service,5,6\nb,retired,7,8\n")
    assert costs(scenario(plain, units)) == {"coal": 31, "gas": 55, "diesel": 140}
    assert [unit.power.max[0] for unit in scenario(plain, units).thermal.values()] == [455, 300, 50]
    assert costs(scenario(own)) == {"a": 6}
    assert costs(scenario(changed, units)) == {"coal": 31, "gas": 55, "imports": 120}
    assert refusal(scenario, plain, units.replace("0.05", "-0.05")) + "\n" == message
    assert costs(load(yaml.safe_load(HEAD + own))) == {"a": 6}
