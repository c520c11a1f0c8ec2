"""Where a robot can go, what it serves from there, and what a leg does to the field.

Start at scout.py.
"""
