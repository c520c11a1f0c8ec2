# One ground robot watches ten points from a figure of eight, with the parameters that the paper
# states. The paper draws its path and points but does not list them, so these are our own.
version: 1
title: Ten points, one rover
field:
  points:
    - [35, 36]   # at the crossing, and more demanding than the rest
    - [37, 33]
    - [63, 64]
    - [60, 66]
    - [7, 63]
    - [6, 58]
    - [8, 56]
    - [10, 5]
    - [8, 8]
    - [5, 9]
  production: [0.35, 0.15, 0.15, 0.15, 0.15, 0.15, 0.15, 0.15, 0.15, 0.15]
robots:
  - name: rover
    path: {shape: figure_eight, center: [35, 35], size: [62, 68]}
    footprint: {radius: 12}
    consumption: 1.0
    speed: {min: 0.2, max: 2.0}
    cells: 150
