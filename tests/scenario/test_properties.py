"""Properties that hold for any input. Examples are drawn from a fixed seed."""

import copy
import datetime
import io
import json
from collections import Counter

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from pytest import approx

import hydro
from hydro.scenario import ScenarioError, describe, from_document, load, starter_text, to_document
from hydro.scenario.capacity import capacity_shortfall

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def seeded(examples):
    return settings(
        max_examples=examples, derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
    )


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("properties")


STEPS = st.lists(
    st.fixed_dictionaries(
        {"step": st.sampled_from(["15 min", "1 h", "7 h", "1 day", "1 week", "1 month"]), "count": st.integers(1, 3)}
    ),
    min_size=1,
    max_size=3,
)


@seeded(30)
@given(
    STEPS, st.dates(datetime.date(2023, 1, 1), datetime.date(2025, 1, 1)), st.sampled_from(["5h", "D", "MS"]), st.data()
)
def test_resampling_keeps_volume_and_energy(folder, steps, start, spacing, data):
    """Each form's total equals a sum over quarter hours, worked out with pandas."""
    zone = data.draw(st.sampled_from([None, "Europe/Oslo", "America/New_York"]))
    horizon = {"start": start, "steps": steps, "timezone": zone}
    edges = load({"horizon": horizon, "reservoirs": {"a": {}}}).horizon.edges
    times = pd.date_range(start.replace(day=1), start + datetime.timedelta(350), freq=spacing, tz=zone)
    values = np.random.default_rng(data.draw(st.integers(0, 99))).uniform(0, 100, len(times))
    pd.Series(values, times).to_csv(folder / "series.csv")
    quarters = pd.date_range(edges[0], edges[-1], freq="15min", inclusive="left")
    held = values[times.searchsorted(quarters, side="right") - 1]
    lakes = {
        "file": {"inflow": {"file": folder / "series.csv"}},
        "changes": {"inflow": {"changes": dict(zip(times[:40], values[:40], strict=True))}},
        "monthly": {"inflow": {"monthly": values[:12]}},
    }
    expected = {
        "file": held.sum(),
        "changes": values[times[:40].searchsorted(quarters, side="right") - 1].sum(),
        "monthly": values[quarters.month - 1].sum(),
    }
    scenario = load({"horizon": horizon, "reservoirs": lakes, "load": pd.Series(values, times)})
    for name, lake in scenario.reservoirs.items():
        assert lake.inflow[0] @ scenario.horizon.hours == approx(expected[name] / 4, rel=1e-12)
    assert scenario.load @ scenario.horizon.hours == approx(held.sum() / 4, rel=1e-12)


VOLUMES = {"hm3": 1, "m3": 1e-6, "1e4 m3": 0.01, "acre-ft": 43560 * 0.3048**3 / 1e6, "km³": 1e3}
FLOWS = {"m3/s": 1, "cfs": 0.3048**3, "l/s": 1e-3, "hm3/day": 1e6 / 86400, "1e4 m3/h": 1e4 / 3600}
LEVELS = {"m": 1, "ft": 0.3048}


