# Four reservoirs whose releases earn a price that changes by the hour.
#
# A standard test of dynamic programming, whose greatest benefit is 401.3. Benefits count as negative costs, so the
# objective comes to -401.3. There is no power in it: copy it to schedule water that is sold, and not turbined.
#
#   r1 ----------.
#                 >-- r4 -- sea
#   r2 --- r3 ---'
name: Four reservoirs
units: {volume: hm3, flow: hm3/h}
horizon: {start: 2026-01-01, step: 1 h, count: 12}

# No lake may spill, so the canals are the only way out.
reservoirs:
  r1:
    volume: {min: 0, max: 10, initial: 5, final: 5}
    inflow: 2
    spill: {max: 0}
  r2:
    volume: {min: 0, max: 10, initial: 5, final: 5}
    inflow: 3
    spill: {max: 0}
  r3:
    volume: {min: 0, max: 10, initial: 5, final: 5}
    spill: {max: 0}
  r4:
    volume: {min: 0, max: 15, initial: 5, final: 7}
    spill: {max: 0}

# `value` is earned for each hm3 that a canal carries, hour by hour. One without `to` runs to the sea.
canals:
  release_r1:
    from: r1
    to: r4
    flow: {max: 3}
    value: [1.1, 1, 1, 1.2, 1.8, 2.5, 2.2, 2, 1.8, 2.2, 1.8, 1.4]
  release_r2:
    from: r2
    to: r3
    flow: {max: 4}
    value: [1.4, 1.1, 1, 1, 1.2, 1.8, 2.5, 2.2, 2, 1.8, 2.2, 1.8]
  release_r3:
    from: r3
    to: r4
    flow: {max: 4}
    value: [1, 1, 1.2, 1.8, 2.5, 2.2, 2, 1.8, 2.2, 1.8, 1.4, 1.1]
  release_r4:
    from: r4
    flow: {max: 7}
    value: [2.6, 2.9, 3.6, 4.4, 4.2, 4, 3.8, 4.1, 3.6, 3.1, 2.7, 2.5]
