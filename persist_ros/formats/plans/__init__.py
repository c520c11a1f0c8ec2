"""From a plan to files, and back.

Start with `file`, our own format. `table` and `mission` are exports for other programs.
"""
