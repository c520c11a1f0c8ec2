"""Improves a route by simulated annealing.

Start at stretches.py.
"""