def in_units(volume, flow, level):
    """One basin, with every key that has a unit, in plain numbers of the given units."""
    v, q, h = 1 / VOLUMES[volume], 1 / FLOWS[flow], 1 / LEVELS[level]
    upper = {
        "volume": {"min": 20 * v, "max": 165 * v, "initial": 110 * v, "final": {"min": 60 * v}},
        "safe_volume": {"max": 105 * v, "penalty": 3 / v},
        "water_value": {"points": [[20 * v, 22000 / v], [165 * v, 12000 / v]]},
        "level": {"polynomial": [390 * h, 0.3 * h / v, -0.0006 * h / v**2]},
        "inflow": [18 * q, 45 * q, 30 * q, 10 * q],
        "downstream": "weir",
        "delay": "1 week",
        "prior_flow": 9 * q,
        "spill": {"cost": 10 / v},
    }
    plant = {
        "reservoir": "upper",
        "flow": {"max": 70 * q, "ramp": 0.05 * q, "initial": 20 * q},
        "efficiency": {"points": [[0, 0.9], [70 * q, 0.85]]},
        "tailrace": {"polynomial": [340 * h, 0.02 * h / q]},
        "head_loss": {"polynomial": [0, 0, 0.0005 * h / q**2]},
    }
    return {
        "units": {"volume": volume, "flow": flow, "level": level},
        "horizon": {"start": "2027-03-01", "step": "1 week", "count": 4},
        "reservoirs": {"upper": upper, "weir": {"outflow": {"min": 8 * q, "penalty": 5e4 / v}}},
        "plants": {
            "upper": plant,
            "weir": {"reservoir": "weir", "flow": {"max": 35 * q}, "polynomial": {"q": 0.2 / q, "q^2": -0.001 / q**2}},
        },
        "canals": {"farms": {"from": "weir", "flow": {"max": 6 * q}, "value": 900 / v}},
        "irrigation": {"duty": {"water": {"canals": ["farms"]}, "volume": {"min": 5 * v}}},
        "load": [210, 180, 250, 200],
        "thermal": {"gas": {"cost": {"linear": 48, "quadratic": 0.09}}},
    }


@seeded(10)
@given(st.sampled_from(list(VOLUMES)), st.sampled_from(list(FLOWS)), st.sampled_from(list(LEVELS)))
def test_changing_units_changes_no_schedule(volume, flow, level):
    plain, other = (hydro.solve(load(in_units(*units))) for units in (("hm3", "m3/s", "m"), (volume, flow, level)))
    assert plain.status == other.status == "optimal"
    assert other.objective == approx(plain.objective, rel=1e-9)
    assert other.plants.flow.to_numpy() * FLOWS[flow] == approx(plain.plants.flow.to_numpy(), abs=1e-3)
    assert other.reservoirs.volume_end.to_numpy() * VOLUMES[volume] == approx(
        plain.reservoirs.volume_end.to_numpy(), abs=1e-3
    )


def outcome(source):
    """Load, and use what loads in every way that needs no solver."""
    try:
        scenario = load(source)
    except ScenarioError as error:
        assert error.mistakes and str(error)
        return "refused"
    describe(scenario), capacity_shortfall(scenario)
    assert from_document(json.loads(json.dumps(to_document(scenario), allow_nan=False))).warnings == scenario.warnings
    assert np.isfinite([scenario.load, *(lake.inflow[0] for lake in scenario.reservoirs.values())]).all()
    return "loaded"


def places(node):
    for key, value in node.items() if isinstance(node, dict) else enumerate(node) if isinstance(node, list) else ():
        yield node, key
        yield from places(value)


ODD_VALUES = [
    *(None, True, 0, -1, 0.5, 1e-300, 1e14, 1e25, 10**400, float("nan"), "", "x", "\0", "sea", "upper", "weir"),
    *("initial", "downstream", "hydrology", "402 m", "5 %", "3 h", "1 hm3/month", "2027-03-09", "9999-12-31 24:00"),
    *([], [[]], [1, 2, 3, 4], [[1, 2], [1, 3]], ["a", None], {}, {"min": 5, "max": 1}, {"file": "."}, {"dry": 1}),
    *({"polynomial": [1e29, -1e29, 1e-200]}, {"points": [[0, 1], [1e-200, 2]]}, {"changes": {"2020-01-01": "1 x"}}),
]
ODD_KEYS = ["", "to", "min", "unit", "file", "values", "quantile", "hydrology", "extends", "timezone", "steps", "final"]


