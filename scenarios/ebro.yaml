# The lower Ebro and the Noguera Ribagorzana: six reservoirs over thirteen periods of four weeks.
#
# The size and the kinds of rule are those of the EBRE cases that Heredia and Nabona solved with NOXCB: a floor and a
# ceiling on generation in every interval, and four irrigation rules. Their data were never published.
#
# Real:          the capacities of Escales (152 hm3, 35.9 MW), Canelles (679 hm3, 107 MW), Santa Ana (about 240 hm3,
#                30.2 MW), Mequinenza (1,534 hm3, 322 MW), Ribarroja (210 hm3, 261 MW) and Flix (42.5 MW), and the top
#                levels of Mequinenza (121 m) and Ribarroja (70 m).
# Illustrative:  everything else, including the curves, the inflows, the rules, the load and the costs.
#                Do not plan the real river with them.
#
#   Escales -- Canelles -- Santa Ana --.
#                                       >-- Ribarroja -- Flix -- sea
#                         Mequinenza --'
#
# Plain numbers are hm3, m3/s, m, MW and EUR. `monthly` runs from January, wherever the horizon starts.
name: Ebro, one water year
currency: EUR
horizon: {start: 2026-10-01, step: 4 weeks, count: 13}

reservoirs:
  Escales:
    volume: {min: 35, max: 152, initial: 100, final: {min: initial}}
    level: {points: [[20, 760], [60, 789], [110, 809], [152, 821]]}   # [volume, level]
    inflow: {monthly: [10, 10, 14, 22, 42, 44, 22, 13, 12, 15, 16, 12]}
    downstream: Canelles
  Canelles:
    volume: {min: 150, max: 679, initial: 420, final: {min: initial}}
    level: {points: [[100, 443], [250, 471], [450, 492], [679, 508]]}
    inflow: {monthly: [2.5, 2.8, 3.2, 3.8, 4.2, 3, 1.2, 0.8, 1.2, 2.2, 2.8, 2.6]}
    downstream: Santa Ana
  Santa Ana:
    volume: {min: 70, max: 240, initial: 150, final: {min: initial}}
    level: {points: [[50, 343], [120, 361], [240, 378]]}
    inflow: 0.8
    downstream: Ribarroja
    outflow: {min: 1.5}
  Mequinenza:
    volume: {min: 450, max: 1534, initial: 1000, final: {min: initial}}
    level: {points: [[300, 96], [700, 107.5], [1100, 115], [1534, 121]]}
    # Room for the floods of late winter: a soft bound, at so many EUR for each hm3 above it and each hour.
    safe_volume: {max: {monthly: [1400, 1350, 1400, 1534, 1534, 1534, 1534, 1534, 1534, 1534, 1534, 1450]}, penalty: 4}
    inflow: {monthly: [330, 380, 370, 310, 215, 115, 55, 45, 65, 105, 190, 270]}
    downstream: Ribarroja
  Ribarroja:
    volume: {min: 67.5 m, max: 70 m, initial: 69 m, final: {min: initial}}   # a volume may be given as a level
    level: {points: [[130, 65.5], [170, 68], [210, 70]]}
    inflow: {monthly: [70, 72, 78, 88, 115, 95, 45, 40, 50, 62, 72, 70]}     # the Segre and the Cinca
    downstream: Flix
  Flix:                                                                      # with no `volume` it stores nothing
    level: 41
    outflow: {min: {monthly: [120, 150, 150, 100, 100, 90, 80, 80, 80, 80, 80, 95]}}   # the river to the delta

plants:
  Escales:
    reservoir: Escales
    flow: {max: 37}
    power: {max: 35.9}
    efficiency: 0.87
    tailrace: 703
    head_loss: {polynomial: [0, 0, 0.002]}                            # grows with the square of the flow
  Canelles:
    reservoir: Canelles
    flow: {max: 98}
    power: {max: 107}
    efficiency: 0.88
    tailrace: downstream                                              # the surface of Santa Ana
    head_loss: {polynomial: [0, 0, 0.0004]}
  Santa Ana:
    reservoir: Santa Ana
    flow: {max: 50}
    power: {max: 30.2}
    efficiency: 0.87
    tailrace: 305
    head_loss: {polynomial: [0, 0, 0.0008]}
  Mequinenza:
    reservoir: Mequinenza
    flow: {max: 720}
    power: {max: 322}
    efficiency: 0.9
    tailrace: downstream
    head_loss: {polynomial: [0, 0, 0.000002]}
  Ribarroja:
    reservoir: Ribarroja
    flow: {max: 940}
    power: {max: 261}
    efficiency: 0.9
    tailrace: {points: [[0, 37.5], [400, 38], [1000, 38.6], [3000, 41]]}   # [outflow, level]
  Flix:
    reservoir: Flix
    flow: {max: 400}
    power: {max: 42.5}
    efficiency: 0.88
    tailrace: {points: [[0, 27.6], [400, 28.7], [1500, 31]]}

canals:
  Piñana: {from: Santa Ana, flow: {min: 1, max: 16}}
  Enlace: {from: Santa Ana, flow: {max: 22}}
  Monegros intake: {from: Mequinenza, flow: {max: 18}}

# Each rule bounds a sum of flows: in every interval of its window (`flow`), or in total over it (`volume`).
irrigation:
  Lleida plain:
    water: {canals: [Piñana, Enlace]}
    from: 2027-04-15
    until: 2027-09-30
    volume: {min: 300}
  orchard peak:
    water: {canals: [Piñana, Enlace]}
    from: 2027-06-10
    until: 2027-09-02
    flow: {min: 26}
  Monegros season:
    water: {canals: [Monegros intake]}
    from: 2027-04-15
    until: 2027-09-30
    volume: {min: 150}
  delta rice:                                                         # taken from the river below the last dam
    water: {outflow: [Flix]}
    from: 2027-04-15
    until: 2027-09-30
    flow: {min: 165}

generation_limits:
  all hydro: {min: 150, max: 330}                                     # true MW of the six plants, in every period

load: {monthly: [1560, 1520, 1390, 1270, 1250, 1360, 1540, 1440, 1340, 1290, 1400, 1510]}

thermal:
  nuclear: {power: {min: 500, max: 500}, cost: 12}
  gas:
    power: {max: 1200}
    cost: {linear: 42, quadratic: 0.03}                               # 42 P + 0.03 P^2 for an hour at P MW
