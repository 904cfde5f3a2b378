"""The band and the ramp of every way out of a reservoir, and what canals earn."""

from hydro.schedule.audit.bands import Figures
from hydro.schedule.audit.basin import Basin
from hydro.schedule.audit.ledger import Ledger


def check(basin: Basin, ledger: Ledger) -> None:
    for section, key, flows, bands in (
        ("reservoirs", "spill", basin.spill, [lake.spill for lake in basin.reservoirs]),
        ("reservoirs", "outflow", basin.outflow, [lake.outflow for lake in basin.reservoirs]),
        ("plants", "flow", basin.plant_flow, [plant.flow for plant in basin.plants]),
        ("pumps", "flow", basin.pump_flow, [pump.flow for pump in basin.pumps]),
        ("canals", "flow", basin.canal_flow, [canal.flow for canal in basin.canals]),
    ):
        if any(bands):
            flow = Figures(basin, basin.keys(section), "flow", flows, basin.least_flow)
            ledger.hold(flow.within(bands, key, per=basin.hm3_per_flow))
            if any(band and band.ramp is not None for band in bands):
                ledger.hold(flow.ramps(bands, key))
    earned = basin.canal_flow * basin.stack(canal.value for canal in basin.canals) * basin.hm3_per_flow
    ledger.charge("canal_value", -earned)
