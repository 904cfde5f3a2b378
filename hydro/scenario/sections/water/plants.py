"""`plants`."""

import math
import re
import unicodedata
from collections.abc import Iterator, Mapping
from typing import Annotated, Literal

import numpy as np

from hydro.basin.curves import Curve
from hydro.basin.frozen import FrozenMapping
from hydro.basin.machines import HeadPower, Plant, PolynomialPower, ProductivityPower
from hydro.basin.water import Reservoir, Route
from hydro.scenario.document import limits
from hydro.scenario.document.errors import Key, UnreadableError, figure, listed, shown
from hydro.scenario.reading.bands import BandSpec, read_band
from hydro.scenario.reading.curves import CurveSpec, CurveValue, read_curve
from hydro.scenario.reading.facts import Facts, span
from hydro.scenario.reading.fields import Name, Number, choice
from hydro.scenario.reading.reader import Reader
from hydro.scenario.reading.section import Section
from hydro.scenario.reading.series import Series, read_series
from hydro.scenario.sections.commitment import CommitmentSpec, describe_commitment, read_commitment, warn_of_commitment
from hydro.scenario.sections.power.areas import read_area_of
from hydro.scenario.sections.water.outlets import (
    IntakeSpec,
    describe_capacity,
    has_level,
    read_outlet,
    warn_of_averaging,
    warn_of_outlet,
)
from hydro.scenario.sections.water.ranges import surface_range
from hydro.scenario.sections.water.routes import RouteSpec, read_route, warn_of_delay
from hydro.scenario.values import shapes
from hydro.scenario.values.measures import Measure

Formula = HeadPower | ProductivityPower | PolynomialPower


_FORMULAS = {"efficiency": ("tailrace", "head_loss"), "productivity": (), "polynomial": ("volume_at",)}


class PlantSpec(RouteSpec):
    reservoir: Name
    flow: IntakeSpec | None = None
    power: BandSpec | None = None
    to: Name | None = None
    efficiency: CurveValue = None
    """A fraction, or a curve of the plant's flow."""
    tailrace: CurveValue = None
    """A level, a curve of the outflow, or `downstream`."""
    head_loss: CurveValue = None
    productivity: CurveValue = None
    """MW per unit of flow: a number, or a curve of the surface."""
    polynomial: dict[str, Number] | None = None
    """MW as terms in volume and flow, such as {const: -50, q: 10, v q: 0.03}."""
    volume_at: Annotated[Literal["mean", "start", "end"], choice] | None = None
    area: Name | None = None
    cost: Series = None
    """Per MWh generated."""
    commitment: CommitmentSpec | None = None


def _read(reader: Reader, name: str, spec: PlantSpec) -> Plant:
    key, measures = ("plants", name), reader.measures
    reader.refer(spec.reservoir, "reservoirs", (*key, "reservoir"))
    reservoirs = reader.parts["reservoirs"]
    route = power = None
    if spec.to is not None:
        route = read_route(reader, spec, spec.to, (*key, "to"))
        if spec.to == spec.reservoir:
            reader.refuse((*key, "to"), "is the plant's own reservoir; expected another, or `sea`")
    for needless in ("delay", "prior_flow"):
        if spec.to is None and getattr(spec, needless) is not None:
            reader.lacks((*key, needless), f"needs `to`; without it the water takes the reservoir's `{needless}`")
    if spec.power is not None:
        power = read_band(reader, spec.power, measures.power, (*key, "power"), -math.inf)
    flow = read_outlet(reader, spec.flow, spec.reservoir, has_level(reader, spec.reservoir), (*key, "flow"))
    return Plant(
        name=name,
        reservoir=spec.reservoir,
        flow=flow,
        power=power,
        route=route,
        formula=_formula(reader, spec, route, reservoirs, key),
        area=read_area_of(reader, spec.area, key),
        cost=None if spec.cost is None else read_series(reader, spec.cost, measures.per_energy, (*key, "cost")),
        commitment=read_commitment(reader, spec.commitment, flow, (*key, "flow")),
    )


def _formula(
    reader: Reader, spec: PlantSpec, route: Route | None, reservoirs: Mapping[str, Reservoir], key: Key
) -> Formula:
    given = [name for name in _FORMULAS if getattr(spec, name) is not None]
    if len(given) != 1:
        found = f"; found {listed(given, 'and')}" if given else ""
        reader.lacks(key, f"expected one of `efficiency` (with `tailrace`), `productivity` and `polynomial`{found}")
        return ProductivityPower(shapes.polynomial([math.nan]))
    for owner, companions in _FORMULAS.items():
        for companion in companions:
            if owner not in given and getattr(spec, companion) is not None:
                reader.lacks((*key, companion), f"goes with `{owner}`, not with `{given[0]}`")
    if spec.polynomial is not None:
        return PolynomialPower(_terms(reader, spec.polynomial, (*key, "polynomial")), spec.volume_at or "mean")
    if spec.efficiency is not None:
        return _head_power(reader, spec, route, reservoirs, key)
    key, measures = (*key, "productivity"), reader.measures
    productivity = read_curve(reader, spec.productivity, measures.level, measures.productivity, key)
    if not productivity.is_constant:
        need_level(reader, spec.reservoir, reservoirs, key)
    elif productivity.coefficients[0, 0] < 0:
        reader.refuse(key, "cannot be negative; a machine that takes power belongs in `pumps`")
    return ProductivityPower(productivity)


