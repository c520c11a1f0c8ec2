"""From a plan and poses to commands, for one robot. Nothing here imports ROS.

Start with `controller`, the state machine. It asks `estimation` where the robot is, `guidance`
what to do there, `steering` how, and `watch` whether the plan's promise holds.
"""
