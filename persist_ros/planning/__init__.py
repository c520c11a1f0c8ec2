"""From a task, in which every robot has a route, to a plan.

Start with `planner`, which chooses what to solve, and `problem`, which holds a task made ready
for it. The folders are its steps: `course`, `lp` or `team`, `analysis` and `diagnosis`.
"""
