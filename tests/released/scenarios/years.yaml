# Each m3/s of inflow gives 1 MW for 48 hours, so a year costs 48 x 50 x (10 - inflow). 2003 is infeasible.
name: Years
currency: EUR
horizon: {start: 2027-01-01, step: 1 day, count: 2}
reservoirs:
  lake:
    volume: {max: 10, initial: 5, final: initial}
    inflow: {file: inflows.csv, column: lake}
    downstream: weir
    delay: 1 day
    prior_flow: 0
  weir: {}
plants:
  dam: {reservoir: lake, flow: {max: 20}, productivity: 1}
load: 10
thermal:
  gas: {power: {max: 6}, cost: 50}
