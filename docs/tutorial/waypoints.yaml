waypoints:
  waypoint0:
    pose: [1.0, 1.0, 0.0]
    orientation: [1, 0, 0, 0]
  waypoint1:
    pose: [5.0, 1.0, 0.0]
    orientation: [0.7071, 0, 0, 0.7071]
  waypoint2:
    pose: [5.0, 3.0, 0.0]
    orientation: [0, 0, 0, 1]
  waypoint3:
    pose: [1.0, 3.0, 0.0]
    orientation: [0.7071, 0, 0, -0.7071]
