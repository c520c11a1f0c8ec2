# A TurtleBot3 sweeps the edge of a small room. Most dirt comes in at the door.
version: 1
title: TurtleBot3 in a small room
field:
  grid: {bounds: [-0.2, -0.2, 2.2, 1.4], shape: [25, 17]}
  production:
    base: 0.01
    hotspots:
      - {center: [1.4, 0.0], sigma: 0.25, height: 0.12}   # the door
  unreachable: ignore
robots:
  - name: tb3
    preset: turtlebot3
    ros:
      start: [0, 0, 0]   # where it was switched on; leave out if AMCL gives map -> odom
    path: [[0, 0], [2, 0], [2, 1.2], [0, 1.2]]
    footprint: {radius: 0.35}
    consumption: 1.0
