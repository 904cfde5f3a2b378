"""Generation limits: min <= the true MW of some plants <= max, in each interval."""

from hydro.model.blocks import Kind, Meaning
from hydro.model.builder import Builder
from hydro.model.expression import total


def add(builder: Builder) -> None:
    for name, limit in builder.scenario.generation_limits.items():
        key, title = ("generation_limits", name), f"of the generation limit “{name}”"
        meaning = Meaning(
            key, "power", (Kind.GENERATION, Kind.GENERATION), "generation limit", title, name, softener=key
        )
        power = total((builder["plants", plant, "power"] for plant in limit.plants), builder.count)
        builder.add_rule(meaning, power, limit.band)
