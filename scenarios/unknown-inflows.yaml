# Two years ahead for a valley whose inflows nobody knows yet. All figures are made up, and the thirty years in
# synthetic-inflows.csv were drawn at random: they are not the record of any river.
#
#   hydro policy scenarios/unknown-inflows.yaml --years 1991-2009 --out results/policy
#   hydro ensemble scenarios/unknown-inflows.yaml --years 2011-2019 --policy results/policy
name: Two years of unknown inflows
currency: EUR
horizon: {start: 2027-01-01, step: 1 month, count: 24}

reservoirs:
  upper:
    volume: {min: 25, max: 165, initial: 95, final: {min: initial, penalty: 80000}}   # soft: no policy can promise it
    level: {points: [[10, 385], [40, 400], [90, 413], [165, 424]]}
    inflow: {file: synthetic-inflows.csv, column: upper, year: 2011}                  # training uses its own years
    downstream: lower
  lower:
    volume: {min: 50, max: 233, initial: 150, final: {min: initial, penalty: 60000}}
    level: {points: [[20, 285], [70, 311], [150, 335], [233, 351]]}
    inflow: {file: synthetic-inflows.csv, column: lower, year: 2011}
    outflow: {min: 3, penalty: 400000}

plants:
  upper: {reservoir: upper, flow: {max: 72}, efficiency: 0.88, tailrace: 352}
  lower: {reservoir: lower, flow: {max: 64}, efficiency: 0.89, tailrace: 185}

load: {monthly: [105, 100, 88, 76, 72, 84, 104, 96, 86, 80, 90, 102]}

thermal:
  gas: {power: {max: 60}, cost: {linear: 45, quadratic: 0.2}}
  diesel: {power: {max: 15}, cost: 210}

shortage_cost: 900
