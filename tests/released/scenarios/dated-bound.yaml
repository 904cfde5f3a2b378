# Averaged over the first two days the limit is 720 x 1e4 m3, and at their end it is 360. Each 36 x 1e4 m3 make 100 MWh.
# Averaged, 500 MWh sell at 10 and 2,000 at 50, for 105,000 EUR. At the end, 1,500 and 1,000 earn 65,000 EUR.
name: A dated bound on volume
currency: EUR
units: {volume: 1e4 m3}
horizon: {start: 2027-05-30, step: 2 days, count: 2}
reservoirs:
  lake:
    level: {polynomial: [100, 0.01]}
    volume: {max: {changes: {2027-05-01: 1080, 2027-05-31: 103.6 m}}, initial: 900, final: 0}
    safe_volume: {max: {monthly: [900, 900, 900, 900, 900, 800, 900, 900, 900, 900, 900, 900]}, penalty: 1}
plants:
  station: {reservoir: lake, flow: {max: 100}, productivity: 1}
market: {price: [10, 50]}
