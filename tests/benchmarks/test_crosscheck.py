import re
from dataclasses import replace

import pytest

from benchmarks.random_basins import random_scenario, random_yaml

pytest.importorskip("casadi", reason="the bench extra is not installed")
from benchmarks import crosscheck

SAMPLE = range(30)
LOCAL_LOSS = 1e-3
"""The most, as a share of the objective's parts, by which our local optimum may be worse than IPOPT's."""


def assert_confirmed(finding, *also):
    kind, detail = finding
    if kind == "worse local optimum":
        assert float(re.match(r"we lose (\S+) to IPOPT", detail)[1]) < LOCAL_LOSS, detail
    else:
        assert kind in ("agree", "better local optimum", *also), detail


@pytest.mark.parametrize("seed", SAMPLE)
def test_ipopt_confirms_our_verdict_and_local_optimum(seed):
    assert_confirmed(crosscheck.check(random_scenario(seed)), "both infeasible")


def test_the_sample_mixes_the_keys():
    text = "".join(map(random_yaml, SAMPLE))
    keys = "hydrology objective safe_volume water_value delay ramp productivity volume_at head_loss consumption canals"
    for key in [*keys.split(), "irrigation", "generation_limits", "market", "shortage_cost", "quadratic"]:
        assert f"{key}:" in text


@pytest.mark.parametrize(("fixed", "kind"), [(1e3, "not a local optimum"), (-1e3, "better than IPOPT's model allows")])
def test_a_wrong_objective_is_noticed(fixed, kind, tmp_path, monkeypatch):
    (tmp_path / "case.yaml").write_text("""
horizon: {start: 2027-01-01, step: 1 h, count: 2}
reservoirs: {a: {volume: {max: 1, initial: 0.1, final: 0}}}
plants: {a: {reservoir: a, flow: {max: 50}, productivity: 1}}
load: 100
thermal: {gas: {cost: {linear: 10, quadratic: 1}}}
""")
    scenario = crosscheck.hydro.load(tmp_path / "case.yaml")
    wrong = crosscheck.hydro.solve(replace(scenario, thermal={"gas": replace(scenario.thermal["gas"], fixed=fixed)}))
    monkeypatch.setattr(crosscheck.hydro, "solve", lambda *_, **__: wrong)
    assert crosscheck.check(scenario).kind == kind


@pytest.mark.parametrize("cold_start", ["phases", "interior"])
@pytest.mark.parametrize("seed", [264, 562, 1379, 5025])
def test_basins_with_a_lopsided_basis_or_an_oscillating_row(seed, cold_start):
    assert_confirmed(crosscheck.check(random_scenario(seed), cold_start=cold_start))
