"""One file for each section of a scenario: its schema, its checks and its warnings."""

from hydro.scenario.sections.power import areas, lines, renewables, reserves, thermal
from hydro.scenario.sections.rules import constraints, generation_limits, irrigation
from hydro.scenario.sections.water import canals, plants, pumps, reservoirs

SECTIONS = (
    reservoirs.SECTION,
    plants.SECTION,
    pumps.SECTION,
    canals.SECTION,
    irrigation.SECTION,
    generation_limits.SECTION,
    thermal.SECTION,
    renewables.SECTION,
    areas.SECTION,
    lines.SECTION,
    reserves.SECTION,
    constraints.SECTION,
)
"""In the order in which they are read, so that each can look at those before it."""
