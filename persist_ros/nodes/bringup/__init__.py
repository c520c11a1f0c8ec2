"""From a task to running processes, by `ros2 launch` or by `persist-ros up`.

Start with `graph`, which describes the nodes and needs no ROS. `launching` and `supervisor`
each start what it describes.
"""
