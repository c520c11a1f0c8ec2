"""From a task and a plan to what would be observed, without ROS.

Start with `closed_loop`, which steps the real controller and the `field` in a `world`.
"""
