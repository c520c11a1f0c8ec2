"""From arguments to printed results and an exit status, with a module for each command.

Start with `main`.
"""
