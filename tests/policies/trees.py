"""A small basin, as a scenario and as one linear programme over its whole tree of inflows, solved by HiGHS.

The programme is written from the scenario format's words, and shares no code with the model or with training.
"""

from dataclasses import dataclass, replace
from functools import cache

import highspy
import numpy as np
import yaml

YEARS = range(2001, 2005)
DAYS = (31, 28, 31, 30)
INFLOWS = {  # m3/s, by year and month
    "upper": np.array([[8, 5, 12, 25], [40, 33, 9, 47], [15, 11, 44, 3], [61, 52, 30, 6]]),
    "lower": np.array([[2, 1, 6, 7], [9, 4, 2, 10], [3, 2, 8, 0], [5, 12, 11, 1]]),
}
LOADS = {"north": (20, 25, 22, 30), "south": (45, 40, 55, 50)}
PRICES = (35, 80, 20, 60)
HM3_PER_HOUR = 0.0036


@dataclass(frozen=True)
class Basin:
    """Two lakes in a row. Each field adds one thing."""

    delay: int = 0  # days
    owed: float = 0.0  # hm3 to a canal, over the horizon
    fuel: float | None = None  # the most MWh from coal, over the horizon
    areas: bool = False
    market: bool = False
    discount: float = 0.0
    least_outflow: float = 0.0
    months_in_stage: int = 1
    states: int = 1
    risk_weight: float = 0.0
    risk_tail: float = 0.25

    def options(self):
        risk = {"risk_weight": self.risk_weight, "risk_tail": self.risk_tail}
        return {"stage": f"{self.months_in_stage} month", "states": self.states, **risk}

    def write(self, folder):
        rows = [
            f"{year}-{month + 1:02}-01,{INFLOWS['upper'][place, month % 4]},{INFLOWS['lower'][place, month % 4]}\n"
            for place, year in enumerate(YEARS)
            for month in range(12)
        ]
        (folder / "record.csv").write_text("".join(["date,upper,lower\n", *rows]))
        (folder / "basin.yaml").write_text(yaml.safe_dump(self.document(), sort_keys=False))
        return folder / "basin.yaml"

    def document(self):
        def lake(name, most, initial, worth):
            inflow = {"file": "record.csv", "column": name, "year": YEARS[0]}
            return {"volume": {"max": most, "initial": initial}, "water_value": worth, "inflow": inflow}

        north, south = ({"area": name} if self.areas else {} for name in LOADS)
        upper = lake("upper", 150, 70, 9000) | {"downstream": "lower"}
        upper |= {"delay": f"{self.delay} days", "prior_flow": 10} if self.delay else {}
        document = {
            "horizon": {"start": "2031-01-01", "step": "1 month", "count": len(DAYS)},
            "reservoirs": {"upper": upper, "lower": lake("lower", 60, 20, 3000)},
            "plants": {
                "upper": {"reservoir": "upper", "flow": {"max": 45}, "productivity": 0.9, **north},
                "lower": {"reservoir": "lower", "flow": {"max": 50}, "productivity": 0.5, **south},
            },
            "thermal": {
                "coal": {"power": {"max": 20}, "cost": 30, **north},
                "gas": {"power": {"max": 18}, "cost": 90, **south},
            },
            "shortage_cost": 500,
        }
        if self.areas:
            document["areas"] = {name: {"load": list(load)} for name, load in LOADS.items()}
            document["lines"] = {"link": {"from": "north", "to": "south", "max": 15, "loss": 0.05}}
        else:
            document["load"] = np.sum(list(LOADS.values()), axis=0).tolist()
        if self.market:
            document["market"] = {"price": list(PRICES), "max_purchase": 5}
        if self.owed:
            document["canals"] = {"farms": {"from": "lower", "flow": {"max": 9}}}
            document["irrigation"] = {"season": {"water": {"canals": ["farms"]}, "volume": {"min": self.owed}}}
        if self.fuel is not None:
            document["constraints"] = {"fuel": {"sum": {"thermal.coal.power": 1}, "total": {"max": self.fuel}}}
        if self.least_outflow:
            document["reservoirs"]["lower"]["outflow"] = {"min": self.least_outflow}
        return document | ({"discount": self.discount} if self.discount else {})


@dataclass(frozen=True)
class Past:
    """What a node of the tree inherits."""

    upper: object = 70.0
    lower: object = 20.0
    released: tuple = ()
    watered: object = 0.0
    burnt: object = 0.0


