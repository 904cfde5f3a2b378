# A year ahead for a valley whose inflows nobody knows yet. All figures are made up, and the thirty years in
# synthetic-inflows.csv were drawn at random: they are not the record of any river.
#
#   hydro policy scenarios/unknown-inflows.yaml --years 1991-2010 --states 3 --out results/policy
#   hydro ensemble scenarios/unknown-inflows.yaml --years 2011-2020 --policy results/policy
name: A year of unknown inflows
currency: EUR
horizon: {start: 2027-01-01, step: 1 month, count: 12}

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

load: {monthly: [85, 82, 74, 64, 60, 68, 84, 78, 70, 66, 74, 83]}

thermal:
  combined_cycle: {power: {max: 40}, cost: 48}
  open_cycle: {power: {max: 20}, cost: 75}
  diesel: {power: {max: 15}, cost: 210}

shortage_cost: 900
