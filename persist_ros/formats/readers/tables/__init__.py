"""CSV and its relatives, as routes, points and logs.

Start with `delimited`. `layout` finds the rows, and `table` reads their numbers.
"""
