# Frozen: every later release must read this file, and to the same task. Never edit it.
version: 1
title: Dépôt
frame: site
origin: {latitude: 46.8, longitude: 7.15}
objective: robust
reserve: 0.1
search_time: 5
field:
  area:
    outline: [[0, 0], [40, 0], [40, 20], [0, 20]]
    holes: [[[10, 10], [20, 10], [20, 20], [10, 20]]]
    spacing: 10
  production:
    base: 1e-3
    samples: {file: samples.csv, columns: [east, north], decimal: ",", crs: local, select: 1}
    column: dust
    scale: 1e-3
    interpolation: nearest
    zones: [{polygon: [[30, 0], [40, 0], [40, 10], [30, 10]], rate: 0.02}]
    hotspots: [{center: [5, 5], sigma: 0.5, height: 0.01}]
  unreachable: ignore
robots:
  - name: rover
    path: {points: [[0, 5], [20, 5], [40, 5]], out_and_back: true}
    footprint: {polygon: [[-3, -4], [3, -4], [3, 4], [-3, 4]]}
    consumption: [1, 1, 1, 2, 1, 1, 1]
    speed:
      min: 0.2
      max: 2
      zones:
        - {along: [0, 10], max: 1}
        - {polygon: [[30, 0], [40, 0], [40, 10]], min: 0.3, max: 0.5}
    limits: {acceleration: 0.5, yaw_rate: 1, lateral_acceleration: 0.8}
    corner_tolerance: 2
    cells: 8
    basis: {type: rectangular, size: 5}
    size: 0.7
    ros:
      namespace: yard/rover
      command_topic: base/cmd_vel
      command_type: twist_stamped
      pose_topic: amcl_pose
      pose_type: pose_with_covariance_stamped
      base_frame: chassis
      start: [0, 5, 0]
      altitude: 0
    controller:
      rate: 30
      position_gain: 1
      velocity_gain: 2
      lookahead: 0.1
      pose_timeout: 0.3
      max_distance: 4
  - name: drone
    preset: mavros
    path: {shape: clover, center: [20, 10], radius: 18, inner_radius: 12, leaves: 3, rotation: 0.5}
    footprint: {radius: 12}
    consumption: 0.5
