"""Experiments on a plan: noise, errors, faults, objectives and learning.

Start with `experiments`.
"""
