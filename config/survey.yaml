# One aircraft surveys a square on a six-leaf clover, with the parameters that the paper states.
# The paper only draws its production map; this one has the same maximum and mean.
version: 1
title: Six-leaf aerial survey
field:
  grid: {bounds: [0, 0, 665, 665], shape: [32, 32]}
  production:
    base: 0.075
    hotspots:
      - {center: [200, 450], sigma: 85, height: 0.667}
      - {center: [480, 200], sigma: 105, height: 0.48}
  unreachable: ignore
robots:
  - name: uav
    path: {shape: clover, center: [332.5, 332.5], radius: 395, inner_radius: 80, leaves: 6}
    footprint: {radius: 133}
    consumption: 5.0
    speed: {min: 1.5, max: 15.0}
    cells: 280
    size: 2.0
