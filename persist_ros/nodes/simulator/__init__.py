"""The node that simulates the robots and keeps the clock: commands in, odometry out.

Start with `node`. The vehicles themselves are `persist_ros.sim.vehicles`.
"""
