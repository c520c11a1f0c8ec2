# ArduCopter over its own DDS watches a yard. Coordinates are metres east and north of the origin,
# wherever the vehicle boots. Arm and take off yourself: see docs/multicopters.md.
#   ros2 launch persist_ros ardupilot.launch.py
version: 1
title: An ArduCopter over a yard
origin: {latitude: -35.363262, longitude: 149.165237}   # where ArduPilot's simulator starts
field:
  grid: {bounds: [-5, -5, 65, 45], shape: [29, 21]}
  production:
    base: 0.01
    hotspots:
      - {center: [58, 34], sigma: 7, height: 0.3}   # the gate
robots:
  - name: uav
    preset: ardupilot
    path: [[0, 0], [60, 0], [60, 40], [0, 40]]
    footprint: {radius: 22}
    consumption: 1.0
    cells: 150
    ros: {altitude: 15}
