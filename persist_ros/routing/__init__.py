"""Designs the routes of robots whose `path` is auto.

Start at designer.py, which shares the field among the robots, and single.py, which designs one
route. Places are complex numbers here, x + iy in metres, since the search handles them one by one.
"""
