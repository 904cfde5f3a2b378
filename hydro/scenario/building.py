"""From a tree to a Scenario, or to all of its mistakes at once."""

import dataclasses
from pathlib import Path
from typing import Any

import numpy as np

from hydro.basin.frozen import FrozenMapping, lock_arrays
from hydro.basin.horizon import Horizon
from hydro.basin.units import Units
from hydro.scenario.document import limits
from hydro.scenario.document.errors import Mistake, ScenarioError, listed
from hydro.scenario.document.tree import Branch, Origin
from hydro.scenario.files.library import Library
from hydro.scenario.reading.reader import Reader
from hydro.scenario.reading.series import read_series
from hydro.scenario.scenario import Scenario
from hydro.scenario.schema import ScenarioSpec
from hydro.scenario.sections import SECTIONS
from hydro.scenario.sections.horizon import read_horizon
from hydro.scenario.sections.power.market import read_market
from hydro.scenario.sections.setting import UnitsSpec, read_discount, read_hydrology, read_units
from hydro.scenario.sections.solver import read_solver_options
from hydro.scenario.sections.water.end_value import read_end_value
from hydro.scenario.source import Source, resolve
from hydro.scenario.validation import Validation
from hydro.scenario.values.measures import Measures


def build(tree: Branch, origin: Origin, library: Library, earlier: list[Mistake]) -> Scenario:
    """`earlier` are the mistakes found while the tree was read."""
    _refuse_too_many(tree, origin)
    validation = Validation(tree)
    spec, reader = validation.spec, Reader(tree, origin, library, validation.damaged)
    for key, message in validation.found:
        reader.refuse(key, message)
    if spec is None:
        raise ScenarioError(*earlier, *reader.mistakes)
    with np.errstate(all="ignore"):  # refused values are NaN until the end
        units, horizon = _setting(reader, spec)
        parts = _parts(reader, spec)
        if earlier or reader.mistakes or horizon is None:
            raise ScenarioError(*_in_order([*earlier, *reader.mistakes], library.refusals))
        _warn(reader, spec)
    name = spec.name or Path(origin.name).stem or "scenario"
    scenario = Scenario(
        name=name,
        description=spec.description,
        units=units,
        horizon=horizon,
        hydrology=FrozenMapping(reader.hydrologies),
        objective=spec.objective,
        warnings=tuple(reader.warnings),
        source=Source(tree, origin, library, {"format": 1, "name": name} | resolve(spec, reader.inlined)),
        **parts,
    )
    lock_arrays(scenario)
    return scenario


def _in_order(mistakes: list[Mistake], about_files: set[str]) -> list[Mistake]:
    """By file and line. A series file that is missing or unreadable is told once, not for each key that names it."""
    alike: dict[object, list[Mistake]] = {}
    for mistake in sorted(dict.fromkeys(mistakes), key=lambda mistake: (mistake.file, mistake.line or 0)):
        alike.setdefault(mistake.message if mistake.message in about_files else mistake, []).append(mistake)
    return [
        dataclasses.replace(first, message=f"{first.message} (so for {len(others)} more series)") if others else first
        for first, *others in alike.values()
    ]


def _element_count(tree: Branch) -> int:
    return sum(len(tree[section.key]) for section in SECTIONS if isinstance(tree.get(section.key), dict))


def _refuse_too_many(tree: Branch, origin: Origin) -> None:
    if (count := _element_count(tree)) > limits.ELEMENTS:
        message = f"has {count:,} reservoirs, plants, rules and other elements; the limit is {limits.ELEMENTS:,}"
        raise ScenarioError(Mistake(message, origin.name))


