# Whole releases arrive two hours on: 4, 4, 10 and 20 m3/s, which earn 4 + 8 + 30 + 80 = 122 EUR.
# Split between the hours that they overlap, they are 4, 7, 15 and 10 m3/s, and earn 103 EUR.
name: A delay that does not fit its steps
currency: EUR
horizon: {start: 2027-01-04, step: 1 h, count: 4}
reservoirs:
  upper: {inflow: [10, 20, 0, 0], downstream: lower, delay: 90 min, prior_flow: 4}
  lower: {}
plants:
  lower: {reservoir: lower, flow: {max: 50}, productivity: 1}
market: {price: [1, 2, 3, 4]}
