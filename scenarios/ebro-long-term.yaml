# The Ebro of ebro.yaml, planned for a year whose rain is not known: four levels of inflow, with their probabilities.
#
# Each level gets its own schedule, no volume or flow falls as the year gets wetter, and the cost is the expected one.
# The levels and the probabilities are illustrative. With a historical record, a reservoir's four levels are one line:
#
#   inflow: {file: record.csv, column: Mequinenza, quantile: hydrology}
extends: ebro.yaml                                 # mappings merge, anything else replaces, and null removes
name: Ebro, four hydrologies

hydrology: {very dry: 0.15, dry: 0.35, wet: 0.35, very wet: 0.15}

# Canelles and Santa Ana keep the inflows of ebro.yaml, which are then the same in every level.
reservoirs:
  Escales:
    inflow:
      monthly: null
      very dry: {monthly: [6, 6, 9, 14, 26, 25, 13, 8, 8, 9, 9, 7]}
      dry: {monthly: [9, 9, 12, 19, 36, 37, 19, 11, 10, 12, 13, 10]}
      wet: {monthly: [11, 11, 16, 25, 47, 50, 25, 15, 13, 17, 18, 14]}
      very wet: {monthly: [15, 15, 21, 32, 60, 66, 33, 19, 17, 24, 26, 18]}
  Canelles:
    # A dry year cannot refill the lake. So `final` goes, and the water that is left is worth the less the more there is.
    volume: {final: null}
    water_value: {points: [[150, 56000], [420, 46000], [679, 36000]]}   # [volume, EUR for one more hm3]
  Mequinenza:
    volume: {final: null}
    water_value: {points: [[450, 26000], [1000, 20000], [1534, 14000]]}
    inflow:
      monthly: null
      very dry: {monthly: [170, 200, 200, 170, 120, 70, 38, 33, 45, 65, 100, 140]}
      dry: {monthly: [270, 310, 305, 255, 180, 98, 49, 41, 57, 88, 155, 220]}
      wet: {monthly: [380, 435, 420, 350, 240, 128, 60, 49, 71, 118, 215, 310]}
      very wet: {monthly: [540, 620, 590, 490, 335, 175, 78, 60, 92, 165, 310, 440]}
  Ribarroja:
    inflow:
      monthly: null
      very dry: {monthly: [42, 43, 46, 52, 64, 52, 30, 28, 34, 39, 43, 42]}
      dry: {monthly: [60, 62, 67, 75, 97, 80, 40, 36, 44, 54, 62, 60]}
      wet: {monthly: [78, 80, 87, 98, 129, 107, 49, 43, 55, 68, 80, 78]}
      very wet: {monthly: [104, 107, 116, 132, 176, 146, 63, 53, 68, 90, 108, 104]}

# A hard rule must hold in the driest level too. These two may give way, at a price.
irrigation:
  delta rice: {flow: {penalty: 0.06 EUR/m3}}
generation_limits:
  all hydro: {max: 480, penalty: 25}               # EUR for each MWh outside the band
