"""What a task and a plan are, as frozen dataclasses, and the geometry that all parts share.

Nothing here reads a file or solves anything. Start with `task` and `plan`; `coverage` finds
which stretches of a course cover which points, and `geometry` holds the rest of that.
"""
