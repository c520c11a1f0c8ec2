"""From readings and events to rates, with their uncertainty.

Start with `learner`, which takes them as they come, or `log`, which takes them all at once.
"""
