"""From a tree to a Scenario, or to all of its mistakes at once."""

import dataclasses
import math
from pathlib import Path
from typing import Any

import numpy as np

from hydro.scenario import limits
from hydro.scenario.bands import read_band, read_bound
from hydro.scenario.basin import Market, ThermalUnit, Unit, Units
from hydro.scenario.cautions import add_cautions
from hydro.scenario.errors import Mistake, ScenarioError, UnreadableError, figure, shown
from hydro.scenario.files.library import Library
from hydro.scenario.frozen import FrozenMapping, lock_arrays
from hydro.scenario.horizon import Horizon
from hydro.scenario.machines import read_plant, read_pump
from hydro.scenario.measures import Measures
from hydro.scenario.reader import Reader
from hydro.scenario.rules import read_generation_limit, read_irrigation
from hydro.scenario.scenario import Scenario
from hydro.scenario.schema import CostSpec, MarketSpec, ScenarioSpec, SeriesSpec, SolverSpec, ThermalSpec, UnitsSpec
from hydro.scenario.series import read_series
from hydro.scenario.source import Source, resolve
from hydro.scenario.steps import read_horizon
from hydro.scenario.tree import SECTIONS, Branch, Origin
from hydro.scenario.units import CUMEC, HM3, METRE, parse_unit
from hydro.scenario.validation import Validation
from hydro.scenario.water import read_canal, read_reservoir, refuse_loops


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
        add_cautions(reader, spec, parts["reservoirs"], parts["plants"], parts["canals"], parts["pumps"])
    name = spec.name or Path(origin.name).stem or "scenario"
    scenario = Scenario(
        name=name,
        description=spec.description,
        units=units,
        horizon=horizon,
        hydrology=FrozenMapping(reader.levels),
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
    return sum(len(tree[section]) for section in SECTIONS if isinstance(tree.get(section), dict))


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
    units = _units(reader, spec.units or UnitsSpec(), spec.currency)
    reader.measures = Measures(units, spec.objective)
    if spec.hydrology is not None and len(spec.hydrology) > limits.LEVELS:
        message = f"has {len(spec.hydrology):,} levels; the limit is {limits.LEVELS}"
        raise ScenarioError(reader.place(("hydrology",)).mistake(("hydrology",), message))
    if spec.hydrology is not None:
        reader.levels = _hydrology(reader, spec.hydrology)
    horizon = read_horizon(reader, spec.horizon) if spec.horizon else None
    if horizon is None:
        return units, None
    elements, levels = _element_count(reader.tree), len(reader.levels) or 1
    elements += sum(len(limit.plants or spec.plants) for limit in spec.generation_limits.values())
    if elements * levels * horizon.count > limits.ELEMENT_INTERVALS:
        size = f"{horizon.count:,} intervals x {elements:,} elements" + (f" x {levels:,} levels" if levels > 1 else "")
        reader.refuse(("horizon",), f"{size} is past the limit of {limits.ELEMENT_INTERVALS:,}; use longer steps")
        raise ScenarioError(*reader.mistakes)
    reader.set_horizon(horizon)
    return units, horizon


def _units(reader: Reader, spec: UnitsSpec, currency: str) -> Units:
    chosen = {}
    for name, inside, examples in (
        ("volume", HM3, "`hm3`, `acre-ft` or `1e4 m3`"),
        ("flow", CUMEC, "`m3/s`, `cfs` or `hm3/day`"),
        ("level", METRE, "`m` or `ft`"),
    ):
        label = getattr(spec, name).strip()
        chosen[name] = Unit(label, 1.0)
        with reader.at("units", name):
            size = parse_unit(label, currency)
            if size.dimensions != inside.dimensions:
                raise UnreadableError(f"expected a unit of {name}, such as {examples}; found {shown(label)}")
            chosen[name] = Unit(label, size.factor / inside.factor)
    return Units(currency=currency, **chosen)


def _hydrology(reader: Reader, written: dict[str, float | str]) -> dict[str, float]:
    levels = {}
    for name, amount in written.items():
        key = ("hydrology", name)
        levels[name] = reader.number(amount, reader.measures.fraction, key)
        if levels[name] <= 0:
            reader.refuse(key, f"expected a probability above 0; found {shown(amount)}")
        if name in SeriesSpec.model_fields or not name.strip():
            reader.refuse(key, f"{shown(name)} cannot name a level, for it could be taken for a key of a series")
    total = sum(levels.values())
    if abs(total - 1) > 1e-6:
        advice = "; write them as fractions, or with `%`" if abs(total - 100) < 1e-4 else ""
        reader.lacks(("hydrology",), f"the probabilities add up to {figure(total)}; expected 1{advice}")
    return levels


def _parts(reader: Reader, spec: ScenarioSpec) -> dict[str, Any]:
    measures = reader.measures
    for section in SECTIONS:
        for name in reader.names(section):
            if not name.strip():
                reader.refuse((section, name), "expected a name before the colon")
    lakes = {name: read_reservoir(reader, name, each) for name, each in spec.reservoirs.items()}
    refuse_loops(reader, lakes)
    rules = {name: read_irrigation(reader, name, each) for name, each in spec.irrigation.items()}
    parts = {
        "reservoirs": lakes,
        "plants": {name: read_plant(reader, name, each, lakes) for name, each in spec.plants.items()},
        "pumps": {name: read_pump(reader, name, each, lakes) for name, each in spec.pumps.items()},
        "canals": {name: read_canal(reader, name, each) for name, each in spec.canals.items()},
        "irrigation": {name: rule for name, rule in rules.items() if rule is not None},
        "generation_limits": {
            name: read_generation_limit(reader, name, each) for name, each in spec.generation_limits.items()
        },
        "load": read_series(reader, spec.load, measures.power, ("load",)),
        "thermal": {name: _thermal_unit(reader, name, each) for name, each in spec.thermal.items()},
        "shortage_cost": reader.optional(spec.shortage_cost, measures.price, ("shortage_cost",)),
        "market": _market(reader, spec.market) if spec.market else None,
        "solver": _solver_options(reader, spec.solver) if spec.solver else {},
    }
    return {key: FrozenMapping(part) if isinstance(part, dict) else part for key, part in parts.items()}


def _thermal_unit(reader: Reader, name: str, spec: ThermalSpec) -> ThermalUnit:
    key, measures, cost = ("thermal", name, "cost"), reader.measures, spec.cost
    power = read_band(reader, spec.power, measures.power, ("thermal", name, "power"))
    if not isinstance(cost, CostSpec):
        return ThermalUnit(name, power, 0.0, read_series(reader, cost, measures.price, key), 0.0)
    if not cost.model_fields_set:
        reader.lacks(key, "expected a cost per MWh, or `fixed`, `linear` and `quadratic`")
    return ThermalUnit(
        name=name,
        power=power,
        fixed=reader.number(cost.fixed or 0.0, measures.fixed_cost, (*key, "fixed")),
        linear=read_series(reader, cost.linear, measures.price, (*key, "linear")),
        quadratic=reader.optional(cost.quadratic, measures.quadratic_cost, (*key, "quadratic")) or 0.0,
    )


def _market(reader: Reader, spec: MarketSpec) -> Market:
    purchase, sale = (
        read_bound(reader, getattr(spec, name), reader.measures.power, ("market", name), 0.0, math.inf)
        for name in ("max_purchase", "max_sale")
    )
    return Market(read_series(reader, spec.price, reader.measures.price, ("market", "price")), purchase, sale)


def _solver_options(reader: Reader, spec: SolverSpec) -> dict[str, Any]:
    options = {name: value for name, value in spec if value is not None}
    if spec.time_limit is not None:
        options["time_limit"] = reader.optional(spec.time_limit, reader.measures.seconds, ("solver", "time_limit"))
    if spec.tolerance is not None and not 0 < spec.tolerance < 1:
        reader.refuse(("solver", "tolerance"), f"expected a number between 0 and 1; found {shown(spec.tolerance)}")
    return options
