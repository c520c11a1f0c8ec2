"""From a stable plan for several robots to one with a lower peak.

Start with `search`, which takes its rows from `models`.
"""
