"""Distances, sight and sets of intervals, for many points at once.

Start with `obstacles`, for what a body keeps clear of, and `sight`, for what walls hide.
"""
