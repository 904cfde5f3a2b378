"""What is refused, and in which words."""

import pickle

import pytest

from hydro.scenario import ScenarioError, load


def edited(path, *pairs):
    text = path.read_text()
    for old, new in pairs:
        assert old in text
        text = text.replace(old, new, 1)
    path.write_text(text)
    return path


def test_a_misspelt_key_gets_file_line_and_the_nearest_key(basin_file, refusal):
    message = refusal(load, edited(basin_file, ("initial: 110", "intial: 110")))
    assert message == f"{basin_file}, line 4: reservoirs.upper.volume.intial: unknown key; did you mean `initial`?"


def test_an_efficiency_of_90(basin_file, refusal):
    message = refusal(load, edited(basin_file, ("0.88", "90")))
    assert "line 11: plants.upper.efficiency" in message and "`0.9` or `90 %`" in message


def test_a_key_written_twice_gets_both_lines(basin_file, refusal):
    assert "lines 6 and 8" in refusal(load, edited(basin_file, ("weir\n", "weir\n    inflow: 3\n")))


def test_a_river_that_runs_in_a_loop(basin, refusal):
    assert "upper -> weir -> upper" in refusal(basin, {"reservoirs.weir.downstream": "upper"})
    assert "weir -> weir" in refusal(basin, {"reservoirs.weir.downstream": "weir"})


def test_pumps_canals_and_plants_may_bring_water_back(basin):
    pump = {"from": "weir", "to": "upper", "efficiency": 0.8}
    assert basin({"pumps.back": pump, "canals.farms.to": "upper"}).canals["farms"].route.to == "upper"


def test_all_mistakes_come_at_once_in_the_order_of_the_file(basin_file):
    edited(
        basin_file,
        ("min: 20, max: 165, initial", "min: 200, max: 165, intial"),
        ("inflow: 14", "inflow: {file: none.csv}"),
        ("downstream: weir", "downstream: wier"),
        ("max: 70}, efficiency: 0.88", "max: lots}, efficiency: 88"),
        ("cost: 48", "cost: 48 hm3"),
    )
    with pytest.raises(ScenarioError) as caught:
        load(basin_file)
    assert [(mistake.line, mistake.key) for mistake in caught.value.mistakes] == [
        (4, "reservoirs.upper.volume.intial"),
        (4, "reservoirs.upper.volume"),
        (6, "reservoirs.upper.inflow"),
        (7, "reservoirs.upper.downstream"),
        (11, "plants.upper.flow.max"),
        (11, "plants.upper.efficiency"),
        (16, "thermal.gas.cost"),
    ]
    assert pickle.loads(pickle.dumps(caught.value)).mistakes == caught.value.mistakes


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("reservoirs:", "resevoirs:", "line 2: resevoirs: unknown key; did you mean `reservoirs`?"),
        ("level: {points", "level: {pionts", "did you mean `points`?"),
        ("level: 185", "level: [185]", "line 9: reservoirs.weir.level: expected a number"),
        ("inflow: 14", "inflow: 14,5", "write decimals with a point"),
        ("inflow: 14", "inflow: {repeat: [1,5, 2,5]}", "`1.5` or `1, 5`"),
        ("inflow: 14", "inflow: {montly: [1]}", "did you mean `monthly`?"),
        ("inflow: 14", "inflow:", "line 6: reservoirs.upper.inflow: has no value"),
        ("inflow: 14", "inflow: .nan", "finite"),
        ("inflow: 14", "inflow: yes", "expected a number"),
        ("max: 70", "max: 1,500", "write decimals with a point, and thousands with nothing"),
        ("max: 70", "max: .inf", "for no limit, leave it out"),
        ("flow: {max: 70}", "flow: 70", "such as `{max: 70}`"),
        ("final: initial", "final: intial", "did you mean `initial`?"),
        ("    inflow", "\tinflow", "line 6: not valid YAML"),
        ("count: 3}", "count: 3", "begins on line 1"),
        ("load: 100", "load: !!python/object/apply:os.getcwd []", "is not allowed"),
        ("load: 100", "load: *nothing", "`&nothing`"),
        ("load: 100", "load: &a [*a]", "`&a`"),
        ("load: 100", "load: 1\x07", "line 14: holds a control character"),
        ("load: 100", "---\nload: 100", "second document"),
        ("  gas:", "  - gas:", "no dash"),
    ],
)
def test_one_slip_in_the_text_is_one_mistake(basin_file, refusal, old, new, words):
    message = refusal(load, edited(basin_file, (old, new)))
    assert words in message and len(message.splitlines()) == 1


