# Three robots patrol an office floor. The planner designs their routes and their timetable.
version: 1
title: Three robots on an office floor
site:
  keep_out: [[[0.2, 11.2], [2.0, 11.2], [2.0, 12.8], [0.2, 12.8]]]  # the stairs
coordination: clock
field:
  map: {file: office/map.yaml, spacing: 0.5}
  production:
    base: 0.05
    hotspots:
      - {center: [11.5, 1.0], sigma: 1.2, height: 0.2}   # the entrance
      - {center: [20.0, 11.0], sigma: 1.2, height: 0.15}  # the kitchen
robots:
  - &guard
    name: ada
    path: auto
    footprint: {radius: 3.5, sight: true, inset: 0.05}
    consumption: 1.5
    speed: {min: 0.1, max: 1.0}
    limits: {acceleration: 1.0, yaw_rate: 1.5}
    size: 0.4
    clearance: 0.1
    controller: {rate: 10}
  - {<<: *guard, name: ben}
  - {<<: *guard, name: cleo}
