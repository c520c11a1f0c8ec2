# Three robots in Gazebo. Their footprints overlap but their routes do not, so they cannot collide.
#   ros2 launch persist_ros gazebo.launch.py
version: 1
title: Three robots in Gazebo
field:
  grid: {bounds: [-6.5, -2.5, 6.5, 2.5], shape: [40, 16]}
  production:
    base: 0.01
    hotspots:
      - {center: [-2.3, 0.0], sigma: 0.8, height: 0.5}
      - {center: [5.8, 1.8], sigma: 0.8, height: 0.45}
robots:
  - name: west
    preset: gazebo
    path: {shape: circle, center: [-4.6, 0], radius: 1.7}
    footprint: {radius: 1.9}
    consumption: 1.0
    cells: 60
  - name: middle
    preset: gazebo
    path: {shape: rectangle, bounds: [-1.6, -2, 1.6, 2]}
    footprint: {radius: 1.9}
    consumption: 1.0
    cells: 80
  - name: east
    preset: gazebo
    path: {shape: circle, center: [4.6, 0], radius: 1.7}
    footprint: {radius: 1.9}
    consumption: 1.0
    cells: 60
