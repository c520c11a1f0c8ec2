"""From speeds to figures: the steady state, its peak, and how that compares.

Nothing here chooses a speed. Start with `evaluation`, which rests on `demand` for what covers
what, `steady_state` for one robot and `team_bound` for several.
"""
