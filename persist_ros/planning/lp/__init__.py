"""From a problem and an objective to the best time for each cell.

Start with `objectives`, which states the paper's linear programs. `solver` solves one with few
of its rows, inside the frame that `program` holds.
"""
