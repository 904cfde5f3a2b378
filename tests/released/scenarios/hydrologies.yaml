# A lake that must end empty: 25 or 75 m3/s-days flow in on the first day, and are used on the dearer second.
# 24 h x (100 MW x 10 + 75 or 25 MW x 50) is 114,000 or 54,000 EUR, and 69,000 EUR is expected.
name: Hydrologies
currency: EUR
horizon: {start: 2027-03-01, step: 1 day, count: 2}
hydrology: {dry: 0.25, wet: 0.75}
reservoirs:
  lake: {volume: {max: 10, initial: 0, final: 0}, inflow: {dry: [25, 0], wet: [75, 0]}}
plants:
  station: {reservoir: lake, flow: {max: 100}, productivity: 1}
load: 100
thermal:
  gas: {power: {max: 200}, cost: {linear: [10, 50]}}
