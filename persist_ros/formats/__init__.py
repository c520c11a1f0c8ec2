"""From files to a task, and from a plan to files.

Start with `scenario` for what comes in and `plans` for what goes out. `inspection` says how any
one file is understood.
"""
