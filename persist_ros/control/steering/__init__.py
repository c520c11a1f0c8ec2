"""From an estimate and a target to a command within the limits.

Start with `law`, for a vehicle on the ground. `flight` is its counterpart for a multicopter.
"""
