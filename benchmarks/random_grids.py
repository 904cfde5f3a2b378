"""Small seeded power systems, each around a random basin. `python -m benchmarks.random_grids SEED` prints one.

No price is negative and every area can sell, so sending power both ways never pays, and IPOPT's model is exact.
"""

import sys
from typing import Any

import numpy as np
import yaml

import hydro
from benchmarks.random_basins import Document, plain, random_yaml
from hydro.scenario.scenario import Scenario


def random_grid(seed: int) -> Scenario:
    return hydro.load(random_document(seed))


def random_document(seed: int) -> Document:
    return plain(_Grid(seed).document)


class _Grid:
    def __init__(self, seed: int) -> None:
        self.rng = np.random.default_rng([seed, 1])
        self.document = document = yaml.safe_load(random_yaml(seed))
        basin = hydro.load(document)
        self.count, self.hours = basin.horizon.count, float(basin.horizon.hours.mean())
        self.power = max(float(basin.load.mean()), 50.0)
        self.areas = [f"area{number}" for number in range(self.rng.integers(1, 6))]
        for key in ("load", "market", "objective"):
            document.pop(key, None)
        document["areas"] = {name: self._area() for name in self.areas}
        document["lines"] = {f"line{number}": self._line() for number in range(2 * len(self.areas) - 2)}
        document["thermal"] = {f"unit{number}": self._unit() for number in range(self.rng.integers(1, 5))}
        document["renewables"] = {"wind": {"available": self._series(0, 1), "cost": self._maybe(3.0)}}
        for section in ("plants", "pumps", "thermal", "renewables"):
            for part in document.get(section, {}).values():
                part["area"] = self._pick(self.areas)
        for plant in document.get("plants", {}).values():
            plant["cost"] = self._maybe(4.0)
        document["reserves"] = {f"reserve{number}": self._reserve() for number in range(self.rng.integers(3))}
        document["constraints"] = {f"rule{number}": self._constraint(basin) for number in range(self.rng.integers(4))}
        document["shortage_cost"] = self._maybe(1500.0, 0.8)
        document["discount"] = self._maybe(0.3)

    def _pick(self, choices: Any) -> Any:
        return list(choices)[self.rng.integers(len(choices))]

    def _maybe(self, value: Any, chance: float = 0.5) -> Any:
        return value if self.rng.random() < chance else None

    def _mw(self, least: float, most: float) -> float:
        return self.power * self.rng.uniform(least, most)

    def _series(self, least: float, most: float) -> list[float]:
        return [self._mw(least, most) for _ in range(self.count)]

    def _area(self) -> Document:
        price = self.rng.uniform(40, 200, self.count)
        market = {"price": price, "sale_price": price * self._pick([0, 0.2]), "max_purchase": self._mw(0, 0.3)}
        return {
            "load": self._maybe(self._series(0.1, 0.8), 0.8),
            "market": market,
            "shortage_cost": self._maybe(900.0, 0.2),
        }

    def _line(self) -> Document:
        source, to = self.rng.choice(self.areas, 2, replace=False).tolist()
        line = {"from": source, "to": to, "max": self._mw(0.05, 0.5), "max_reverse": self._maybe(self._series(0, 0.4))}
        physics = {"reactance": self.rng.uniform(0.05, 0.4)} if self.rng.random() < 0.6 else {"loss": self._maybe(0.04)}
        return line | physics | {"cost": self._maybe(1.5, 0.3)}

    def _unit(self) -> Document:
        least, most = self._mw(0, 0.1), self._mw(0.3, 1)
        power = {"min": self._maybe(least), "max": most}
        if self.rng.random() < 0.5:
            power |= {"ramp": self._mw(0.05, 0.3) / self.hours, "initial": self._maybe(least)}
        steps = np.linspace(least, most, 4)
        points = np.column_stack([steps, np.cumsum(np.sort(self.rng.uniform(45, 120, 4))) * steps[1]])
        curved = {"linear": self.rng.uniform(45, 90), "quadratic": 10 / self.power}
        return {"power": power, "cost": self._pick([{"points": points}, curved, self.rng.uniform(45, 150)])}

    def _reserve(self) -> Document:
        plants = [name for name in self.document.get("plants", {}) if self.rng.random() < 0.6]
        return {
            "direction": self._pick(["up", "down", "both"]),
            "plants": plants or None,
            "thermal": {"unit0": self._mw(0.05, 0.3)},
            "min": self._mw(0.01, 0.1),
            "max": self._mw(0.1, 0.4),
            "penalty": self._maybe(300.0, 0.8),
            "price": self._maybe(self.rng.uniform(0, 30, self.count)),
        }

    def _constraint(self, basin: Scenario) -> Document:
        lakes = [name for name, lake in basin.reservoirs.items() if lake.storage and lake.level]
        if lakes and self.rng.random() < 0.3:
            return {"sum": {f"reservoirs.{self._pick(lakes)}.level": 1}, "each": {"ramp": 3 / self.hours}}
        keys = [
            f"{section}.{name}.power" for section in ("thermal", "plants") for name in self.document.get(section, {})
        ]
        keys += [f"lines.{name}.flow" for name in self.document["lines"]]
        rule: Document = {"sum": {self._pick(keys): self.rng.uniform(0.3, 1) for _ in range(3)}}
        if self.rng.random() < 0.5:
            ramp = self._maybe(self._mw(0.2, 0.6) / self.hours)
            return rule | {"each": {"max": self._mw(0.2, 0.8), "penalty": self._maybe(60.0, 0.7), "ramp": ramp}}
        per, hours = self._pick([(None, self.hours * self.count), ("day", 24), ("week", 168)])
        return rule | {"total": {"max": self._mw(0.2, 0.8) * hours, "penalty": self._maybe(60.0, 0.7)}, "per": per}


if __name__ == "__main__":
    print(yaml.safe_dump(random_document(int(sys.argv[1])), sort_keys=False, default_flow_style=None, width=120))
