"""One small basin for each power formula."""

import pytest

import hydro
from hydro.model.formulation import formulate

TABLE = {"points": [[0, 380], [20, 395], [80, 412], [170, 424]]}
CUBIC = {"polynomial": [300, 0.4, -2e-3, 5e-6]}
HILL = {"points": [[0, 0.7], [30, 0.88], [60, 0.92], [100, 0.85]]}
LOSS = {"polynomial": [0.1, 0.01, 5e-4]}
TAILRACE = {"points": [[0, 340], [50, 342], [150, 344], [400, 346]]}
TERMS = {"const": -5, "q": 1, "v": 0.1, "v q": 3e-3, "v^2": -4e-4, "q^2": -2e-3, "v^2 q^3": 1e-9}

PLANTS = {
    "head": {"efficiency": 0.9, "tailrace": 340},
    "efficiency curve": {"efficiency": HILL, "tailrace": 340},
    "head loss": {"efficiency": 0.9, "tailrace": 340, "head_loss": LOSS},
    "tailrace table": {"efficiency": HILL, "tailrace": TAILRACE, "head_loss": LOSS},
    "tailrace polynomial": {"efficiency": 0.9, "tailrace": {"polynomial": [340, 0.05, -2.5e-4]}},
    "own tailrace": {"efficiency": HILL, "tailrace": TAILRACE, "to": "lower"},
    "tailrace downstream": {"efficiency": HILL, "tailrace": "downstream", "head_loss": LOSS},
    "productivity curve": {"productivity": {"points": [[380, 0.3], [400, 0.55], [412, 0.62], [425, 0.8]]}},
    **{f"polynomial at {when}": {"polynomial": TERMS, "volume_at": when} for when in ("start", "mean", "end")},
}
PUMP = {"pumps": {"lift": {"from": "lower", "to": "upper", "flow": {"max": 40}, "efficiency": 0.8}}}
WORTH = {"reservoirs.upper.water_value": {"points": [[0, 9000], [60, 7000], [170, 1000]]}}

FORMULAS = {name: {"plants.main": {"reservoir": "upper", "flow": {"max": 90}} | keys} for name, keys in PLANTS.items()}
FORMULAS |= {"pump": PUMP, "water value": WORTH, "all": FORMULAS["tailrace downstream"] | PUMP | WORTH}

SETTINGS = {
    "cost": {"load": 150, "thermal": {"gas": {"cost": {"linear": 40, "quadratic": 0.1}}}},
    "energy with levels": {
        "objective": "energy",
        "hydrology": {"dry": 0.2, "normal": 0.5, "wet": 0.3},
        "reservoirs.upper.inflow": {"dry": 20, "normal": 30, "wet": 50},
    },
}

BASIN = {
    "horizon": {"start": "2027-03-01", "steps": [{"step": "1 day", "count": 2}, {"step": "1 week", "count": 1}]},
    "reservoirs": {
        "upper": {
            "volume": {"min": 10, "max": 165, "initial": 110},
            "safe_volume": {"min": 40, "max": 140, "penalty": 5},  # a volume is then a sum of three arcs
            "level": TABLE,
            "inflow": 30,
            "downstream": "lower",
        },
        "lower": {"volume": {"max": 90, "initial": 35}, "level": CUBIC},
    },
    "plants": {"beside": {"reservoir": "upper", "flow": {"max": 20}, "productivity": 0.5}},
    "generation_limits": {"all": {"min": 5, "max": 80}},
}


@pytest.fixture(scope="session", params=SETTINGS)
def setting(request):
    return SETTINGS[request.param]


@pytest.fixture(scope="session", params=FORMULAS)
def model(request, setting):
    return formulate(hydro.load(BASIN, setting | FORMULAS[request.param]))
