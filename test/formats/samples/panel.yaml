# Dépôt
waypoints:
  waypoint0:
    pose:
      - 0.5
      - 0.25
      - 0
    orientation:
      - 1
      - 0
      - 0
      - 0
  waypoint10:
    pose:
      - 800.5
      - 600.25
      - 0
    orientation:
      - 1
      - 0
      - 0
      - 0
  waypoint11:
    pose:
      - 0.5
      - 600.25
      - 0
    orientation:
      - 1
      - 0
      - 0
      - 0
  waypoint2:
    pose:
      - 1200.5
      - 0.25
      - 0
    orientation:
      - 1
      - 0
      - 0
      - 0
  waypoint9:
    pose:
      - 1200.5
      - 300.25
      - 0
    orientation:
      - 1
      - 0
      - 0
      - 0