RULE = {"water": {"canals": ["farms"]}, "volume": {"min": 1}}


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        ({"reservoirs.\0x": {"inflow": "x"}}, "no name can have"),
        ({"format": 2}, "reads format 1"),
        ({"horizon": None}, "horizon: is required"),
        ({"objective": "enrgy"}, "did you mean `energy`"),
        ({"reservoirs.sea": {}}, "reserved"),
        ({"reservoirs.upper.downstream": "wier"}, "no `wier` in `reservoirs`; did you mean `weir`?"),
        ({"reservoirs.upper.volume.initial": None}, "volume.initial: is required"),
        ({"reservoirs.upper.volume.initial": -1}, "cannot be negative"),
        ({"reservoirs.upper.volume.min": [20, 170, 20]}, "above `max` 165 hm3 in the interval from 2027-03-02"),
        ({"reservoirs.upper.volume.final": {"min": 200}}, "200 hm3 is above the volume's `max`"),
        ({"reservoirs.upper.volume.final": {"min": "initial", "max": 100}}, "`min` 110 hm3 is above `max` 100 hm3"),
        ({"reservoirs.upper.volume.max": "380 m"}, "no volume has a level of 380 m"),
        ({"reservoirs.weir.volume": {"initial": "185 m"}}, "whose `level` is a curve"),
        ({"reservoirs.upper.safe_volume": {"max": 100}}, "needs a `penalty`"),
        ({"reservoirs.upper.outflow": {"min": 1, "penalty": -1}}, "penalty: cannot be negative"),
        ({"reservoirs.upper.outflow": {"initial": 1}}, "give `ramp` too"),
        ({"reservoirs.upper.spill": {"ramp": 1}}, "a ramp belongs in"),
        ({"reservoirs.upper.water_value": {"points": [[20, 1], [165, 2]]}}, "fall as the lake fills"),
        ({"reservoirs.weir.water_value": 5}, "needs a `volume`"),
        ({"reservoirs.upper.delay": 2}, "such as `2 h`"),
        ({"reservoirs.upper.delay": "-2 h"}, "cannot be negative"),
        ({"reservoirs.upper.level": None}, "give that reservoir a `level`"),
        ({"reservoirs.upper.level.points.1": [10, 400]}, "10 hm3 follows 20 hm3"),
        ({"reservoirs.upper.level.points.1": [80, 412, 5]}, "expected [x, y]"),
        ({"plants.upper.flow.min": -1}, "cannot be negative"),
        ({"plants.upper.flow.penalty": 1}, "can be soft"),
        ({"plants.upper.flow.max": "70 MW"}, "expected a flow, and `MW` is not one"),
        ({"plants.upper.tailrace": None}, "needs a `tailrace`"),
        ({"plants.upper.tailrace": "downstream", "reservoirs.weir.level": None}, "the surface of `weir`"),
        ({"plants.upper.tailrace": "downstream", "plants.upper.to": "sea"}, "goes to the sea"),
        ({"plants.upper.productivity": 1}, "found `efficiency` and `productivity`"),
        ({"plants.upper.efficiency": {"points": [[0, 80], [70, 90]]}}, "`90 %`"),
        ({"plants.upper.volume_at": "end"}, "goes with `polynomial`"),
        ({"plants.upper.delay": "1 h"}, "needs `to`"),
        ({"plants.p": {"reservoir": "upper", "polynomial": {"v q": 1, "q*v": 2}}}, "same term as `v q`"),
        ({"plants.p": {"reservoir": "upper", "polynomial": {"h": 1}}}, "a term in v and q"),
        ({"pumps.p": {"from": "weir", "to": "upper"}}, "either `consumption`"),
        ({"pumps.p": {"from": "weir", "to": "weir", "consumption": 1}}, "expected another"),
        ({"irrigation.r": RULE | {"water": {"canals": ["farm"]}}}, "did you mean `farms`"),
        ({"irrigation.r": RULE | {"water": {"canals": ["farms", "farms"]}}}, "more than once"),
        ({"irrigation.r": RULE | {"water": {}}}, "at least one name"),
        ({"irrigation.r": RULE | {"volume": None}}, "expected a band"),
        ({"irrigation.r": RULE | {"from": "2027-03-02", "until": "2027-03-02"}}, "after `from`"),
        ({"generation_limits.g": {"plants": ["uper"], "max": 1}}, "did you mean `upper`"),
        ({"thermal.gas.cost.quadratic": -1}, "cannot be negative"),
        ({"thermal.gas.cost": "48 USD/MWh"}, "`currency`, EUR"),
        ({"shortage_cost": -1}, "cannot be negative"),
        ({"market": {"max_sale": 1}}, "market.price: is required"),
        ({"solver.metod": "partitioning"}, "did you mean `method`"),
        ({"solver.direction": "newton"}, "`auto`, `truncated-newton` or `quasi-newton`"),
        ({"solver.tolerance": 0}, "between 0 and 1"),
        ({"solver.max_iterations": -1}, "whole number"),
        ({"units.flow": "hm3"}, "expected a unit of flow"),
        ({"units.flow": "hm3/month"}, "expected a unit of flow"),
    ],
)
def test_what_the_model_cannot_use_is_one_mistake(basin, refusal, overrides, words):
    message = refusal(basin, overrides)
    assert words in message and len(message.splitlines()) == 1


