"""The ROS 2 nodes, and the description of the graph that they form.

This is the only package that imports ROS. `graph`, `stamps` and `field_watch` work without it.
"""
