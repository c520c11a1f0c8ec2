# PX4 over uXRCE-DDS watches a yard. Coordinates are metres east and north of the origin,
# wherever the vehicle boots. Arm and take off yourself: see docs/multicopters.md.
#   uxrce_dds_client start -n uav ...       (on the autopilot)
#   ros2 launch persist_ros px4.launch.py
version: 1
title: A PX4 multicopter over a yard
origin: {latitude: 47.397742, longitude: 8.545594}   # where PX4's simulator starts
field:
  grid: {bounds: [-5, -5, 65, 45], shape: [29, 21]}
  production:
    base: 0.01
    hotspots:
      - {center: [58, 34], sigma: 7, height: 0.3}   # the gate
robots:
  - name: uav
    preset: px4
    path: [[0, 0], [60, 0], [60, 40], [0, 40]]
    footprint: {radius: 22}
    consumption: 1.0
    cells: 150
    ros: {altitude: 15}
