"""The keys of scenario format 1. This checks the shape; what the values mean is checked as they are read."""

import functools
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field
from pydantic.fields import FieldInfo

from hydro.scenario.fields import Amount, Amounts, Count, Either, Frame, Name, Number, Text, Time, choice, shape


class Spec(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, use_attribute_docstrings=True, defer_build=True)


@functools.cache
def keys_of(model: type[BaseModel]) -> dict[str, FieldInfo]:
    """The fields of a part of the schema, by the keys that the planner writes."""
    return {field.alias or name: field for name, field in model.model_fields.items()}


class SeriesSpec(Spec):
    """A series in one of the forms `values`, `repeat`, `monthly`, `changes` and `file`."""

    values: Annotated[Any, Either(scalar=Amount, list=Amounts, frame=Frame)] = None
    """A constant, or one value per interval."""
    repeat: Amounts | None = None
    """One value per interval, repeated."""
    monthly: Amounts | None = None
    """Twelve values, from January."""
    changes: dict[str, Amount] | None = None
    """Each value holds from its time on."""
    file: Text | None = None
    """A CSV or TSV file or a workbook, relative to this file."""
    column: Text | None = None
    sheet: Text | None = None
    where: dict[str, Text] | None = None
    """Keep only the rows with these values in these columns."""
    time_column: Text | None = None
    year: Count | None = None
    """The year of the file that stands for the horizon's first year."""
    quantile: Amount | None = Field(None, json_schema_extra={"examples": [0.1, "hydrology"]})
    """The quantile, interval by interval, of all years in the file; `hydrology` takes one for each level."""
    years: Text | None = None
    """The years of the record for `quantile`, such as 1991-2020."""
    stamps: Annotated[Literal["start", "end"], choice] | None = None
    """Whether a row's time opens or closes its period."""
    date_order: Annotated[Literal["day-first", "month-first", "year-first"], choice] | None = None
    decimal: Annotated[Literal["point", "comma"], choice] | None = None
    timezone: Text | None = None
    """The zone of the file's times, if not the horizon's."""
    encoding: Text | None = None
    scale: Amount | None = None
    unit: Text | None = None


FORMS = ("values", "repeat", "monthly", "changes", "file")

Series = Annotated[Any, Either(scalar=Amount, list=Amounts, frame=Frame, mapping=SeriesSpec)]


def _series_or(tag: str) -> Any:
    """Tells a series from another mapping by its keys."""
    return lambda value: tag if shape(value) == "mapping" and not value.keys() & SeriesSpec.model_fields else "series"


class CurveSpec(Spec):
    polynomial: list[Number] | None = None
    """c0 + c1 x + c2 x^2 + ..."""
    points: list[Amounts] | None = None
    """[[x, y], ...], joined by a monotone cubic."""


CurveValue = Annotated[Any, Either(scalar=Amount, mapping=CurveSpec)]
PriorFlow = Annotated[Any, Either(scalar=Amount, mapping=dict[str, Amount])]


class BandSpec(Spec):
    min: Series = None
    max: Series = None


class SoftBandSpec(BandSpec):
    penalty: Amount | None = None
    """Makes the band soft: the cost of each unit of breach."""


class FlowSpec(BandSpec):
    ramp: Amount | None = None
    """The greatest change per hour."""
    initial: Amount | None = None
    """The flow just before the horizon, from which the ramp starts."""


class OutflowSpec(FlowSpec, SoftBandSpec):
    pass


class SpillSpec(BandSpec):
    cost: Series = None
    """Per unit of volume."""


class RangeSpec(Spec):
    min: Amount | None = None
    max: Amount | None = None


class SoftRangeSpec(RangeSpec):
    penalty: Amount | None = None
    """Makes the band soft: the cost of each unit of volume of breach."""


class VolumeSpec(BandSpec):
    """Bounds at the end of each interval. Each may be given as a level, such as `402 m`."""

    initial: Amount
    final: Annotated[Any, Either(scalar=Amount, mapping=RangeSpec)] = None
    """A volume, `initial`, or a band of those."""


class RouteSpec(Spec):
    delay: Amount | None = None
    """The time that the water takes, such as `2 h`."""
    prior_flow: PriorFlow = None
    """What arrives before the first release does."""


