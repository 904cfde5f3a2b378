"""Whether a saved member answers the question that is now asked."""

import hashlib
import json
from pathlib import Path

import numpy as np

import hydro
from hydro.basin.machines import HeadPower
from hydro.scenario import Scenario, ScenarioError, to_document
from hydro.schedule import Schedule, read
from hydro.schedule.storage.folder import SUMMARY
from hydro.schedule.storage.released import is_released


def fingerprint(scenario: Scenario, *others: str) -> str:
    """Changes with any figure that a solve reads, those from series files too, and with the program's version.

    `others` name anything else that bears on the answer, such as a policy.
    """
    document = to_document(scenario)
    if _delays_fit(scenario):
        document.pop("delays", None)
    return hashlib.sha256(json.dumps([hydro.__version__, document, *others]).encode()).hexdigest()


def released_fingerprint(folder: Path) -> str | None:
    """Today's fingerprint of an optimal member that version 0.1.0 saved, if its optimum still stands.

    Its scenario is upgraded as it is read, so the fingerprint differs wherever the rules for delays or for dated bounds
    on volume bear on it. The other corrections are looked for here.
    """
    try:
        schedule = read(folder) if is_released(json.loads((folder / SUMMARY).read_bytes())) else None
    except (OSError, ValueError, ScenarioError):
        return None
    return fingerprint(schedule.scenario) if schedule is not None and _still_optimal(schedule) else None


def _still_optimal(schedule: Schedule) -> bool:
    """That version let a turbine run at a negative head, and could stop far from the best on an efficiency curve."""
    formulas = [plant.formula for plant in schedule.scenario.plants.values()]
    curved = any(isinstance(formula, HeadPower) and not formula.efficiency.is_constant for formula in formulas)
    return not curved and not (schedule.plants["head"] < 0).any()


def _delays_fit(scenario: Scenario) -> bool:
    """Whether every delay is a whole number of equal steps, so that `delays` makes no difference."""
    sections = (scenario.reservoirs, scenario.plants, scenario.canals)
    delays = np.array([part.route.delay for parts in sections for part in parts.values() if part.route is not None])
    hours = scenario.horizon.hours
    return not delays.any() or bool((hours == hours[0]).all() and not (delays % hours[0]).any())
