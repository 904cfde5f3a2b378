"""Random basins with one rule overdone: whatever the message advises must be enough, and not much more."""

import numpy as np
import pytest
import yaml

from benchmarks.random_basins import random_yaml


def overdone(seed):
    document, rng = yaml.safe_load(random_yaml(seed)), np.random.default_rng(seed)

    def pick(section):
        parts = list(document.get(section, {}).values())
        return parts[rng.integers(len(parts))] if parts else {}

    lake, plant, canal = pick("reservoirs"), pick("plants"), pick("canals")
    inflow = lake["inflow"]["wet"] if isinstance(lake["inflow"], dict) else lake["inflow"]
    usual, most = float(np.mean(inflow)), float(np.min(plant.get("flow", {}).get("max", 1)))
    match seed % 8:
        case 0:
            lake["outflow"] = {"min": (usual * rng.uniform(2, 9, np.size(inflow))).squeeze().tolist()}
        case 1:
            lake["spill"], lake["outflow"] = {"max": 0.2 * usual}, {"max": 0.4 * usual}
        case 2 if plant:
            plant["flow"] |= {"min": 0.95 * most}
        case 3 if plant:
            plant["flow"] |= {"initial": 1.1 * most, "ramp": most / 5000}
        case 4 if canal:
            document["irrigation"] = {"farms": {"water": {"canals": [*document["canals"]]}, "flow": {"min": usual}}}
        case 5 if plant:
            document["generation_limits"] = {"floor": {"min": 1.5 * most}}
        case 6 if document.get("load"):
            document.pop("market", None), document.pop("shortage_cost", None)
            power = float(np.mean(document["load"])) * rng.uniform(0.3, 1)
            document["thermal"] = {"coal": {"power": {"min": power * (seed % 16 < 8), "max": power}, "cost": 30}}
        case _:
            lake["outflow"] = {"min": 4 * usual, "ramp": usual / 100, "initial": 5 * usual}
    return document


@pytest.mark.parametrize("first", range(0, 96, 16))
def test_each_move_is_enough_and_nine_tenths_are_not(case, first):
    cases = [case(overdone(seed)) for seed in range(first, first + 16)]
    single = [each for each in cases if each.status == "infeasible" and each.is_single]
    assert sum(len(each.moves) for each in single) >= 4
    for each in single:
        assert "cut short" not in each.text
        each.check_moves()