def _setting(reader: Reader, spec: ScenarioSpec) -> tuple[Units, Horizon | None]:
    """Read what everything else depends on, and give it to the reader."""
    if spec.format != 1:
        reader.refuse(("format",), f"this version reads format 1; found {spec.format}")
    for required in ("horizon", "reservoirs"):
        if not getattr(spec, required):
            reader.lacks((required,), "is required")
    units = read_units(reader, spec.units or UnitsSpec(), spec.currency)
    reader.measures = Measures(units, spec.objective)
    if spec.hydrology is not None and len(spec.hydrology) > limits.HYDROLOGIES:
        message = f"has {len(spec.hydrology):,} hydrologies; the limit is {limits.HYDROLOGIES}"
        raise ScenarioError(reader.place(("hydrology",)).mistake(("hydrology",), message))
    if spec.hydrology is not None:
        reader.hydrologies = read_hydrology(reader, spec.hydrology)
    horizon = read_horizon(reader, spec.horizon) if spec.horizon else None
    if horizon is None:
        return units, None
    elements = _element_count(reader.tree)
    hydrologies = len(reader.hydrologies) or 1
    elements += sum(len(limit.plants or spec.plants) for limit in spec.generation_limits.values())
    elements += sum(len(rule.sum) for rule in spec.constraints.values())
    elements += sum(len(reserve.plants or ()) + len(reserve.thermal or ()) for reserve in spec.reserves.values())
    if elements * hydrologies * horizon.count > limits.ELEMENT_INTERVALS:
        size = f"{horizon.count:,} intervals x {elements:,} elements"
        size += f" x {hydrologies:,} hydrologies" if hydrologies > 1 else ""
        reader.refuse(("horizon",), f"{size} is past the limit of {limits.ELEMENT_INTERVALS:,}; use longer steps")
        raise ScenarioError(*reader.mistakes)
    reader.set_horizon(horizon)
    return units, horizon


def _parts(reader: Reader, spec: ScenarioSpec) -> dict[str, Any]:
    """The fields of the Scenario that hold the system."""
    for section in SECTIONS:
        for name in reader.names(section.key):
            if not name.strip():
                reader.refuse((section.key, name), "expected a name before the colon")
        elements = {name: section.read(reader, name, each) for name, each in getattr(spec, section.key).items()}
        reader.parts[section.key] = FrozenMapping({name: each for name, each in elements.items() if each is not None})
    for section in SECTIONS:
        if section.check:
            section.check(reader)
    load = read_series(reader, spec.load, reader.measures.power, ("load",))
    reader.parts["delays"] = spec.delays
    reader.parts["in_transit"] = spec.in_transit
    reader.parts["end_value"] = read_end_value(reader, spec.end_value)
    return reader.parts | {
        "load": sum((area.load for area in reader.parts["areas"].values()), load),
        "discount": read_discount(reader, spec.discount),
        "shortage_cost": reader.optional(spec.shortage_cost, reader.measures.price, ("shortage_cost",)),
        "market": read_market(reader, spec.market, ("market",)) if spec.market else None,
        "solver": FrozenMapping(read_solver_options(reader, spec.solver) if spec.solver else {}),
    }


def _warn(reader: Reader, spec: ScenarioSpec) -> None:
    """Of what is legal but probably not meant."""
    for section in SECTIONS:
        if section.warn:
            for name, element in reader.parts[section.key].items():
                section.warn(reader, element, getattr(spec, section.key)[name])
    _warn_of_objective(reader, spec)


def _warn_of_objective(reader: Reader, spec: ScenarioSpec) -> None:
    of_balance = ("load", "thermal", "market", "shortage_cost", "areas", "lines", "renewables", "reserves")
    given = [name for name in of_balance if name in spec.model_fields_set]
    has_use = any({"load", "market"} & part.model_fields_set for part in (spec, *spec.areas.values()))
    if spec.objective == "energy" and given:
        reader.warn(("objective",), f"`energy` has no power balance, and ignores {listed(given, 'and')}")
    elif spec.objective == "cost" and spec.plants and not has_use:
        reader.warn(
            ("load",), "there is no `load` and no `market`, so power has no use; give one, or `objective: energy`"
        )
