"""The rules that bind or are breached, ranked and put in plain sentences.

Shadow prices come in different units, so rules are ranked by what easing each by 1 % would save: the sum over its
rows of probability x shadow price x 1 % of the bound. A great lake's volume may be far more than it could release
in a short horizon, so a rule on it is eased by 1 % of the water that leaves the lake, if that is less.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from hydro import words
from hydro.schedule.analysis.figures import DUAL_NOISE, Figures

Side = Literal["min", "max"]

EASING = 0.01
NEGLIGIBLE = 1e-6

_NAMES = {
    ("irrigation", "volume"): "the {} volume of “{}”",
    ("irrigation", "flow"): "the {} flow of “{}”",
    ("generation_limits", ""): "the {} of the generation limit “{}”",
    ("reservoirs", "volume.final"): "the {} final volume of {}",
    ("reservoirs", "safe_volume"): "the {} safe volume of {}",
    ("reservoirs", "outflow.ramp"): "the {} in the outflow of {}",
    ("reservoirs", "outflow"): "the {} outflow of {}",
    ("reservoirs", "spill"): "the {} spill of {}",
    ("plants", "power"): "the {} power of the plant {}",
    **{(f"{part}s", "flow.ramp"): f"the {{}} in the flow of the {part} {{}}" for part in ("plant", "pump", "canal")},
    **{(f"{part}s", "flow"): f"the {{}} flow of the {part} {{}}" for part in ("plant", "pump", "canal")},
}


@dataclass(frozen=True)
class Binding:
    """One side of a rule. Savings are expected values, in the objective's unit."""

    key: str
    side: Side
    unit: str
    per_unit: float  # from easing it by one unit wherever it binds
    per_percent: float
    sentence: str
    detail: str


@dataclass(frozen=True)
class Breach:
    key: str
    soft: bool
    sentence: str


def rule_title(key: str, side: Side) -> str:
    """`irrigation.summer.volume` as "the minimum volume of “summer”". Names may hold dots, so the ends are matched."""
    section, _, rest = key.partition(".")
    rise_or_fall = {"min": "fastest fall", "max": "fastest rise"}[side]
    for (kind, ending), pattern in _NAMES.items():
        if kind == section and (not ending or rest.endswith(f".{ending}")):
            name = rest.removesuffix(f".{ending}") if ending else rest
            return pattern.format(rise_or_fall if ending.endswith("ramp") else f"{side}imum", name)
    return f"the {side}imum of {key}"


def binding_rules(figures: Figures) -> list[Binding]:
    """Dearest first. There are none unless the schedule is optimal, for only then do its shadow prices hold."""
    if not figures.has_prices:
        return []
    rows = _rows(figures)
    rows = rows[rows["shadow_price"].abs() > NEGLIGIBLE]
    found = [_binding(figures, group) for _, group in rows.groupby(["key", "side"], sort=False)]
    noise = DUAL_NOISE * max([0.0, *(rule.per_percent for rule in found)])
    found = [rule for rule in found if rule.per_percent > noise]
    return sorted(found, key=lambda rule: (-rule.per_percent, -rule.per_unit))


def breaches(figures: Figures) -> list[Breach]:
    """Hard rules first, then by the share of its bound that each misses."""
    rows = _rows(figures)
    rows = rows[rows["breach"] > NEGLIGIBLE * rows["size"]]
    rows = rows.assign(share=rows["breach"] / rows["size"]).sort_values("share", ascending=False, kind="stable")
    soft = _soft_keys(figures)
    found = [_breach(figures, group, soft) for _, group in rows.groupby(["key", "side"], sort=False)]
    found = [breach for breach in found if breach.soft or not figures.schedule.feasible]  # the audit is the judge
    return sorted(found, key=lambda breach: breach.soft)


def _rows(figures: Figures) -> pd.DataFrame:
    """The table of limits with each row's nearer `side`, that `bound`, a `size` that is never 0, and a `weight`."""
    rows, hydrologies = figures.schedule.limits, figures.scenario.hydrology
    above, below = (rows["value"] - rows["min"]).fillna(np.inf), (rows["max"] - rows["value"]).fillna(np.inf)
    at_min = above <= below
    bound = rows["min"].where(at_min, rows["max"])
    typical = rows["value"].abs().groupby(rows["key"]).transform("max")
    return rows.assign(
        side=np.where(at_min, "min", "max"),
        bound=bound,
        size=bound.abs().where(bound != 0, typical.clip(lower=1.0)),
        weight=rows["hydrology"].map(dict(hydrologies)).astype(float) if hydrologies else 1.0,
        count=rows.groupby("key")["value"].transform("size") // len(figures.probabilities),
    )


