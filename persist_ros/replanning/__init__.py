"""Changing the plan as rates are learned. Start with `policy`."""
