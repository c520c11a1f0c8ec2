"""Waypoints in YAML or JSON, in the many forms that people write.

Start with `reader`. `lists` finds the waypoints, and `ordering` the order of their visits.
"""