def test_a_message_cannot_steer_the_terminal(basin, refusal):
    assert "`\\x1b[2J\\n`" in refusal(basin, {"reservoirs.upper.downstream": "\x1b[2J\n"})


ALIASES = "a0: &a0 [1, 1]\n" + "".join(f"a{n + 1}: &a{n + 1} [{', '.join([f'*a{n}'] * 9)}]\n" for n in range(12))
DEEP_ALIASES = "a0: &a0 [1]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}]\n" for n in range(2000))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (ALIASES, "500,000 values"),
        (DEEP_ALIASES, "32 levels"),
        ("a: " + "[" * 100_000, "32 levels"),
        ("hydrology: {" + ", ".join(f"l{n}: 0.001" for n in range(1000)) + "}", "the limit is 100"),
        ("".join(f"k{n}: 1\n" for n in range(5000)), "... and 950 more"),
        ("#" * 20_000_001, "the limit is 20 MB"),
        ("horizon: {start: 2027-01-01, step: 1 min, count: 1e12}\nreservoirs: {a: {}}", "the limit is 200,000"),
        ("horizon: {start: 2027-01-01, step: 1 year, count: 9000}\nreservoirs: {a: {}}", "500 years"),
        (
            "horizon: {start: 2027-01-01, step: 1 h, count: 200000}\nreservoirs:\n"
            + "".join(f" r{n}:\n" for n in range(26)),
            "200,000 intervals x 26 elements is past the limit",
        ),
        ("reservoirs:\n" + "".join(f" r{n}:\n" for n in range(20_001)), "the limit is 20,000"),
    ],
    ids=range(10),
)
def test_limits(tmp_path, refusal, text, words):
    (tmp_path / "big.yaml").write_text(text)
    assert words in refusal(load, tmp_path / "big.yaml")


@pytest.mark.parametrize(
    ("piece", "count"), [("," * 99 + "\n", 90_000), (",", 20_000), ("\n", 1_200_000), ("x", 2**20)], ids=range(4)
)
def test_the_limits_on_a_series_file(from_file, refusal, piece, count):
    assert "past the limit" in refusal(from_file, "date,flow\n" + piece * count)


def test_a_mapping_that_holds_itself(refusal):
    document = {}
    document["reservoirs"] = document
    assert "past the limits" in refusal(load, document)


def test_ten_years_of_a_medium_basin_are_within_the_limits(shared):
    assert load(shared / "cases/medium-energy.yaml", {"horizon.count": 520}).horizon.count == 520


def test_a_missing_file_is_told_once(basin, refusal):
    message = refusal(basin, {f"reservoirs.{name}.inflow": {"file": "none.csv"} for name in ("upper", "weir")})
    assert message == "override: reservoirs.upper.inflow: none.csv: no such file (so for 1 more series)"
