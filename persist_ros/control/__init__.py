"""From a plan and poses to commands, for one robot. Nothing here imports ROS.

Start with `controller`, the state machine. It asks `estimator` where the robot is and how its
base answers, `pilot` how fast to go along the `reference`, and `watch` whether the promise holds.
The pilot has `law`, or `flight` for a multicopter, turn that into a command.
"""
