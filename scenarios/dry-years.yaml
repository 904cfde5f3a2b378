# Two lakes, a farm canal and a gas plant that cannot quite carry the load alone. All figures are made up, and the
# thirty years in synthetic-inflows.csv were drawn at random: they are not the record of any river.
#
#   hydro ensemble scenarios/dry-years.yaml --years 1991-2020
name: Two lakes, synthetic inflows
currency: EUR
horizon: {start: 2027-01-01, step: 1 month, count: 12}

reservoirs:
  upper:
    volume: {min: 25, max: 165, initial: 95, final: {min: initial}}
    level: {points: [[10, 385], [40, 400], [90, 413], [165, 424]]}
    inflow: {file: synthetic-inflows.csv, column: upper, year: 2005}   # an ensemble puts its own `year` here
    downstream: lower
  lower:
    volume: {min: 50, max: 233, initial: 150, final: {min: initial}}
    level: {points: [[20, 285], [70, 311], [150, 335], [233, 351]]}
    inflow: {file: synthetic-inflows.csv, column: lower, year: 2005}
    outflow: {min: 5, penalty: 400000}                                 # soft: EUR for each hm3 that the river lacks

plants:
  upper: {reservoir: upper, flow: {max: 72}, efficiency: 0.88, tailrace: 352}
  lower: {reservoir: lower, flow: {max: 64}, efficiency: 0.89, tailrace: 185}

canals:
  farms: {from: lower, flow: {max: 14}}

irrigation:
  summer:
    water: {canals: [farms]}
    from: 2027-05-01
    until: 2027-10-01
    volume: {min: 120, penalty: 150000}

load: {monthly: [345, 335, 305, 280, 275, 305, 350, 320, 300, 290, 310, 335]}

thermal:
  gas:
    power: {max: 290}
    cost: {linear: 38, quadratic: 0.085}

shortage_cost: 600                                                     # EUR for each MWh that goes unserved
