"""Which robot works where, and on which points.

Start at placing.py.
"""
