"""From poses and past commands to where the robot is, and how its base answers.

Start with `estimator`, which screens poses for `noise`, feeds the `kalman` filter, and watches
for a `hold`. A planar vector is a complex number throughout.
"""
