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
from hydro.basin.units import base_of
from hydro.model.blocks import Kind, Meaning
from hydro.schedule.analysis.figures import DUAL_NOISE, Figures
from hydro.schedule.analysis.trade import only_sells
from hydro.schedule.rules import Rule

Side = Literal["min", "max"]

EASING = 0.01
NEGLIGIBLE = 1e-6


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


def rule_title(meaning: Meaning, side: Side) -> str:
    """Such as "the minimum volume of “summer”"."""
    title = meaning.title or f"of {'.'.join(meaning.key)}"
    if base_of(meaning.quantity) != meaning.quantity:
        return f"the fastest {'fall' if side == 'min' else 'rise'} {title}"
    if meaning.negated and side == "min":
        return f"the maximum reverse {title}"
    return f"the {side}imum {title}"


def gain_verb(figures: Figures) -> str:
    return "save" if figures.has_balance and not only_sells(figures.scenario) else "gain"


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
    found = [_breach(figures, group) for _, group in rows.groupby(["key", "side"], sort=False)]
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
    meaning = _rule(figures, key).meaning
    worth = rows["shadow_price"].abs() * rows["weight"]
    per_unit = float(worth.sum())
    gain = f"{gain_verb(figures)}s {words.rounded(per_unit)} {figures.units['objective']}"
    one = f"One {words.one(first['unit']) or 'unit'}"
    if (rows["min"] == rows["max"]).all():
        title = rule_title(meaning, "min").replace("minimum", "fixed", 1)
        sentence = f"{one} of leeway in {title} {gain}."
    else:
        change = "less" if side == "min" and not meaning.negated else "more"
        sentence = f"{one} {change} for {rule_title(meaning, side)} {gain}."
    bounds = rows["bound"].abs() if meaning.negated else rows["bound"]
    bound = " to ".join(dict.fromkeys(words.number(end) for end in (bounds.min(), bounds.max())))
    detail = f"Set at {f'{bound} {unit}'.rstrip()}; binds {_when(figures, rows, worth, 'dearest')}."
    size = np.minimum(rows["size"], _released(figures, meaning) or np.inf)
    return Binding(key, side, first["unit"], per_unit, EASING * float(worth.to_numpy() @ size), sentence, detail)


def _released(figures: Figures, meaning: Meaning) -> float:
    """All that leaves a reservoir in the horizon, if the rule is on its volume; otherwise no limit."""
    if meaning.key[0] != "reservoirs" or meaning.quantity != "volume":
        return np.inf
    name = meaning.key[1]
    drawn = [figures.drawn_from(name, table) for table in ("plants", "canals", "pumps")]
    return figures.water(sum(drawn, figures.of("reservoirs", "spill", name)))


def _breach(figures: Figures, rows: pd.DataFrame) -> Breach:
    first = rows.iloc[0]
    meaning, soft = _rule(figures, first["key"])
    title = rule_title(meaning, first["side"])
    amount = f"{'up to ' if len(rows) > 1 else ''}{words.number(rows['breach'].max(), 3)} {words.unit(first['unit'])}"
    verb = "missed" if first["side"] == "min" and not meaning.negated else "exceeded"
    when = _when(figures, rows, rows["breach"], "worst")
    return Breach(first["key"], soft, f"{title[0].upper()}{title[1:]} is {verb} by {amount.rstrip()} {when}.")


def _when(figures: Figures, rows: pd.DataFrame, measure: pd.Series, superlative: str) -> str:
    peak = rows.iloc[int(measure.to_numpy().argmax())]
    times, period = rows["start"].nunique(), words.period(peak["start"], peak["end"])
    if _rule(figures, peak["key"]).meaning.key[2:] == ("volume", "final"):
        text = "at the end"
    elif times == 1:
        text = f"for {period}"
    else:
        text = f"in {times:,} of {peak['count']:,} intervals, {superlative} for {period}"
    hydrologies = [name for name in figures.scenario.hydrology if (rows["hydrology"] == name).any()]
    if 0 < len(hydrologies) < len(figures.probabilities):
        text += f", with hydrology {words.listed(hydrologies)}"
    return text


def _rule(figures: Figures, key: str) -> Rule:
    """A rule of a later version is known only by its key. If it is breached in a feasible schedule, it is soft."""
    unknown = Meaning((key,), "number", (Kind.LAW, Kind.LAW))
    return figures.rules.get(key) or Rule(unknown, figures.schedule.feasible)
