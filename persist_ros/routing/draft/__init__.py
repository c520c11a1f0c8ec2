"""First routes: stations or lanes that cover the points, joined by a short tour.

Start at drafts.py.
"""