def _binding(figures: Figures, rows: pd.DataFrame) -> Binding:
    first = rows.iloc[0]
    key, side, unit = first["key"], first["side"], words.unit(first["unit"])
    worth = rows["shadow_price"].abs() * rows["weight"]
    per_unit = float(worth.sum())
    gain = f"{'saves' if figures.has_balance else 'gains'} {words.rounded(per_unit)} {figures.units['objective']}"
    one = f"One {words.one(first['unit'])}"
    if (rows["min"] == rows["max"]).all():
        title = rule_title(key, "min").replace("minimum", "fixed", 1)
        sentence = f"{one} of leeway in {title} {gain}."
    else:
        change = "less" if side == "min" and not key.endswith(".ramp") else "more"
        sentence = f"{one} {change} for {rule_title(key, side)} {gain}."
    bounds = rows["bound"].abs() if key.endswith(".ramp") else rows["bound"]
    bound = " to ".join(dict.fromkeys(words.number(end) for end in (bounds.min(), bounds.max())))
    detail = f"Set at {bound} {unit}; binds {_when(figures, rows, worth, 'dearest')}."
    size = np.minimum(rows["size"], _released(figures, key) or np.inf)
    return Binding(key, side, first["unit"], per_unit, EASING * float(worth.to_numpy() @ size), sentence, detail)


def _released(figures: Figures, key: str) -> float:
    """All that leaves a reservoir in the horizon, if the rule is on its volume; otherwise no limit."""
    for ending in (".volume.final", ".safe_volume"):
        if key.startswith("reservoirs.") and key.endswith(ending):
            name = key.removeprefix("reservoirs.").removesuffix(ending)
            drawn = [figures.drawn_from(name, table) for table in ("plants", "canals", "pumps")]
            return figures.water(sum(drawn, figures.of("reservoirs", "spill", name)))
    return np.inf


def _breach(figures: Figures, rows: pd.DataFrame, soft: set[str]) -> Breach:
    first = rows.iloc[0]
    title = rule_title(first["key"], first["side"])
    amount = f"{'up to ' if len(rows) > 1 else ''}{words.number(rows['breach'].max(), 3)} {words.unit(first['unit'])}"
    verb = "missed" if first["side"] == "min" and not first["key"].endswith(".ramp") else "exceeded"
    sentence = f"{title[0].upper()}{title[1:]} is {verb} by {amount} {_when(figures, rows, rows['breach'], 'worst')}."
    return Breach(first["key"], first["key"] in soft, sentence)


def _when(figures: Figures, rows: pd.DataFrame, measure: pd.Series, superlative: str) -> str:
    peak = rows.iloc[int(measure.to_numpy().argmax())]
    times, period = rows["start"].nunique(), words.period(peak["start"], peak["end"])
    if peak["key"].startswith("reservoirs.") and peak["key"].endswith(".volume.final"):
        text = "at the end"
    elif times == 1:
        text = f"for {period}"
    else:
        text = f"in {times:,} of {peak['count']:,} intervals, {superlative} for {period}"
    hydrologies = [name for name in figures.scenario.hydrology if (rows["hydrology"] == name).any()]
    if 0 < len(hydrologies) < len(figures.probabilities):
        text += f", with hydrology {words.listed(hydrologies)}"
    return text


def _soft_keys(figures: Figures) -> set[str]:
    scenario = figures.scenario
    bands = [
        *((f"irrigation.{name}.flow", rule.flow) for name, rule in scenario.irrigation.items()),
        *((f"irrigation.{name}.volume", rule.volume) for name, rule in scenario.irrigation.items()),
        *((f"generation_limits.{name}", limit.band) for name, limit in scenario.generation_limits.items()),
        *((f"reservoirs.{name}.outflow", lake.outflow) for name, lake in scenario.reservoirs.items()),
        *(
            (f"reservoirs.{n}.safe_volume", lake.storage.safe)
            for n, lake in scenario.reservoirs.items()
            if lake.storage
        ),
    ]
    return {key for key, band in bands if band is not None and band.penalty is not None}
