"""From a plan to missions of a few long legs, with speeds planned for those legs.

Start with `planner`. `legs` places the waypoints, and `flight` says how an autopilot flies them.
"""
