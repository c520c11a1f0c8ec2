"""The sections of a scenario that are plain settings, each declared once.

Start with `options`, which says how a setting reaches the schema, the nodes and the docs.
"""
