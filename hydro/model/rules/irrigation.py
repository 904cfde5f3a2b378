"""Irrigation rules: a weighted sum of flows in each interval of a window, and its volume over the window."""

import numpy as np

from hydro.basin.rules import Irrigation, Share
from hydro.model.blocks import Key, Kind, Meaning
from hydro.model.builder import Builder
from hydro.model.expression import total

KINDS = (Kind.IRRIGATION, Kind.IRRIGATION)


def add(builder: Builder) -> None:
    for rule in builder.scenario.irrigation.values():
        if rule.covered.any():
            _add_rule(builder, rule)


def _quantity(share: Share) -> Key:
    if share.kind in ("spill", "outflow"):
        return ("reservoirs", share.name, share.kind)
    return (share.kind, share.name, "flow")


def _add_rule(builder: Builder, rule: Irrigation) -> None:
    name, window = rule.name, np.flatnonzero(rule.covered)
    flow = total((share.weight * builder[_quantity(share)] for share in rule.water), builder.count)
    if rule.flow is not None:
        key = ("irrigation", name, "flow")
        meaning = Meaning(key, "flow", KINDS, "irrigation rule", f"flow of “{name}”", name, softener=key)
        builder.add_rule(meaning, flow, rule.flow, window)
    if (bounds := rule.volume) is not None:
        key = ("irrigation", name, "volume")
        dates = (rule.start, rule.end)
        meaning = Meaning(
            key, "volume", KINDS, "irrigation rule", f"volume of “{name}”", name, softener=key, window=dates
        )
        volume = flow.mapped(0 * window, window, (rule.covered * builder.net.volume_per_flow)[window], 1)
        penalty = None if bounds.penalty is None else np.array([bounds.penalty])
        builder.listed.append(
            builder.add_rows(meaning, volume, bounds.min, bounds.max, penalty, (window[:1], window[-1:]))
        )
