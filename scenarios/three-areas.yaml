# A week in a small grid: lakes in the mountains, wind on the coast, a city, and an island at the end of a cable.
# All figures are made up.
#
#   hydro solve scenarios/three-areas.yaml
name: Three areas and an island
currency: EUR
horizon: {start: 2027-10-04, step: 3 h, count: 56}
in_transit: keep                                         # the river is not left dry at the end

reservoirs:
  glacier:
    volume: {min: 15, max: 120, initial: 96}
    level: {points: [[15, 1410], [50, 1438], [90, 1455], [120, 1463]]}
    water_value: 92000                                   # EUR for each hm3 that is left
    inflow: 14
    downstream: valley
    delay: 3 h
    prior_flow: 25
  valley:
    volume: {min: 2, max: 9, initial: 6, final: {min: initial}}
    level: {polynomial: [1010, 1.6]}
    inflow: 6
    outflow: {min: 7}

plants:
  glacier: {reservoir: glacier, area: mountains, flow: {max: 62}, efficiency: 0.91, tailrace: 1030}
  valley: {reservoir: valley, area: mountains, flow: {max: 75}, efficiency: 0.89, tailrace: 835, cost: 1.5}

areas:
  mountains: {load: 35}
  coast:
    load: {repeat: [105, 100, 140, 155, 150, 160, 175, 125]}
  city:
    load: {repeat: [250, 235, 340, 400, 385, 410, 470, 320]}
    market: {price: 135, sale_price: 25, max_purchase: 90, max_sale: 30}
  island:
    load: {repeat: [14, 13, 19, 21, 20, 22, 26, 18]}
shortage_cost: 3000

lines:
  # These three form a loop, so their flows divide by reactance.
  pass: {from: mountains, to: city, max: 190, reactance: 0.2}
  ridge: {from: mountains, to: coast, max: 140, reactance: 0.3}
  shore: {from: coast, to: city, max: 170, reactance: 0.15}
  cable: {from: coast, to: island, max: 20, loss: 3 %}

thermal:
  coal:
    area: coast
    power: {min: 50, max: 190, ramp: 15, initial: 110}
    cost: {points: [[50, 2900], [130, 6900], [190, 10500]]}
  gas: {area: city, power: {max: 230}, cost: {linear: 78, quadratic: 0.09}}
  diesel: {area: island, power: {max: 25}, cost: 240}

renewables:
  wind:
    area: coast
    available:
      changes: {2027-10-04: 60, 2027-10-05 06:00: 190, 2027-10-06: 330, 2027-10-07 12:00: 120, 2027-10-08 12:00: 15,
                2027-10-10: 150}
  sun: {area: city, available: {repeat: [0, 0, 15, 70, 85, 30, 0, 0]}}

reserves:
  spinning: {plants: [glacier, valley], thermal: {gas: 25}, min: 70, penalty: 800}

constraints:
  carbon:                                                # tonnes for each MWh
    sum: {thermal.coal.power: 0.95, thermal.gas.power: 0.4}
    total: {max: 4100, penalty: 120}
    per: day
  banks:                                                 # the valley's level moves by at most 12 cm an hour
    sum: {reservoirs.valley.level: 1}
    each: {ramp: 0.12}
