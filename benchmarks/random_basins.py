"""Small seeded scenarios that mix every key. `python -m benchmarks.random_basins SEED` prints one as YAML.

Rules are drawn around each river's own flow and each plant's own output, so that most scenarios are feasible.
"""

import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import yaml

from hydro.arrays import HM3_PER_FLOW_HOUR
from hydro.scenario import load
from hydro.scenario.scenario import Scenario

Document = dict[str, Any]

START = pd.Timestamp("2027-03-01")
STEP_FAMILIES = ((0.5, 1, 2), (1, 3, 6, 24), (12, 24, 72), (24, 168), (168, 336, 720))
"""In hours. A horizon mixes the steps of one family."""
HYDROLOGIES = ({"dry": 0.4, "wet": 0.6}, {"dry": 0.25, "normal": 0.5, "wet": 0.25})


def random_scenario(seed: int) -> Scenario:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "basin.yaml"
        path.write_text(random_yaml(seed))
        return load(path)


def random_yaml(seed: int) -> str:
    return yaml.safe_dump(plain(Basin(seed).document), sort_keys=False, default_flow_style=None, width=120)


def plain(value: Any) -> Any:
    """Python's own types with six significant digits, and no empty entries."""
    if isinstance(value, dict):
        entries = {key: plain(entry) for key, entry in value.items()}
        return {key: entry for key, entry in entries.items() if entry is not None and entry != {}}
    if isinstance(value, list | tuple | np.ndarray):
        return [plain(entry) for entry in value]
    return float(f"{value:.6g}") if isinstance(value, float) else value


@dataclass
class Site:
    """What the rules of a reservoir are drawn around. Sites are listed from the highest down."""

    name: str
    crest: float  # m
    capacity: float  # hm3; 0 is run of river
    local: float  # m3/s
    river: float = 0.0  # m3/s, with the sites upstream
    downstream: "Site | None" = None


