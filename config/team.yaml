# Two aircraft share a square without communicating, with the parameters that the paper states.
# The paper only draws its paths and production map, so these are our own.
version: 1
title: Two aircraft
field:
  grid: {bounds: [0, 0, 690, 690], shape: [32, 32]}
  production:
    base: 0.01
    hotspots:
      - {center: [200, 450], sigma: 80, height: 0.3}
      - {center: [480, 200], sigma: 100, height: 0.22}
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
