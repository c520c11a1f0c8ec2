"""The ROS 2 nodes: messages in, messages out, and the other packages between.

This is the only package that imports ROS. Start with `bringup.graph`, which says what runs.
"""
