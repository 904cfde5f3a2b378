# A day of four reservoirs in cascade, with travel times between them and one steam plant.
#
# The usual test of short-term hydro-thermal scheduling, with the figures of the CEC 2011 test suite, and with neither
# valve points nor prohibited zones. Its optimum is 925,866.41. Copy it to start an hourly scenario with delays.
#
#   h1 -- 2 h --.
#                >-- h3 -- 4 h -- h4 -- sea
#   h2 -- 3 h --'
name: Four-reservoir cascade, 24 hours
units: {volume: 1e4 m3, flow: 1e4 m3/h}            # a unit may carry a factor
horizon: {start: 2026-01-01, step: 1 h, count: 24}

# `prior_flow` is what arrives downstream until the first release does. In this problem the rivers start dry.
reservoirs:
  h1:
    volume: {min: 80, max: 150, initial: 100, final: 120}
    inflow: [10, 9, 8, 7, 6, 7, 8, 9, 10, 11, 12, 10, 11, 12, 11, 10, 9, 8, 7, 6, 7, 8, 9, 10]
    spill: {max: 0}
    downstream: h3
    delay: 2 h
    prior_flow: 0
  h2:
    volume: {min: 60, max: 120, initial: 80, final: 70}
    inflow: [8, 8, 9, 9, 8, 7, 6, 7, 8, 9, 9, 8, 8, 9, 9, 8, 7, 6, 7, 8, 9, 9, 8, 8]
    spill: {max: 0}
    downstream: h3
    delay: 3 h
    prior_flow: 0
  h3:
    volume: {min: 100, max: 240, initial: 170, final: 170}
    inflow: [8.1, 8.2, 4, 2, 3, 4, 3, 2, 1, 1, 1, 2, 4, 3, 3, 2, 2, 2, 1, 1, 2, 2, 1, 0]
    spill: {max: 0}
    downstream: h4
    delay: 4 h
    prior_flow: 0
  h4:
    volume: {min: 70, max: 160, initial: 120, final: 140}
    inflow: [2.8, 2.4, 1.6, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]
    spill: {max: 0}

# Each plant's MW is a quadratic in its flow q and in the volume v at the end of the hour.
plants:
  h1:
    reservoir: h1
    flow: {min: 5, max: 15}
    power: {min: 0, max: 500}
    polynomial: {const: -50, q: 10, v: 0.9, v q: 0.03, q^2: -0.42, v^2: -0.0042}
    volume_at: end
  h2:
    reservoir: h2
    flow: {min: 6, max: 15}
    power: {min: 0, max: 500}
    polynomial: {const: -70, q: 9.5, v: 1.14, v q: 0.015, q^2: -0.3, v^2: -0.004}
    volume_at: end
  h3:
    reservoir: h3
    flow: {min: 10, max: 30}
    power: {min: 0, max: 500}
    polynomial: {const: -40, q: 5.5, v: 0.55, v q: 0.014, q^2: -0.3, v^2: -0.0016}
    volume_at: end
  h4:
    reservoir: h4
    flow: {min: 13, max: 25}
    power: {min: 0, max: 500}
    polynomial: {const: -90, q: 14, v: 1.44, v q: 0.027, q^2: -0.31, v^2: -0.003}
    volume_at: end

load: [1370, 1390, 1360, 1290, 1290, 1410, 1650, 2000, 2240, 2320, 2230, 2310,
       2230, 2200, 2130, 2070, 2130, 2140, 2240, 2280, 2240, 2120, 1850, 1590]

thermal:
  steam:
    power: {min: 500, max: 2500}
    cost: {fixed: 5000, linear: 19.2, quadratic: 0.002}
