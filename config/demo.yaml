# Two ground robots with short laps, so that a run of seconds shows the steady state.
version: 1
title: Two robots on a workshop floor
field:
  grid: {bounds: [0, 0, 12, 7], shape: [37, 22]}
  production:
    base: 0.01
    hotspots:
      - {center: [1.8, 5.2], sigma: 0.9, height: 0.2}    # the saw
      - {center: [10.6, 2.0], sigma: 1.0, height: 0.16}  # the loading door
  unreachable: ignore
robots:
  - name: west
    path: {shape: rectangle, bounds: [1.2, 1.3, 4.8, 5.7]}
    footprint: {radius: 1.9}
    consumption: 1.0
    speed: {min: 0.15, max: 1.5}
    limits: {acceleration: 1.5, yaw_rate: 2.0}
    cells: 100
  - name: east
    path: {shape: circle, center: [8.7, 3.5], radius: 2.5}
    footprint: {polygon: [[-1.3, -2.0], [1.3, -2.0], [1.3, 2.6], [-1.3, 2.6]]}
    consumption: 1.0
    speed: {min: 0.15, max: 1.5}
    limits: {acceleration: 1.5, yaw_rate: 2.0}
    cells: 100
