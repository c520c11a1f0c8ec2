"""Periods, phases and speeds for robots that share a clock.

Start at `search`. It takes first drafts from `phasing` and improves them by the LPs of `descent`,
which keep the robots apart at the `meetings` of their courses. `slots` turns the best into what
controllers need, and `handover` puts it into effect.
"""