def _head_power(
    reader: Reader, spec: PlantSpec, route: Route | None, reservoirs: Mapping[str, Reservoir], key: Key
) -> HeadPower:
    measures = reader.measures
    need_level(reader, spec.reservoir, reservoirs, (*key, "efficiency"))
    efficiency = read_curve(reader, spec.efficiency, measures.flow, measures.fraction, (*key, "efficiency"))
    if efficiency.is_constant or len(efficiency.breaks):
        written = efficiency.coefficients[:, 0]
        check_efficiency(reader, written.min() if written.min() < 0 else written.max(), (*key, "efficiency"))
    head_loss = read_curve(reader, spec.head_loss or 0.0, measures.flow, measures.level, (*key, "head_loss"))
    if head_loss.is_constant and head_loss.coefficients[0, 0] < 0:
        reader.refuse((*key, "head_loss"), "cannot be negative: it is taken off the head")
    tailrace: Curve | None = None
    if spec.tailrace is None:
        reader.lacks(key, "`efficiency` needs a `tailrace`: a level, a curve of the outflow, or `downstream`")
    elif spec.tailrace != "downstream":
        tailrace = read_curve(reader, spec.tailrace, measures.flow, measures.level, (*key, "tailrace"))
        if isinstance(spec.tailrace, CurveSpec) and spec.tailrace.polynomial is not None:
            tailrace = shapes.held_flat_past_peak(tailrace)
    elif spec.reservoir in reservoirs:
        receiver = (route or reservoirs[spec.reservoir].route).to
        if receiver is not None:
            need_level(reader, receiver, reservoirs, (*key, "tailrace"))
        elif not reader.is_damaged(key):
            message = "`downstream` needs a receiving reservoir, and this water goes to the sea; give a level"
            reader.lacks((*key, "tailrace"), message, within=("reservoirs", spec.reservoir))
    return HeadPower(efficiency, tailrace, head_loss)


def need_level(reader: Reader, name: str, reservoirs: Mapping[str, Reservoir], key: Key) -> None:
    if name in reservoirs and reservoirs[name].level is None:
        message = f"needs the surface of {shown(name)}; give that reservoir a `level`"
        reader.lacks(key, message, within=("reservoirs", name, "level"))


def check_efficiency(reader: Reader, value: float, key: Key) -> None:
    if 1 < value <= 100:
        meant = f"did you mean `{figure(value / 100)}` or `{figure(value)} %`?"
        reader.refuse(key, f"expected a fraction of at most 1; found {figure(value)}; {meant}")
    elif value <= 0 or value > 1:
        reader.refuse(key, f"expected a fraction above 0 and at most 1; found {figure(value)}")


def _terms(reader: Reader, written: Mapping[str, float], key: Key) -> Mapping[tuple[int, int], float]:
    volume, flow = np.float64(reader.measures.volume.plain), np.float64(reader.measures.flow.plain)
    terms: dict[tuple[int, int], float] = {}
    names: dict[tuple[int, int], str] = {}
    for term, coefficient in written.items():
        with reader.at(*key, term):
            i, j = powers = _powers(term)
            if names.setdefault(powers, term) != term:
                raise UnreadableError(f"is the same term as {shown(names[powers])}")
            terms[powers] = float(coefficient / (volume**i * flow**j))
            if not math.isfinite(terms[powers]):
                raise UnreadableError("is too large to compute with")
    if not written:
        reader.lacks(key, "expected terms such as `{const: -50, q: 10, v q: 0.03}`")
    return FrozenMapping(terms)


def _powers(term: str) -> tuple[int, int]:
    """The powers of v and q in a term such as `v^2 q`."""
    spelt = re.sub(r"[\s*^·]", "", unicodedata.normalize("NFKC", term).lower())
    if spelt in ("const", "constant", "1"):
        return 0, 0
    if not re.fullmatch(r"(?:[vq]\d{0,2})+", spelt):
        raise UnreadableError("expected `const`, or a term in v and q such as `q`, `v q` or `v^2`")
    i, j = (sum(int(power or 1) for power in re.findall(letter + r"(\d*)", spelt)) for letter in "vq")
    if max(i, j) > limits.DEGREE:
        raise UnreadableError(f"has a power above the limit of {limits.DEGREE}")
    return i, j


def _warn(reader: Reader, plant: Plant, spec: PlantSpec) -> None:
    key, lake = ("plants", plant.name), reader.parts["reservoirs"][plant.reservoir]
    _warn_of_formula(reader, plant)
    warn_of_outlet(reader, plant.flow, spec.flow, lake, (*key, "flow"))
    if plant.power is not None and spec.power is not None:
        warn_of_averaging(reader, plant.power, spec.power.max, reader.measures.power, lake, (*key, "power", "max"))
    has_min = plant.flow.min.any() or (plant.power is not None and (plant.power.min > 0).any())
    warn_of_commitment(reader, plant.commitment, not has_min, ("plants", plant.name))
    if plant.route is not None:
        warn_of_delay(reader, plant.route, spec, key)


