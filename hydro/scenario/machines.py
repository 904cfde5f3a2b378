"""Plants and pumps."""

import math
import re
import unicodedata
from collections.abc import Mapping

import numpy as np

from hydro.scenario import limits, shapes
from hydro.scenario.bands import read_band, read_curve
from hydro.scenario.basin import HeadPower, Plant, PolynomialPower, ProductivityPower, Pump, Reservoir, Route
from hydro.scenario.curves import Curve
from hydro.scenario.errors import Key, UnreadableError, figure, listed, shown
from hydro.scenario.frozen import FrozenMapping
from hydro.scenario.reader import Reader
from hydro.scenario.schema import CurveSpec, PlantSpec, PumpSpec
from hydro.scenario.water import read_route

Formula = HeadPower | ProductivityPower | PolynomialPower

_FORMULAS = {"efficiency": ("tailrace", "head_loss"), "productivity": (), "polynomial": ("volume_at",)}


def read_plant(reader: Reader, name: str, spec: PlantSpec, reservoirs: Mapping[str, Reservoir]) -> Plant:
    key, measures = ("plants", name), reader.measures
    reader.refer(spec.reservoir, "reservoirs", (*key, "reservoir"))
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
    flow = read_band(reader, spec.flow, measures.flow, (*key, "flow"))
    return Plant(name, spec.reservoir, flow, power, route, _formula(reader, spec, route, reservoirs, key))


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
        _need_level(reader, spec.reservoir, reservoirs, key)
    elif productivity.coefficients[0, 0] < 0:
        reader.refuse(key, "cannot be negative; a machine that takes power belongs in `pumps`")
    return ProductivityPower(productivity)


def _head_power(
    reader: Reader, spec: PlantSpec, route: Route | None, reservoirs: Mapping[str, Reservoir], key: Key
) -> HeadPower:
    measures = reader.measures
    _need_level(reader, spec.reservoir, reservoirs, (*key, "efficiency"))
    efficiency = read_curve(reader, spec.efficiency, measures.flow, measures.fraction, (*key, "efficiency"))
    if efficiency.is_constant or len(efficiency.breaks):
        written = efficiency.coefficients[:, 0]
        _check_efficiency(reader, written.min() if written.min() < 0 else written.max(), (*key, "efficiency"))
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
            _need_level(reader, receiver, reservoirs, (*key, "tailrace"))
        elif not reader.is_damaged(key):
            message = "`downstream` needs a receiving reservoir, and this water goes to the sea; give a level"
            reader.lacks((*key, "tailrace"), message, within=("reservoirs", spec.reservoir))
    return HeadPower(efficiency, tailrace, head_loss)


def _need_level(reader: Reader, name: str, reservoirs: Mapping[str, Reservoir], key: Key) -> None:
    if name in reservoirs and reservoirs[name].level is None:
        message = f"needs the surface of {shown(name)}; give that reservoir a `level`"
        reader.lacks(key, message, within=("reservoirs", name, "level"))


def _check_efficiency(reader: Reader, value: float, key: Key) -> None:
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


def read_pump(reader: Reader, name: str, spec: PumpSpec, reservoirs: Mapping[str, Reservoir]) -> Pump:
    key, measures = ("pumps", name), reader.measures
    reader.refer(spec.source, "reservoirs", (*key, "from"))
    reader.refer(spec.to, "reservoirs", (*key, "to"))
    if spec.to == spec.source:
        reader.refuse((*key, "to"), "is the reservoir that the pump draws from; expected another")
    if (spec.consumption is None) == (spec.efficiency is None):
        reader.lacks(key, "expected either `consumption`, in MW per unit of flow, or `efficiency`")
    consumption = reader.optional(spec.consumption, measures.productivity, (*key, "consumption"))
    efficiency = reader.optional(spec.efficiency, measures.fraction, (*key, "efficiency"))
    if efficiency is not None:
        _check_efficiency(reader, efficiency, (*key, "efficiency"))
        for end in dict.fromkeys((spec.source, spec.to)):
            _need_level(reader, end, reservoirs, (*key, "efficiency"))
    flow = read_band(reader, spec.flow, measures.flow, (*key, "flow"))
    return Pump(name, spec.source, spec.to, flow, consumption, efficiency)