class Basin:
    """Draws `document`."""

    def __init__(self, seed: int) -> None:
        self.rng = np.random.default_rng(seed)
        horizon = self._horizon()
        self.hydrology = self.pick(HYDROLOGIES) if self.chance(0.15) else None
        self.energy = self.chance(0.2)
        self.price = 1.0 if self.energy else self.between(20, 120)  # of a MWh
        self.sites = self._sites()
        self.output: dict[str, float] = {}  # each plant's MW at its usual flow
        self.document: Document = {"name": f"Random basin {seed}", "horizon": horizon, "hydrology": self.hydrology}
        self.document["reservoirs"] = {site.name: self._reservoir(site) for site in self.sites}
        self.document["plants"] = {
            name: self._plant(name, site)
            for site in self.sites
            for name in (f"{site.name}_{letter}" for letter in "ab"[: self.pick((0, 1, 1, 1, 1, 2))])
        }
        self.document["pumps"] = {f"{s.name}_pump": self._pump(s) for s in self.sites[:-1] if self.chance(0.2)}
        self.document["canals"] = {f"{s.name}_canal": self._canal(s) for s in self.sites if self.chance(0.3)}
        self.document["irrigation"] = {f"duty{i}": self._irrigation() for i in range(self.pick((0, 0, 1, 2)))}
        if self.output:
            self.document["generation_limits"] = {f"limit{i}": self._limit() for i in range(self.pick((0, 0, 1, 2)))}
        self.document |= {"objective": "energy"} if self.energy else self._power_system()

    def chance(self, probability: float) -> bool:
        return bool(self.rng.random() < probability)

    def maybe(self, probability: float, value: Any) -> Any:
        return value if self.chance(probability) else None

    def pick(self, choices: Any) -> Any:
        return choices[self.rng.integers(len(choices))]

    def between(self, low: float, high: float) -> float:
        return float(self.rng.uniform(low, high))

    def some(self, names: list[str]) -> list[str]:
        return [name for name in names if self.chance(0.5)] or [self.pick(names)]

    def series(self, mean: float, spread: float, constant: float = 0.5) -> Any:
        return mean if self.chance(constant) else mean * self.rng.uniform(1 - spread, 1 + spread, len(self.hours))

    def _horizon(self) -> Document:
        family = self.pick(STEP_FAMILIES)
        runs = [(self.pick(family), int(self.rng.integers(1, 9))) for _ in range(self.pick((2, 3)))]
        self.hours = np.array([step for step, count in runs for _ in range(count)], dtype=float)
        steps = [{"step": f"{step} h" if step >= 1 else "30 min", "count": count} for step, count in runs]
        return {"start": self._time(0), "steps": steps}

    def _time(self, fraction: float) -> str:
        return f"{START + pd.Timedelta(hours=fraction * self.hours.sum()):%Y-%m-%d %H:%M}"

    def _sites(self) -> list[Site]:
        count = int(self.rng.integers(1, 7))
        crests = np.cumsum(self.rng.uniform(35, 150, count))[::-1] + 20
        sites = []
        for index, crest in enumerate(crests):
            capacity = 30_000 ** self.between(0, 1)
            local = 4 * capacity**0.5 * self.between(0.3, 3)
            sites.append(Site(f"r{index}", float(crest), capacity if index == 0 or self.chance(0.7) else 0.0, local))
        for index, site in enumerate(sites):
            site.river += site.local
            if index + 1 < count and self.chance(0.85):
                site.downstream = self.pick(sites[index + 1 : index + 3])
                site.downstream.river += site.river
        return sites

    def _worth(self) -> float:
        """About what a hm3 earns in falling 100 m."""
        return 245 * self.price * self.between(0.2, 2)

    def _flow(self, most: float, floor: float = 0.15) -> Document:
        band = {"min": self.maybe(floor, most * self.between(0.01, 0.1)), "max": self.series(most, 0.2, 0.8)}
        return band | self._ramp(most)

    def _ramp(self, most: float) -> Document:
        if not self.chance(0.2):
            return {}
        ramp = most * self.between(0.05, 0.5) / self.hours.mean()
        return {"ramp": ramp, "initial": self.maybe(0.4, most * self.between(0.1, 0.3))}

    def _travel(self, flow: float) -> Document:
        if not self.chance(0.4):
            return {}
        minutes = max(1, round(60 * self.hours.mean() * self.between(0.2, 2.5)))
        return {"delay": f"{minutes} min", "prior_flow": flow * self.between(0.3, 1)}

    def _elsewhere(self, site: Site, flow: float) -> tuple[Site | None, Document]:
        """A lower site or the sea, with the keys that lead there."""
        to = self.pick([*self.sites[self.sites.index(site) + 1 :], None])
        return to, {"to": to.name, **self._travel(flow)} if to else {"to": "sea"}

    def _reservoir(self, site: Site) -> Document:
        inflow = self.series(site.local, 1.05 if site.capacity else 0.7, 0.2)
        if self.hydrology:
            inflow = {level: np.abs(inflow) * (0.8 + 0.3 * rank) for rank, level in enumerate(self.hydrology)}
        spill = {"max": self.maybe(0.2, 6 * site.river), "min": self.maybe(0.08, 0.03 * site.river)}
        reservoir = {"level": site.crest, "inflow": inflow, "spill": spill}
        spill["cost"] = self.maybe(0.2, 0.05 * self._worth())
        if site.capacity:
            reservoir |= self._lake(site)
        if site.downstream:
            reservoir |= {"downstream": site.downstream.name, **self._travel(site.river)}
        if self.chance(0.4):
            penalty = self.maybe(0.6, 5 * self._worth())
            least = site.river * self.between(0.05, 1.2 if penalty else 0.25)
            most = self.maybe(0.3, site.river * (1.6 if penalty else 5))
            reservoir["outflow"] = {"min": self.series(least, 0.2), "max": most, "penalty": penalty}
            reservoir["outflow"] |= self._ramp(4 * site.river) if site.capacity else {}
        return reservoir

    def _lake(self, site: Site) -> Document:
        most, depth = site.capacity, self.between(3, 25)
        least = most * self.pick((0, 0.1, 0.4))
        initial = self.pick((least, most, *self.rng.uniform(least, most, 6)))
        reach = 0.3 * site.local * HM3_PER_FLOW_HOUR * self.hours.sum()
        lower = max(least, initial - reach)
        final = self.pick((None, "initial", lower, {"min": "initial"}, {"min": lower}, {"min": lower, "max": initial}))
        rise = np.array([0, 0.2, 0.55, 1])
        table = {"points": np.c_[most * rise, site.crest - depth * (1 - rise**0.6)]}
        parabola = {"polynomial": [site.crest - depth, 1.6 * depth / most, -0.6 * depth / most**2]}
        falling = {"points": np.c_[most * rise, self._worth() * (1.5 - rise**2)]}
        safe = {"min": self.maybe(0.5, 0.45 * most), "max": 0.8 * most}
        return {
            "volume": {"min": least, "max": most, "initial": initial, "final": final},
            "level": self.pick((table, table, parabola, parabola, site.crest)),
            "water_value": self.maybe(0.4 if final else 0.9, self.pick((self._worth(), falling))),
            "safe_volume": self.maybe(0.25, safe | {"penalty": self._worth() / self.hours.sum()}),
        }

    def _plant(self, name: str, site: Site) -> Document:
        most = site.river * self.between(0.6, 2.5)
        receiver, route = self._elsewhere(site, 0.3 * most) if self.chance(0.2) else (site.downstream, {})
        head = site.crest - receiver.crest if receiver else self.between(35, 50)
        productivity = 9.81e-3 * 0.88 * head
        self.output[name] = productivity * min(most, site.river)
        formula = self.pick(("head", "head", "productivity", "polynomial"))
        if formula == "head":
            keys = self._turbine(site, most, head, receiver)
        elif formula == "productivity":
            by_level = {"points": [[site.crest - drop, productivity * (1 - drop / 90) ** 2] for drop in (30, 12, 0)]}
            keys = {"productivity": self.pick((productivity, by_level))}
        else:
            terms: Document = {"q": 0.9 * productivity, "q^2": -self.between(0, 0.2) * productivity / most}
            terms["v q"] = 0.2 * productivity / site.capacity if site.capacity else None
            terms["const"] = self.maybe(0.2, 0.01 * productivity * most)
            keys = {"polynomial": terms, "volume_at": self.pick(("mean", "start", "end")) if site.capacity else None}
        power = {"min": self.maybe(0.2, 0.05 * self.output[name]), "max": productivity * most * self.between(0.5, 1)}
        return {"reservoir": site.name, "flow": self._flow(most), "power": self.maybe(0.3, power), **route, **keys}

    def _turbine(self, site: Site, most: float, head: float, receiver: Site | None) -> Document:
        foot, flood = site.crest - head, 4 * site.river
        tailraces = [
            foot,
            {"points": [[0.0, foot], [0.3 * flood, foot + 1.5], [flood, foot + 3]]},
            {"polynomial": [foot, 5 / flood, -2.5 / flood**2]},
            *(["downstream"] * 2 if receiver else []),
        ]
        hill = {"points": [[0.0, 0.8], [0.4 * most, 0.89], [0.8 * most, 0.92], [1.25 * most, 0.88]]}
        return {
            "efficiency": hill if self.chance(0.25) else self.between(0.8, 0.93),
            "tailrace": self.pick(tailraces),
            "head_loss": self.pick((None, 0.8, {"polynomial": [0.0, 0.0, 0.04 * head / most**2]})),
        }

    def _pump(self, site: Site) -> Document:
        source = self.pick(self.sites[self.sites.index(site) + 1 :])
        pump = {"from": source.name, "to": site.name, "flow": self._flow(0.6 * min(site.river, source.river), 0.05)}
        consumption = 9.81e-3 * (site.crest - source.crest) / 0.8
        return pump | self.pick(({"efficiency": self.between(0.7, 0.9)}, {"consumption": consumption}))

    def _canal(self, site: Site) -> Document:
        most = site.river * self.between(0.1, 0.4)
        value = self.maybe(0.6, self.series(self._worth(), 0.8))
        return {"from": site.name, "flow": self._flow(most), "value": value, **self._elsewhere(site, most)[1]}

    def _irrigation(self) -> Document:
        """A duty of a modest share of what the named flows can carry."""
        water, usual = {}, 0.0
        rivers = {site.name: site.river for site in self.sites}
        kinds = [kind for kind in ("canals", "plants", "pumps") if self.document[kind]]
        for kind in self.some([*kinds, "spill", "outflow"]):
            flows = {n: np.mean(t["flow"]["max"]) / 2 for n, t in self.document.get(kind, {}).items()} or rivers
            weights = {name: self.pick((1.0, 1.0, 0.5)) for name in self.some(list(flows))}
            water[kind] = list(weights) if set(weights.values()) == {1.0} else weights
            usual += sum(weight * flows[name] for name, weight in weights.items())
        start, end = (self.between(0, 0.4), self.between(0.6, 1)) if self.chance(0.7) else (0, 1)
        rule: Document = {"water": water} | ({"from": self._time(start), "until": self._time(end)} if start else {})
        sizes = {"flow": usual, "volume": usual * HM3_PER_FLOW_HOUR * self.hours.sum() * (end - start)}
        return rule | {key: self._duty(sizes[key], 3 * self._worth()) for key in self.some(list(sizes))}

    def _duty(self, usual: float, penalty: float) -> Document:
        """A soft band may be out of reach; a hard one seldom is."""
        if self.chance(0.5):
            return {"min": usual * self.between(0.2, 1), "max": self.maybe(0.5, 1.1 * usual), "penalty": penalty}
        return {"min": usual * self.between(0.05, 0.35), "max": self.maybe(0.5, usual * self.between(0.9, 2))}

    def _limit(self) -> Document:
        plants = self.maybe(0.6, self.some(list(self.output)))
        usual = sum(self.output[name] for name in plants or self.output)
        return {"plants": plants, **self._duty(usual, self.price * self.between(0.5, 10))}

    def _power_system(self) -> Document:
        """From a load that the rivers can serve alone to one that dwarfs them."""
        load = max(sum(self.output.values()), 5.0) * self.pick((0.5, 1, 1.5, 2, 4))
        thermal = {f"unit{i}": self._thermal(load) for i in range(self.pick((0, 1, 1, 2, 4)))}
        market = {
            "price": self.series(self.price, 1.1, 0.1),
            "max_purchase": self.maybe(0.5, 0.5 * load),
            "max_sale": self.maybe(0.5, self.pick((0.0, 0.3 * load))),
        }
        system = {"load": self.series(load, 0.4, 0.1), "thermal": thermal, "market": self.maybe(0.35, market)}
        if system["market"] and not market["max_purchase"] and self.chance(0.3):
            system["load"] = None
        elif self.chance(0.7):
            system["shortage_cost"] = self.price * self.between(10, 60)
        else:
            thermal["peaker"] = {"cost": {"linear": 3 * self.price, "quadratic": self.price / load}}
        return system

    def _thermal(self, load: float) -> Document:
        linear = self.series(self.price * self.between(0.3, 2), 0.3, 0.8)
        curve = {"fixed": self.maybe(0.3, load), "linear": linear, "quadratic": self.price / load * self.between(0, 1)}
        power = {"min": self.maybe(0.25, 0.05 * load), "max": self.series(load * self.between(0.15, 0.8), 0.3, 0.8)}
        return {"power": power, "cost": self.pick((linear, curve))}


if __name__ == "__main__":
    print(random_yaml(int(sys.argv[1])), end="")
