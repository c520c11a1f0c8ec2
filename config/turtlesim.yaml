# The turtle in turtlesim's 11 m window lingers at two busy spots on a figure of eight.
#   ros2 launch persist_ros turtlesim.launch.py
version: 1
title: Turtlesim
reserve: 0.15   # turtlesim drifts a little from the plan when the computer is busy
field:
  corridor: {spacing: 0.33, within: 1.1}
  production:
    base: 0.01
    hotspots:
      - {center: [8.3, 8.0], sigma: 0.7, height: 0.14}
      - {center: [1.6, 5.0], sigma: 0.7, height: 0.1}
robots:
  - name: turtle1
    preset: turtlesim
    path: {shape: figure_eight, center: [5.5, 5.5], size: [5, 8], rotation: 1.5708}
    footprint: {radius: 1.3}
    consumption: 1.0
    cells: 120
