# A robot sweeps a hall without knowing where the dirt falls. It starts from a flat guess and
# learns. After 600 s the busy place moves from one end of the hall to the other.
version: 1
title: A busy place that moves
field:
  grid: {bounds: [0, 0, 12, 6], shape: [25, 13]}
  production: 0.03  # the planner's guess
  unreachable: trim
robots:
  - name: sweeper
    path: {shape: rectangle, bounds: [1.5, 1.5, 10.5, 4.5]}
    footprint: {radius: 2.0}
    consumption: 1.0
    speed: {min: 0.1, max: 1.2}
    limits: {acceleration: 1.0, yaw_rate: 2.0}
    cells: 100
learning: {}
truth:  # only the simulators read this
  production:
    base: 0.02
    hotspots: [{center: [2.5, 4.5], sigma: 1.0, height: 0.25}]
  changes:
    - at: 600
      production:
        base: 0.02
        hotspots: [{center: [9.5, 1.5], sigma: 1.0, height: 0.25}]
  sensor: {noise: 0.2, rate: 4}
