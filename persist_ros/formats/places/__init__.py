"""From features in any coordinates to routes and points in the plan's flat frame.

Start with `frame`. `geography` converts degrees, and `lattice` fills areas with points.
"""
