# A multicopter watches a yard. With no origin, coordinates are metres east and north of where the
# autopilot booted. Arm and take off yourself: see docs/multicopters.md.
#   ros2 launch mavros px4.launch namespace:=uav/mavros
#   ros2 launch persist_ros mavros.launch.py
version: 1
title: A multicopter over a yard
field:
  grid: {bounds: [-5, -5, 65, 45], shape: [29, 21]}
  production:
    base: 0.01
    hotspots:
      - {center: [58, 34], sigma: 7, height: 0.3}   # the gate
robots:
  - name: uav
    preset: mavros
    path: [[0, 0], [60, 0], [60, 40], [0, 40]]
    footprint: {radius: 22}
    consumption: 1.0
    cells: 150
    ros: {altitude: 15}
