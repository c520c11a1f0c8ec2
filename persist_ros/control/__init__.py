"""From a plan and poses to commands, for one robot. Nothing here imports ROS.

Start with `controller`, the state machine, which asks `reference` where to be and `law` how.
"""
