# The Ter, in Catalonia: four reservoirs over the twelve months of a water year.
#
# The size and the kinds of rule are those of the TER cases that Heredia and Nabona solved with NOXCB: a floor and a
# ceiling on generation in every interval, and five irrigation rules. Their data were never published.
#
# Real:          the capacities of Sau (165 hm3, 55.6 MW), Susqueda (233 hm3, 88.6 MW) and El Pasteral (1.3 hm3, 6.3 MW).
# Illustrative:  everything else, including the curves, the inflows, the rules, the load, the costs and the weir at
#                Colomers. Do not plan the real river with them.
#
# Plain numbers are hm3, m3/s, m, MW and EUR.
name: Ter, one water year
currency: EUR
horizon: {start: 2026-10-01, step: 1 month, count: 12}

reservoirs:
  Sau:
    volume: {min: 25, max: 165, initial: 70, final: {min: initial}}
    level: {points: [[10, 385], [40, 400], [90, 413], [165, 424]]}   # [volume, level]
    # `monthly` always runs from January, wherever the horizon starts.
    inflow: {monthly: [12, 13, 18, 25, 33, 23, 11, 9, 11, 16, 17, 14]}
    downstream: Susqueda
  Susqueda:
    volume: {min: 50, max: 233, initial: 175, final: {min: initial}}
    level: {points: [[20, 285], [70, 311], [150, 335], [233, 351]]}
    inflow: {monthly: [2.2, 2.4, 2.8, 3.1, 2.9, 1.7, 0.8, 0.7, 1.2, 2.3, 2.6, 2.4]}
    downstream: El Pasteral
  El Pasteral:
    volume: {min: 0.6, max: 1.3, initial: 1, final: initial}
    level: {points: [[0.6, 183], [1.3, 185]]}
    downstream: Colomers
    outflow: {min: 3}                                                # the river through Girona
  Colomers:                                                          # a weir: with no `volume` it stores nothing
    inflow: {monthly: [3.5, 3.8, 3.6, 3.4, 2.8, 1.5, 0.6, 0.5, 1.4, 3.2, 3.6, 3.4]}
    outflow: {min: 4.5}                                              # the river to the sea

plants:
  Sau:
    reservoir: Sau
    flow: {max: 72}
    power: {max: 55.6}
    efficiency: 0.88
    tailrace: 352
    head_loss: {polynomial: [0, 0, 0.0005]}                          # grows with the square of the flow
  Susqueda:
    reservoir: Susqueda
    flow: {max: 64}
    power: {max: 88.6}
    efficiency: 0.89
    tailrace: downstream                                             # the surface of El Pasteral
    head_loss: {polynomial: [0, 0, 0.0015]}
  El Pasteral:
    reservoir: El Pasteral
    flow: {max: 32}
    power: {max: 6.3}
    efficiency: 0.85
    tailrace: {points: [[0, 159.5], [30, 160.4], [200, 162.5]]}      # [outflow, level]

canals:
  Barcelona supply: {from: El Pasteral, flow: {min: 4, max: 8}}
  Girona plain: {from: El Pasteral, flow: {max: 3}}
  Lower Ter: {from: Colomers, flow: {max: {monthly: [0, 0, 0, 9, 9, 12, 12, 12, 12, 0, 0, 0]}}}   # shut in winter

# Each rule bounds a sum of flows: in every interval of its window (`flow`), or in total over it (`volume`).
irrigation:
  city allocation:
    water: {canals: [Barcelona supply]}
    volume: {min: 160}
  plain season:
    water: {canals: [Girona plain]}
    from: 2027-05-01
    until: 2027-10-01
    flow: {min: 0.8}
    volume: {min: 20}
  rice flooding:
    water: {canals: [Lower Ter]}
    from: 2027-04-15
    until: 2027-06-01
    volume: {min: 32}
  lower season:
    water: {canals: [Lower Ter]}
    from: 2027-06-01
    until: 2027-10-01
    volume: {min: 95}
  summer peak:
    water: {canals: [Girona plain, Lower Ter]}
    from: 2027-07-01
    until: 2027-09-01
    flow: {min: 14.5}

generation_limits:
  all hydro: {min: 24, max: 54}                                      # true MW of the three plants, in every month

load: {monthly: [345, 335, 305, 280, 275, 305, 350, 320, 300, 290, 310, 335]}

thermal:
  fleet:
    power: {max: 400}
    cost: {linear: 38, quadratic: 0.085}                             # 38 P + 0.085 P^2 for an hour at P MW
