# The two aircraft of team.yaml, and a third whose square footprint turns with it.
version: 1
title: Three aircraft
field:
  grid: {bounds: [0, 0, 690, 690], shape: [32, 32]}
  production:
    base: 0.015
    hotspots:
      - {center: [200, 450], sigma: 80, height: 0.36}
      - {center: [480, 200], sigma: 100, height: 0.28}
  unreachable: ignore
robots:
  - name: high
    path: {shape: figure_eight, center: [345, 345], size: [550, 580]}
    footprint: {radius: 100}
    consumption: 1.0
    speed: {min: 1.5, max: 15.0}
    cells: 150
    size: 2.0
  - name: low
    path: {shape: clover, center: [345, 345], radius: 320, inner_radius: 80, leaves: 4}
    footprint: {radius: 133}
    consumption: 1.0
    speed: {min: 2.0, max: 20.0}
    cells: 150
    size: 2.0
  - name: square
    path: {shape: rectangle, bounds: [75, 75, 615, 615]}
    footprint: {polygon: [[-120, -120], [120, -120], [120, 120], [-120, 120]]}
    consumption: 0.8
    speed: {min: 2.0, max: 18.0}
    limits: {acceleration: 2.0, yaw_rate: 0.5}
    cells: 120
    size: 2.0
