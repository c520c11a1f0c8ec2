"""The node that simulates the field: the robots' poses in, levels and pictures out.

Start with `node`. The field itself is `persist_ros.sim.field`.
"""
