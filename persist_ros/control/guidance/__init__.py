"""From a plan and an estimate to a target: where to be, how fast to go, and when to stand.

Start with `pilot`, which follows the robot's `progress` along the `reference` and takes `aim`.
"""
