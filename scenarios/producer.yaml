# A producer's cascade, sold hour by hour from Friday to Monday. The sun drives the weekend's prices below zero.
# All figures are made up, the prices too.
#
#   hydro solve scenarios/producer.yaml
name: A cascade against the market
currency: EUR
horizon: {start: 2027-05-14, step: 1 h, count: 96}
in_transit: keep

market:
  price: {file: producer-prices.csv}

reservoirs:
  tarn:
    volume: {min: 0.4, max: 3.2, initial: 1.6, final: {min: initial}}
    level: {points: [[0.4, 1105], [1.5, 1114], [3.2, 1122]]}
    inflow: 0.4
    downstream: lake
  lake:
    volume: {min: 12, max: 75, initial: 58}
    level: {points: [[12, 742], [35, 764], [55, 776], [75, 784]]}
    water_value: 34000                                   # EUR for each hm3 that is left
    inflow: 24
    downstream: pond
    delay: 1 h
    prior_flow: 20
  pond:
    volume: {min: 0.6, max: 2.2, initial: 1.4, final: {min: initial}}
    level: {polynomial: [628, 3]}
    inflow: 3
    outflow: {min: 8}

plants:
  tarn:                                                  # the reversible machine, as a turbine
    reservoir: tarn
    flow: {min: 14, max: 30}
    efficiency: 0.9
    tailrace: downstream
    commitment: {start_cost: 450, off_for: 3 h}
  lake_1: &unit                                          # a station of two units, each a plant
    reservoir: lake
    flow: {min: 14, max: 32}
    efficiency: {points: [[14, 0.84], [20, 0.9], [27, 0.925], [32, 0.91]]}
    tailrace: 636
    commitment: {start_cost: 300, min_up: 3 h, min_down: 2 h, on_for: 6 h}
  lake_2:
    <<: *unit
    commitment: {start_cost: 300, min_up: 3 h, min_down: 2 h, off_for: 2 h}
  pond:
    reservoir: pond
    flow: {min: 8, max: 60}
    efficiency: 0.88
    tailrace: 575
    commitment: {start_cost: 120, on_for: 6 h}

pumps:
  tarn:                                                  # and as a pump, at one speed
    from: lake
    to: tarn
    flow: {min: 24, max: 24}
    efficiency: 0.88
    commitment: {start_cost: 400, not_with: [tarn], off_for: 9 h}

reserves:
  frequency: {direction: both, plants: {lake_1: 5, lake_2: 5}, max: 8, price: 12}
