"""The top-level keys of scenario format 1."""

from typing import Annotated, Literal

from hydro.scenario.reading.fields import Amount, Count, Name, Text, choice
from hydro.scenario.reading.series import Series
from hydro.scenario.reading.spec import Spec
from hydro.scenario.sections.horizon import HorizonSpec
from hydro.scenario.sections.power.areas import AreaSpec
from hydro.scenario.sections.power.lines import LineSpec
from hydro.scenario.sections.power.market import MarketSpec
from hydro.scenario.sections.power.renewables import RenewableSpec
from hydro.scenario.sections.power.reserves import ReserveSpec
from hydro.scenario.sections.power.thermal import ThermalSpec
from hydro.scenario.sections.rules.constraints import ConstraintSpec
from hydro.scenario.sections.rules.generation_limits import GenerationLimitSpec
from hydro.scenario.sections.rules.irrigation import IrrigationSpec
from hydro.scenario.sections.setting import UnitsSpec
from hydro.scenario.sections.solver import SolverSpec
from hydro.scenario.sections.water.canals import CanalSpec
from hydro.scenario.sections.water.end_value import EndValueSpec
from hydro.scenario.sections.water.plants import PlantSpec
from hydro.scenario.sections.water.pumps import PumpSpec
from hydro.scenario.sections.water.reservoirs import ReservoirSpec


class ScenarioSpec(Spec):
    """A hydro-thermal scenario, format 1."""

    format: Count = 1
    name: Text | None = None
    description: Text = ""
    extends: Text | None = None
    """A scenario file that this one is merged over."""
    currency: Name = "EUR"
    units: UnitsSpec | None = None
    horizon: HorizonSpec | None = None
    hydrology: dict[str, Amount] | None = None
    """Cases of inflow from driest to wettest, with their probabilities."""
    reservoirs: dict[str, ReservoirSpec] = {}
    plants: dict[str, PlantSpec] = {}
    pumps: dict[str, PumpSpec] = {}
    canals: dict[str, CanalSpec] = {}
    delays: Annotated[Literal["overlap", "whole"], choice] = "overlap"
    """A release arrives over its own span shifted by the delay, or `whole` in one interval."""
    in_transit: Annotated[Literal["free", "keep"], choice] = "free"
    """With `keep`, every delayed route ends with at least the water on its way that it began with."""
    end_value: EndValueSpec | None = None
    irrigation: dict[str, IrrigationSpec] = {}
    generation_limits: dict[str, GenerationLimitSpec] = {}
    load: Series = None
    """MW to be met in each interval."""
    thermal: dict[str, ThermalSpec] = {}
    shortage_cost: Amount | None = None
    """Per MWh of unserved load. Without it the load must be met."""
    market: MarketSpec | None = None
    objective: Annotated[Literal["cost", "energy"], choice] = "cost"
    solver: SolverSpec | None = None
    areas: dict[str, AreaSpec] = {}
    lines: dict[str, LineSpec] = {}
    renewables: dict[str, RenewableSpec] = {}
    reserves: dict[str, ReserveSpec] = {}
    constraints: dict[str, ConstraintSpec] = {}
    discount: Amount | None = None
    """The rate for a year, such as `12 %`."""
