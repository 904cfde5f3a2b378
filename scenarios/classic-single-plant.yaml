# One hydro plant beside one steam plant, for three days in steps of twelve hours.
#
# A textbook problem from Wood and Wollenberg, with the figures of the GAMS model hydro.gms and no transmission losses.
# Its optimum is 709,862.05. Copy it to start a scenario in other units, or one whose plant is known only by a formula.
name: One hydro plant, one steam plant
units: {volume: acre-ft, flow: acre-ft/h}          # every plain number below, and every output, is in these
horizon: {start: 2026-01-01, step: 12 h, count: 6}

reservoirs:
  lake:
    volume: {min: 60000, max: 120000, initial: 100000, final: 60000}
    inflow: 2000

plants:
  hydro:
    reservoir: lake
    flow: {min: 330, max: 5300}
    # The book gives the flow for a power, q = 330 + 4.97 P. A plant needs the power for a flow: P = (q - 330) / 4.97.
    polynomial: {const: -66.39839034205232, q: 0.2012072434607646}

load: [1200, 1500, 1100, 1800, 950, 1300]          # MW, one value for each interval

thermal:
  steam:
    power: {min: 150, max: 1500}
    cost: {fixed: 575, linear: 9.2, quadratic: 0.00184}   # 575 + 9.2 P + 0.00184 P^2 for an hour at P MW
