"""What the rest of a scenario is read in: its units, its hydrologies and its rate of discount."""

from hydro.basin.units import Unit, Units
from hydro.scenario.document.errors import UnreadableError, figure, shown
from hydro.scenario.reading.fields import Text
from hydro.scenario.reading.reader import Reader
from hydro.scenario.reading.series import SeriesSpec
from hydro.scenario.reading.spec import Spec
from hydro.scenario.values.units import CUMEC, HM3, METRE, parse_unit


class UnitsSpec(Spec):
    """The units of plain numbers, curves and outputs."""

    volume: Text = "hm3"
    flow: Text = "m3/s"
    level: Text = "m"


def read_units(reader: Reader, spec: UnitsSpec, currency: str) -> Units:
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


def read_hydrology(reader: Reader, written: dict[str, float | str]) -> dict[str, float]:
    chances = {}
    for name, amount in written.items():
        key = ("hydrology", name)
        chances[name] = reader.number(amount, reader.measures.fraction, key)
        if chances[name] <= 0:
            reader.refuse(key, f"expected a probability above 0; found {shown(amount)}")
        if name in SeriesSpec.model_fields or not name.strip():
            reader.refuse(key, f"{shown(name)} cannot name a hydrology, for it could be taken for a key of a series")
    total = sum(chances.values())
    if abs(total - 1) > 1e-6:
        advice = "; write them as fractions, or with `%`" if abs(total - 100) < 1e-4 else ""
        reader.lacks(("hydrology",), f"the probabilities add up to {figure(total)}; expected 1{advice}")
    return chances


def read_discount(reader: Reader, written: float | str | None) -> float:
    rate = 0.0 if written is None else reader.number(written, reader.measures.fraction, ("discount",))
    if rate >= 1 and not isinstance(written, str):
        meant = f"did you mean `{figure(rate)} %`? For a rate of 100 % or more, write it with `%`"
        reader.refuse(("discount",), f"expected a rate for a year, such as `0.12`; found {figure(rate)}; {meant}")
    elif rate <= -1:
        reader.refuse(("discount",), f"expected a rate above -100 %; found {shown(written)}")
    return rate
