"""What the tables' columns measure, and what a reader calls them. One that is not listed goes by its name."""

from collections.abc import Mapping
from typing import NamedTuple


class Column(NamedTuple):
    quantity: str  # a key of `Figures.labels`
    title: str  # of its sheet in the workbook
    description: str


NOUNS = {
    "reservoirs": "reservoir",
    "plants": "plant",
    "pumps": "pump",
    "canals": "canal",
    "thermal": "thermal unit",
    "areas": "area",
    "lines": "line",
    "renewables": "renewable source",
    "reserves": "reserve",
}

_BALANCE = {
    "load": "Load",
    "hydro": "Hydro generation",
    "pumping": "Power drawn by pumps",
    "thermal": "Thermal generation",
    "renewables": "Renewable generation",
    "market": "Purchases less sales",
    "shortage": "Unserved load",
}

COLUMNS: Mapping[str, Mapping[str, Column]] = {
    "system": {
        "hours": Column("time", "Hours", "Length of the interval"),
        **{name: Column("power", name.capitalize(), text) for name, text in _BALANCE.items()},
        "losses": Column("power", "Losses", "Power lost in the lines"),
        "price": Column("price", "Price", "Cost of one more MWh of load"),
        "cost": Column("objective", "Cost", "The interval's part of the objective"),
    },
    "reservoirs": {
        "volume_start": Column("volume", "", ""),
        "volume_end": Column("volume", "Volume", "Volume at the end of each interval"),
        "level": Column("level", "Level", "Mean level of the surface"),
        "inflow": Column("flow", "Inflow", "Local inflow"),
        "arrivals": Column("flow", "Arrivals", "Water that arrives from other reservoirs"),
        "spill": Column("flow", "Spill", "Water released past the turbines"),
        "outflow": Column("flow", "Outflow", "Flow into the river below"),
        "evaporation": Column("flow", "Evaporation", "Water lost from the surface"),
        "water_value": Column("water_value", "Water value", "Worth of one more unit of volume flowing in"),
    },
    "plants": {
        "flow": Column("flow", "Plant flow", "Flow through each plant"),
        "head": Column("level", "Plant head", "Net head of each plant"),
        "power": Column("power", "Plant power", "Power of each plant"),
        "on": Column("number", "Plant on", "1 while a plant is on, and 0 while it is off"),
    },
    "pumps": {
        "flow": Column("flow", "Pump flow", "Flow through each pump"),
        "power": Column("power", "Pump power", "Power drawn by each pump"),
        "on": Column("number", "Pump on", "1 while a pump is on, and 0 while it is off"),
    },
    "canals": {"flow": Column("flow", "Canal flow", "Flow in each canal")},
    "thermal": {
        "power": Column("power", "Thermal power", "Power of each thermal unit"),
        "cost": Column("currency", "Thermal cost", "Cost of each thermal unit over the interval"),
        "on": Column("number", "Thermal on", "1 while a thermal unit is on, and 0 while it is off"),
    },
    "areas": {
        **{name: Column("power", f"Area {name}", f"{text} in each area") for name, text in _BALANCE.items()},
        "imports": Column("power", "Area imports", "Power that arrives in each area, less what it sends"),
        "price": Column("price", "Area price", "Cost of one more MWh of load in each area"),
    },
    "lines": {
        "flow": Column("power", "Line flow", "Power sent along each line; negative against its direction"),
        "loss": Column("power", "Line loss", "Power lost in each line"),
    },
    "renewables": {
        "power": Column("power", "Renewable power", "Power of each renewable source"),
        "curtailed": Column("power", "Curtailed", "Power that each source could have made, and did not"),
    },
    "reserves": {"power": Column("power", "Reserve", "Power that each provider holds back for each reserve")},
}


def describe(table: str, column: str) -> Column:
    title = f"{table} {column}".replace("_", " ").capitalize()
    return COLUMNS.get(table, {}).get(column, Column("number", title, f"The column {column} of {table}.csv"))