class ReservoirSpec(RouteSpec):
    volume: VolumeSpec | None = None
    safe_volume: SoftBandSpec | None = None
    """A soft band on volume; its penalty is per unit of volume and hour."""
    water_value: CurveValue = None
    """Money per unit of volume left at the end: a number, or a falling curve of that volume."""
    level: CurveValue = None
    """The surface, as a curve of volume."""
    inflow: Annotated[Any, Either(_series_or("levels"), series=Series, levels=dict[str, Series])] = None
    """Local inflow: a series, or one for each level of `hydrology`."""
    downstream: Name | None = None
    """The reservoir that gets the outflow, or `sea`."""
    spill: SpillSpec | None = None
    outflow: OutflowSpec | None = None
    """A band on spill plus the flow of the plants that have no `to`."""


class PlantSpec(RouteSpec):
    reservoir: Name
    flow: FlowSpec | None = None
    power: BandSpec | None = None
    to: Name | None = None
    efficiency: CurveValue = None
    """A fraction, or a curve of the plant's flow."""
    tailrace: CurveValue = None
    """A level, a curve of the outflow, or `downstream`."""
    head_loss: CurveValue = None
    productivity: CurveValue = None
    """MW per unit of flow: a number, or a curve of the surface."""
    polynomial: dict[str, Number] | None = None
    """MW as terms in volume and flow, such as {const: -50, q: 10, v q: 0.03}."""
    volume_at: Annotated[Literal["mean", "start", "end"], choice] | None = None


class PumpSpec(Spec):
    source: Name = Field(alias="from")
    to: Name
    flow: FlowSpec | None = None
    consumption: Amount | None = None
    """MW per unit of flow."""
    efficiency: Amount | None = None


class CanalSpec(RouteSpec):
    source: Name = Field(alias="from")
    to: Name | None = None
    flow: FlowSpec | None = None
    value: Series = None
    """Earned per unit of volume."""


Weighted = Annotated[Any, Either(scalar=Name, list=list[Name], mapping=dict[str, Amount])]


class WaterSpec(Spec):
    """The flows that count, each as a list of names or as {name: weight}."""

    plants: Weighted = None
    canals: Weighted = None
    pumps: Weighted = None
    spill: Weighted = None
    outflow: Weighted = None


class IrrigationSpec(Spec):
    water: WaterSpec
    start: Time | None = Field(None, alias="from")
    until: Time | None = None
    flow: SoftBandSpec | None = None
    """A band in every interval that overlaps the window."""
    volume: SoftRangeSpec | None = None
    """A band on the total over the window."""


class GenerationLimitSpec(SoftBandSpec):
    plants: Annotated[Any, Either(scalar=Name, list=list[Name])] = None
    """The plants whose true MW count; all, if left out."""


class CostSpec(Spec):
    """fixed + linear P + quadratic P^2 per hour."""

    fixed: Amount | None = None
    linear: Series = None
    quadratic: Amount | None = None


class ThermalSpec(Spec):
    power: BandSpec | None = None
    cost: Annotated[Any, Either(_series_or("terms"), series=Series, terms=CostSpec)]
    """Per MWh, or {fixed, linear, quadratic}."""


class MarketSpec(Spec):
    price: Series
    max_purchase: Series = None
    max_sale: Series = None


class StepsSpec(Spec):
    step: Text
    count: Count


class HorizonSpec(Spec):
    start: Time
    step: Text | None = None
    """Minutes, hours, days, weeks or months, such as `1 week`."""
    count: Count | None = None
    steps: list[StepsSpec] | None = None
    """Runs of uneven steps, in place of `step` and `count`."""
    timezone: Text | None = None
    """A name such as Europe/Oslo."""


class UnitsSpec(Spec):
    """The units of plain numbers, curves and outputs."""

    volume: Text = "hm3"
    flow: Text = "m3/s"
    level: Text = "m"


class SolverSpec(Spec):
    method: Annotated[Literal["partitioning", "price-directive"], choice] | None = None
    direction: Annotated[Literal["auto", "truncated-newton", "quasi-newton"], choice] | None = None
    line_search: Annotated[Literal["auto", "cubic", "projected"], choice] | None = None
    cold_start: Annotated[Literal["auto", "phases", "interior"], choice] | None = None
    tolerance: Number | None = None
    """Relative first-order error."""
    max_iterations: Count | None = None
    time_limit: Amount | None = None
    """Seconds."""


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
    """Levels of inflow from driest to wettest, with their probabilities."""
    reservoirs: dict[str, ReservoirSpec] = {}
    plants: dict[str, PlantSpec] = {}
    pumps: dict[str, PumpSpec] = {}
    canals: dict[str, CanalSpec] = {}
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
