"""What the flows of plants, pumps and canals have in common."""

from dataclasses import replace

import numpy as np

from hydro.arrays import Ints
from hydro.basin.bands import Band
from hydro.basin.water import Route
from hydro.model.blocks import Block, Kind, Meaning
from hydro.model.builder import Builder
from hydro.model.ramps import add_ramp, add_switched_ramp
from hydro.model.switching.states import add_switched_band
from hydro.model.water.routes import destination

NOUNS = {"plants": "plant", "pumps": "pump", "canals": "canal"}


def add_flow(builder: Builder, section: str, name: str, lake: str, route: Route | None, band: Band) -> Block:
    """A way out of a lake. Without a route of its own it joins the lake's outflow."""
    net, noun = builder.net, NOUNS[section]
    meaning = Meaning(
        (section, name, "flow"),
        "flow",
        (Kind.DUTY, Kind.CAPACITY),
        noun,
        f"flow of the {noun} {name}",
        floor=Kind.SIGN,
        growth=("", f"{noun} {{}}"),
    )
    heads = net.tailwater[lake] if route is None else destination(builder, route)
    if (section, name) in builder.switches:
        band = replace(band, min=np.zeros(builder.count))
    block = builder.add_flow(meaning, net.nodes[lake], heads, band, source=(section, (name,), "flow"))
    if route is None:
        net.outflow[lake].append(arcs_of(block))
    else:
        net.releases.append((route, [arcs_of(block)]))
    net.bands[meaning.key] = block
    builder[meaning.key] = block.value
    return block


def arcs_of(block: Block) -> Ints:
    """Those of a block with one arc in each interval."""
    assert block.arcs is not None
    return block.arcs[0]


def add_rules(builder: Builder) -> None:
    """A flow's maximum is a capacity. Its band counts as a rule only if it has a minimum."""
    for section in NOUNS:
        for name, part in getattr(builder.scenario, section).items():
            block = builder.net.bands[section, name, "flow"]
            if (switch := builder.switches.get((section, name))) is not None:
                block = add_switched_band(builder, switch, block.meaning, block.value, part.flow)
            if np.count_nonzero(part.flow.min):
                builder.listed.append(block)
            if switch is None:
                add_ramp(builder, block.meaning, block.value, part.flow)
            else:
                add_switched_ramp(builder, switch, block.meaning, block.value - switch.on * part.flow.min, part.flow)
