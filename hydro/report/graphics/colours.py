"""One colour for one thing, in every page and plot.

Things that share a chart take theirs from the palettes of Okabe and Ito and of Paul Tol, which colour-blind readers
can tell apart.
"""

import numpy as np

HYDRO = "#0072b2"  # and the water that goes through turbines
THERMAL = "#e69f00"
RENEWABLES = "#44aa99"
BOUGHT = "#cc79a7"
SOLD = "#999933"
UNSERVED = "#b2182b"
PUMPING = "#332288"
LINE = "#6f7fa8"  # and what arrives by the lines
EXPORTS = "#b3bcd4"
LOSSES = "#555555"
RESERVE = "#aa4499"
LOAD = "#1a1a1a"
PRICE = "#8c510a"

VOLUME = "#14607a"
INFLOW = "#3d3d3d"
SPILL = "#56b4e9"
CANAL = "#009e73"
WATER_VALUE = "#882255"

BOUND = "#6b7280"
SOFT_BOUND = "#d55e00"
REFERENCE = "#8a919c"  # what something is compared with

DISTINCT = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9", "#332288", "#999933")
"""For things of one kind that share a chart, such as areas."""

_DRY_TO_WET = np.array([(140, 81, 10), (216, 160, 60), (80, 175, 165), (1, 80, 110)])


def paler(colour: str) -> str:
    """Halfway to white, so that a line can be read on top of it."""
    return "#" + "".join(f"{(channel + 255) // 2:02x}" for channel in bytes.fromhex(colour[1:]))


def hydrology_colours(count: int) -> list[str]:
    """A colour for each hydrology, from brown for the driest to deep blue for the wettest."""
    stops, places = np.linspace(0, 1, len(_DRY_TO_WET)), np.linspace(0, 1, count)
    channels = np.array([np.interp(places, stops, channel) for channel in _DRY_TO_WET.T]).round().astype(int)
    return [f"#{red:02x}{green:02x}{blue:02x}" for red, green, blue in channels.T]