def _tailrace_reach(reader: Reader, plant: Plant) -> float:
    """The greatest flow at which the plant's tailrace can be read."""
    if plant.route:
        return float(plant.flow.max.max())
    lake = reader.parts["reservoirs"][plant.reservoir]
    beside = [other for other in reader.parts["plants"].values() if other.reservoir == lake.name and not other.route]
    reach = float(lake.spill.max.max() + sum(other.flow.max.max() for other in beside))
    is_capped = lake.outflow is not None and lake.outflow.penalty is None
    return min(reach, float(lake.outflow.max.max())) if is_capped else reach


def _warn_of_formula(reader: Reader, plant: Plant) -> None:
    reservoirs = reader.parts["reservoirs"]
    key, formula, lake = ("plants", plant.name), plant.formula, reservoirs[plant.reservoir]
    flow, height = reader.measures.flow.show, reader.measures.level.show
    most = float(plant.flow.max.max())
    has_no_limit = plant.flow.capacity is None and np.isinf(plant.flow.max).all()
    if has_no_limit and (plant.power is None or np.isinf(plant.power.max).all()):
        reader.warn(key, "has no `max` on its `flow` or its `power`, so its turbines take any flow")
    if isinstance(formula, PolynomialPower) and lake.storage is None and any(i for i, _ in formula.terms):
        reader.warn((*key, "polynomial"), f"has terms in v, which is 0 because {shown(lake.name)} has no `volume`")
    if not isinstance(formula, HeadPower):
        return
    if np.isfinite(most) and not formula.efficiency.is_constant:
        flows = shapes.stations(formula.efficiency, float(plant.flow.min.min()), most)
        values = formula.efficiency(flows)
        if (odd := np.flatnonzero((values > 1 + 1e-9) | (values < -1e-9))).size:
            reader.warn((*key, "efficiency"), f"is {figure(values[odd[0]])} at {flow(flows[odd[0]])}; expected 0 to 1")
    if (tailrace := formula.tailrace) is not None and not tailrace.is_constant:
        reach = _tailrace_reach(reader, plant)
        if len(tailrace.breaks) == 1 and tailrace.breaks[0] < reach:
            peak = f"{flow(tailrace.breaks[0])}, which the outflow can reach"
            held = f"it is held flat at {height(tailrace.coefficients[1, 0])} from there"
            reader.warn((*key, "tailrace"), f"the polynomial turns over at {peak}; {held}")
        elif (turn := shapes.first_fall(tailrace, 0.0, min(reach, shapes.LARGEST_FLOW))) is not None:
            reader.warn((*key, "tailrace"), f"the curve falls from {flow(turn)}, so more outflow would gain head")
    receiver = (plant.route or lake.route).to
    foot = float(tailrace(0.0)) if tailrace is not None else surface_range(reservoirs[str(receiver)])[0]
    if (top := surface_range(lake)[1]) <= foot:
        levels = f"{height(foot)} is not below the highest surface of {shown(lake.name)}, {height(top)}"
        reader.warn((*key, "tailrace"), f"{levels}, so the plant has no head")


def _describe(facts: Facts, plant: Plant) -> Iterator[str]:
    measures, formula, lake = facts.measures, plant.formula, facts.reservoirs[plant.reservoir]
    yield f"at {plant.reservoir}" + (f", {facts.route(plant.route)}" if plant.route else "")
    if plant.area is not None:
        yield f"in {plant.area}"
    yield from describe_commitment(facts, plant.commitment)
    if plant.cost is not None:
        yield f"costs {facts.series(plant.cost, measures.per_energy)}"
    yield f"flow {facts.band(plant.flow, measures.flow)}"
    yield from describe_capacity(facts, plant.flow, lake)
    if plant.power is not None:
        yield f"power {facts.band(plant.power, measures.power, floor=-math.inf)}"
    if isinstance(formula, PolynomialPower):
        yield f"MW from a polynomial of {len(formula.terms)} terms, at the {formula.volume_at} volume"
    elif isinstance(formula, HeadPower):

        def over_flows(curve: Curve, measure: Measure) -> str:
            flows = float(plant.flow.min.min()), min(float(plant.flow.max.max()), shapes.LARGEST_FLOW)
            return span(*shapes.extremes(curve, *flows), measure)

        tailrace = "downstream" if formula.tailrace is None else over_flows(formula.tailrace, measures.level)
        yield f"efficiency {over_flows(formula.efficiency, measures.fraction)}, tailrace {tailrace}"
        if formula.head_loss.coefficients.any():
            yield f"head loss {over_flows(formula.head_loss, measures.level)}"
    else:
        surfaces = (0.0, 0.0) if lake.level is None else surface_range(lake)
        yield span(*shapes.extremes(formula.productivity, *surfaces), measures.productivity)


SECTION = Section("plants", "Plants", _read, _describe, warn=_warn)
