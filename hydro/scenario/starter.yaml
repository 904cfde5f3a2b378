# A first scenario: one lake, a weir below it, an irrigation canal and a gas plant. All figures are made up.
#
#   hydro check FILE    shows how it is understood
#   hydro solve FILE    finds the cheapest schedule and writes a report
#
# Plain numbers are hm3, m3/s, m, MW and the currency. A number may carry its own unit: 120 Mm3, 90 %, 402 m.
name: Two lakes, spring
currency: EUR
horizon: {start: 2027-03-01, step: 1 week, count: 12}

reservoirs:
  upper:
    volume: {min: 20, max: 165, initial: 110, final: {min: 100}}   # without `final`, the lake would be emptied
    level: {points: [[20, 395], [80, 412], [165, 424]]}            # [volume, level of the surface]
    # One inflow for each week. From a spreadsheet it would be {file: inflows.csv, column: upper}.
    inflow: [18, 20, 24, 30, 38, 45, 48, 42, 34, 27, 22, 18]
    downstream: weir
  weir:                                                            # no `volume`: what comes in goes out
    inflow: 2
    outflow: {min: 3}                                              # for the river below

plants:
  # Power from the true head: the lake's surface less the tailrace.
  upper: {reservoir: upper, flow: {max: 70}, efficiency: 0.88, tailrace: 340}
  # Or simply so many MW for each m3/s.
  weir: {reservoir: weir, flow: {max: 35}, productivity: 0.2}

canals:
  left_bank: {from: weir, flow: {max: 6}}

irrigation:
  spring:                                                          # 12 hm3 down the canal between two dates
    water: {canals: [left_bank]}
    from: 2027-04-01
    until: 2027-05-15
    volume: {min: 12}

generation_limits:
  all_hydro: {min: 8, max: 45}                                     # MW, in every week

# Hydro and thermal together meet this load, given from January to December.
load: {monthly: [210, 205, 190, 180, 175, 190, 215, 200, 190, 185, 195, 210]}

thermal:
  gas:
    power: {max: 300}
    cost: {linear: 48, quadratic: 0.09}                            # 48 P + 0.09 P^2 for an hour at P MW