def mutate_document(random):
    document = in_units("hm3", "m3/s", "m")
    document["pumps"] = {"back": {"from": "weir", "to": "upper", "consumption": 2}}
    document["generation_limits"] = {"all": {"plants": ["upper"], "max": {"repeat": [40]}, "penalty": 9}}
    document["thermal"]["gas"]["power"] = {"max": 190}
    for _ in range(random.choice([1, 1, 1, 2, 3])):
        (node, key), (other, other_key) = random.choices(list(places(document)), k=2)
        value = copy.deepcopy(random.choice([*ODD_VALUES, *[other[other_key]] * 9]))
        if isinstance(node[key], float) and random.random() < 0.7:
            value = node[key] * random.choice([0, -1, 1e-9, 0.5, 2, 1e6, 1e12])
        elif isinstance(node, dict) and random.random() < 0.3:
            key = random.choice([*ODD_KEYS, other_key])
        node[key] = value
    return document


PIECES = [
    *(bytes([byte]) for byte in b"\0\t\n\r \"#&'*,-./019:;<>?[]e{|}\xe9\xff"),
    b"24:00",
    b"+01:00",
    b"null",
    b"99999",
]


def mutate_bytes(content, random):
    for _ in range(random.randint(1, 4)):
        at, other = random.randrange(len(content) + 1), random.randrange(len(content) + 1)
        insert = random.choice([b"", content[other : other + random.choice([1, 9, 30])], *random.choices(PIECES, k=4)])
        content = content[:at] + insert + content[at + random.choice([0, 0, 1, 1, 5, 40]) :]
    return content


def sample_workbook():
    book = openpyxl.Workbook()
    for row in [["date", "flow"], *([datetime.datetime(2025, 10, day), day] for day in (25, 26, 27))]:
        book.active.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


SERIES_FILES = [
    b"date,flow\n2025-10-25,1.5\n2025-10-26,2\n2025-10-27,3\n",
    b"# note\nTitle\n\nFecha;flow (m3/s);b\n;m3/s;x\n25.10.2025;1.234,5;1\n26.10.2025;2;2\n27.10.2025;3,5;3\n",
    b"Date\tHour\tflow\n" + b"".join(b"10/26/25\t%d\t5\n" % hour for hour in range(1, 26)),
    b'"Time (UTC)","flow"\n"25.10.2025 00:00 - 26.10.2025 12:00","1"\n"26.10.2025 12:00 - 28.10.2025 00:00","2"\n',
    b"year month flow\n2025 9 1\n2025 Oct 2\n2025 11 3\n",
    b"time,flow\n2025-10-25T00:00Z,1\n2025-10-26T00:00Z,1\n2025-10-27T00:00Z,1\n",
    b"date,flow\n45955,1\n45956,2\n45957,3\n",
    sample_workbook(),
]


def mutate_series_file(random, folder):
    (folder / "flows.csv").write_bytes(mutate_bytes(random.choice(SERIES_FILES), random))
    keys = random.choice([{}, {}, {}, {"stamps": "end"}, {"column": None}, {"year": 2024}, {"quantile": 0.5}])
    horizon = {"start": "2025-10-26", "step": "6 h", "count": 4, "timezone": random.choice([None, "Europe/Oslo"])}
    return {
        "horizon": horizon,
        "reservoirs": {"a": {"inflow": {"file": folder / "flows.csv", "column": "flow"} | keys}},
    }


def mutate_scenario_file(random, folder):
    text = "\n".join(line.partition("#")[0].rstrip() for line in starter_text().splitlines())
    (folder / "basin.yaml").write_bytes(mutate_bytes(text.encode(), random))
    return folder / "basin.yaml"


@pytest.mark.parametrize(
    "mutate", [lambda random, _: mutate_document(random), mutate_scenario_file, mutate_series_file]
)
def test_mutated_input_gives_a_scenario_or_a_scenario_error(folder, mutate):
    outcomes = Counter()

    @seeded(200)
    @given(st.randoms(use_true_random=True))
    def check(random):
        outcomes[outcome(mutate(random, folder))] += 1

    check()
    assert outcomes["loaded"] and outcomes["refused"]