@cache
def optimum(basin, month=0, past=Past(), after=None):
    """The least expected cost from a month on, in that month's money, `after` a wetness class. None if infeasible."""
    past = replace(past, released=(0.0,) * month)
    highs = highspy.Highs()
    highs.silent()
    highs.minimize(_to_come(highs, basin, month, past, after))
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return None
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue() / _discount(basin, month)


def _discount(basin, month):
    return (1 + basin.discount) ** (-sum(DAYS[:month]) / 365.25)


def _classes(basin, month):
    months = slice(month, month + basin.months_in_stage)
    wetness = (INFLOWS["upper"] + INFLOWS["lower"])[:, months] @ DAYS[months]
    return wetness.argsort().argsort() * basin.states // len(YEARS)


def _chances(basin, month, after):
    """Of each year: that of its class among the years that followed the class `after`, shared evenly within it."""
    if after is None:
        return [1 / len(YEARS)] * len(YEARS)
    now = _classes(basin, month)
    followed = now[_classes(basin, month - basin.months_in_stage) == after]
    return [float((followed == own).mean() / (now == own).sum()) for own in now]


def _to_come(highs, basin, month, past, after):
    """Rockafellar and Uryasev: the mean of the dearest tail is the least of u + E max(cost - u, 0) / tail."""
    if month == len(DAYS):
        if basin.owed:
            highs.addConstr(past.watered >= basin.owed)
        if basin.fuel is not None:
            highs.addConstr(past.burnt <= basin.fuel)
        in_transit = _arriving(basin, past.released, sum(DAYS), np.inf)
        return -_discount(basin, month) * (9000 * past.upper + 3000 * (past.lower + in_transit))
    threshold = highs.addVariable(-highspy.kHighsInf)
    mean, tail = 0.0, 1.0 * threshold
    for year, chance in enumerate(_chances(basin, month, after)):
        if chance > 0:
            cost, now = 0.0, past
            for each in range(month, month + basin.months_in_stage):
                spent, now = _month(highs, basin, each, year, now)
                cost = cost + spent
            cost = cost + _to_come(highs, basin, each + 1, now, _classes(basin, month)[year])
            whole, excess = highs.addVariable(-highspy.kHighsInf), highs.addVariable()
            highs.addConstrs(whole == cost, excess >= whole - threshold)
            mean, tail = mean + chance * whole, tail + chance / basin.risk_tail * excess
    return (1 - basin.risk_weight) * mean + basin.risk_weight * tail


def _arriving(basin, released, first, last):
    """hm3 between two days. Each month's release is even, and 10 m3/s were released before the horizon."""
    edges = np.cumsum([0, *DAYS]) + basin.delay
    days = np.diff(np.clip([0, *edges], first, last)).tolist()
    shares = (volume * (days[month + 1] / DAYS[month]) for month, volume in enumerate(released) if days[month + 1])
    return sum(shares, 10 * 24 * HM3_PER_HOUR * days[0])


def _month(highs, basin, month, year, past):
    def up_to(most=highspy.kHighsInf):
        return highs.addVariable(0, most)

    hours = 24 * DAYS[month]
    hm3 = hours * HM3_PER_HOUR
    upper, lower, high, low = up_to(150), up_to(60), up_to(45), up_to(50)
    canal, coal, gas, short_north, short_south = up_to(9 if basin.owed else 0), up_to(20), up_to(18), up_to(), up_to()
    released, outflow = (*past.released, hm3 * (high + up_to())), low + up_to()
    arriving = _arriving(basin, released, sum(DAYS[:month]), sum(DAYS[: month + 1]))
    highs.addConstr(upper == past.upper + float(hm3 * INFLOWS["upper"][year, month]) - released[-1])
    highs.addConstr(lower == past.lower + arriving + hm3 * (float(INFLOWS["lower"][year, month]) - outflow - canal))
    highs.addConstr(outflow >= basin.least_outflow)
    most, arrives = (15, 0.95) if basin.areas else (highspy.kHighsInf, 1.0)
    south, north = up_to(most), up_to(most)
    bought = highs.addVariable(-highspy.kHighsInf, 5) if basin.market else up_to(0)
    highs.addConstr(0.9 * high + coal + short_north - south + arrives * north == LOADS["north"][month])
    highs.addConstr(0.5 * low + gas + short_south + bought - north + arrives * south == LOADS["south"][month])
    cost = hours * (30 * coal + 90 * gas + 500 * (short_north + short_south) + PRICES[month] * bought)
    now = Past(upper, lower, released, past.watered + hm3 * canal, past.burnt + hours * coal)
    return _discount(basin, month) * cost, now
